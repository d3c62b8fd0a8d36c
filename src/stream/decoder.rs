//! The one adapter from a format's decoder to `Read`.

use std::io::{self, BufRead, Read};

use super::deflate::RawDecoder;
use super::{Decode, GzipHeader, Progress, bzip2, compress, detect, gzip, pack, zlib};
use crate::error::Result;
use crate::format::StreamFormat;
use crate::input::{AnyInput, Input, read_buffered};
use crate::limits::Allowance;
use crate::options::ReadOptions;
use crate::report::Warning;

/// Removes one compressed layer from a reader.
///
/// The end of the data is reported only after every checksum has matched. All that precedes damage
/// is delivered before the error is, and every later read repeats the error.
pub struct Decoder<R> {
    input: Input<R>,
    format: StreamFormat,
    codec: Box<dyn Decode>,
    /// The part of the codec's output that has not been consumed.
    unread: std::ops::Range<usize>,
    state: Result<Progress>,
    allowance: Allowance,
    warnings: Vec<Warning>,
}

/// Reads a stream's header, and returns the decoder for the rest.
pub(crate) fn codec(format: StreamFormat, input: &mut AnyInput<'_>, options: &ReadOptions) -> Result<Box<dyn Decode>> {
    Ok(match format {
        StreamFormat::Gzip => Box::new(gzip::Reader::new(input)?),
        StreamFormat::Zlib => Box::new(zlib::Reader::new(input)?),
        StreamFormat::Deflate => Box::new(RawDecoder::default()),
        StreamFormat::Compress => Box::new(compress::Reader::new(input)?),
        StreamFormat::Bzip2 => Box::new(bzip2::Reader::new(input, options.threads)?),
        StreamFormat::Pack => Box::new(pack::Reader::new(input)?),
    })
}

impl<R: Read> Decoder<R> {
    /// Finds the format of `reader` and reads its header. The reader needs no buffer of its own.
    pub fn new(reader: R, options: &ReadOptions) -> Result<Self> {
        let mut input = Input::new(reader);
        let format = detect::require(&mut input, options)?;
        Self::with_format(input, format, options)
    }

    pub(crate) fn with_format(mut input: Input<R>, format: StreamFormat, options: &ReadOptions) -> Result<Self> {
        let (codec, allowance) = (codec(format, &mut input, options)?, options.allowance.clone());
        Ok(Self { input, format, codec, unread: 0..0, state: Ok(Progress::More), allowance, warnings: Vec::new() })
    }

    /// The format of the stream.
    pub fn format(&self) -> StreamFormat {
        self.format
    }

    /// The header of the first member, if the format is gzip.
    pub fn gzip_header(&self) -> Option<&GzipHeader> {
        self.codec.gzip_header()
    }

    /// Decodes and verifies whatever has not been read, and returns the warnings.
    pub fn finish(mut self) -> Result<Vec<Warning>> {
        while self.refill()? {
            self.unread = 0..0;
        }
        Ok(self.warnings)
    }

    pub(crate) fn input(&self) -> &Input<R> {
        &self.input
    }

    pub(crate) fn parts(&mut self) -> (&mut Input<R>, &mut Vec<Warning>) {
        (&mut self.input, &mut self.warnings)
    }

    /// Decodes until there are unread bytes. Returns false at the end.
    fn refill(&mut self) -> Result<bool> {
        while self.unread.is_empty() {
            if self.state.clone()? == Progress::Finished {
                return Ok(false);
            }
            self.state = self.codec.advance(&mut self.input, &mut self.warnings);
            match self.allowance.spend(self.codec.output().len() as u64) {
                Ok(()) => self.unread = 0..self.codec.output().len(),
                Err(error) => self.state = Err(error),
            }
        }
        Ok(true)
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, out)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(if self.refill()? { &self.codec.output()[self.unread.clone()] } else { &[] })
    }

    fn consume(&mut self, count: usize) {
        self.unread.start += count.min(self.unread.len());
    }
}
