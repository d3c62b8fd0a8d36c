use std::num::NonZeroU32;

use super::*;
use crate::image::tests::{looks, read, read_with, write};
use crate::image::{BitOrder, Compression, Padding};
use crate::testing::{mixture, noise};
use crate::{ErrorKind, ImageFormat, ReadOptions, WarningKind, WriteOptions};

fn page(width: u32, height: u32) -> Frame {
    let bytes = mixture(width.into(), (width.div_ceil(8) * height) as usize);
    Frame::new(width, height, Pixels::Bilevel, bytes.iter().map(|&byte| if byte % 8 == 1 { byte } else { 0 }).collect())
        .unwrap()
}

#[test]
fn order_scheme_and_the_width_of_each_page_are_found() {
    let pages = [page(1728, 50), page(2432, 40), page(333, 60)];
    for order in [BitOrder::MsbFirst, BitOrder::LsbFirst] {
        for compression in [Compression::Group3, Compression::Group3TwoDimensional] {
            let file = write(&pages, ImageFormat::G3, &WriteOptions::new().bit_order(order).compression(compression));
            let (found, warnings) = read(&file.unwrap()).unwrap();
            assert!(looks(&found) == looks(&pages) && warnings.is_empty(), "{order:?} {compression:?} {warnings:?}");
        }
        let file = write(&pages[..2], ImageFormat::G4, &WriteOptions::new().bit_order(order)).unwrap();
        assert!(looks(&read(&file).unwrap().0) == looks(&pages[..2]));
    }
}

#[test]
fn a_page_of_few_rows_may_come_before_others() {
    let pages = [page(1728, 3), page(1728, 1), page(1728, 20)];
    for format in [ImageFormat::G3, ImageFormat::G4] {
        let file = write(&pages, format, &WriteOptions::new()).unwrap();
        let (found, warnings) = read_with(&file, &ReadOptions::new().format(format)).unwrap();
        assert!(looks(&found) == looks(&pages) && warnings.is_empty(), "{format:?} {warnings:?}");
    }
}

#[test]
fn group_4_of_an_odd_width_needs_to_be_told() {
    let pages = [page(333, 60)];
    let (file, options) =
        (write(&pages, ImageFormat::G4, &WriteOptions::new()).unwrap(), ReadOptions::new().name("a.g4"));
    assert!(read_with(&file, &options).is_err());
    assert!(looks(&read_with(&file, &options.width(NonZeroU32::new(333).unwrap())).unwrap().0) == looks(&pages));
}

#[test]
fn noise_is_counted_and_other_data_is_refused() {
    let mut file = write(&[page(1728, 200)], ImageFormat::G3, &WriteOptions::new()).unwrap();
    let middle = file.len() / 2;
    file[middle..middle + 3].fill(0xff);
    assert_eq!(read(&file).unwrap().1, [WarningKind::DamagedRows { page: 1, rows: 1 }]);
    let text = b"Dear Sir, this is a letter.\n".repeat(200);
    for data in [noise(300), noise(50_000), mixture(5, 9000), vec![0; 5000], text] {
        for name in ["a.g3", "a.g4"] {
            let kind = read_with(&data, &ReadOptions::new().name(name)).err().map(|error| error.kind());
            assert_eq!(kind, Some(ErrorKind::Unrecognized), "{} bytes as {name}", data.len());
        }
    }
}

#[test]
fn the_resolution_is_from_a_digifax_header_or_from_the_shape() {
    let dots = |file: &[u8]| -> Vec<_> { read(file).unwrap().0.iter().map(|it| it.resolution.unwrap().y).collect() };
    let coded = |height| write(&[page(1728, height)], ImageFormat::G3, &WriteOptions::new()).unwrap();
    assert_eq!(dots(&[coded(1140), coded(2280)].concat()), [98.0, 196.0]);
    let header = |is_fine| [DIGIFAX, &[0; 12], &[is_fine], &[0; 34]].concat();
    assert_eq!(dots(&[header(1), coded(1140), header(0), coded(20)].concat()), [196.0, 98.0]);
}

#[test]
fn padding_is_white_and_on_the_right() {
    let file = write(&[page(333, 60)], ImageFormat::G3, &WriteOptions::new().padding(Padding::Standard)).unwrap();
    let padded = read(&file).unwrap().0.remove(0);
    assert!(padded.rows().zip(page(333, 60).rows()).all(|(new, old)| *new == [old, &[0; 174]].concat()));
}
