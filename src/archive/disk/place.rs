//! Making one member in an open folder.
//!
//! Everything but a folder is completed under a temporary name and then renamed. So nothing partial
//! ever has the real name, and what had that name is replaced, never written to or through.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::os::fd::AsFd;

use rustix::fs::{self, AtFlags, FileType, OFlags};
use rustix::io::Errno;

use super::attributes::{Attributes, system_mode};
use super::tree::Folder;
use super::{Existing, Refusal};
use crate::archive::Device;
use crate::error::Result;

/// Where and how a member is to be made.
pub(super) struct Spot {
    pub(super) folder: Folder,
    pub(super) name: Vec<u8>,
    pub(super) existing: Existing,
    pub(super) attributes: Attributes,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Placed {
    Fully,
    WithoutAttributes,
    /// Something was there before, and stays.
    Not,
}

impl Placed {
    pub(super) fn with_attributes(are_set: bool) -> Self {
        if are_set { Self::Fully } else { Self::WithoutAttributes }
    }
}

/// A temporary name, which is removed again unless it has been renamed.
struct Temporary<'a> {
    spot: &'a Spot,
    name: Option<String>,
}

impl Drop for Temporary<'_> {
    fn drop(&mut self) {
        if let Some(name) = &self.name {
            _ = fs::unlinkat(&self.spot.folder.handle, name, AtFlags::empty());
        }
    }
}

impl Temporary<'_> {
    fn name(&self) -> &[u8] {
        self.name.as_deref().unwrap_or_default().as_bytes()
    }

    fn rename(&self) -> Result<(), Errno> {
        let Spot { folder: Folder { handle, .. }, name, existing, .. } = self.spot;
        if *existing != Existing::Replace {
            #[cfg(any(target_os = "linux", target_vendor = "apple"))]
            match fs::renameat_with(handle, self.name(), handle, name, fs::RenameFlags::NOREPLACE) {
                // Network and FUSE file systems do not have this.
                Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => {}
                outcome => return outcome,
            }
            if self.spot.is_taken() {
                return Err(Errno::EXIST);
            }
        }
        fs::renameat(handle, self.name(), handle, name).or_else(|errno| match errno {
            Errno::ISDIR => {
                fs::unlinkat(handle, name, AtFlags::REMOVEDIR).map_err(|_| Errno::NOTEMPTY).and_then(|()| self.rename())
            }
            _ => Err(errno),
        })
    }

    fn keep(&mut self, placed: Placed) -> Result<Placed> {
        match self.rename() {
            Ok(()) => self.name = None,
            Err(Errno::EXIST) => return self.spot.leave(),
            Err(Errno::NOTEMPTY) => return Err(Refusal::FullFolder.into()),
            Err(errno) => return Err(errno.into()),
        }
        Ok(placed)
    }
}

impl Spot {
    pub(super) fn is_taken(&self) -> bool {
        self.folder.kind_of(&self.name).is_some()
    }

    /// The outcome if the spot is taken and must stay so.
    pub(super) fn leave(&self) -> Result<Placed> {
        if self.existing == Existing::Skip { Ok(Placed::Not) } else { Err(Refusal::Exists.into()) }
    }

    /// Has `make` make something under a fresh name.
    fn temporary<T>(&self, make: impl FnOnce(&str) -> Result<T, Errno>) -> Result<(Temporary<'_>, T), Errno> {
        let name = format!(".bellows-{:016x}", RandomState::new().hash_one(0));
        let made = make(&name)?;
        Ok((Temporary { spot: self, name: Some(name) }, made))
    }

    pub(super) fn file(&self, fill: impl FnOnce(&mut File) -> Result<()>) -> Result<Placed> {
        let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
        let mode = system_mode(self.attributes.initial_mode());
        let (mut temporary, handle) = self.temporary(|name| fs::openat(&self.folder.handle, name, flags, mode))?;
        let mut file = File::from(handle);
        fill(&mut file)?;
        temporary.keep(Placed::with_attributes(self.attributes.set_on_file(&file)))
    }

    pub(super) fn symlink(&self, target: &[u8]) -> Result<Placed> {
        let (mut temporary, ()) = self.temporary(|name| fs::symlinkat(target, &self.folder.handle, name))?;
        temporary
            .keep(Placed::with_attributes(self.attributes.set_on_link(self.folder.handle.as_fd(), temporary.name())))
    }

    /// Links to `target` in `folder` itself, even if that is a symbolic link.
    pub(super) fn hard_link(&self, folder: &Folder, target: &[u8]) -> Result<Placed> {
        let link = |name: &str| fs::linkat(&folder.handle, target, &self.folder.handle, name, AtFlags::empty());
        let (mut temporary, ()) = self.temporary(link)?;
        // Renaming onto another name of the same file succeeds, but leaves both.
        let _leftover = Temporary { spot: self, name: temporary.name.clone() };
        temporary.keep(Placed::Fully)
    }

    #[cfg(not(target_vendor = "apple"))]
    pub(super) fn node(&self, kind: FileType, device: Option<Device>) -> Result<Placed> {
        let (mode, device) =
            (system_mode(self.attributes.initial_mode()), device.map_or(0, |d| fs::makedev(d.major, d.minor)));
        let (mut temporary, ()) = self.temporary(|name| fs::mknodat(&self.folder.handle, name, kind, mode, device))?;
        temporary
            .keep(Placed::with_attributes(self.attributes.set_on_node(self.folder.handle.as_fd(), temporary.name())))
    }

    #[cfg(target_vendor = "apple")]
    pub(super) fn node(&self, _: FileType, _: Option<Device>) -> Result<Placed> {
        Err(Errno::NOTSUP.into())
    }

    /// Makes a folder that its owner can fill, unless there is one. Its attributes come later.
    pub(super) fn folder(&self) -> Result<Placed> {
        let make = || fs::mkdirat(&self.folder.handle, &self.name, system_mode(self.attributes.initial_mode() | 0o700));
        match make() {
            Err(Errno::EXIST) if self.folder.kind_of(&self.name) == Some(FileType::Directory) => {
                return Ok(Placed::Not);
            }
            Err(Errno::EXIST) if self.existing != Existing::Replace => return self.leave(),
            Err(Errno::EXIST) => {
                fs::unlinkat(&self.folder.handle, &self.name, AtFlags::empty()).and_then(|()| make())?
            }
            outcome => outcome?,
        }
        Ok(Placed::Fully)
    }
}
