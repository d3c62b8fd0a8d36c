//! The options of extraction.

use crate::parallel::Threads;

/// What to do about something that was there before the extraction began.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// The member fails with [`ErrorKind::Exists`](crate::ErrorKind::Exists).
    #[default]
    Refuse,
    /// The member is passed over.
    Skip,
    /// It is replaced, unless it is a folder with something in it.
    Replace,
}

/// Whom extracted files belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Owners {
    /// The user who extracts. The default for everyone but root.
    Unchanged,
    /// The stored name if this system knows it, else the stored number. The default for root.
    ByName,
    /// The stored number.
    ByNumber,
}

/// How to extract. The defaults are safe for an archive from a stranger.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ExtractOptions {
    pub(super) existing: Existing,
    pub(super) owners: Option<Owners>,
    pub(super) preserve_all: bool,
    pub(super) threads: Threads,
}

impl ExtractOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what happens to existing files. A later member always replaces an earlier one.
    pub fn existing(mut self, existing: Existing) -> Self {
        self.existing = existing;
        self
    }

    /// Sets whom the files belong to.
    pub fn owners(mut self, owners: Owners) -> Self {
        self.owners = Some(owners);
        self
    }

    /// Also restores devices and setuid and setgid bits, and ignores the umask as root always does.
    pub fn preserve_all(mut self, preserve_all: bool) -> Self {
        self.preserve_all = preserve_all;
        self
    }

    /// Uses up to `count` threads, or with 0 one on each core.
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = Threads::new(count);
        self
    }
}
