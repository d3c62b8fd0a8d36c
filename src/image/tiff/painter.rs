//! Writing TIFF, little-endian, with each directory before its page as RFC 2306 has it for fax.
//!
//! The output is never sought in. A directory points to the next, so each page waits for the next. It
//! also says how many pages there are, so all wait as long as they are small; after that it says "unknown".

use std::io::Write;

use super::compression::{Codec, Shape};
use super::samples::Predictor;
use super::{Feature, Photometric, Tag};
use crate::coder::fax::Scheme;
use crate::error::{Error, Result};
use crate::fields::little;
use crate::image::Paint;
use crate::image::frame::{Channels, Frame, Pixels};
use crate::image::metadata::Annotation;
use crate::image::pixels::{Alpha, Consent, Room, Tones, packing};
use crate::options::{Compression, Padding, Texture, WriteOptions};

const STRIP_SIZE: usize = 2 << 20;
const MOST_WAITING: usize = 4 << 20;

enum Value {
    Text(Vec<u8>),
    Shorts(Vec<u16>),
    Longs(Vec<u32>),
    Fraction(f64),
    Bytes(Vec<u8>),
}

fn short(value: u16) -> Value {
    Value::Shorts(vec![value])
}

fn long(value: usize) -> Value {
    Value::Longs(vec![value as u32])
}

impl Value {
    /// Type, count and bytes.
    fn stored(&self) -> (u16, usize, Vec<u8>) {
        match self {
            Self::Text(text) => (2, text.len() + 1, [text, &[0][..]].concat()),
            Self::Shorts(all) => (3, all.len(), all.iter().flat_map(|it| it.to_le_bytes()).collect()),
            Self::Longs(all) => (4, all.len(), all.iter().flat_map(|it| it.to_le_bytes()).collect()),
            Self::Fraction(value) => {
                let denominator = if value.fract() == 0.0 || *value > 4e5 { 1u32 } else { 10_000 };
                (5, 1, little![(value * f64::from(denominator)).round() as u32, denominator])
            }
            Self::Bytes(bytes) => (7, bytes.len(), bytes.clone()),
        }
    }
}

type Fields = std::collections::BTreeMap<Tag, Value>;

/// A directory that starts at `offset`, and the values that do not fit in it.
fn directory(fields: &Fields, offset: usize, next: usize) -> Vec<u8> {
    let (mut entries, mut values) = (little![fields.len() as u16], Vec::new());
    for (tag, value) in fields {
        let (kind, count, mut bytes) = value.stored();
        bytes.resize(bytes.len().max(4).next_multiple_of(2), 0);
        if bytes.len() > 4 {
            let place = little![(offset + 6 + 12 * fields.len() + values.len()) as u32];
            values.extend(std::mem::replace(&mut bytes, place));
        }
        entries.extend([little![tag.0, kind, count as u32], bytes].concat());
    }
    [entries, little![next as u32], values].concat()
}

struct Page {
    fields: Fields,
    strips: Vec<Vec<u8>>,
}

impl Page {
    fn size(&self) -> usize {
        self.strips.iter().map(Vec::len).sum()
    }
}

pub(in crate::image) struct Painter {
    codec: Option<Codec>,
    /// Those of the zlib streams.
    options: WriteOptions,
    padding: Option<Padding>,
    consent: Consent,
    waiting: Vec<Page>,
    pages_written: usize,
    offset: usize,
}

impl Painter {
    pub(in crate::image) fn new(given: &WriteOptions) -> Result<Self> {
        let codec = given.compression.map(|compression| match compression {
            Compression::None => Codec::None,
            Compression::Group3 => Codec::Fax(Scheme::Mh),
            Compression::Group3TwoDimensional => Codec::Fax(Scheme::Mr),
            Compression::Group4 => Codec::Fax(Scheme::Mmr),
            Compression::PackBits => Codec::PackBits,
            Compression::Lzw => Codec::Lzw,
            Compression::Deflate => Codec::Deflate,
        });
        let (options, padding, consent) = (given.for_zlib()?, given.padding, Consent::of(given));
        Ok(Self { codec, options, padding, consent, waiting: Vec::new(), pages_written: 0, offset: 0 })
    }

