//! Writing an image as one scan. JPEG-LS interleaves its components by row, which every reader has.

use std::io::Write;

use super::context::Parameters;
use super::lossless::Picture;
use super::{Output, ls, marker, segment};
use crate::error::{Error, Result};
use crate::fields::big;
use crate::format::ImageFormat;
use crate::image::pixels::{Alpha, Consent, Loss};
use crate::image::{Channels, Frame, Paint};
use crate::options::WriteOptions;

#[derive(Debug, thiserror::Error)]
enum Misfit {
    #[error("JPEG cannot hold an image of more than 65,535 pixels a side")]
    Size,
    #[error("the allowed error is more than half of the greatest sample")]
    Near,
}

pub(in crate::image) struct Painter {
    format: ImageFormat,
    near: u8,
    consent: Consent,
}

impl Painter {
    pub(in crate::image) fn new(format: ImageFormat, options: &WriteOptions) -> Self {
        Self { format, near: options.near.unwrap_or(0), consent: Consent::of(options) }
    }

    /// With direct pixels. Samples have at least two bits, and in lossless JPEG their maximum is all ones.
    fn prepare(&self, frame: Frame) -> Frame {
        let (own, max) = frame.layout();
        let channels =
            if frame.is_indexed() { Channels::of(frame.uses_colour(), frame.alpha() > Alpha::Opaque) } else { own };
        let full = u16::MAX >> max.leading_zeros();
        frame.into_direct(channels).rescaled(if max == 1 {
            255
        } else if self.format == ImageFormat::JpegLs {
            max
        } else {
            full
        })
    }

    /// Writes what the scan needs before it, and returns the three bytes that end its header, and its data.
    fn encode_ls(
        &self,
        picture: Picture<'_>,
        precision: u8,
        max: u16,
        sink: &mut dyn Write,
    ) -> Result<([u8; 3], Output)> {
        let parameters =
            Parameters::new(precision, self.near, [max, 0, 0, 0, 0]).ok_or_else(|| Error::unsupported(Misfit::Near))?;
        if max.count_ones() != precision.into() {
            segment::put(marker::LS_PRESETS, &big![1u8, max, 0u64], sink)?;
        }
        let (mut coder, mut out) =
            (ls::Coder::new(parameters, picture.width, picture.components, 1), Output::default());
        picture.samples.chunks(picture.width * picture.components).for_each(|row| coder.encode(row, &mut out));
        Ok(([self.near, u8::from(picture.components > 1), 0], out))
    }
}

impl Paint for Painter {
    fn write(&mut self, frame: Frame, sink: &mut dyn Write) -> Result<()> {
        let [Ok(width), Ok(height)] = [frame.width, frame.height].map(u16::try_from) else {
            return Err(Error::unsupported(Misfit::Size));
        };
        if self.near > 0 {
            self.consent.to(Loss::Exactness)?;
        }
        let (frame, is_ls) = (self.prepare(frame), self.format == ImageFormat::JpegLs);
        let ((channels, max), samples) = (frame.layout(), frame.samples().collect::<Vec<_>>());
        let (precision, picture) =
            (max.ilog2() as u8 + 1, Picture { samples: &samples, width: frame.width, components: channels.count() });
        // Readers would otherwise take three components for luma and chroma.
        let is_named = !is_ls && channels.has_colour();
        let ids = &(if is_named { *b"RGBA" } else { [1, 2, 3, 4] })[..channels.count()];
        sink.write_all(&[0xff, marker::START])?;
        if is_named {
            segment::put(marker::ADOBE, b"Adobe\0\x64\0\0\0\0\0", sink)?;
        }
        for comment in frame.annotations.iter().filter_map(|it| it.comment()).flat_map(|text| text.chunks(65_533)) {
            segment::put(marker::COMMENT, comment, sink)?;
        }
        let header =
            [big![precision, height, width, ids.len() as u8], ids.iter().flat_map(|&id| [id, 0x11, 0]).collect()];
        segment::put(if is_ls { marker::LS_FRAME } else { marker::LOSSLESS_FRAME }, &header.concat(), sink)?;
        let (end, coded) = if is_ls {
            self.encode_ls(picture, precision, max, sink)?
        } else {
            let (predictor, tables, coded) = picture.encode(precision);
            segment::put(marker::HUFFMAN_TABLES, &tables, sink)?;
            ([predictor.number, 0, 0], coded)
        };
        let selectors = ids.iter().zip(0..).flat_map(|(&id, index)| [id, if is_ls { 0 } else { index << 4 }]);
        segment::put(
            marker::SCAN,
            &[ids.len() as u8].into_iter().chain(selectors).chain(end).collect::<Vec<_>>(),
            sink,
        )?;
        sink.write_all(&segment::stuffed(coded, self.format))?;
        Ok(sink.write_all(&[0xff, marker::END])?)
    }
}
