//! The conventions of bzip2.

use std::path::PathBuf;

use bellows::{StreamFormat, WriteOptions};
use clap::ArgAction;

use super::{Delivery, Done, Incident, Manners, Mode, Reaction, Request, Tool};
use crate::arguments::Level;
use crate::console::{Shown, Verbosity};

/// Compress or expand files in place, as bzip2, bunzip2 and bzcat do
///
/// Each FILE is replaced by one with the suffix .bz2. The exit status is 1 for a problem with a file or
/// a flag, and 2 for damaged data. All cores are used, and the output differs from bzip2's in its bytes.
/// After a damaged file the others are still done. More than one -v prints no more than one.
#[derive(clap::Parser)]
#[command(name = "bzip2", display_name = "bzip2 (bellows)", version, args_override_self = true)]
#[command(disable_version_flag = true, max_term_width = 100)]
pub(super) struct Bzip2 {
    /// Write to standard output, and keep the files
    #[arg(short = 'c', long)]
    stdout: bool,
    /// Expand
    #[arg(short, long, overrides_with_all = ["compress", "test"])]
    decompress: bool,
    /// Compress, whatever the program's name
    #[arg(short = 'z', long, overrides_with = "test")]
    compress: bool,
    /// Check the files, and write nothing
    #[arg(short, long, conflicts_with = "stdout")]
    test: bool,
    /// Overwrite files, take links, and copy what is not compressed
    #[arg(short, long)]
    force: bool,
    /// Keep the input files
    #[arg(short, long)]
    keep: bool,
    /// Use blocks of at most 200 kB, and one thread to compress
    #[arg(short, long)]
    small: bool,
    /// Print no warnings
    #[arg(short, long)]
    quiet: bool,
    /// Print each name, and how much is saved
    #[arg(short, long)]
    verbose: bool,
    /// The same as -1
    #[arg(long, overrides_with_all = Level::IDS, overrides_with = "best")]
    fast: bool,
    /// The same as -9
    #[arg(long, overrides_with_all = Level::IDS)]
    best: bool,
    #[arg(long, alias = "repetitive-best", alias = "exponential", hide = true)]
    repetitive_fast: bool,
    /// Print the version
    #[arg(short = 'V', long, short_alias = 'L', alias = "license", action = ArgAction::Version)]
    version: (),
    #[command(flatten)]
    level: Level,
    /// The files [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[arg(skip)]
    program: String,
}

impl Manners for Bzip2 {
    const FORMATS: &[StreamFormat] = &[StreamFormat::Bzip2];
    const VARIABLES: &[&str] = &["BZIP2", "BZIP"];
    const STDIN: &str = "(stdin)";

    fn request(&self) -> Request<'_> {
        let level = self.level.0.unwrap_or(if self.fast { 1 } else { 9 });
        let suffixes = [(".bz2", ""), (".bz", ""), (".tbz2", ".tar"), (".tbz", ".tar")];
        Request {
            mode: match (self.test, self.decompress) {
                (true, _) => Mode::Test,
                (_, true) => Mode::Decompress,
                _ => Mode::Compress,
            },
            delivery: Delivery::of(self.stdout, self.keep),
            force: self.force.into(),
            verbosity: Verbosity::of(self.quiet, self.verbose),
            is_recursive: false,
            is_synchronous: false,
            uses_name: false,
            options: WriteOptions::new()
                .level(if self.small { level.min(2) } else { level })
                .threads(self.small.into()),
            suffixes: suffixes.map(|(suffix, plain)| (suffix.as_ref(), plain)).into(),
            files: &self.files,
        }
    }

    fn react(&self, incident: &Incident, name: &Shown) -> Option<Reaction> {
        let program = &self.program;
        let refusal = |text: &str| Reaction::error(1, format!("{program}: Input file {name} {text}."));
        let damage = |testing: &str, expanding: &str| match self.test {
            true => Reaction::error(2, format!("{program}: {name}: {testing}")),
            false => Reaction::error(2, format!("\n{program}: {expanding}\n\tInput file = {name}")),
        };
        match incident {
            Incident::CannotOpen(cause) => {
                Reaction::error(1, format!("{program}: Can't open input file {name}: {cause}."))
            }
            Incident::Other(cause) => Reaction::error(1, format!("{program}: {name}: {cause}")),
            Incident::Folder => refusal("is a directory"),
            Incident::Special if self.force => None,
            Incident::Link | Incident::Special => {
                Reaction::warning(1, format!("{program}: Input file {name} is not a normal file."))
            }
            Incident::OtherLinks(1) => refusal("has 1 other link"),
            Incident::OtherLinks(count) => refusal(&format!("has {count} other links")),
            Incident::HasSuffix(it) => {
                Reaction::warning(1, format!("{program}: Input file {name} already has {it} suffix."))
            }
            Incident::NoSuffix => {
                Reaction::warning(0, format!("{program}: Can't guess original name for {name} -- using {name}.out"))
            }
            Incident::Exists(output) => Reaction::error(1, format!("{program}: Output file {output} already exists.")),
            Incident::ToTerminal => {
                Reaction::error(1, format!("{program}: I won't write compressed data to a terminal."))
            }
            Incident::FromTerminal => {
                Reaction::error(1, format!("{program}: I won't read compressed data from a terminal."))
            }
            Incident::Foreign if self.test => damage("bad magic number (file not created by bzip2)", ""),
            Incident::Foreign => Reaction::error(2, format!("{program}: {name} is not a bzip2 file.")),
            Incident::Truncated => damage("file ends unexpectedly", "Compressed file ends unexpectedly;"),
            Incident::Checksum | Incident::Length | Incident::Damaged => {
                damage("data integrity (CRC) error in data", "Data integrity error when decompressing.")
            }
            Incident::TrailingData => {
                Reaction::warning(0, format!("\n{program}: {name}: trailing garbage after EOF ignored"))
            }
            Incident::SetUserId
            | Incident::SetGroupId
            | Incident::Sticky
            | Incident::NoGain
            | Incident::SeveralMembers => None,
        }
    }

    fn announce(&self, done: &Done) -> Option<String> {
        let names = self.files.iter().map(|path| path.as_os_str().len());
        let (width, &Done { plain, packed, .. }) = (names.fold(Self::STDIN.len(), usize::max) + 1, done);
        let ratio = plain as f64 / packed as f64;
        let result = match self.request().mode {
            Mode::Test => "ok".into(),
            Mode::Decompress => "done".into(),
            Mode::Compress if plain == 0 => " no data compressed.".into(),
            Mode::Compress => {
                format!(
                    "{ratio:6.3}:1, {:6.3} bits/byte, {:5.2}% saved, {plain} in, {packed} out.",
                    8.0 / ratio,
                    done.saving()
                )
            }
        };
        let name = done.input.as_ref().map_or(Self::STDIN.into(), Shown::to_string) + ":";
        Some(format!("  {name:width$} {result}"))
    }

    fn bad_flag(flag: &str) -> String {
        format!("bzip2: Bad flag `{flag}'")
    }

    fn invoked_as(self, tool: Tool) -> Self {
        Self { program: tool.name(), ..self }
    }

    fn combine(&self, status: u8, latest: u8) -> u8 {
        status.max(latest)
    }
}
