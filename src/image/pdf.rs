//! PDF 1.5 (ISO 32000-1), written only: a page for each image, and the image fills it.
//!
//! A file is numbered objects and a table of their offsets. Objects may refer to later ones, so the list
//! of pages comes last, and no page is kept.

use std::io::Write;

use super::frame::{Channels, Frame, Pixels};
use super::pixels::Alpha;
use super::{Paint, png};
use crate::coder::fax::{self, Closing, Scheme};
use crate::error::Result;
use crate::options::WriteOptions;

const CATALOGUE: usize = 1;
const PAGE_LIST: usize = 2;
const POINTS_PER_INCH: f64 = 72.0;
/// The least and greatest length of a side that viewers take, in points (annex C).
const SIDES: [f64; 2] = [3.0, 14_400.0];

pub(super) struct Painter {
    /// Those of the zlib streams.
    options: WriteOptions,
    /// For each object from the first.
    offsets: Vec<usize>,
    pages: Vec<usize>,
    written: usize,
}

/// The width and height in points. Without a resolution, a pixel is a point across.
fn page_size(frame: &Frame) -> [f64; 2] {
    let (x, y) = frame.likely_resolution().map_or((POINTS_PER_INCH, POINTS_PER_INCH), |it| {
        it.dots_per_inch().unwrap_or((POINTS_PER_INCH, POINTS_PER_INCH / it.aspect()))
    });
    let [width, height] = [frame.width as f64 / x, frame.height as f64 / y].map(|inches| inches * POINTS_PER_INCH);
    let scale = (SIDES[0] / width.min(height)).max(1.0).min(SIDES[1] / width.max(height));
    [width, height].map(|side| (side * scale).max(0.001))
}

impl Painter {
    pub(super) fn new(options: &WriteOptions) -> Result<Self> {
        Ok(Self { options: options.for_zlib()?, offsets: vec![0; PAGE_LIST], pages: Vec::new(), written: 0 })
    }

    fn put(&mut self, bytes: &[u8], sink: &mut dyn Write) -> Result<()> {
        self.written += bytes.len();
        Ok(sink.write_all(bytes)?)
    }

    fn put_object(&mut self, number: usize, entries: &str, stream: Option<&[u8]>, sink: &mut dyn Write) -> Result<()> {
        self.offsets[number - 1] = self.written;
        self.put(format!("{number} 0 obj\n<< {entries} ").as_bytes(), sink)?;
        let Some(stream) = stream else { return self.put(b">>\nendobj\n", sink) };
        self.put(format!("/Length {} >>\nstream\n", stream.len()).as_bytes(), sink)?;
        self.put(stream, sink)?;
        self.put(b"\nendstream\nendobj\n", sink)
    }

    /// Writes a new object, and returns its number.
    fn add(&mut self, entries: &str, stream: Option<&[u8]>, sink: &mut dyn Write) -> Result<usize> {
        self.offsets.push(0);
        self.put_object(self.offsets.len(), entries, stream, sink).map(|()| self.offsets.len())
    }

    /// Writes an image whose samples, if it has any, are at full scale and without alpha.
    fn add_image(&mut self, frame: &Frame, mask: Option<usize>, sink: &mut dyn Write) -> Result<usize> {
        let Frame { width, height, .. } = *frame;
        let (space, colours) = match &frame.pixels {
            Pixels::Indexed(palette) => {
                let table: String = palette.iter().flat_map(|it| &it[..3]).map(|byte| format!("{byte:02x}")).collect();
                (format!("[/Indexed /DeviceRGB {} <{table}>]", palette.len() - 1), 1)
            }
            Pixels::Direct { channels: Channels::Rgb, .. } => ("/DeviceRGB".into(), 3),
            _ => ("/DeviceGray".into(), 1),
        };
        let (bits, mut data) = (frame.pixels.bits() / colours, Vec::new());
        let filter = if frame.pixels == Pixels::Bilevel {
            data = fax::encode(&frame.data, frame.width(), Scheme::Mmr, Closing::Nothing);
            format!("/CCITTFaxDecode /DecodeParms << /K -1 /Columns {width} /Rows {height} >>")
        } else {
            png::write_rows(frame, &self.options, &mut data)?;
            format!(
                "/FlateDecode /DecodeParms << /Predictor 15 /Columns {width} /Colors {colours} /BitsPerComponent {bits} >>"
            )
        };
        let mask = mask.map(|number| format!(" /SMask {number} 0 R")).unwrap_or_default();
        let shape = format!("/Width {width} /Height {height} /ColorSpace {space} /BitsPerComponent {bits}");
        self.add(&format!("/Type /XObject /Subtype /Image {shape}{mask} /Filter {filter}"), Some(&data), sink)
    }
}

