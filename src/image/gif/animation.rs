//! From composed frames to the images that make them.
//!
//! An image holds only what has changed. It cannot make a pixel clear again: that is up to the
//! disposal of the image before it. So each frame waits for the next.

use std::io::Write;
use std::time::Duration;

use super::painter::{self, Image};
use super::{Disposal, RowOrder};
use crate::error::{Error, Result};
use crate::image::Paint;
use crate::image::frame::{Area, CLEAR, Channels, Frame, Pixels, Rgba};
use crate::image::pixels::{Alpha, ColourTable, Consent, Loss, Room, Tones};
use crate::options::WriteOptions;

const ROOM: Room = Room { tones: Tones::Colour, alpha: Alpha::Binary, max: 255 };

#[derive(Debug, thiserror::Error)]
#[error("GIF cannot hold an image of more than 65,535 pixels a side")]
struct TooLarge;

pub(in crate::image) struct Painter {
    order: RowOrder,
    consent: Consent,
    waiting: Option<Frame>,
    /// What the waiting frame will be drawn on, unless it is the first.
    backdrop: Option<Frame>,
    global: Vec<Rgba>,
    /// The true time so far, and that which has been written, so that rounding errors do not add up.
    elapsed: Duration,
    hundredths: u128,
}

/// As four bytes a pixel, with all clear pixels alike.
fn spread(frame: Frame) -> Frame {
    let mut frame = frame.into_direct(Channels::Rgba).rescaled(255);
    frame
        .data
        .as_chunks_mut()
        .0
        .iter_mut()
        .for_each(|pixel: &mut Rgba| *pixel = if pixel[3] == 0 { CLEAR } else { *pixel });
    frame
}

/// Where `next` is clear and `backdrop` is not.
fn to_be_cleared(backdrop: &Frame, next: &Frame) -> Option<Area> {
    backdrop.extent(next, |old, new| old[3] > new[3])
}

/// The part of `frame` in `area`, clear where it equals the backdrop, and with a palette if it can be.
fn difference(frame: &Frame, backdrop: &Frame, area: &Area) -> Frame {
    let (mut patch, behind) = (frame.cropped(area), backdrop.cropped(area));
    for (new, old) in patch.data.as_chunks_mut().0.iter_mut().zip(behind.data.as_chunks().0) {
        *new = if new == old { CLEAR } else { *new };
    }
    patch = patch.indexed_if_possible();
    // Clear may be the 257th colour.
    let whole = (!patch.is_indexed()).then(|| frame.cropped(area).indexed_if_possible());
    whole.filter(Frame::is_indexed).unwrap_or(patch)
}

impl Painter {
    pub(in crate::image) fn new(options: &WriteOptions) -> Self {
        let order = if options.interlace { RowOrder::Interlaced } else { RowOrder::Sequential };
        let (consent, elapsed) = (Consent::of(options), Duration::ZERO);
        Self { order, consent, waiting: None, backdrop: None, global: Vec::new(), elapsed, hundredths: 0 }
    }

    /// A frame's own palette if it has one, with no more than one clear colour.
    fn with_palette(&self, mut frame: Frame) -> Result<Frame> {
        if !frame.is_indexed() {
            frame = spread(frame).indexed_if_possible();
        }
        if !frame.is_indexed() {
            frame = frame.quantised(self.consent.to(Loss::Palette)?);
        }
        let mut palette = frame.palette().to_vec();
        if let Some(clear) = palette.iter().position(|colour| colour[3] == 0) {
            let is_clear = |index: usize| palette.get(index).is_some_and(|colour| colour[3] == 0);
            let translation = std::array::from_fn(|index| if is_clear(index) { clear } else { index } as u8);
            palette[clear + 1..].iter_mut().for_each(|colour| colour[3] = 255);
            frame.translate(&translation, &palette);
        }
        Ok(frame)
    }

