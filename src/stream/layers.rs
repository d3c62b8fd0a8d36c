//! Input from which any number of compressed layers have been removed.

use std::io::{self, Read, Seek, SeekFrom};

use super::{Decoder, GzipHeader};
use crate::error::Result;
use crate::format::StreamFormat;
use crate::input::Input;
use crate::limits::{Limit, MAX_LAYERS};
use crate::options::ReadOptions;
use crate::report::Warning;

/// Where an archive or other file is read from. Any reader converts into one.
pub struct Source<'a>(Layer<'a>);

impl<'a> Source<'a> {
    /// A source in which what is not wanted can be skipped without reading it.
    pub fn seekable(reader: impl Read + Seek + Send + 'a) -> Self {
        Self(Layer::Seekable(Box::new(reader)))
    }

    pub(crate) fn into_stack(self) -> Stack<'a> {
        Input::new(self.0)
    }
}

impl<'a, R: Read + Send + 'a> From<R> for Source<'a> {
    fn from(reader: R) -> Self {
        Self(Layer::Sequential(Box::new(reader)))
    }
}

pub(crate) trait ReadSeek: Read + Seek + Send {}

impl<T: Read + Seek + Send> ReadSeek for T {}

pub(crate) enum Layer<'a> {
    Sequential(Box<dyn Read + Send + 'a>),
    Seekable(Box<dyn ReadSeek + 'a>),
    Decoded(Box<Decoder<Layer<'a>>>),
}

impl Read for Layer<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Sequential(reader) => reader.read(out),
            Self::Seekable(reader) => reader.read(out),
            Self::Decoded(decoder) => decoder.read(out),
        }
    }
}

/// The innermost layer, which owns those around it.
pub(crate) type Stack<'a> = Input<Layer<'a>>;

impl<'a> Stack<'a> {
    /// Removes one more layer.
    pub(crate) fn peel(self, format: StreamFormat, options: &ReadOptions) -> Result<Self> {
        if self.decoders().count() == MAX_LAYERS {
            return Err(Limit::Layers.into());
        }
        Ok(Input::new(Layer::Decoded(Box::new(Decoder::with_format(self, format, options)?))))
    }

    /// The decoders, the innermost first.
    fn decoders(&self) -> impl Iterator<Item = &Decoder<Layer<'a>>> {
        fn decoder_of<'s, 'a>(stack: &'s Stack<'a>) -> Option<&'s Decoder<Layer<'a>>> {
            if let Layer::Decoded(decoder) = stack.reader() { Some(decoder) } else { None }
        }
        std::iter::successors(decoder_of(self), |decoder| decoder_of(decoder.input()))
    }

    /// The formats that have been removed, the outermost first.
    pub(crate) fn formats(&self) -> Vec<StreamFormat> {
        let mut formats: Vec<_> = self.decoders().map(Decoder::format).collect();
        formats.reverse();
        formats
    }

    /// The header of the innermost layer, if that is gzip.
    pub(crate) fn gzip_header(&self) -> Option<&GzipHeader> {
        self.decoders().next()?.gzip_header()
    }

    /// Like [`Input::skip`], but by seeking where that is possible and worth it.
    pub(crate) fn leap(&mut self, count: u64) -> io::Result<u64> {
        const WORTH_SEEKING: u64 = 32 << 10;
        let buffered = self.buffered().len() as u64;
        let (Layer::Seekable(reader), true) = (self.reader_mut(), count > buffered + WORTH_SEEKING) else {
            return self.skip(count);
        };
        // Seeking beyond the end would succeed, and hide that the file is cut short.
        let here = reader.stream_position()?;
        let beyond = reader.seek(SeekFrom::End(0))?.saturating_sub(here).min(count - buffered);
        reader.seek(SeekFrom::Start(here + beyond))?;
        self.note_seek(beyond);
        Ok(buffered + beyond)
    }

    /// Reads every compressed layer to its end, so that all checksums are seen.
    pub(crate) fn finish_layers(&mut self, warnings: &mut Vec<Warning>) -> Result<()> {
        if matches!(self.reader(), Layer::Decoded(_)) {
            self.skip(u64::MAX)?;
        }
        if let Layer::Decoded(decoder) = self.reader_mut() {
            let (outer, found) = decoder.parts();
            warnings.append(found);
            outer.finish_layers(warnings)?;
        }
        Ok(())
    }
}
