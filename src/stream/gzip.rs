//! gzip (RFC 1952): members of a header, a DEFLATE stream, a CRC-32 and the length modulo 2^32.

use std::io::{BufRead, Write};

use crc32fast::Hasher;

use super::deflate::{Deflater, Inflater, Level};
use super::{Decode, Encode, GzipHeader, Mismatch, Progress, finish_input};
use crate::error::{Error, Result};
use crate::format::StreamFormat;
use crate::input::AnyInput;
use crate::limits::{Limit, MAX_METADATA};
use crate::options::WriteOptions;
use crate::report::Warning;
use crate::time;

const MAGIC: [u8; 2] = [0x1f, 0x8b];
const METHOD_DEFLATE: u8 = 8;
const HEADER: &str = "a gzip header";

mod flag {
    pub(super) const TEXT: u8 = 1;
    pub(super) const CHECKSUM: u8 = 2;
    pub(super) const EXTRA: u8 = 4;
    pub(super) const NAME: u8 = 8;
    pub(super) const COMMENT: u8 = 16;
    pub(super) const RESERVED: u8 = 0xe0;
}

#[derive(Debug, thiserror::Error)]
enum Flaw {
    #[error("the gzip header names an unknown compression method, {0}")]
    Method(u8),
    #[error("the gzip header has flags that no standard defines")]
    Flags,
    #[error("the gzip header is damaged: its checksum does not match")]
    HeaderChecksum,
    #[error("a gzip name or comment cannot hold a zero byte, nor the extra field more than 65,535 bytes")]
    Field,
}

fn read_header(input: &mut AnyInput<'_>) -> Result<GzipHeader> {
    let start = input.offset();
    if !MAGIC.starts_with(input.peek(2)?) {
        return Err(Error::corrupt(Mismatch::Signature(StreamFormat::Gzip.into())));
    }
    let fixed @ [_, _, method, flags, time @ .., _, system] = input.array::<10>(HEADER)?;
    if method != METHOD_DEFLATE {
        return Err(Error::unsupported(Flaw::Method(method)));
    }
    if flags & flag::RESERVED != 0 {
        return Err(Error::unsupported(Flaw::Flags));
    }
    let has = |flag| flags & flag != 0;
    let seconds = Some(u32::from_le_bytes(time)).filter(|&seconds| seconds > 0);
    let modified = seconds.and_then(|seconds| time::from_unix(seconds.into(), 0));
    let (is_text, has_checksum) = (has(flag::TEXT), has(flag::CHECKSUM));
    let mut header = GzipHeader { modified, system, is_text, has_checksum, ..GzipHeader::default() };
    if has(flag::EXTRA) {
        let length = u16::from_le_bytes(input.array(HEADER)?);
        header.extra = Some(input.field(length.into(), HEADER)?.to_vec());
    }
    header.name = has(flag::NAME).then(|| read_string(input)).transpose()?;
    header.comment = has(flag::COMMENT).then(|| read_string(input)).transpose()?;
    if has_checksum && !with_fields(fixed, &header).ends_with(&input.array::<2>(HEADER)?) {
        return Err(Error::corrupt(Flaw::HeaderChecksum).at(start));
    }
    Ok(header)
}

fn read_string(input: &mut AnyInput<'_>) -> Result<Vec<u8>> {
    let mut string = Vec::new();
    std::io::Read::take(&mut *input, MAX_METADATA as u64).read_until(0, &mut string)?;
    match string.pop_if(|last| *last == 0) {
        Some(_) => Ok(string),
        None if string.len() == MAX_METADATA => Err(Limit::Metadata.into()),
        None => Err(input.truncated(HEADER)),
    }
}

/// A whole header: the ten fixed bytes, and the optional fields.
fn with_fields(fixed: [u8; 10], header: &GzipHeader) -> Vec<u8> {
    let mut bytes = fixed.to_vec();
    if let Some(extra) = &header.extra {
        bytes.extend((extra.len() as u16).to_le_bytes().iter().chain(extra));
    }
    for string in [&header.name, &header.comment].into_iter().flatten() {
        bytes.extend(string.iter().chain(&[0]));
    }
    if header.has_checksum {
        bytes.extend((crc32fast::hash(&bytes) as u16).to_le_bytes());
    }
    bytes
}

