//! Between stored samples and pixels.

use super::Photometric;
use super::layout::Samples;
use crate::coder::bits::{BitReader, Msb};
use crate::image::frame::{Channels, Frame, Pixels};

/// The horizontal predictor (section 14), on samples of `size` bytes with the high one first.
#[derive(Clone, Copy)]
pub(super) struct Predictor {
    pub(super) size: usize,
    pub(super) per_pixel: usize,
}

impl Predictor {
    /// Replaces each sample by its difference from the one to its left.
    pub(super) fn apply(self, row: &mut [u8]) {
        self.walk(row, |sample, left| (sample.wrapping_sub(left), sample));
    }

    pub(super) fn undo(self, row: &mut [u8]) {
        self.walk(row, |difference, left| (difference.wrapping_add(left), difference.wrapping_add(left)));
    }

    /// `step` gets a sample and the value to its left, and returns what replaces each.
    fn walk(self, row: &mut [u8], step: impl Fn(u16, u16) -> (u16, u16)) {
        fn by<const SIZE: usize, const N: usize>(row: &mut [u8], step: impl Fn(u16, u16) -> (u16, u16)) {
            let mut left = [0; N];
            for pixel in row.as_chunks_mut::<SIZE>().0.as_chunks_mut::<N>().0 {
                for (bytes, left) in pixel.iter_mut().zip(&mut left) {
                    let new;
                    (new, *left) = step(bytes.iter().fold(0, |value, &byte| value << 8 | u16::from(byte)), *left);
                    bytes.copy_from_slice(&new.to_be_bytes()[2 - SIZE..]);
                }
            }
        }
        let narrow = [by::<1, 1>, by::<1, 2>, by::<1, 3>, by::<1, 4>];
        [narrow, [by::<2, 1>, by::<2, 2>, by::<2, 3>, by::<2, 4>]][self.size - 1][self.per_pixel - 1](row, step);
    }
}

impl Samples {
    /// Fills `frame` from the rows of each plane, in which samples of 16 bits have the high byte first.
    pub(super) fn assemble(&self, mut frame: Frame, mut planes: Vec<Vec<u8>>) -> Frame {
        let (channels, max) = frame.layout();
        if planes.len() == 1 && (frame.pixels == Pixels::Bilevel || self.bits.is_multiple_of(8)) {
            frame.data = planes.remove(0);
        } else {
            let (stride, count, planes) = (planes[0].len() / frame.height, frame.width * self.per_pixel, &planes);
            let row = |y: usize| {
                let mut readers: Vec<_> = planes.iter().map(|it| BitReader::<Msb>::new(&it[y * stride..])).collect();
                (0..planes.len()).cycle().take(count).map(move |plane| readers[plane].read(self.bits as u32) as u16)
            };
            frame = frame.with_samples(channels, max, (0..frame.height).flat_map(row));
        }
        frame.clear_spare_bits();
        match (self.photometric, channels) {
            (Photometric::BlackIsZero, _) if frame.pixels == Pixels::Bilevel => frame.invert(),
            (Photometric::WhiteIsZero, _) if frame.pixels != Pixels::Bilevel => {
                let masks = [max, 0].into_iter().take(channels.count()).cycle();
                frame =
                    frame.with_samples(channels, max, frame.samples().zip(masks).map(|(sample, mask)| sample ^ mask));
            }
            (Photometric::Palette, Channels::Grey) => frame.pixels = Pixels::Indexed(self.palette.clone()),
            (Photometric::Palette, _) => {
                let colour = |&[index, alpha]: &[u8; 2]| {
                    let [red, green, blue, _] = self.palette[usize::from(index)];
                    [red, green, blue, crate::image::pixels::scale(alpha.into(), max, 255) as u8]
                };
                frame = frame.with_data(Pixels::RGBA, frame.data.as_chunks().0.iter().flat_map(colour).collect());
            }
            _ => {}
        }
        if self.is_premultiplied { frame.unmultiplied() } else { frame }
    }
}
