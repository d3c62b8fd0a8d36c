//! The conventions of GNU gzip.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use bellows::{StreamFormat, WriteOptions};
use clap::ArgAction;

use super::run::Run;
use super::{Delivery, Done, Incident, Manners, Mode, Reaction, Request, gzip_list, say};
use crate::arguments::{Level, With};
use crate::console::{Shown, Verbosity};

/// Compress or expand files in place, as gzip, gunzip and zcat do
///
/// Each FILE is replaced by one with the suffix .gz. Files of compress and pack are expanded too, and a
/// zip archive with one member. The exit status is 1 after an error, or else 2 after a warning. Output
/// is compressed on all cores, and so differs from gzip's in its bytes. With -dcf, other data after the
/// compressed data is ignored with a warning rather than copied. Files of SCO compress -H are not read.
#[derive(clap::Parser)]
#[command(name = "gzip", display_name = "gzip (bellows)", version, infer_long_args = true, args_override_self = true)]
#[command(disable_version_flag = true, max_term_width = 100)]
pub(super) struct Gzip {
    /// Write to standard output, and keep the files
    #[arg(short = 'c', long, alias = "to-stdout")]
    stdout: bool,
    /// Expand
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,
    /// Overwrite files, take links, and write to a terminal; with -dc, copy what is not compressed
    #[arg(short, long)]
    force: bool,
    /// Keep the input files
    #[arg(short, long)]
    keep: bool,
    /// List sizes and names
    #[arg(short, long)]
    list: bool,
    /// Neither store nor restore name and time
    #[arg(short, long, overrides_with = "name")]
    no_name: bool,
    /// Restore the stored name and time
    #[arg(short = 'N', long)]
    name: bool,
    /// Print no warnings
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    quiet: bool,
    /// Go through folders
    #[arg(short, long)]
    recursive: bool,
    /// Make the output change only locally when the input does
    #[arg(long)]
    rsyncable: bool,
    /// Use this suffix in place of .gz
    #[arg(short = 'S', long, value_name = "SUF", default_value = ".gz", allow_hyphen_values = true)]
    suffix: OsString,
    /// Sync each output to disk before its input is removed
    #[arg(long)]
    synchronous: bool,
    /// Check the files, and write nothing
    #[arg(short, long)]
    test: bool,
    /// Print each name, and how much is saved
    #[arg(short, long)]
    verbose: bool,
    /// The same as -1
    #[arg(long, overrides_with_all = Level::IDS, overrides_with = "best")]
    fast: bool,
    /// The same as -9
    #[arg(long, overrides_with_all = Level::IDS)]
    best: bool,
    /// Ignored, as on any Unix
    #[arg(short, long)]
    ascii: bool,
    /// Print the version
    #[arg(short = 'V', long, short_alias = 'L', alias = "license", action = ArgAction::Version)]
    version: (),
    #[command(flatten)]
    level: Level,
    /// The files [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl Manners for Gzip {
    const FORMATS: &[StreamFormat] = &[StreamFormat::Gzip, StreamFormat::Compress, StreamFormat::Pack];
    const VARIABLES: &[&str] = &["GZIP"];
    const STDIN: &str = "stdin";

