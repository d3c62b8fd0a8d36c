//! Input files.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use bellows::Source;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::console::{Console, Progress, Shown, Verbosity};
use crate::failure::{Failure, Outcome};
use crate::interrupt;

pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.extend([".".as_ref(), suffix.as_ref()] as [&std::ffi::OsStr; 2]);
    name.into()
}

pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// An open input.
pub struct Origin {
    path: PathBuf,
    file: File,
    metadata: Metadata,
}

impl Origin {
    pub fn shown(path: &Path) -> Shown {
        if is_dash(path) { Shown::bytes(b"standard input") } else { Shown::path(path) }
    }

    pub fn open(path: &Path) -> Outcome<Self> {
        let file = if is_dash(path) { io::stdin().as_fd().try_clone_to_owned()?.into() } else { File::open(path)? };
        let metadata = file.metadata()?;
        if metadata.is_dir() { Err(Failure::Folder) } else { Ok(Self { path: path.to_owned(), file, metadata }) }
    }

    /// Opens an input that nobody would type.
    pub fn open_binary(path: &Path) -> Outcome<Self> {
        Some(Self::open(path)?).filter(|origin| !origin.file.is_terminal()).ok_or(Failure::FromTerminal)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn name(&self) -> Shown {
        Self::shown(&self.path)
    }

    /// The metadata of a named, regular file: the kind that passes its mode and time on.
    pub fn metadata(&self) -> Option<&Metadata> {
        (self.metadata.is_file() && !is_dash(&self.path)).then_some(&self.metadata)
    }

    /// The time of a regular file, even on standard input.
    pub fn modified(&self) -> Option<std::time::SystemTime> {
        self.metadata.modified().ok().filter(|_| self.metadata.is_file())
    }

    pub fn is_file(&self, other: &Metadata) -> bool {
        self.metadata.is_file() && is_same_file(&self.metadata, other)
    }

    pub fn reader(&self, console: &Console) -> Watched<'_> {
        let size = self.metadata.is_file().then_some(self.metadata.len());
        Watched { origin: self, progress: console.progress(&self.name(), size) }
    }

    /// A reader that shows no progress.
    pub fn unwatched(&self) -> Watched<'_> {
        self.reader(&Console::new(Verbosity::Quiet))
    }

    pub fn source(&self, console: &Console) -> Source<'_> {
        if self.metadata.is_file() { Source::seekable(self.reader(console)) } else { self.reader(console).into() }
    }

    /// Removes the file, unless the name no longer stands for exactly what was read.
    pub fn remove(&self, console: &Console) -> Outcome {
        let Some(then) = self.metadata() else { return Ok(()) };
        let now = fs::metadata(&self.path)?;
        if is_same_file(then, &now) && (then.len(), then.modified()?) == (now.len(), now.modified()?) {
            return fs::remove_file(&self.path).map_err(|error| Failure::Removal(error.into()));
        }
        console.remark(&self.name(), "not removed, because it has changed meanwhile");
        Ok(())
    }
}

/// Reads an input with an eye on progress and on Ctrl-C.
pub struct Watched<'a> {
    origin: &'a Origin,
    progress: Progress,
}

impl Read for Watched<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        const GLANCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };
        let mut file = &self.origin.file;
        // A read that waits for a pipe would carry on after the signal.
        loop {
            interrupt::check()?;
            if self.origin.metadata.is_file() || poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&GLANCE))? > 0 {
                return file.read(out).inspect(|&count| self.progress.add(count as u64));
            }
        }
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        (&self.origin.file).seek(to)
    }
}

/// The files that a command works on one by one.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Files {
    /// Take the files in folders too, at any depth
    #[arg(short, long)]
    pub recursive: bool,
    /// The files to read [default: standard input]
    #[arg(value_name = "FILE")]
    pub paths: Vec<PathBuf>,
}

impl Files {
    pub fn are_several(&self) -> bool {
        self.paths.len() > 1 || self.recursive && self.paths.iter().any(|path| path.is_dir())
    }

    /// Does `work` for each file, and reports its failure. Within folders, only regular files count,
    /// and only those that are `wanted`.
    pub fn for_each(&self, console: &Console, wanted: impl Fn(&Path) -> bool, mut work: impl FnMut(&Path) -> Outcome) {
        let mut visit = |path: &Path| {
            if !console.should_stop() {
                console.check(&Origin::shown(path), work(path));
            }
        };
        if self.paths.is_empty() {
            visit(Path::new("-"));
        }
        for path in &self.paths {
            if !self.recursive || is_dash(path) || !path.is_dir() {
                visit(path);
                continue;
            }
            // A sorted walk lists a folder before it yields from it, and so never meets new output.
            for item in walkdir::WalkDir::new(path).sort_by_file_name() {
                match item {
                    Ok(item) if item.file_type().is_file() && wanted(item.path()) => visit(item.path()),
                    Ok(_) => {}
                    Err(error) => {
                        let name = Shown::path(error.path().unwrap_or(path));
                        console.check(&name, Err(error.into_io_error().unwrap_or(io::ErrorKind::Other.into()).into()));
                    }
                }
            }
        }
    }
}
