//! The commands, one in each file. Their doc comments are their help and their man pages.

mod analyze;
mod compress;
mod convert;
mod create;
mod decompress;
mod extract;
mod impersonate;
mod info;
mod interop;
mod list;
mod listing;
mod members;
mod one_to_one;
mod test;

pub use self::impersonate::As;
use crate::console::Console;
use crate::failure::Outcome;

#[derive(clap::Subcommand)]
#[command(defer = true)]
pub enum Command {
    Compress(compress::Compress),
    Decompress(decompress::Decompress),
    #[command(visible_alias = "c")]
    Create(create::Create),
    #[command(visible_alias = "x")]
    Extract(extract::Extract),
    #[command(visible_alias = "ls")]
    List(list::List),
    Convert(convert::Convert),
    Test(test::Test),
    Info(info::Info),
    Interop(interop::Interop),
    #[command(alias = "analyse")]
    Analyze(analyze::Analyze),
    As(As),
}

impl Command {
    /// The failure of a single file has been reported by then; what is returned stopped the command.
    pub fn run(&self, console: &Console) -> Outcome {
        match self {
            Self::Compress(command) => command.run(console),
            Self::Decompress(command) => command.run(console),
            Self::Create(command) => command.run(console),
            Self::Extract(command) => command.run(console),
            Self::List(command) => command.run(console),
            Self::Convert(command) => command.run(console),
            Self::Test(command) => command.run(console),
            Self::Info(command) => command.run(console),
            Self::Interop(command) => command.run(console),
            Self::Analyze(command) => command.run(console),
            Self::As(command) => command.run(console),
        }
    }
}
