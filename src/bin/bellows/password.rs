//! Passwords: from a file, or typed at the terminal.

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::path::Path;

use bellows::Password;
use rustix::termios::{LocalModes, OptionalActions, tcgetattr, tcsetattr};

use crate::console::{Console, Shown};
use crate::failure::Outcome;
use crate::file_list::read_first_line;
use crate::interrupt::Guard;
use crate::origin::Origin;

const TERMINAL: &str = "/dev/tty";

pub fn from_file(path: &Path) -> Outcome<Password> {
    read_first_line(path).map(Password::new)
}

/// A password that is asked for once it is needed, if somebody is there to ask.
pub fn from_terminal(archive: Shown, console: &Console) -> Option<Password> {
    let console = console.clone();
    let ask = move || console.without_bar(|| prompt(&archive)).ok();
    io::stderr().is_terminal().then(|| Password::on_demand(ask))
}

fn prompt(archive: &Shown) -> Outcome<Vec<u8>> {
    // After Ctrl-C, too, the echo must come back.
    let _guard = Guard::new();
    let (mut screen, keyboard) = (File::options().write(true).open(TERMINAL)?, Origin::open(Path::new(TERMINAL))?);
    let usual = tcgetattr(&screen).map_err(io::Error::from)?;
    let mut silent = usual.clone();
    silent.local_modes.remove(LocalModes::ECHO);
    silent.local_modes.insert(LocalModes::ECHONL);
    tcsetattr(&screen, OptionalActions::Now, &silent).map_err(io::Error::from)?;
    let mut line = Vec::new();
    let outcome = write!(screen, "Password for {archive}: ")
        .and_then(|()| BufReader::new(keyboard.unwatched()).read_until(b'\n', &mut line));
    _ = tcsetattr(&screen, OptionalActions::Now, &usual);
    line.pop_if(|&mut last| last == b'\n');
    Ok(outcome.map(|_| line)?)
}