    /// Moves an image to the global table if that has its colours, and one to spare for clear.
    fn prefer_global(&self, image: &mut Frame) {
        let mut palette: Vec<_> = self.global.iter().map(|&[red, green, blue, _]| [red, green, blue, 255]).collect();
        let (table, mut is_spare) = (ColourTable::new(&palette), vec![true; palette.len()]);
        let found = image.palette().iter().filter_map(|&colour| table.find(colour));
        found.for_each(|index| is_spare[usize::from(index)] = false);
        let spare = is_spare.iter().rposition(|&is_spare| is_spare);
        let index = |colour: Rgba| if colour[3] == 0 { spare.map(|index| index as u8) } else { table.find(colour) };
        if let Some(translation) = image.translation(index) {
            spare.inspect(|&index| palette[index][3] = 0);
            image.translate(&translation, &palette);
        }
    }

    fn put(&mut self, image: &Image, sink: &mut dyn Write) -> Result<()> {
        if self.global.is_empty() {
            self.global = image.frame.palette().to_vec();
            painter::put_header(image, sink)?;
        }
        Ok(painter::put_image(image, &self.global, self.order, sink)?)
    }

    /// Writes a frame of an animation, and returns it.
    fn put_frame(&mut self, given: Frame, next: Option<&Frame>, sink: &mut dyn Write) -> Result<Frame> {
        let first = self.backdrop.is_none().then(|| given.clone());
        let frame = spread(given);
        let backdrop = self.backdrop.take().unwrap_or_else(|| frame.with_data(Pixels::RGBA, vec![0; frame.size()]));
        let mut area = if first.is_some() { frame.area() } else { frame.changes(&backdrop) };
        let mut disposal = Disposal::Keep;
        if let Some(next) = next {
            let leads_on = |from: &Frame| {
                to_be_cleared(from, next).is_none() && difference(next, from, &next.changes(from)).is_indexed()
            };
            match to_be_cleared(&frame, next) {
                None if leads_on(&frame) => {}
                _ if first.is_none() && leads_on(&backdrop) => disposal = Disposal::Undo,
                Some(cleared) => (area, disposal) = (area.union(cleared), Disposal::Clear),
                None => {}
            }
        }
        let mut image =
            self.with_palette(first.map_or_else(|| difference(&frame, &backdrop, &area), Frame::indexed_if_possible))?;
        // FFmpeg clears to the background colour unless the image has a transparent index.
        if let Pixels::Indexed(palette) = &mut image.pixels
            && palette.len() < 256
            && palette.iter().all(|colour| colour[3] > 0)
            && disposal == Disposal::Clear
        {
            palette.push(CLEAR);
        }
        self.prefer_global(&mut image);
        self.elapsed = self.elapsed.saturating_add(frame.role.timing().0);
        let due = (self.elapsed.as_millis() + 5) / 10;
        let delay = u16::try_from(due - std::mem::replace(&mut self.hundredths, due)).unwrap_or(u16::MAX);
        self.put(&Image { frame: image, area: area.clone(), timing: Some((disposal, delay)) }, sink)?;

        let after = self.backdrop.insert(if disposal == Disposal::Undo { backdrop } else { frame.clone() });
        if disposal == Disposal::Clear {
            after.spans(&area).for_each(|span| after.data[span].fill(0));
        }
        Ok(frame)
    }
}

impl Paint for Painter {
    fn write(&mut self, frame: Frame, sink: &mut dyn Write) -> Result<()> {
        if frame.width.max(frame.height) > u16::MAX.into() {
            return Err(Error::unsupported(TooLarge));
        }
        let mut frame = frame.fitted(ROOM, self.consent)?;
        if let Some(earlier) = self.waiting.take() {
            frame = spread(frame);
            self.put_frame(earlier, Some(&frame), sink)?;
        }
        self.waiting = Some(frame);
        Ok(())
    }

    fn finish(&mut self, sink: &mut dyn Write) -> Result<()> {
        let mut last = self.waiting.take().expect("there is a frame");
        if self.backdrop.is_some() {
            last = self.put_frame(last, None, sink)?;
        } else {
            let image =
                Image { area: last.area(), frame: self.with_palette(last.indexed_if_possible())?, timing: None };
            self.put(&image, sink)?;
            last = image.frame;
        }
        Ok(painter::put_end(&last, sink)?)
    }
}