impl Paint for Painter {
    fn write(&mut self, mut frame: Frame, sink: &mut dyn Write) -> Result<()> {
        if self.written == 0 {
            // The comment tells programs that the file is not text.
            self.put(b"%PDF-1.5\n%\xb5\xb5\xb5\xb5\n", sink)?;
        }
        let mut mask = None;
        frame = if frame.is_black_and_white() { frame.into_bilevel() } else { frame.at_full_scale() };
        let (channels, max) = frame.layout();
        if frame.alpha() > Alpha::Opaque {
            frame = frame.into_direct(channels);
            let alphas = frame.samples().skip(channels.count() - 1).step_by(channels.count());
            mask = Some(self.add_image(&frame.with_samples(Channels::Grey, max, alphas), None, sink)?);
        }
        if matches!(frame.pixels, Pixels::Direct { .. }) {
            frame = frame.into_direct(Channels::of(channels.has_colour(), false));
        }
        let (image, [width, height]) = (self.add_image(&frame, mask, sink)?, page_size(&frame));
        let content = self.add("", Some(format!("{width:.3} 0 0 {height:.3} 0 0 cm /Image Do").as_bytes()), sink)?;
        let place = format!("/Type /Page /Parent {PAGE_LIST} 0 R /MediaBox [0 0 {width:.3} {height:.3}]");
        let resources = format!("/Resources << /XObject << /Image {image} 0 R >> >>");
        let page = self.add(&format!("{place} {resources} /Contents {content} 0 R"), None, sink)?;
        self.pages.push(page);
        Ok(())
    }

    fn finish(&mut self, sink: &mut dyn Write) -> Result<()> {
        let kids: String = self.pages.iter().map(|page| format!("\n{page} 0 R")).collect();
        self.put_object(PAGE_LIST, &format!("/Type /Pages /Count {} /Kids [{kids}]", self.pages.len()), None, sink)?;
        self.put_object(CATALOGUE, &format!("/Type /Catalog /Pages {PAGE_LIST} 0 R"), None, sink)?;
        let size = self.offsets.len() + 1;
        write!(sink, "xref\n0 {size}\n0000000000 65535 f \n")?;
        self.offsets.iter().try_for_each(|offset| writeln!(sink, "{offset:010} 00000 n "))?;
        Ok(write!(sink, "trailer\n<< /Size {size} /Root {CATALOGUE} 0 R >>\nstartxref\n{}\n%%EOF\n", self.written)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ImageFormat;
    use crate::image::Resolution;
    use crate::image::tests::{direct, write};

    #[test]
    fn pages_are_sized_by_resolution_and_every_object_is_where_the_table_says() {
        let mut fax = Frame::new(1632, 1078, Pixels::Bilevel, vec![0; 204 * 1078]).unwrap();
        fax.resolution = Resolution::new(204.0, 98.0);
        let file = write(&[fax, direct(1, Channels::Rgba, 255, &[1, 2, 3, 4])], ImageFormat::Pdf, &WriteOptions::new())
            .unwrap();
        let text = String::from_utf8_lossy(&file);
        assert!(text.contains("/MediaBox [0 0 576.000 792.000]") && text.contains("/SMask"));
        let offsets: Vec<usize> = text.lines().filter_map(|it| it.strip_suffix(" 00000 n ")?.parse().ok()).collect();
        assert_eq!(offsets.len(), 9);
        assert!((1..).zip(offsets).all(|(number, at)| file[at..].starts_with(format!("{number} 0 obj").as_bytes())));
    }
}
