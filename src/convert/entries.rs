//! From one kind of archive to another, entry by entry.

use std::collections::HashMap;
use std::io::{self, Read, Seek, Write};

use tempfile::SpooledTempFile;

use crate::archive::{Entry, EntryKind, Reader, Writer};
use crate::error::{Error, Result};
use crate::report::Report;

/// Hard links that the target cannot hold, and that a second pass turns into copies.
#[derive(Default)]
pub(super) struct Copies {
    /// For each path, the number of the entry that has its content.
    numbers: HashMap<Vec<u8>, usize>,
    links: HashMap<usize, Vec<Entry>>,
}

impl Copies {
    /// Notes an entry, and returns it unless it has to wait.
    fn note(&mut self, entry: Entry, number: usize) -> Option<Entry> {
        let key = |path: &[u8]| path.strip_prefix(b"./").unwrap_or(path).to_vec();
        let original = match &entry.kind {
            EntryKind::HardLink(target) => self.numbers.get(&key(target)).copied(),
            _ => None,
        };
        self.numbers.insert(key(&entry.path), original.unwrap_or(number));
        let Some(original) = original else { return Some(entry) };
        self.links.entry(original).or_default().push(entry);
        None
    }

    pub(super) fn are_due(&self) -> bool {
        !self.links.is_empty()
    }

    /// Appends the copies, from a reader that starts over.
    pub(super) fn append(mut self, mut reader: Reader<'_>, writer: &mut Writer<impl Write>) -> Result<Vec<Error>> {
        let mut numbers = 0..;
        let report = reader.for_each(|reader, original| {
            let Some(links) = numbers.next().and_then(|number| self.links.remove(&number)) else { return Ok(None) };
            let mut content = SpooledTempFile::new(8 << 20);
            io::copy(reader, &mut content)?;
            for link in links {
                content.rewind()?;
                let copy = Entry { kind: original.kind.clone(), size: original.size, ..link };
                if let failure @ Some(_) = append(writer, &copy, &mut content)? {
                    return Ok(failure);
                }
            }
            Ok(None)
        });
        report.map(|report| report.failures)
    }
}

pub(super) fn copy(
    mut reader: Reader<'_>,
    writer: &mut Writer<impl Write>,
    mut copies: Option<&mut Copies>,
) -> Result<Report> {
    writer.set_comment(reader.comment());
    let mut number = 0;
    reader.for_each(|reader, entry| {
        let entry = match &mut copies {
            Some(copies) => copies.note(entry, number),
            None => Some(entry),
        };
        number += 1;
        let Some(entry) = entry else { return Ok(None) };
        // A member that cannot even be opened is left out before anything of it is written.
        let mut first = [0];
        match reader.read_content(&mut first) {
            Ok(count) => append(writer, &entry, first[..count].chain(reader)),
            Err(error) => Ok(Some(error)),
        }
    })
}

/// Returns the failure of the member, or fails with that of the archive.
fn append(writer: &mut Writer<impl Write>, entry: &Entry, content: impl Read) -> Result<Option<Error>> {
    match writer.append(entry, content) {
        Err(error) if writer.is_broken() => Err(error),
        outcome => Ok(outcome.err()),
    }
}