    /// The frame with pixels that TIFF has, and the compression for it.
    fn prepare(&self, frame: Frame) -> Result<(Frame, Codec)> {
        let wants_bilevel = matches!(self.codec, Some(Codec::Fax(_))) || self.padding.is_some();
        if wants_bilevel || frame.is_black_and_white() {
            let page = frame.fitted(Room::opaque(Tones::Bilevel), self.consent)?.padded(self.padding)?;
            return Ok((page, self.codec.unwrap_or(Codec::Fax(Scheme::Mmr))));
        }
        let frame = match frame.pixels {
            Pixels::Indexed(_) if frame.alpha() > Alpha::Opaque => frame.into_direct(Channels::Rgba),
            Pixels::Direct { channels: Channels::Grey, max: 3 | 15 } => frame,
            _ => frame.at_full_scale(),
        };
        Ok((frame, self.codec.unwrap_or(Codec::Deflate)))
    }

    fn encode(&self, mut frame: Frame, codec: Codec) -> Result<Page> {
        let (photometric, per_pixel, bits) = match frame.pixels {
            Pixels::Bilevel => (Photometric::WhiteIsZero, 1, 1),
            Pixels::Indexed(ref palette) => (Photometric::Palette, 1, if palette.len() <= 16 { 4 } else { 8 }),
            Pixels::Direct { channels, max } => {
                let photometric = if channels.has_colour() { Photometric::Rgb } else { Photometric::BlackIsZero };
                (photometric, channels.count(), max.count_ones() as usize)
            }
        };
        let has_predictor = matches!(codec, Codec::Lzw | Codec::Deflate) && bits >= 8 && !frame.is_indexed();
        let (width, stride) = (frame.width, (frame.width * per_pixel * bits).div_ceil(8));
        let mut data = std::mem::take(&mut frame.data);
        if (2..8).contains(&bits) {
            std::mem::take(&mut data).chunks(width).for_each(|row| packing::pack(row, bits, &mut data));
        } else if has_predictor {
            data.chunks_mut(stride).for_each(|row| Predictor { size: bits / 8, per_pixel }.apply(row));
        }
        if bits == 16 {
            data.as_chunks_mut::<2>().0.iter_mut().for_each(|pair| pair.reverse());
        }
        // Fax software expects a page in one strip.
        let rows = if bits == 1 { frame.height } else { (STRIP_SIZE / stride).clamp(1, frame.height) };
        let texture = if has_predictor { Texture::Residuals } else { Texture::Any };
        let options = WriteOptions { texture, ..self.options.clone() };
        let encode = |strip: Vec<u8>| codec.encode(strip, Shape { width, stride, rows }, &options);
        let strips: Vec<_> = match rows == frame.height {
            true => vec![encode(data)?],
            false => data.chunks(rows * stride).map(|strip| encode(strip.to_vec())).collect::<Result<_>>()?,
        };
        let mut fields = Fields::from([
            (Tag::BITS_PER_SAMPLE, Value::Shorts(vec![bits as u16; per_pixel])),
            (Tag::COMPRESSION, short(codec.number())),
            (Tag::PHOTOMETRIC, short(photometric as u16)),
            (Tag::SAMPLES_PER_PIXEL, short(per_pixel as u16)),
            (Tag::ROWS_PER_STRIP, long(rows)),
            (Tag::STRIP_OFFSETS, Value::Longs(vec![0; strips.len()])),
            (Tag::STRIP_BYTE_COUNTS, Value::Longs(strips.iter().map(|strip| strip.len() as u32).collect())),
        ]);
        fields.extend(has_predictor.then(|| (Tag::PREDICTOR, short(2))));
        fields.extend(per_pixel.is_multiple_of(2).then(|| (Tag::EXTRA_SAMPLES, short(2))));
        fields.extend(match codec {
            Codec::Fax(Scheme::Mmr) => Some((Tag::T6_OPTIONS, long(0))),
            Codec::Fax(scheme) => Some((Tag::T4_OPTIONS, long((scheme == Scheme::Mr).into()))),
            _ => None,
        });
        describe(&frame, bits, &mut fields);
        Ok(Page { fields, strips })
    }

