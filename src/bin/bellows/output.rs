//! Output files, which appear whole or not at all.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, BufRead, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use filetime::FileTime;
use tempfile::TempPath;

use crate::console::Shown;
use crate::failure::{Failure, Outcome};
use crate::interrupt::{self, Guard};
use crate::origin::{Origin, is_dash, is_same_file};

/// Whether `--force` was given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overwrite {
    Refuse,
    Force,
}

impl From<bool> for Overwrite {
    fn from(force: bool) -> Self {
        if force { Self::Force } else { Self::Refuse }
    }
}

/// What a terminal would make of the output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nature {
    Binary,
    /// It is refused at its first zero byte.
    Unknown,
    Text,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Cached,
    /// The source is about to be removed.
    Synced,
}

/// A file under a temporary name. The guard is dropped last, when the file is gone.
struct Pending {
    temporary: TempPath,
    path: PathBuf,
    model: Option<Metadata>,
    /// In place of the model's.
    modified: Option<SystemTime>,
    _guard: Guard,
}

pub struct Output {
    file: File,
    name: Shown,
    overwrite: Overwrite,
    /// Absent for standard output, a device or a pipe.
    pending: Option<Pending>,
    /// It goes to a terminal, and may turn out to be binary.
    needs_inspection: bool,
    written: u64,
}

#[derive(Debug, thiserror::Error)]
enum WriteError {
    #[error("cannot write to {0}: {1}")]
    Failed(Shown, bellows::Error),
    #[error("binary data is not written to a terminal; redirect the output, or use --force")]
    Binary,
    #[error("the output is the input file itself")]
    SameFile,
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Output {
    /// Starts the output that the user has named. A file takes its mode, time and owner from
    /// `origin`, if that is one too.
    pub fn create(path: &Path, origin: Option<&Origin>, overwrite: Overwrite, nature: Nature) -> Outcome<Self> {
        let name = if is_dash(path) { Shown::bytes(b"standard output") } else { Shown::path(path) };
        let direct =
            Self::open_directly(path, overwrite).map_err(|error| Failure::Output(name.clone(), error.into()))?;
        let Some(file) = direct else { return Self::create_file(path, origin, overwrite) };
        if origin.is_some_and(|origin| file.metadata().is_ok_and(|output| origin.is_file(&output))) {
            return Err(io::Error::other(WriteError::SameFile).into());
        }
        let needs_inspection = nature != Nature::Text && overwrite == Overwrite::Refuse && file.is_terminal();
        if needs_inspection && nature == Nature::Binary {
            return Err(Failure::ToTerminal);
        }
        Ok(Self { file, name, overwrite, pending: None, needs_inspection, written: 0 })
    }

    /// Like [`Self::create`], but whatever has the name is at most replaced, never written to.
    pub fn create_file(path: &Path, origin: Option<&Origin>, overwrite: Overwrite) -> Outcome<Self> {
        let (name, model) = (Shown::path(path), origin.and_then(Origin::metadata).cloned());
        if overwrite == Overwrite::Refuse && path.symlink_metadata().is_ok() {
            return Err(Failure::Exists(name));
        }
        let (guard, mode) = (Guard::new(), if model.is_some() { 0o600 } else { 0o666 });
        let open = |path: &Path| File::options().write(true).create_new(true).mode(mode).open(path);
        let made = tempfile::Builder::new().prefix(".bellows-").make_in(folder_of(path), open);
        let (file, temporary) = made.map_err(|error| Failure::Output(name.clone(), error.into()))?.into_parts();
        let _guard = guard.of_file(&temporary);
        let pending = Some(Pending { temporary, path: path.to_owned(), model, modified: None, _guard });
        Ok(Self { file, name, overwrite, pending, needs_inspection: false, written: 0 })
    }

    /// Standard output, for a listing or report.
    pub fn for_text() -> Outcome<Self> {
        Self::create(Path::new("-"), None, Overwrite::Refuse, Nature::Text)
    }

    /// Standard output, under any of its names, and what is no regular file are written in place.
    fn open_directly(path: &Path, overwrite: Overwrite) -> io::Result<Option<File>> {
        let stdout = || io::stdout().as_fd().try_clone_to_owned().map(File::from);
        let is_stdout =
            |existing: &Metadata| stdout().and_then(|file| file.metadata()).is_ok_and(|it| is_same_file(&it, existing));
        match fs::metadata(path) {
            _ if is_dash(path) => stdout().map(Some),
            Ok(existing) if path.is_symlink() && is_stdout(&existing) => stdout().map(Some),
            Ok(existing) if existing.file_type().is_block_device() && overwrite == Overwrite::Refuse => Ok(None),
            Ok(existing) if !existing.is_file() => File::options().write(true).open(path).map(Some),
            _ => Ok(None),
        }
    }

    pub fn name(&self) -> &Shown {
        &self.name
    }

    pub fn written(&self) -> u64 {
        self.written
    }

    pub fn set_modified(&mut self, time: SystemTime) {
        self.pending.iter_mut().for_each(|pending| pending.modified = Some(time));
    }

    /// The file being written, and the one that it will replace.
    pub fn identities(&self) -> impl Iterator<Item = Metadata> {
        let replaced = self.pending.as_ref().and_then(|pending| pending.path.symlink_metadata().ok());
        self.file.metadata().into_iter().chain(replaced)
    }

    /// Gives the file its attributes, and closes it.
    pub fn seal(self) -> Sealed {
        if let Some(Pending { model: Some(model), modified, .. }) = &self.pending {
            imitate(&self.file, model, *modified);
        }
        let identities = self.identities().collect();
        Sealed { name: self.name, written: self.written, identities, overwrite: self.overwrite, pending: self.pending }
    }

    pub fn commit(self, durability: Durability) -> Outcome {
        self.seal().commit(durability)
    }
}

/// An output that is complete, but does not have its name yet.
pub struct Sealed {
    pub name: Shown,
    pub written: u64,
    pub identities: Vec<Metadata>,
    overwrite: Overwrite,
    pending: Option<Pending>,
}

impl Sealed {
    /// Whether committing makes a file of its own, rather than having fed a pipe or device.
    pub fn is_file(&self) -> bool {
        self.pending.is_some()
    }

