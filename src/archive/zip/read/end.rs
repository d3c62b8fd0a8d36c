//! Finding the end record, and through it the directory (sections 4.3.14 to 4.3.16).

use std::ops::Range;

use crate::archive::zip::record::ESCAPE;
use crate::archive::zip::{has_magic, magic};
use crate::error::Result;
use crate::fields::Fields;
use crate::stream::layers::Stack;

const END_SIZE: usize = 22;
const LOCATOR_SIZE: u64 = 20;
const END_64_SIZE: u64 = 56;
/// How far from the end of the file the search goes: first as far as a comment reaches.
const REACHES: [u64; 2] = [END_SIZE as u64 + u16::MAX as u64, 16 << 20];
const MOST_CANDIDATES: usize = 1000;

pub(super) struct End {
    /// The end record with its comment.
    pub(super) record: Range<u64>,
    pub(super) comment: Vec<u8>,
    /// Where the directory really is. It is empty if it starts in another part of a split archive.
    pub(super) directory: Range<u64>,
    pub(super) stated: Stated,
}

#[derive(Clone, Copy)]
pub(super) struct Stated {
    pub(super) disk: u32,
    pub(super) directory_disk: u32,
    pub(super) members: u64,
    pub(super) size: u64,
    pub(super) offset: u64,
}

/// The last end record that leads to a directory, unless it lies within an earlier one's comment.
pub(super) fn find(input: &mut Stack<'_>) -> Result<Option<End>> {
    let length = input.length()?;
    let starts_as_archive = has_magic(input.peek_at(0, 8)?);
    for reach in REACHES.into_iter().take(if starts_as_archive { 2 } else { 1 }) {
        let first = length.saturating_sub(reach);
        let tail = input.peek_at(first, (length - first) as usize)?;
        let finds = tail.windows(END_SIZE).enumerate().rev().filter(|(_, bytes)| bytes.starts_with(magic::END));
        let candidates: Vec<_> = finds.map(|(at, _)| first + at as u64).take(MOST_CANDIDATES).collect();
        let mut best: Option<End> = None;
        for at in candidates {
            let Some(end) = read(input, at)? else { continue };
            // In an archive that is cut short, this may be the end of another that is stored in it.
            let is_nested = starts_as_archive && end.record.end < length && end.shift() > 4;
            if !is_nested && best.as_ref().is_none_or(|later| end.outranks(later)) {
                best = Some(end);
            }
        }
        if best.is_some() {
            return Ok(best);
        }
    }
    Ok(None)
}

impl End {
    /// By how much the directory is further into the file than stated.
    pub(super) fn shift(&self) -> i128 {
        i128::from(self.directory.start) - i128::from(self.stated.offset)
    }

    fn outranks(&self, later: &Self) -> bool {
        let covers = self.record.end > later.record.start;
        if later.directory.is_empty() {
            return covers || later.stated.members == 0 && later.stated.size == 0;
        }
        // A member's name or content may spell a record, whose comment then seems to hold the real one.
        let is_content = later.shift() <= self.record.start.into() && self.directory.start != later.directory.start;
        covers && !is_content
    }
}

fn read(input: &mut Stack<'_>, at: u64) -> Result<Option<End>> {
    let mut fields = Fields::little(input.peek_at(at, END_SIZE)?);
    let (disk, directory_disk, members) = (fields.skip(4).u16().into(), fields.u16().into(), fields.skip(2).number(2));
    let narrow = Stated { disk, directory_disk, members, size: fields.number(4), offset: fields.number(4) };
    let comment_length = fields.u16().into();
    let comment = input.peek_at(at + END_SIZE as u64, comment_length)?.to_vec();
    let record = at..at + (END_SIZE + comment.len()) as u64;

    let (end, stated) = read_64(input, at)?.unwrap_or((at, narrow));
    let mut start = (stated.size == 0 && stated.members == 0).then_some(end);
    // With bytes before the archive the offset is wrong, and with bytes after the directory the size.
    for candidate in [end.checked_sub(stated.size), Some(stated.offset)].into_iter().flatten() {
        if start.is_none() && candidate < end && input.peek_at(candidate, 4)? == magic::CENTRAL {
            start = Some(candidate);
        }
    }
    let is_last_part = stated.directory_disk < stated.disk && record.end == input.length()? && stated.offset != ESCAPE;
    Ok(start.or(is_last_part.then_some(end)).map(|start| End { record, comment, directory: start..end, stated }))
}

/// The Zip64 end record, if there is one, and where it starts.
///
/// The locator's count of disks is ignored, because OneDrive sets it to 0.
fn read_64(input: &mut Stack<'_>, end: u64) -> Result<Option<(u64, Stated)>> {
    let Some(latest) = end.checked_sub(LOCATOR_SIZE + END_64_SIZE) else { return Ok(None) };
    let mut locator = Fields::little(input.peek_at(end - LOCATOR_SIZE, LOCATOR_SIZE as usize)?);
    if locator.bytes(4usize) != magic::LOCATOR {
        return Ok(None);
    }
    for at in [latest, locator.skip(4).u64().min(latest)] {
        let mut fields = Fields::little(input.peek_at(at, END_64_SIZE as usize)?);
        if fields.bytes(4usize) == magic::END_64 {
            let (disk, directory_disk, members) = (fields.skip(12).u32(), fields.u32(), fields.skip(8).u64());
            return Ok(Some((at, Stated { disk, directory_disk, members, size: fields.u64(), offset: fields.u64() })));
        }
    }
    Ok(None)
}
