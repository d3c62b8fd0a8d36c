//! What the commands share that turn each input file into one output file.

use std::path::{Path, PathBuf};

use bellows::{Format, StreamFormat, Warning, WarningKind};

use crate::console::Console;
use crate::failure::{Misuse, Outcome};
use crate::origin::{Files, Origin, is_dash, with_suffix};
use crate::output::{Durability, Nature, Output, Sealed};

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Replacing {
    /// Replace existing files, and write even to a terminal
    #[arg(short, long)]
    force: bool,
    /// Remove each input once its output is complete and on disk
    #[arg(long)]
    rm: bool,
}

/// Whether the output was meant to have all that the input has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fidelity {
    Whole,
    Partial,
}

impl Replacing {
    pub fn create(&self, path: &Path, origin: &Origin, nature: Nature) -> Outcome<Output> {
        Output::create(path, Some(origin), self.force.into(), nature)
    }

    /// Commits the outputs, and removes the input if that is asked for and loses nothing.
    pub fn conclude(
        &self,
        origin: &Origin,
        outputs: Vec<Sealed>,
        warnings: Vec<Warning>,
        fidelity: Fidelity,
        console: &Console,
    ) -> Outcome {
        use WarningKind::*;
        let is_replaced = outputs.iter().flat_map(|output| &output.identities).any(|output| origin.is_file(output));
        let is_loss = |kind| {
            matches!(
                kind,
                Salvaged
                    | DamagedRows { .. }
                    | TrailingData
                    | DataBeforeArchive
                    | DataAfterArchive
                    | SpecialFileDropped
                    | FallbackSkipped
            )
        };
        let has_more = fidelity == Fidelity::Partial || warnings.iter().any(|warning| is_loss(warning.kind()));
        let reason_to_keep = match () {
            () if has_more => Some("not removed, because the output does not have all of it"),
            () if !outputs.iter().all(Sealed::is_file) => Some("not removed, because the output is no file"),
            () => None,
        };
        for output in outputs {
            let line = format!("{} -> {} ({} bytes)", origin.name(), output.name, output.written);
            output.commit(if self.rm { Durability::Synced } else { Durability::Cached })?;
            console.mention(line);
        }
        console.warn(&origin.name(), warnings);
        match reason_to_keep {
            _ if !self.rm || is_replaced || origin.metadata().is_none() => {}
            Some(reason) => console.remark(&origin.name(), reason),
            None => origin.remove(console)?,
        }
        Ok(())
    }
}

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Destination {
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with_all = ["output", "rm"])]
    pub stdout: bool,
    /// Write to this file
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub replacing: Replacing,
}

impl Destination {
    pub fn check(&self, files: &Files) -> Result<(), Misuse> {
        if self.output.is_some() && files.are_several() { Err(Misuse::SeveralToOne) } else { Ok(()) }
    }

    /// Where the output for `input` goes: where the user said, or else to `beside`.
    pub fn path(&self, input: &Path, beside: impl FnOnce() -> PathBuf) -> PathBuf {
        self.output.clone().unwrap_or_else(|| if self.stdout || is_dash(input) { "-".into() } else { beside() })
    }
}

/// The name of a file without its outermost compressed layer, if the suffix tells.
pub fn without_layer(path: &Path) -> Option<PathBuf> {
    match Format::split(path)? {
        (stem, Format::Tar(Some(_))) if stem == path.with_extension("") => Some(with_suffix(&stem, "tar")),
        (_, format) => format.stream().map(|_| path.with_extension("")),
    }
    .map(|plain| if is_dash(&plain) { "./-".into() } else { plain })
}

/// A name with the target's suffix in place of its own.
pub fn renamed(name: &Path, target: Format) -> PathBuf {
    let plain = without_layer(name).unwrap_or(name.into());
    let stem = match (target, Format::split(&plain)) {
        (Format::Stream(_), _) | (_, None) => plain,
        (_, Some((stem, _))) => stem,
    };
    with_suffix(&stem, &target.suffix())
}

/// The stream format that `-F` names. For `tar.gz`, that is `gz`.
pub fn stream_of(format: Format) -> Result<StreamFormat, Misuse> {
    format.stream().ok_or(Misuse::NoStream(format))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_suffix_goes() {
        let plain =
            ["a.txt.GZ", "d.x/a.1.tgz", "A.TAR.Z", "-.gz", "a.tar", "a"].map(|name| without_layer(name.as_ref()));
        let expected = [Some("a.txt"), Some("d.x/a.1.tar"), Some("A.TAR"), Some("./-"), None, None];
        assert_eq!(plain, expected.map(|name| name.map(PathBuf::from)));
    }
}
