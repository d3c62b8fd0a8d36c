//! The conventions of POSIX compress, as ncompress has them.

use std::path::PathBuf;

use bellows::{StreamFormat, WriteOptions};

use super::{Delivery, Done, Incident, Manners, Mode, Reaction, Request};
use crate::console::{Shown, Verbosity};

/// Compress or expand files in place, as compress and uncompress do
///
/// Each FILE is replaced by one with the suffix .Z. The exit status is 1 after an error, or else 2 if a
/// file would not have shrunk. Readers disagree on codes of 9 bits, so -b 9 gives 10. Every failure
/// has a message.
#[derive(clap::Parser)]
#[command(
    name = "compress",
    display_name = "compress (bellows)",
    version,
    args_override_self = true,
    max_term_width = 100
)]
pub(super) struct Compress {
    /// Write to standard output, and keep the files
    #[arg(short = 'c')]
    stdout: bool,
    /// Expand
    #[arg(short)]
    decompress: bool,
    /// Overwrite files, take links, and compress even what does not shrink
    #[arg(short, short_alias = 'F')]
    force: bool,
    /// Keep the input files
    #[arg(short)]
    keep: bool,
    /// The widest code: 10 to 16
    #[arg(short, value_name = "BITS", default_value_t = 16)]
    bits: u8,
    /// Go through folders
    #[arg(short, short_alias = 'R')]
    recursive: bool,
    /// Print each name, and how much is saved
    #[arg(short)]
    verbose: bool,
    #[arg(short, short_alias = 's', hide = true, overrides_with = "verbose")]
    quiet: bool,
    /// The files [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl Manners for Compress {
    const FORMATS: &[StreamFormat] = &[StreamFormat::Compress];
    const VARIABLES: &[&str] = &[];
    const STDIN: &str = "stdin";

    fn request(&self) -> Request<'_> {
        Request {
            mode: if self.decompress { Mode::Decompress } else { Mode::Compress },
            delivery: Delivery::of(self.stdout, self.keep),
            force: self.force.into(),
            verbosity: Verbosity::of(self.quiet, self.verbose),
            is_recursive: self.recursive,
            is_synchronous: false,
            uses_name: false,
            options: WriteOptions::new().bits(self.bits.clamp(10, 16)),
            suffixes: vec![(".Z".as_ref(), "")],
            files: &self.files,
        }
    }

    fn react(&self, incident: &Incident, name: &Shown) -> Option<Reaction> {
        let error = |text: &str| Reaction::error(1, format!("{name}{text}"));
        match incident {
            Incident::CannotOpen(cause) => error(&format!(": {cause}")),
            Incident::Other(cause) => error(&format!(": {cause}")),
            Incident::Folder => error(" is a directory -- ignored"),
            Incident::Special => error(" is not a directory or a regular file - ignored"),
            Incident::OtherLinks(count) => error(&format!(" has {count} other links: unchanged")),
            Incident::HasSuffix(_) => error(": already has .Z suffix -- no change"),
            Incident::NoSuffix => error(" - no .Z suffix"),
            Incident::Exists(output) => {
                Reaction::error(1, format!("{output} already exists.\n{output} not overwritten"))
            }
            Incident::NoGain if self.force => None,
            Incident::NoGain if self.verbose => {
                Reaction::error(2, format!("{name}: No compression -- {name} unchanged"))
            }
            Incident::NoGain => Reaction::error(2, String::new()),
            Incident::Foreign => error(": not in compressed format"),
            Incident::Truncated | Incident::Damaged | Incident::Checksum | Incident::Length => error(": corrupt input"),
            _ => None,
        }
    }

    fn announce(&self, done: &Done) -> Option<String> {
        let saving = if self.decompress { String::new() } else { format!(" Compression: {:.2}%", done.saving()) };
        Some(format!("{}:  -- replaced with {}{saving}", done.input.as_ref()?, done.output.as_ref()?))
    }

    fn bad_flag(flag: &str) -> String {
        format!(
            "Unknown flag: '{}'; Usage: compress [-dfhvcVr] [-b maxbits] [--] [file ...]",
            flag.trim_start_matches('-')
        )
    }
}
