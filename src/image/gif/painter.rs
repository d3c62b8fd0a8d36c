//! Writing GIF's blocks.

use std::io::{self, Write};

use super::*;
use crate::coder::bits::{BitWriter, Lsb};
use crate::coder::lzw::{self, Clearing};
use crate::fields::little;
use crate::image::frame::{Area, Frame, Rgba};
use crate::image::metadata::Looping;

/// An image as it is stored.
pub(super) struct Image {
    /// With a palette, of which at most one colour is clear.
    pub(super) frame: Frame,
    pub(super) area: Area,
    /// For a frame of an animation, with its delay in hundredths of a second.
    pub(super) timing: Option<(Disposal, u16)>,
}

impl Image {
    fn transparent(&self) -> Option<usize> {
        self.frame.palette().iter().position(|colour| colour[3] == 0)
    }

    fn needs_control(&self) -> bool {
        self.timing.is_some() || self.transparent().is_some()
    }
}

fn table_bits(palette: &[Rgba]) -> u32 {
    palette.len().max(2).next_power_of_two().ilog2()
}

/// The bits that announce a table, and the table.
fn table(palette: &[Rgba]) -> (u8, Vec<u8>) {
    let mut bytes: Vec<_> = palette.iter().flat_map(|colour| &colour[..3]).copied().collect();
    bytes.resize(3 << table_bits(palette), 0);
    (HAS_TABLE | (table_bits(palette) as u8 - 1), bytes)
}

fn put_chain(data: &[u8], sink: &mut dyn Write) -> io::Result<()> {
    for block in data.chunks(255) {
        sink.write_all(&[block.len() as u8])?;
        sink.write_all(block)?;
    }
    sink.write_all(&[0])
}

/// All that precedes the first image, which covers the screen and whose palette is the global one.
pub(super) fn put_header(first: &Image, sink: &mut dyn Write) -> io::Result<()> {
    const EIGHT_BIT_COLOURS: u8 = 0x70;
    let Image { frame, timing, .. } = first;
    let (flags, table) = table(frame.palette());
    let has_extensions = first.needs_control() || frame.annotations.iter().any(|it| it.comment().is_some());
    let background = first.transparent().unwrap_or(0) as u8;
    let screen = little![frame.width as u16, frame.height as u16, flags | EIGHT_BIT_COLOURS, background, 0u8];
    sink.write_all(&[if has_extensions { b"GIF89a" } else { b"GIF87a" }, &screen[..], &table].concat())?;
    let repeats = match timing.map(|_| frame.role.timing().1) {
        None | Some(Looping::Times(..=1)) => return Ok(()),
        Some(Looping::Times(plays)) => u16::try_from(plays - 1).unwrap_or(u16::MAX),
        Some(Looping::Forever) => 0,
    };
    sink.write_all(&[&[EXTENSION, APPLICATION, NETSCAPE.len() as u8], NETSCAPE].concat())?;
    put_chain(&little![1u8, repeats], sink)
}

pub(super) fn put_image(image: &Image, global: &[Rgba], order: RowOrder, sink: &mut dyn Write) -> io::Result<()> {
    let Image { frame, area, timing } = image;
    if image.needs_control() {
        let (disposal, delay) = timing.map_or((0, 0), |(disposal, delay)| (disposal as u8, delay));
        let flags = disposal << 2 | u8::from(image.transparent().is_some());
        sink.write_all(&little![EXTENSION, CONTROL, 4u8, flags, delay, image.transparent().unwrap_or(0) as u8, 0u8])?;
    }
    let (flags, table) = Some(table(frame.palette())).filter(|own| *own != table(global)).unwrap_or_default();
    let flags = flags | if order == RowOrder::Interlaced { INTERLACED } else { 0 };
    let [left, top, width, height] =
        [area.columns.start, area.rows.start, frame.width, frame.height].map(|it| it as u16);
    let root_bits = table_bits(frame.palette()).max(2);
    sink.write_all(&[little![IMAGE, left, top, width, height, flags], table, vec![root_bits as u8]].concat())?;

    let mut codes = BitWriter::<Lsb>::default();
    let rows = order.rows(frame.height).map(|y| &frame.data[y * frame.width..][..frame.width]);
    let clearing = Clearing::WhenStale { interval: 1000, tolerance: 0.998 };
    lzw::Encoder::new(dialect(root_bits), clearing).encode_all(rows, &mut codes);
    put_chain(codes.bytes(), sink)
}

pub(super) fn put_end(last: &Frame, sink: &mut dyn Write) -> io::Result<()> {
    for comment in last.annotations.iter().filter_map(|annotation| annotation.comment()) {
        sink.write_all(&[EXTENSION, COMMENT])?;
        put_chain(comment, sink)?;
    }
    sink.write_all(&[TRAILER])
}
