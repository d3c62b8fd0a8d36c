//! The `bellows` command.

mod arguments;
mod commands;
mod console;
mod failure;
mod file_list;
mod image_arguments;
mod interrupt;
#[cfg(test)]
mod manual;
mod origin;
mod output;
mod password;
mod selection;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::Cli;
use crate::console::Console;

fn main() -> ExitCode {
    let cli = Cli::parse();
    let console = Console::new(cli.verbosity());
    if let Err(failure) = cli.command.run(&console) {
        console.fail(None, &failure);
    }
    interrupt::end_if_raised();
    console.exit_code()
}
