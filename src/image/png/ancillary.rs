//! The optional chunks (section 11.3).

use std::io::{Read, Write};

use super::chunk::{self, Kind};
use super::header::{ColourType, Header};
use crate::error::Result;
use crate::fields::{Fields, big};
use crate::format::StreamFormat;
use crate::image::frame::Frame;
use crate::image::metadata::Annotation;
use crate::image::pixels::scale;
use crate::limits::MAX_METADATA;
use crate::options::{ReadOptions, Resolution, WriteOptions};
use crate::stream::{Decoder, Encoder};

const INCH: f64 = 0.0254;

/// Chunks that are passed on although they are not marked as safe to copy, with their lengths.
const COLOUR_CHUNKS: [(&Kind, usize); 7] =
    [(b"gAMA", 4), (b"cHRM", 32), (b"sRGB", 1), (b"cICP", 4), (b"mDCV", 24), (b"cLLI", 8), (b"tIME", 7)];

pub(super) fn is_kept(kind: Kind) -> bool {
    let is_known = matches!(&kind, b"iCCP" | b"sBIT" | b"bKGD" | b"sPLT" | b"sCAL") || is_unique(kind);
    is_known || kind[3].is_ascii_lowercase()
}

pub(super) fn is_unique(kind: Kind) -> bool {
    matches!(&kind, b"iCCP" | b"sBIT" | b"bKGD" | b"pHYs" | b"tRNS" | b"eXIf" | b"acTL")
        || COLOUR_CHUNKS.iter().any(|row| *row.0 == kind)
}

/// Returns `None` if the chunk makes no sense.
pub(super) fn parse(kind: Kind, data: &[u8], header: &Header) -> Option<Annotation> {
    let named = || {
        let length = data.iter().position(|&byte| byte == 0).filter(|length| (1..80).contains(length))?;
        Some((data[..length].to_vec(), &data[length + 1..]))
    };
    Some(match &kind {
        b"tEXt" => named().map(|(keyword, text)| Annotation::Text { keyword, text: text.to_vec() })?,
        b"iCCP" => {
            let ((name, packed), mut icc) = (named()?, Vec::new());
            let options = ReadOptions::new().format(StreamFormat::Zlib).max_output(MAX_METADATA as u64);
            Decoder::new(packed.strip_prefix(&[0])?, &options).ok()?.read_to_end(&mut icc).ok()?;
            Annotation::Profile { name, icc }
        }
        b"sBIT" if data.contains(&0) || data.len() != header.channels().count() => return None,
        b"sBIT" => {
            let alpha = if header.channels().has_alpha() { data[data.len() - 1] } else { 16 };
            let [red, green, blue] = [0, 1, 2].map(|channel| data[if data.len() > 2 { channel } else { 0 }]);
            Annotation::SignificantBits([red, green, blue, alpha])
        }
        b"bKGD" => Annotation::Background(match (header.colour_type, data.len()) {
            (ColourType::Indexed, 1) => {
                let &[red, green, blue, _] = header.palette.get(usize::from(data[0]))?;
                [red, green, blue].map(|sample| u16::from(sample) * 257)
            }
            (ColourType::Direct(_), 2 | 6) => [0, 2, 4]
                .map(|at| scale(Fields::big(&data[at % data.len()..]).u16() & header.max(), header.max(), u16::MAX)),
            _ => return None,
        }),
        _ if COLOUR_CHUNKS.iter().any(|&(known, length)| *known == kind && length != data.len()) => return None,
        _ => Annotation::Chunk { kind, data: data.to_vec() },
    })
}

pub(super) fn parse_resolution(data: &[u8]) -> Option<Resolution> {
    let mut fields = Fields::big(data);
    let [x, y] = [fields.u32(), fields.u32()].map(f64::from);
    // Whole numbers of dots an inch have been rounded to dots a metre.
    let per_inch =
        |dots: f64| Some((dots * INCH).round()).filter(|it| (it / INCH).round() == dots).unwrap_or(dots * INCH);
    match fields.rest() {
        [0] => Resolution::ratio(x, y),
        [1] => Resolution::new(per_inch(x), per_inch(y)),
        _ => None,
    }
}

/// Writes what lies between the header and the image data.
pub(super) fn put_all(frame: &Frame, header: &Header, sink: &mut dyn Write) -> Result<()> {
    let mut late = Vec::new();
    for annotation in frame.annotations.iter() {
        match annotation {
            Annotation::Profile { name, icc } => {
                let mut encoder = Encoder::new(Vec::new(), StreamFormat::Zlib, &WriteOptions::new().threads(1))?;
                encoder.write_all(icc)?;
                chunk::put(*b"iCCP", &[name, &[0, 0], &encoder.finish()?], sink)?;
            }
            Annotation::Text { keyword, text } => {
                let text: Vec<_> = text.iter().copied().filter(|&byte| byte != 0).collect();
                chunk::put(*b"tEXt", &[keyword, &[0], &text], sink)?;
            }
            &Annotation::SignificantBits(bits) => chunk::put(*b"sBIT", &[&significant_bits(bits, header)], sink)?,
            &Annotation::Background(colour) => late.push((*b"bKGD", background(colour, header))),
            Annotation::Chunk { kind, data } => chunk::put(*kind, &[data], sink)?,
        }
    }
    if let Some(resolution) = frame.resolution {
        let dots = |dots: f64| (if resolution.is_absolute { dots / INCH } else { dots }).round().max(1.0) as u32;
        late.push((*b"pHYs", big![dots(resolution.x), dots(resolution.y), u8::from(resolution.is_absolute)]));
    }
    let colours = header.palette.iter().flat_map(|colour| &colour[..3]).copied().collect();
    let translucent = header.palette.iter().rposition(|colour| colour[3] < 255).map_or(0, |last| last + 1);
    let alphas = header.key.clone().unwrap_or(header.palette[..translucent].iter().map(|colour| colour[3]).collect());
    let mut chunks = [(*b"PLTE", colours), (*b"tRNS", alphas)].into_iter().chain(late).filter(|it| !it.1.is_empty());
    Ok(chunks.try_for_each(|(kind, data)| chunk::put(kind, &[&data], sink))?)
}

fn significant_bits([red, green, blue, alpha]: [u8; 4], header: &Header) -> Vec<u8> {
    let mut bits = if header.channels().has_colour() { vec![red, green, blue] } else { vec![red.max(green).max(blue)] };
    bits.extend(header.channels().has_alpha().then_some(alpha));
    let depth = if header.colour_type == ColourType::Indexed { 8 } else { header.depth };
    bits.into_iter().map(|bits| bits.min(depth)).collect()
}

/// The nearest colour that the image can have.
fn background(colour: [u16; 3], header: &Header) -> Vec<u8> {
    let samples = colour.map(|sample| scale(sample, u16::MAX, header.max()));
    let distance = |&index: &usize| -> u32 {
        let pairs = header.palette[index].into_iter().zip(colour);
        pairs.map(|(ours, theirs)| u32::from(theirs.abs_diff(u16::from(ours) * 257))).sum()
    };
    match header.colour_type {
        ColourType::Indexed => vec![(0..header.palette.len()).min_by_key(distance).unwrap_or(0) as u8],
        ColourType::Direct(channels) if channels.has_colour() => big![samples[0], samples[1], samples[2]],
        ColourType::Direct(_) => big![samples[1]],
    }
}