fn header_bytes(header: &GzipHeader, level: Level) -> Result<Vec<u8>> {
    let has_zero = [&header.name, &header.comment].into_iter().flatten().any(|string| string.contains(&0));
    if has_zero || header.extra.as_ref().is_some_and(|extra| extra.len() > u16::MAX.into()) {
        return Err(Error::invalid_option(Flaw::Field));
    }
    let flags = (u8::from(header.is_text) * flag::TEXT)
        | (u8::from(header.has_checksum) * flag::CHECKSUM)
        | (u8::from(header.extra.is_some()) * flag::EXTRA)
        | (u8::from(header.name.is_some()) * flag::NAME)
        | (u8::from(header.comment.is_some()) * flag::COMMENT);
    let seconds = header.modified.and_then(|modified| u32::try_from(time::to_unix(modified).0).ok());
    let [t0, t1, t2, t3] = seconds.unwrap_or(0).to_le_bytes();
    let effort = match level {
        Level::FASTEST => 4,
        _ if level >= Level::BEST => 2,
        _ => 0,
    };
    Ok(with_fields([MAGIC[0], MAGIC[1], METHOD_DEFLATE, flags, t0, t1, t2, t3, effort, header.system], header))
}

/// What a member's trailer records about its content.
#[derive(Default)]
pub(super) struct Tally {
    crc: Hasher,
    length: u32,
}

impl Tally {
    pub(super) fn add(&mut self, data: &[u8]) {
        self.crc.update(data);
        self.length = self.length.wrapping_add(data.len() as u32);
    }

    pub(super) fn trailer(self) -> [u8; 8] {
        (u64::from(self.length) << 32 | u64::from(self.crc.finalize())).to_le_bytes()
    }

    fn verify(self, input: &mut AnyInput<'_>) -> Result<()> {
        let offset = input.offset();
        match (input.array::<8>("a gzip trailer")?, self.trailer()) {
            (stored, actual) if stored == actual => Ok(()),
            (stored, actual) if stored[..4] == actual[..4] => Err(Error::corrupt(Mismatch::Length).at(offset + 4)),
            _ => Err(Error::corrupt(Mismatch::Checksum).at(offset)),
        }
    }
}

pub(super) struct Reader {
    first_header: GzipHeader,
    inflater: Inflater,
    /// Absent between members.
    tally: Option<Tally>,
}

impl Reader {
    pub(super) fn new(input: &mut AnyInput<'_>) -> Result<Self> {
        Ok(Self { first_header: read_header(input)?, inflater: Inflater::default(), tally: Some(Tally::default()) })
    }
}

impl Decode for Reader {
    fn advance(&mut self, input: &mut AnyInput<'_>, warnings: &mut Vec<Warning>) -> Result<Progress> {
        let Some(mut tally) = self.tally.take() else {
            self.inflater.restart();
            // A file that was appended to on tape has zeros between its members too.
            input.skip_zeros()?;
            let next = input.peek(2)?;
            if next.is_empty() || !MAGIC.starts_with(next) {
                return finish_input(input, warnings);
            }
            read_header(input)?;
            self.tally = Some(Tally::default());
            return Ok(Progress::More);
        };
        let progress = self.inflater.inflate(input)?;
        tally.add(self.inflater.output());
        match progress {
            Progress::More => self.tally = Some(tally),
            Progress::Finished => tally.verify(input)?,
        }
        Ok(Progress::More)
    }

    fn output(&self) -> &[u8] {
        self.inflater.output()
    }

    fn gzip_header(&self) -> Option<&GzipHeader> {
        Some(&self.first_header)
    }
}

pub(super) struct Writer {
    deflater: Deflater,
    tally: Tally,
}

impl Writer {
    pub(super) fn new(options: &WriteOptions) -> Result<Self> {
        let level = Level::of(options)?;
        let header = header_bytes(&options.gzip_header.clone().unwrap_or_default(), level)?;
        Ok(Self { deflater: Deflater::new(level, options.threads).after(&header), tally: Tally::default() })
    }
}

impl Encode for Writer {
    fn write(&mut self, data: &[u8], sink: &mut dyn Write) -> Result<()> {
        self.tally.add(data);
        self.deflater.write(data, sink)
    }

    fn finish(&mut self, sink: &mut dyn Write) -> Result<()> {
        self.deflater.finish(sink)?;
        Ok(sink.write_all(&std::mem::take(&mut self.tally).trailer())?)
    }
}
