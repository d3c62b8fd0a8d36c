//! Writing members to disk.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::Path;

use rustix::fs::{self, FileType, OFlags};

use super::attributes::{Attributes, Policy};
use super::batch::{Batch, Scribe};
use super::path::Inside;
use super::place::{Placed, Spot};
use super::tree::{Folder, Key, Missing, Trace, Tree};
use super::{Existing, ExtractOptions, Refusal};
use crate::archive::{Entry, EntryKind, Reader};
use crate::error::{Error, ErrorKind, Result};
use crate::parallel::Pipeline;
use crate::report::{Report, WarningKind};

/// More threads than this only wait for the file system's locks.
const MOST_THREADS: usize = 8;

/// Writes members below a folder, and nowhere else.
///
/// A member that is refused or cannot be written goes into the [`Report`], and the others are
/// still extracted. No file is ever partial under its real name.
///
/// ```no_run
/// use bellows::archive::{ExtractOptions, Extractor, Reader};
///
/// let mut reader = Reader::new(std::fs::File::open("old.tar.Z")?, &Default::default())?;
/// let mut extractor = Extractor::new("out", &ExtractOptions::new())?;
/// while let Some(entry) = reader.next_entry()? {
///     extractor.extract(&entry, &mut reader)?;
/// }
/// extractor.finish().into_result()?;
/// # Ok::<(), bellows::Error>(())
/// ```
#[must_use = "files may be missing until `finish` is called"]
pub struct Extractor {
    tree: Tree,
    policy: Policy,
    options: ExtractOptions,
    pipeline: Pipeline<Scribe>,
    filling: Batch,
    buffer: Vec<u8>,
    /// The attributes of folders wait for the end, because filling a folder changes its time and
    /// needs the right to write.
    folders: BTreeMap<Inside, Attributes>,
    has_warned_of_prefix: bool,
    report: Report,
}

impl Extractor {
    /// Opens the destination, which is made if it is missing.
    pub fn new(destination: impl AsRef<Path>, options: &ExtractOptions) -> Result<Self> {
        Ok(Self {
            tree: Tree::new(destination.as_ref())?,
            policy: Policy::new(options),
            options: options.clone(),
            pipeline: Pipeline::new(options.threads.count().min(MOST_THREADS), 2),
            filling: Batch::default(),
            buffer: Vec::new(),
            folders: BTreeMap::new(),
            has_warned_of_prefix: false,
            report: Report::default(),
        })
    }

    /// Extracts `entry`, the latest of `reader`. Its path and attributes may have been changed.
    ///
    /// It fails only if the reader is broken. Call [`Self::finish`] even then, for earlier members.
    pub fn extract(&mut self, entry: &Entry, reader: &mut Reader<'_>) -> Result<()> {
        match self.make(entry, reader) {
            Err(error) if reader.is_broken() => return Err(error),
            Err(error) => self.report.failures.push(error.in_member(&entry.path)),
            Ok(()) => {}
        }
        Ok(())
    }

    /// What there is to report since the last call. It may lag a few members behind.
    pub fn take_report(&mut self) -> Report {
        std::mem::take(&mut self.report)
    }

    /// Waits for all files, sets the attributes of folders, and returns the rest of the report.
    pub fn finish(mut self) -> Report {
        self.settle();
        // A folder sorts before all that is in it.
        while let Some((path, attributes)) = self.folders.pop_last() {
            let open = |folder: Folder| {
                Ok(fs::openat(&folder.handle, ".", OFlags::RDONLY | OFlags::CLOEXEC, fs::Mode::empty())?)
            };
            let folder = self.tree.descend(path.components(), Missing::Fail).and_then(open);
            if !folder.is_ok_and(|folder| attributes.set_on_folder(&folder.into())) {
                self.report.warnings.push(WarningKind::AttributesNotSet.about(path.bytes()));
            }
        }
        self.report
    }

