//! Going through the files, and deciding which may be touched.

use std::ffi::{OsStr, OsString};
use std::fs::{self, Metadata};
use std::io::{self, IsTerminal};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use bellows::{ErrorKind, StreamFormat};

use super::{Delivery, Incident, Manners, Mode, Request, say};
use crate::console::{Shown, Verbosity};
use crate::failure::Failure;
use crate::origin::{Origin, is_dash};
use crate::output::Overwrite;

/// The file is left as it is, and the reason has been reported.
pub(super) struct Skipped;

pub(super) struct Run<'m, M> {
    pub(super) manners: &'m M,
    pub(super) request: Request<'m>,
    /// Of the file at hand.
    pub(super) name: Shown,
    status: u8,
}

fn joined(path: &[u8], suffix: &[u8]) -> PathBuf {
    OsStr::from_bytes(&[path, suffix].concat()).into()
}

impl<'m, M: Manners> Run<'m, M> {
    pub(super) fn new(manners: &'m M) -> Self {
        Self { manners, request: manners.request(), name: Shown::bytes(M::STDIN.as_bytes()), status: 0 }
    }

    /// Does `work` for each file that passes the tool's checks, and returns the exit code.
    pub(super) fn all(mut self, mut work: impl FnMut(&mut Self, &Origin) -> Result<(), Skipped>) -> u8 {
        let stdin = [PathBuf::from("-")];
        let mut pending: Vec<_> = if self.request.files.is_empty() { &stdin } else { self.request.files }.to_vec();
        pending.reverse();
        let mut named = pending.len();
        while let Some(path) = pending.pop().filter(|_| !crate::interrupt::is_raised()) {
            let is_named = pending.len() < named;
            named = named.min(pending.len());
            if let Ok(Some(origin)) = self.open(path, is_named, &mut pending) {
                _ = work(&mut self, &origin);
            }
        }
        self.status
    }