    pub fn commit(self, durability: Durability) -> Outcome {
        let Some(Pending { temporary, path, _guard, .. }) = self.pending else { return Ok(()) };
        let complete = || {
            if durability == Durability::Synced {
                File::open(&temporary)?.sync_all()?;
            }
            interrupt::check()?;
            match self.overwrite {
                Overwrite::Force => temporary.persist(&path),
                Overwrite::Refuse => temporary.persist_noclobber(&path),
            }?;
            if durability == Durability::Synced {
                File::open(folder_of(&path))?.sync_all()?;
            }
            io::Result::Ok(())
        };
        complete().map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => Failure::Exists(self.name),
            _ => Failure::Output(self.name, error.into()),
        })
    }
}

/// Copies owner, mode and time as far as the user and the file system allow.
fn imitate(file: &File, model: &Metadata, modified: Option<SystemTime>) {
    let has_group =
        fchown(file, Some(model.uid()), Some(model.gid())).or_else(|_| fchown(file, None, Some(model.gid()))).is_ok();
    // Another group gets no more rights than everybody had.
    let mode = model.mode() & if has_group { 0o777 } else { 0o707 | (model.mode() & 7) << 3 };
    _ = file.set_permissions(Permissions::from_mode(mode));
    let modified = modified.map_or(FileTime::from_last_modification_time(model), FileTime::from_system_time);
    _ = filetime::set_file_handle_times(file, Some(FileTime::from_last_access_time(model)), Some(modified));
}

impl Write for Output {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        interrupt::check()?;
        if self.needs_inspection && data.contains(&0) {
            return Err(io::Error::other(WriteError::Binary));
        }
        let failed =
            |error: io::Error| io::Error::new(error.kind(), WriteError::Failed(self.name.clone(), error.into()));
        self.file.write(data).map_err(failed).inspect(|&count| self.written += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes all that `reader` has straight from its buffer, and returns how much that was.
pub fn pour(reader: &mut impl BufRead, writer: &mut impl Write) -> io::Result<u64> {
    let mut total = 0;
    loop {
        let piece = match reader.fill_buf() {
            Ok([]) => return Ok(total),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            piece => piece?,
        };
        writer.write_all(piece)?;
        let count = piece.len();
        reader.consume(count);
        total += count as u64;
    }
}
