//! The command line as a whole.

use clap::Parser;

use crate::commands::Command;
use crate::console::Verbosity;

const EPILOGUE: &str = "\
Input is recognised by its content. The name `-` stands for standard input or output.

Exit status: 0 for success, warnings included; 1 if any file or member failed; 2 for misuse.

Examples:
  bellows create backup.tar.gz folder/
  bellows extract old.tar.Z -C out
  bellows convert data.Z data.gz
  bellows convert --to pdf --out-dir out -r faxes/
  bellows list -l x.tgz
  bellows test *.gz";

/// Creates, extracts, converts and verifies the classic lossless formats
#[derive(Parser)]
#[command(name = "bellows", version, after_help = EPILOGUE, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print no warnings and no progress
    #[arg(short, long, global = true, overrides_with = "verbose", display_order = 90)]
    quiet: bool,
    /// Name each file or member as it is done
    #[arg(short, long, global = true, display_order = 91)]
    verbose: bool,
}

impl Cli {
    pub fn verbosity(&self) -> Verbosity {
        Verbosity::of(self.quiet, self.verbose)
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_list_of_commands_says_what_their_own_help_does() {
        let summaries = |it: &clap::Command| -> Vec<_> {
            it.get_subcommands().map(|it| it.get_about().map(ToString::to_string)).collect()
        };
        let mut command = Cli::command().disable_help_subcommand(true);
        let listed = summaries(&command);
        command.build();
        assert_eq!(listed, summaries(&command));
    }
}