    /// Writes the waiting pages. The total is 0 if it is not known.
    fn put_waiting(&mut self, total: usize, has_more: bool, sink: &mut dyn Write) -> Result<()> {
        if self.offset == 0 {
            sink.write_all(b"II*\0\x08\0\0\0")?;
            self.offset = 8;
        }
        let end = self.pages_written + self.waiting.len();
        for mut page in self.waiting.drain(..) {
            let numbers = [self.pages_written, total].map(|number| u16::try_from(number).unwrap_or(0));
            page.fields.insert(Tag::PAGE_NUMBER, Value::Shorts(numbers.into()));
            let mut place = self.offset + directory(&page.fields, 0, 0).len();
            let offsets = page.strips.iter().map(|strip| (place as u32, place += strip.len()).0);
            page.fields.insert(Tag::STRIP_OFFSETS, Value::Longs(offsets.collect()));
            let next = place.next_multiple_of(2);
            u32::try_from(next).map_err(|_| Error::unsupported(Feature::TooLarge))?;
            self.pages_written += 1;
            let is_last = self.pages_written == end && !has_more;
            sink.write_all(&directory(&page.fields, self.offset, if is_last { 0 } else { next }))?;
            page.strips.iter().try_for_each(|strip| sink.write_all(strip))?;
            sink.write_all(&[0][..if is_last { 0 } else { next - place }])?;
            self.offset = next;
        }
        Ok(())
    }
}

/// Adds the fields that do not depend on the compression.
fn describe(frame: &Frame, bits: usize, fields: &mut Fields) {
    const ONE_OF_SEVERAL_PAGES: usize = 2;
    let resolution = frame.likely_resolution();
    let (x, y) = resolution.map_or((1.0, 1.0), |it| (it.x, it.y));
    fields.extend([
        (Tag::SUBFILE_TYPE, long(ONE_OF_SEVERAL_PAGES)),
        (Tag::WIDTH, long(frame.width)),
        (Tag::HEIGHT, long(frame.height)),
        (Tag::FILL_ORDER, short(1)),
        (Tag::ORIENTATION, short(1)),
        (Tag::PLANAR_CONFIGURATION, short(1)),
        (Tag::X_RESOLUTION, Value::Fraction(x)),
        (Tag::Y_RESOLUTION, Value::Fraction(y)),
        (Tag::RESOLUTION_UNIT, short(if resolution.is_some_and(|it| it.is_absolute) { 2 } else { 1 })),
    ]);
    if frame.is_indexed() {
        let entry = |at: usize| frame.palette().get(at % (1 << bits)).map_or(0, |it| u16::from(it[at >> bits]) * 257);
        fields.insert(Tag::COLOUR_MAP, Value::Shorts((0..3 << bits).map(entry).collect()));
    }
    fields.extend(frame.annotations.iter().filter_map(|annotation| match annotation {
        Annotation::Profile { icc, .. } => Some((Tag::ICC_PROFILE, Value::Bytes(icc.clone()))),
        Annotation::Text { keyword, text } => {
            Tag::TEXTS.iter().find(|(_, known)| known == keyword).map(|&(tag, _)| (tag, Value::Text(text.clone())))
        }
        _ => None,
    }));
}

impl Paint for Painter {
    fn write(&mut self, frame: Frame, sink: &mut dyn Write) -> Result<()> {
        if self.pages_written > 0 || self.waiting.iter().map(|page| page.size() + 2000).sum::<usize>() > MOST_WAITING {
            self.put_waiting(0, true, sink)?;
        }
        let (frame, codec) = self.prepare(frame)?;
        self.waiting.push(self.encode(frame, codec)?);
        Ok(())
    }

    fn finish(&mut self, sink: &mut dyn Write) -> Result<()> {
        self.put_waiting(if self.pages_written == 0 { self.waiting.len() } else { 0 }, false, sink)
    }
}
