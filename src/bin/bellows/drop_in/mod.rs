//! bellows under the names of gzip, bzip2 and compress.
//!
//! The three work alike: `run` turns each file into another and removes it. What differs is in each
//! tool's file: its flags, suffixes, messages and exit codes.

mod bzip2;
mod compress;
mod gzip;
mod gzip_list;
mod run;
mod transcode;

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use bellows::{StreamFormat, WriteOptions};
use clap::ValueEnum;
use clap::error::{ContextKind, ErrorKind};

use crate::console::{Shown, Verbosity};
use crate::failure::Failure;
use crate::output::Overwrite;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Tool {
    Gzip,
    Gunzip,
    Zcat,
    Compress,
    Uncompress,
    Bzip2,
    Bunzip2,
    Bzcat,
}

impl Tool {
    /// The tool that a program of this name stands for.
    pub fn named(program: &OsStr) -> Option<Self> {
        Self::from_str(Path::new(program).file_name()?.to_str()?, false).ok()
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn run(self, arguments: impl Iterator<Item = OsString>) -> ExitCode {
        let status = match self {
            Self::Gzip | Self::Gunzip | Self::Zcat => start::<gzip::Gzip>(self, arguments),
            Self::Compress | Self::Uncompress => start::<compress::Compress>(self, arguments),
            Self::Bzip2 | Self::Bunzip2 | Self::Bzcat => start::<bzip2::Bzip2>(self, arguments),
        };
        crate::interrupt::end_if_raised();
        ExitCode::from(status)
    }
}

/// The command lines, for their man pages.
pub fn commands() -> [clap::Command; 3] {
    use clap::CommandFactory;
    [gzip::Gzip::command(), bzip2::Bzip2::command(), compress::Compress::command()]
}

fn start<M: Manners>(tool: Tool, arguments: impl Iterator<Item = OsString>) -> u8 {
    let implied = match tool {
        Tool::Gunzip | Tool::Uncompress | Tool::Bunzip2 => Some("-d"),
        Tool::Zcat | Tool::Bzcat => Some("-dc"),
        Tool::Gzip | Tool::Compress | Tool::Bzip2 => None,
    };
    let settings = M::VARIABLES.iter().filter_map(|name| std::env::var(name).ok()).collect::<Vec<_>>().join(" ");
    let first = [tool.name()].into_iter().chain(implied.into_iter().chain(settings.split_whitespace()).map(Into::into));
    match M::try_parse_from(first.map(OsString::from).chain(arguments)) {
        Ok(manners) => manners.invoked_as(tool).run(),
        Err(error) if error.kind() == ErrorKind::UnknownArgument => {
            let flag = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
            say(&format!("{}\n", M::bad_flag(&flag)));
            1
        }
        Err(error) => {
            _ = error.print();
            error.use_stderr().into()
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Compress,
    Decompress,
    Test,
}

/// What becomes of the output and the input.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Delivery {
    Replace,
    Keep,
    Stdout,
}

impl Delivery {
    fn of(stdout: bool, keep: bool) -> Self {
        if stdout {
            Self::Stdout
        } else if keep {
            Self::Keep
        } else {
            Self::Replace
        }
    }
}

/// What the flags ask for.
struct Request<'a> {
    mode: Mode,
    delivery: Delivery,
    force: Overwrite,
    verbosity: Verbosity,
    is_recursive: bool,
    is_synchronous: bool,
    /// Whether a gzip header has, or gives, the file's name and time.
    uses_name: bool,
    options: WriteOptions,
    /// The suffixes of compressed files with what replaces each. The first is written.
    suffixes: Vec<(&'a OsStr, &'a str)>,
    files: &'a [PathBuf],
}

/// Something about a file that the tools have words and an exit code for.
enum Incident {
    CannotOpen(bellows::Error),
    Folder,
    /// A symbolic link.
    Link,
    /// A device, FIFO or socket.
    Special,
    SetUserId,
    SetGroupId,
    Sticky,
    OtherLinks(u64),
    HasSuffix(Shown),
    NoSuffix,
    Exists(Shown),
    /// Compressing has made it no smaller.
    NoGain,
    ToTerminal,
    FromTerminal,
    Foreign,
    Truncated,
    Checksum,
    Length,
    Damaged,
    TrailingData,
    SeveralMembers,
    Other(Failure),
}

/// What a tool does about an incident.
struct Reaction {
    message: String,
    status: u8,
    /// Whether `--quiet` hides the message.
    is_warning: bool,
}

impl Reaction {
    fn error(status: u8, message: String) -> Option<Self> {
        Some(Self { message, status, is_warning: false })
    }

    fn warning(status: u8, message: String) -> Option<Self> {
        Some(Self { message, status, is_warning: true })
    }
}

/// A file that has been done.
struct Done {
    /// Absent for standard input and output.
    input: Option<Shown>,
    output: Option<Shown>,
    plain: u64,
    packed: u64,
    /// The part of `packed` that is header and trailer.
    overhead: u64,
}

impl Done {
    /// In per cent.
    fn saving(&self) -> f64 {
        saving(self.plain, self.packed.saturating_sub(self.overhead))
    }
}

fn saving(plain: u64, packed: u64) -> f64 {
    if plain == 0 { 0.0 } else { 100.0 * (plain as f64 - packed as f64) / plain as f64 }
}

/// One tool's conventions.
trait Manners: clap::Parser {
    /// The first is written, and all are read.
    const FORMATS: &[StreamFormat];
    /// The environment variables that hold further flags.
    const VARIABLES: &[&str];
    /// What the tool calls standard input.
    const STDIN: &str;

    fn request(&self) -> Request<'_>;

    /// `None` if the tool carries on as if nothing had happened.
    fn react(&self, incident: &Incident, name: &Shown) -> Option<Reaction>;

    /// The line that `--verbose` prints.
    fn announce(&self, done: &Done) -> Option<String>;

    fn bad_flag(flag: &str) -> String;

    fn invoked_as(self, _tool: Tool) -> Self {
        self
    }

    /// The exit code after one more file.
    fn combine(&self, status: u8, latest: u8) -> u8 {
        if status == 1 || latest == 0 { status } else { latest }
    }

    fn run(&self) -> u8 {
        run::Run::new(self).all(run::Run::transcode)
    }
}

fn say(text: &str) {
    // There is nowhere to report that reporting has failed.
    _ = io::stderr().write_all(text.as_bytes());
}
