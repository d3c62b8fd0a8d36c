//! Writing raw fax.

use std::io::Write;

use super::STANDARD_WIDTHS;
use crate::coder::fax::{Closing, Scheme, encode, reverse_bits};
use crate::error::{Error, Result};
use crate::format::ImageFormat;
use crate::image::pixels::{Consent, Room, Tones};
use crate::image::{Frame, Paint};
use crate::options::{BitOrder, Compression, Padding, WriteOptions};

#[derive(Debug, thiserror::Error)]
enum Misfit {
    #[error("the format g3 has the compressions g3 and g3-2d only, and the format g4 only its own")]
    Compression,
    #[error("the page is {0} pixels wide, which is more than it is to be padded to")]
    Width(u32),
}

pub(in crate::image) struct Painter {
    scheme: Scheme,
    order: Option<BitOrder>,
    padding: Option<Padding>,
    consent: Consent,
}

impl Painter {
    pub(in crate::image) fn new(format: ImageFormat, options: &WriteOptions) -> Result<Self> {
        let scheme = match (format, options.compression) {
            (ImageFormat::G3, None | Some(Compression::Group3)) => Scheme::Mh,
            (ImageFormat::G3, Some(Compression::Group3TwoDimensional)) => Scheme::Mr,
            (ImageFormat::G4, None | Some(Compression::Group4)) => Scheme::Mmr,
            _ => return Err(Error::invalid_option(Misfit::Compression)),
        };
        Ok(Self { scheme, order: options.bit_order, padding: options.padding, consent: Consent::of(options) })
    }
}

impl Frame {
    /// A bilevel page with white added on the right.
    pub(in crate::image) fn padded(self, padding: Option<Padding>) -> Result<Self> {
        let width = match padding {
            None => return Ok(self),
            Some(Padding::Standard) => STANDARD_WIDTHS.into_iter().find(|&width| width >= self.width()),
            Some(Padding::To(width)) => Some(width.into()).filter(|&width| width >= self.width()),
        };
        let width = width.ok_or_else(|| Error::unsupported(Misfit::Width(self.width())))? as usize;
        let mut page = Self { width, ..self.with_data(self.pixels.clone(), vec![0; width.div_ceil(8) * self.height]) };
        page.paste(&self, &self.area());
        Ok(page)
    }
}

impl Paint for Painter {
    fn write(&mut self, frame: Frame, sink: &mut dyn Write) -> Result<()> {
        let page = frame.fitted(Room::opaque(Tones::Bilevel), self.consent)?.padded(self.padding)?;
        let mut coded = encode(&page.data, page.width(), self.scheme, Closing::Rtc);
        if self.order == Some(BitOrder::LsbFirst) {
            reverse_bits(&mut coded);
        }
        Ok(sink.write_all(&coded)?)
    }
}
