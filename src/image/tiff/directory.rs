//! Reading the header, and a directory's fields (section 2).

use std::collections::BTreeMap;

use super::{Flaw, Tag};
use crate::error::{Error, Result};
use crate::fields::{ByteOrder, Fields};
use crate::format::ImageFormat;
use crate::input::at_most;
use crate::limits::{Limit, MAX_METADATA};
use crate::stream::Mismatch;
use crate::stream::layers::Stack;

const PART: &str = "a TIFF directory";

/// What holds for the whole file.
#[derive(Clone, Copy)]
pub(super) struct File {
    pub(super) order: ByteOrder,
    /// The bytes in an offset: four, or eight in BigTIFF.
    pub(super) word: usize,
    pub(super) length: u64,
}

impl File {
    /// Also returns the offset of the first directory.
    pub(super) fn open(input: &mut Stack<'_>) -> Result<(Self, u64)> {
        let (length, head) = (input.length()?, input.peek(16)?);
        if ImageFormat::of(head) != Some(ImageFormat::Tiff) {
            return Err(Error::corrupt(Mismatch::Signature(ImageFormat::Tiff.into())));
        }
        let order = if head[0] == b'I' { ByteOrder::Little } else { ByteOrder::Big };
        let mut fields = Fields::new(&head[2..], order);
        let word = if fields.u16() == 42 { 4 } else { 8 };
        let first = fields.skip(word - 4).number(word);
        fields
            .whole((Self { order, word, length }, first))
            .ok_or_else(|| Error::truncated("the TIFF header").at(length))
    }

    pub(super) fn bytes<'a>(
        &self,
        input: &'a mut Stack<'_>,
        offset: u64,
        count: u64,
        part: &'static str,
    ) -> Result<&'a [u8]> {
        if offset.checked_add(count).is_none_or(|end| end > self.length) {
            return Err(Error::truncated(part).at(self.length));
        }
        input.seek_to(offset)?;
        input.field(at_most(count, usize::MAX), part)
    }
}

#[derive(Clone, Copy)]
struct Field {
    /// The bytes in one number. A fraction is two numbers.
    size: usize,
    count: u64,
    offset: u64,
}

pub(super) struct Directory<'s, 'a> {
    input: &'s mut Stack<'a>,
    file: File,
    fields: BTreeMap<Tag, Field>,
    /// The offset of the next directory, or 0.
    pub(super) next: u64,
}

impl<'s, 'a> Directory<'s, 'a> {
    pub(super) fn read(input: &'s mut Stack<'a>, file: File, offset: u64) -> Result<Self> {
        let File { order, word, .. } = file;
        let (count_size, entry_size) = (if word == 4 { 2 } else { 8 }, 4 + 2 * word);
        let count = Fields::new(file.bytes(input, offset, count_size as u64, PART)?, order).number(count_size);
        let (start, mut fields) = (input.offset(), BTreeMap::new());
        let entries = file.bytes(input, start, count.min(1 << 16) * entry_size as u64, PART)?;
        for (index, entry) in entries.chunks(entry_size).enumerate() {
            let mut entry = Fields::new(entry, order);
            let tag = Tag(entry.u16());
            let (size, parts) = match entry.u16() {
                1 | 2 | 6 | 7 => (1, 1),
                3 | 8 => (2, 1),
                4 | 9 | 13 => (4, 1),
                5 | 10 => (4, 2),
                16..=18 => (8, 1),
                _ => continue,
            };
            let count = entry.number(word).saturating_mul(parts);
            let is_inline = count <= (word / size) as u64;
            let offset = if is_inline { start + (index * entry_size + 4 + word) as u64 } else { entry.number(word) };
            fields.entry(tag).or_insert(Field { size, count, offset });
        }
        let next = Fields::new(input.field(word, PART)?, order).number(word);
        Ok(Self { input, file, fields, next })
    }

    pub(super) fn has(&self, tag: Tag) -> bool {
        self.fields.contains_key(&tag)
    }

    /// The first `most` numbers of a field, and none if it is absent.
    pub(super) fn numbers(&mut self, tag: Tag, most: usize) -> Result<Vec<u64>> {
        let Some(&Field { size, count, offset }) = self.fields.get(&tag) else { return Ok(Vec::new()) };
        let length = count.min(most as u64).saturating_mul(size as u64);
        if length > MAX_METADATA as u64 {
            return Err(Limit::Metadata.into());
        }
        let bytes = self.file.bytes(self.input, offset, length, PART)?;
        Ok(bytes.chunks(size).map(|number| Fields::new(number, self.file.order).number(size)).collect())
    }

    pub(super) fn number(&mut self, tag: Tag) -> Result<Option<u64>> {
        Ok(self.numbers(tag, 1)?.pop())
    }

    /// A width or height.
    pub(super) fn extent(&mut self, tag: Tag) -> Result<u32> {
        let extent = self.number(tag)?.and_then(|it| u32::try_from(it).ok());
        extent.filter(|&it| it > 0).ok_or_else(|| Error::corrupt(Flaw::Field(tag)))
    }

    pub(super) fn bytes(&mut self, tag: Tag) -> Result<Vec<u8>> {
        let Some(&Field { size: 1, count, offset }) = self.fields.get(&tag) else { return Ok(Vec::new()) };
        if count > MAX_METADATA as u64 {
            return Err(Limit::Metadata.into());
        }
        Ok(self.file.bytes(self.input, offset, count, PART)?.to_vec())
    }
}
