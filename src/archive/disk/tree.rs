//! Finding folders below the destination, one component at a time and never through a link.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::os::fd::OwnedFd;
use std::path::Path;
use std::sync::Arc;

use rustix::fs::{self, AtFlags, FileType, OFlags};
use rustix::io::Errno;

use super::Refusal;
use super::attributes::system_mode;
use super::path::Inside;
use crate::error::{Error, Result};

/// A folder on the way needs only the right to pass through it.
#[cfg(target_os = "linux")]
const PASSAGE: OFlags = OFlags::PATH;
#[cfg(not(target_os = "linux"))]
const PASSAGE: OFlags = OFlags::RDONLY;

/// So many folders of the latest path stay open, since the next path usually shares most of them.
const KEPT_OPEN: usize = 32;

/// A path, as a hash whose key no archive can know. It is all that is kept for each member.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Key(u64);

/// What this extraction has done at a path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trace {
    /// Passed through a folder that was there before.
    Visited,
    MadeFolder,
    /// Made something else, or has handed that to a worker.
    MadeFile,
}

#[derive(Clone)]
pub(super) struct Folder {
    pub(super) handle: Arc<OwnedFd>,
    key: Key,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Missing {
    Make,
    Fail,
}

pub(super) struct Tree {
    root: Folder,
    open: Vec<(Vec<u8>, Folder)>,
    hasher: RandomState,
    pub(super) traces: HashMap<Key, Trace>,
}

impl Tree {
    /// Opens the destination, making it if need be. The user has named it, so it may be a link.
    pub(super) fn new(destination: &Path) -> Result<Self> {
        let trace = if destination.is_dir() { Trace::Visited } else { Trace::MadeFolder };
        std::fs::create_dir_all(destination)?;
        let handle = fs::open(destination, PASSAGE | OFlags::DIRECTORY | OFlags::CLOEXEC, fs::Mode::empty())?;
        let root = Folder { handle: Arc::new(handle), key: Key::default() };
        Ok(Self { traces: HashMap::from([(root.key, trace)]), root, open: Vec::new(), hasher: RandomState::new() })
    }

    fn key_in(&self, parent: Key, name: &[u8]) -> Key {
        Key(self.hasher.hash_one((parent, name)))
    }

    /// The key of a path, and whether work on it could collide with a file that is under way.
    pub(super) fn survey(&self, path: &Inside) -> (Key, bool) {
        let (mut key, mut crosses_file) = (self.root.key, false);
        for name in path.components() {
            crosses_file |= self.traces.get(&key) == Some(&Trace::MadeFile);
            key = self.key_in(key, name);
        }
        (key, crosses_file || self.traces.contains_key(&key))
    }

    /// Opens the folder that `names` lead to.
    pub(super) fn descend<'a>(&mut self, names: impl Iterator<Item = &'a [u8]>, missing: Missing) -> Result<Folder> {
        let (mut folder, mut depth) = (self.root.clone(), 0);
        for name in names {
            folder = match self.open.get(depth) {
                Some((known, next)) if known == name => next.clone(),
                _ => {
                    self.open.truncate(depth);
                    let next = self.enter(&folder, name, missing)?;
                    self.open.extend((depth < KEPT_OPEN).then(|| (name.to_vec(), next.clone())));
                    next
                }
            };
            depth += 1;
        }
        // What lies in this folder may be about to be replaced.
        self.open.truncate(depth);
        Ok(folder)
    }

    fn enter(&mut self, parent: &Folder, name: &[u8], missing: Missing) -> Result<Folder> {
        let key = self.key_in(parent.key, name);
        let flags = PASSAGE | OFlags::DIRECTORY | OFlags::NOFOLLOW | OFlags::CLOEXEC;
        let open = || fs::openat(&parent.handle, name, flags, fs::Mode::empty());
        let handle = match open() {
            Err(Errno::NOENT) if missing == Missing::Make => {
                match fs::mkdirat(&parent.handle, name, system_mode(0o777)) {
                    Ok(()) => {
                        self.traces.insert(key, Trace::MadeFolder);
                        open()
                    }
                    Err(Errno::EXIST) => open(),
                    Err(errno) => Err(errno),
                }
            }
            outcome => outcome,
        };
        let handle = handle.map_err(|errno| match parent.kind_of(name) {
            Some(FileType::Symlink) => Refusal::ThroughLink(name.to_vec()).into(),
            Some(FileType::Directory) | None => Error::from(errno),
            Some(_) => Refusal::NotAFolder(name.to_vec()).into(),
        })?;
        self.traces.entry(key).or_insert(Trace::Visited);
        Ok(Folder { handle: Arc::new(handle), key })
    }
}

impl Folder {
    /// What is there under this name, without following a link.
    pub(super) fn kind_of(&self, name: &[u8]) -> Option<FileType> {
        let stat = fs::statat(&self.handle, name, AtFlags::SYMLINK_NOFOLLOW).ok()?;
        Some(FileType::from_raw_mode(stat.st_mode))
    }
}
