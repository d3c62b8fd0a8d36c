//! Fitting a picture into a format that has less room, which needs consent if anything is lost.

use super::Alpha;
use crate::error::{Error, ErrorKind, Result};
use crate::image::frame::{Channels, Frame};
use crate::options::{Dither, WriteOptions};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(in crate::image) enum Loss {
    #[error("the format cannot hold the image's transparency")]
    Alpha,
    #[error("the format cannot hold the image's colour")]
    Colour,
    #[error("the format cannot hold the image's shades of grey")]
    Greys,
    #[error("the format cannot hold more than 8 bits of each sample")]
    Depth,
    #[error("the format cannot hold more than 256 colours")]
    Palette,
    #[error("near-lossless coding changes the samples")]
    Exactness,
    #[error("the format cannot hold more than one of these frames or pages")]
    Frames,
    #[error("the format cannot hold frames of different sizes")]
    Sizes,
}

/// Whether loss is allowed, and how to dither then.
#[derive(Clone, Copy)]
pub(in crate::image) struct Consent(Option<Dither>);

impl Consent {
    pub(in crate::image) fn of(options: &WriteOptions) -> Self {
        Self(options.lossy.then_some(options.dither.unwrap_or(Dither::FloydSteinberg)))
    }

    pub(in crate::image) fn to(self, loss: Loss) -> Result<Dither> {
        let kind = if matches!(loss, Loss::Frames | Loss::Sizes) { ErrorKind::TooManyFrames } else { ErrorKind::Lossy };
        self.0.ok_or_else(|| Error::new(kind, loss))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::image) enum Tones {
    Bilevel,
    Grey,
    Colour,
}

/// The most that a format can hold.
#[derive(Clone, Copy)]
pub(in crate::image) struct Room {
    pub(in crate::image) tones: Tones,
    pub(in crate::image) alpha: Alpha,
    pub(in crate::image) max: u16,
}

impl Room {
    pub(in crate::image) const fn opaque(tones: Tones) -> Self {
        Self { tones, alpha: Alpha::Opaque, max: u16::MAX }
    }
}

impl Frame {
    /// The picture with no more than there is room for. Channels that it does not use may remain.
    pub(in crate::image) fn fitted(mut self, room: Room, consent: Consent) -> Result<Self> {
        if room.alpha < Alpha::Graded && self.alpha() > room.alpha {
            consent.to(Loss::Alpha)?;
            self = self.flattened(room.alpha);
        }
        if room.tones < Tones::Colour && self.uses_colour() {
            consent.to(Loss::Colour)?;
            self = self.desaturated();
        }
        if self.layout().1 > room.max {
            if !self.fits_scale(room.max) {
                consent.to(Loss::Depth)?;
            }
            self = self.rescaled(room.max);
        }
        if room.tones == Tones::Bilevel {
            if !self.fits_scale(1) {
                self = self.halftoned(consent.to(Loss::Greys)?);
            }
            self = self.into_bilevel();
        }
        Ok(self)
    }

    /// Changes each pixel as four samples, whose maximum is given too.
    fn retouched(self, change: impl Fn([u32; 4], u32) -> [u32; 4]) -> Self {
        let channels = self.layout().0;
        let rgba = self.into_direct(Channels::Rgba).at_full_scale();
        let (max, mut samples) = (rgba.layout().1, rgba.samples());
        let pixels = (0..rgba.width * rgba.height).map(|_| [(); 4].map(|()| samples.next().map_or(0, u32::from)));
        let changed = pixels.flat_map(|pixel| change(pixel, max.into())).map(|sample| sample as u16);
        rgba.with_samples(Channels::Rgba, max, changed).into_direct(channels)
    }

    /// Laid on white; but with binary alpha, what is less than half opaque becomes clear.
    fn flattened(self, alpha: Alpha) -> Self {
        self.retouched(|[red, green, blue, opacity], max| match alpha {
            Alpha::Binary if opacity <= max / 2 => [0; 4],
            Alpha::Binary => [red, green, blue, max],
            _ => [red, green, blue, max].map(|sample| max - ((max - sample) * opacity + max / 2) / max),
        })
    }

    /// With alpha divided out of the other samples.
    pub(in crate::image) fn unmultiplied(self) -> Self {
        self.retouched(|[red, green, blue, opacity], max| {
            let divided = |sample: u32| (sample * max + opacity / 2).checked_div(opacity).map_or(0, |it| it.min(max));
            [divided(red), divided(green), divided(blue), opacity]
        })
    }

    /// With the weights of ITU-R BT.601.
    fn desaturated(self) -> Self {
        self.retouched(|[red, green, blue, opacity], _| {
            let grey = (299 * red + 587 * green + 114 * blue + 500) / 1000;
            [grey, grey, grey, opacity]
        })
    }
}