    fn make(&mut self, entry: &Entry, reader: &mut Reader<'_>) -> Result<()> {
        let path = Inside::new(&entry.path)?;
        if entry.path.starts_with(b"/") && !std::mem::replace(&mut self.has_warned_of_prefix, true) {
            self.report.warnings.push(WarningKind::PrefixRemoved.about(&entry.path));
        }
        if matches!(entry.kind, EntryKind::CharDevice(_) | EntryKind::BlockDevice(_)) && !self.options.preserve_all {
            return Err(Refusal::Device.into());
        }
        if self.policy.drops_set_id(entry) {
            self.report.warnings.push(WarningKind::SetIdDropped.about(&entry.path));
        }
        let (key, may_collide) = self.tree.survey(&path);
        if may_collide || matches!(entry.kind, EntryKind::HardLink(_)) {
            self.settle();
        }
        let attributes = self.policy.attributes(entry);
        let is_ours = matches!(self.tree.traces.get(&key), Some(Trace::MadeFile | Trace::MadeFolder));
        if entry.kind == EntryKind::Directory && path.bytes().is_empty() {
            // The destination is the user's, unless it has just been made.
            self.folders.extend(is_ours.then_some((path, attributes)));
            return Ok(());
        }
        let (folders, name) = path.split()?;
        let existing = if is_ours { Existing::Replace } else { self.options.existing };
        let spot =
            Spot { folder: self.tree.descend(folders, Missing::Make)?, name: name.to_vec(), existing, attributes };

        let placed = match &entry.kind {
            EntryKind::Directory => return self.make_folder(path, key, &spot),
            EntryKind::File => match self.filling.add(&entry.path, key, spot, reader)? {
                None => {
                    self.folders.remove(&path);
                    self.tree.traces.insert(key, Trace::MadeFile);
                    self.submit_if(Batch::is_full);
                    return Ok(());
                }
                Some(spot) if existing != Existing::Replace && spot.is_taken() => spot.leave(),
                Some(spot) => spot.file(|file| copy_with_holes(reader, file, &mut self.buffer)),
            },
            EntryKind::Symlink(target) => reader.read_content(&mut [0]).and_then(|_| spot.symlink(target)),
            EntryKind::HardLink(target) => self.make_hard_link(&spot, target),
            EntryKind::Fifo => spot.node(FileType::Fifo, None),
            EntryKind::CharDevice(device) => spot.node(FileType::CharacterDevice, Some(*device)),
            EntryKind::BlockDevice(device) => spot.node(FileType::BlockDevice, Some(*device)),
        }?;
        if placed != Placed::Not {
            self.folders.remove(&path);
            self.tree.traces.insert(key, Trace::MadeFile);
        }
        self.note(&entry.path, placed);
        Ok(())
    }

    fn make_folder(&mut self, path: Inside, key: Key, spot: &Spot) -> Result<()> {
        let is_new = spot.folder()? == Placed::Fully;
        if is_new {
            self.tree.traces.insert(key, Trace::MadeFolder);
        }
        if is_new || spot.existing == Existing::Replace {
            self.folders.insert(path, spot.attributes);
        }
        Ok(())
    }

    fn make_hard_link(&mut self, spot: &Spot, target: &[u8]) -> Result<Placed> {
        let path = Inside::new(target).map_err(|_| Refusal::LinkOutside)?;
        let (folders, name) = path.split()?;
        let folder = self.tree.descend(folders, Missing::Fail);
        let placed = folder.and_then(|folder| spot.hard_link(&folder, name));
        // The new link may have replaced a folder that the search for the target left open.
        self.tree.descend(std::iter::empty(), Missing::Fail)?;
        placed.map_err(|error| match error.kind() {
            ErrorKind::Unsafe => Refusal::LinkOutside.into(),
            ErrorKind::Io(std::io::ErrorKind::NotFound) => Refusal::NoTarget(target.to_vec()).into(),
            _ => error,
        })
    }

    fn note(&mut self, member: &[u8], placed: Placed) {
        if placed == Placed::WithoutAttributes {
            self.report.warnings.push(WarningKind::AttributesNotSet.about(member));
        }
    }

    fn submit_if(&mut self, is_due: impl FnOnce(&Batch) -> bool) {
        if is_due(&self.filling)
            && let Some(done) = self.pipeline.submit(std::mem::take(&mut self.filling))
        {
            self.collect(done);
        }
    }

    /// Waits until no file is under way.
    fn settle(&mut self) {
        self.submit_if(|batch| !batch.files.is_empty());
        while let Some(done) = self.pipeline.next() {
            self.collect(done);
        }
    }

    fn collect(&mut self, mut batch: Batch) {
        for file in batch.files.drain(..) {
            if !matches!(file.outcome, Ok(Placed::Fully | Placed::WithoutAttributes)) {
                self.tree.traces.remove(&file.key);
            }
            match file.outcome {
                Ok(placed) => self.note(&file.member, placed),
                Err(error) => self.report.failures.push(error.in_member(&file.member)),
            }
        }
        self.filling = batch;
    }
}

fn copy_with_holes(reader: &mut Reader<'_>, file: &mut File, buffer: &mut Vec<u8>) -> Result<(), Error> {
    buffer.resize(128 << 10, 0);
    let mut size = 0;
    loop {
        if let hole @ 1.. = reader.skip_hole()? {
            size += hole;
            file.set_len(size)?;
            file.seek(SeekFrom::Start(size))?;
        }
        match reader.read_content(buffer)? {
            0 => return Ok(()),
            count => size += file.write_all(&buffer[..count]).map(|()| count as u64)?,
        }
    }
}