    fn request(&self) -> Request<'_> {
        let mode = match (self.test || self.list, self.decompress) {
            (true, _) => Mode::Test,
            (_, true) => Mode::Decompress,
            _ => Mode::Compress,
        };
        let usual = [".gz", ".z", "-gz", "-z", "_z"].map(|suffix| (suffix, ""));
        let usual =
            usual.into_iter().chain([(".taz", ".tar"), (".tgz", ".tar")]).map(|(it, plain)| (OsStr::new(it), plain));
        let level = self.level.0.or(self.fast.then_some(1)).or(self.best.then_some(9));
        Request {
            mode,
            delivery: Delivery::of(self.stdout, self.keep),
            force: self.force.into(),
            verbosity: Verbosity::of(self.quiet, self.verbose),
            is_recursive: self.recursive,
            is_synchronous: self.synchronous,
            uses_name: if mode == Mode::Compress { !self.no_name } else { self.name },
            options: WriteOptions::new().rsyncable(self.rsyncable).with(level, WriteOptions::level),
            suffixes: [(&*self.suffix, "")].into_iter().chain(usual).collect(),
            files: &self.files,
        }
    }

    fn react(&self, incident: &Incident, name: &Shown) -> Option<Reaction> {
        let error = |text: &str| Reaction::error(1, format!("gzip: {name}: {text}"));
        let damage = |text: &str| Reaction::error(1, format!("\ngzip: {name}: {text}"));
        let warning = |text: &str| Reaction::warning(2, format!("gzip: {name}{text}"));
        let terminal = |how: &str, work: &str| {
            Reaction::error(1, format!("gzip: compressed data not {how} a terminal. Use -f to force {work}."))
        };
        match incident {
            Incident::CannotOpen(cause) => error(&cause.to_string()),
            Incident::Other(cause) => error(&cause.to_string()),
            Incident::Link => error("Too many levels of symbolic links"),
            Incident::Folder => warning(" is a directory -- ignored"),
            Incident::Special => warning(" is not a directory or a regular file - ignored"),
            Incident::SetUserId => warning(" is set-user-ID on execution - ignored"),
            Incident::SetGroupId => warning(" is set-group-ID on execution - ignored"),
            Incident::Sticky => warning(" has the sticky bit set - file ignored"),
            Incident::OtherLinks(1) => warning(" has 1 other link -- file ignored"),
            Incident::OtherLinks(count) => warning(&format!(" has {count} other links -- file ignored")),
            Incident::HasSuffix(_) if self.force || self.stdout => None,
            Incident::HasSuffix(it) => {
                Reaction::warning(0, format!("gzip: {name} already has {it} suffix -- unchanged"))
            }
            Incident::NoSuffix if self.quiet => Reaction::warning(0, String::new()),
            Incident::NoSuffix => warning(": unknown suffix -- ignored"),
            Incident::Exists(output) => Reaction::error(2, format!("gzip: {output} already exists;\tnot overwritten")),
            Incident::NoGain => None,
            Incident::ToTerminal | Incident::FromTerminal if self.force || self.list => None,
            Incident::ToTerminal => terminal("written to", "compression"),
            Incident::FromTerminal => terminal("read from", "decompression"),
            Incident::Foreign => damage("not in gzip format"),
            Incident::Truncated => damage("unexpected end of file"),
            Incident::Checksum => damage("invalid compressed data--crc error"),
            Incident::Length => damage("invalid compressed data--length error"),
            Incident::Damaged => damage("invalid compressed data--format violated"),
            Incident::TrailingData => {
                Reaction::warning(2, format!("\ngzip: {name}: decompression OK, trailing garbage ignored"))
            }
            Incident::SeveralMembers if self.stdout || self.test => warning(" has more than one entry--rest ignored"),
            Incident::SeveralMembers => {
                Reaction::error(1, format!("gzip: {name} has more than one entry -- unchanged"))
            }
        }
    }

    fn announce(&self, done: &Done) -> Option<String> {
        let name = done.input.as_ref().map(|name| format!("{name}:\t")).unwrap_or_default();
        let (verb, saving) = (if self.keep { "created" } else { "replaced with" }, done.saving());
        match (&done.input, &done.output) {
            _ if self.test => Some(format!("{name} OK")),
            (None, _) => (!self.decompress).then(|| format!("{saving:5.1}%")),
            (_, None) => Some(format!("{name}{saving:5.1}% -- {verb} stdout")),
            (_, Some(output)) => Some(format!("{name}{saving:5.1}% -- {verb} {output}")),
        }
    }

    fn bad_flag(flag: &str) -> String {
        let complaint = match flag.starts_with("--") {
            true => format!("unrecognized option '{flag}'"),
            false => format!("invalid option -- '{}'", flag.trim_start_matches('-')),
        };
        format!("gzip: {complaint}\nTry `gzip --help' for more information.")
    }

    fn run(&self) -> u8 {
        if self.suffix.is_empty() {
            say("gzip: invalid suffix ''\n");
            return 1;
        }
        if self.list { gzip_list::list(Run::new(self)) } else { Run::new(self).all(Run::transcode) }
    }
}