    /// Reports an incident. Returns an error unless the tool overlooks it.
    pub(super) fn note(&mut self, incident: Incident) -> Result<(), Skipped> {
        match &incident {
            _ if crate::interrupt::is_raised() => return Err(Skipped),
            Incident::Other(failure) if failure.kind() == Some(ErrorKind::Io(io::ErrorKind::BrokenPipe)) => {
                _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGPIPE);
            }
            _ => {}
        }
        let Some(reaction) = self.manners.react(&incident, &self.name) else { return Ok(()) };
        if !(reaction.message.is_empty() || reaction.is_warning && self.request.verbosity == Verbosity::Quiet) {
            say(&format!("{}\n", reaction.message));
        }
        self.conclude(reaction.status);
        Err(Skipped)
    }

    pub(super) fn conclude(&mut self, status: u8) {
        self.status = self.manners.combine(self.status, status);
    }

    pub(super) fn fail(&mut self, incident: Incident) -> Skipped {
        _ = self.note(incident);
        Skipped
    }

    pub(super) fn check<T>(&mut self, outcome: Result<T, impl Into<Failure>>) -> Result<T, Skipped> {
        outcome.map_err(|failure| self.fail(Incident::Other(failure.into())))
    }

    pub(super) fn makes_files(&self) -> bool {
        self.request.mode != Mode::Test && self.request.delivery != Delivery::Stdout
    }

    /// The suffix that a path has, and the path with what replaces that.
    pub(super) fn split(&self, path: &Path) -> Option<(Shown, PathBuf)> {
        let (bytes, ignores_case) = (path.as_os_str().as_bytes(), M::FORMATS[0] == StreamFormat::Gzip);
        self.request.suffixes.iter().find_map(|(suffix, plain)| {
            let (stem, end) = bytes.split_at_checked(bytes.len().checked_sub(suffix.len())?)?;
            let is_equal = end == suffix.as_bytes() || ignores_case && end.eq_ignore_ascii_case(suffix.as_bytes());
            let has_stem = stem.last().is_some_and(|&last| last != b'/');
            (is_equal && has_stem).then(|| (Shown::bytes(end), joined(stem, plain.as_bytes())))
        })
    }

    pub(super) fn with_suffix(&self, path: &Path) -> PathBuf {
        joined(path.as_os_str().as_bytes(), self.request.suffixes[0].0.as_bytes())
    }

    /// gzip and compress let the suffix be left out.
    fn complete(&self, path: PathBuf) -> PathBuf {
        let exists = |path: &PathBuf| path.symlink_metadata().is_ok();
        let with = |suffix: &OsStr| joined(path.as_os_str().as_bytes(), suffix.as_bytes());
        match M::FORMATS[0] {
            _ if self.request.mode == Mode::Compress || self.split(&path).is_some() || path.is_dir() => path,
            StreamFormat::Gzip if !exists(&path) => {
                let suffixes = [self.request.suffixes[0].0.into(), ".gz".into(), ".z".into(), "-z".into(), ".Z".into()];
                suffixes.iter().map(|it: &OsString| with(it)).find(exists).unwrap_or_else(|| self.with_suffix(&path))
            }
            StreamFormat::Compress if !exists(&path) || exists(&self.with_suffix(&path)) => self.with_suffix(&path),
            _ => path,
        }
    }

    /// Opens a file. The content of a folder is added to `pending` instead.
    fn open(&mut self, path: PathBuf, is_named: bool, pending: &mut Vec<PathBuf>) -> Result<Option<Origin>, Skipped> {
        let (is_forced, compresses) = (self.request.force == Overwrite::Force, self.request.mode == Mode::Compress);
        if is_dash(&path) {
            self.name = Shown::bytes(M::STDIN.as_bytes());
            match compresses {
                true if io::stdout().is_terminal() => self.note(Incident::ToTerminal)?,
                false if io::stdin().is_terminal() => self.note(Incident::FromTerminal)?,
                _ => {}
            }
            return self.check(Origin::open(&path)).map(Some);
        }
        let path = if is_named { self.complete(path) } else { path };
        self.name = Shown::path(&path);
        if path.is_symlink() && self.makes_files() && !is_forced {
            self.note(Incident::Link)?;
        }
        let metadata = fs::metadata(&path).map_err(|error| self.fail(Incident::CannotOpen(error.into())))?;
        if metadata.is_dir() && self.request.is_recursive && (is_named || !path.is_symlink()) {
            let listing =
                fs::read_dir(&path).and_then(|all| all.map(|it| Ok(it?.path())).collect::<io::Result<Vec<_>>>());
            let mut listing = self.check(listing)?;
            listing.sort_by(|a, b| b.cmp(a));
            pending.extend(listing);
            return Ok(None);
        } else if metadata.is_dir() {
            return Err(self.fail(Incident::Folder));
        } else if !is_named && self.split(&path).is_some() == compresses && (self.makes_files() || !compresses) {
            return Ok(None);
        } else if self.makes_files() {
            self.vet(&metadata)?;
        }
        match Origin::open(&path) {
            Err(Failure::Library(error)) => Err(self.fail(Incident::CannotOpen(error))),
            outcome => self.check(outcome).map(Some),
        }
    }

    /// Refuses a file that cannot be replaced without losing something.
    fn vet(&mut self, metadata: &Metadata) -> Result<(), Skipped> {
        let (is_forced, mode) = (self.request.force == Overwrite::Force, metadata.mode());
        let doubts = [
            (!metadata.is_file(), Incident::Special),
            (mode & 0o4000 != 0, Incident::SetUserId),
            (mode & 0o2000 != 0, Incident::SetGroupId),
            (mode & 0o1000 != 0 && !is_forced, Incident::Sticky),
            (metadata.nlink() > 1 && !is_forced, Incident::OtherLinks(metadata.nlink().saturating_sub(1))),
        ];
        doubts.into_iter().filter(|(applies, _)| *applies).try_for_each(|(_, incident)| self.note(incident))
    }
}
