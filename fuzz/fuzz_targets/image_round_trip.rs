//! The first four bytes choose the format, the kind of pixels, the width and the number of frames.
#![no_main]

use std::num::NonZeroU32;

use bellows::image::{Channels, Frame, Pixels, Reader, Writer};
use bellows::{ErrorKind, Format, ImageFormat, WriteOptions};

fn look(frame: Frame) -> Vec<[u8; 4]> {
    frame.into_rgba8().as_chunks().0.iter().map(|&pixel: &[u8; 4]| if pixel[3] == 0 { [0; 4] } else { pixel }).collect()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, kind, width, count, ref data @ ..] = data else { return };
    let readable = |format| {
        if let Format::Image(format) = format { Some(format).filter(|&it| it != ImageFormat::Pdf) } else { None }
    };
    let formats: Vec<_> = Format::all().filter_map(readable).collect();
    let (format, width, count) =
        (formats[usize::from(choice) % formats.len()], usize::from(width) + 1, usize::from(count % 3) + 1);
    let (depth, size) = (usize::from(kind % 4) + 1, usize::from(kind / 4 % 2) + 1);
    let (pixels, stride) = match kind / 8 % 3 {
        0 => (Pixels::Bilevel, width.div_ceil(8)),
        1 => (Pixels::Indexed((0..=255).map(|n| [n, !n, 7, if n < 2 { 0 } else { 255 }]).collect()), width),
        _ => {
            let channels = [Channels::Grey, Channels::GreyAlpha, Channels::Rgb, Channels::Rgba][depth - 1];
            (Pixels::Direct { channels, max: [255, u16::MAX][size - 1] }, width * depth * size)
        }
    };
    let height @ 1.. = data.len() / count / stride else { return };
    let frame = |data: &[u8]| Frame::new(width as u32, height as u32, pixels.clone(), data.into()).unwrap();
    let frames: Vec<_> = data.chunks_exact(stride * height).take(count).map(frame).collect();
    let mut writer = Writer::new(Vec::new(), format, &WriteOptions::new().threads(1)).unwrap();
    let file = match frames.iter().try_for_each(|frame| writer.write(frame.clone())).and_then(|()| writer.finish()) {
        Err(error) if matches!(error.kind(), ErrorKind::Lossy | ErrorKind::TooManyFrames) => return,
        outcome => outcome.unwrap().0,
    };
    let options = bellows_fuzz::options().format(format).width(NonZeroU32::new(width as u32).unwrap());
    let mut reader = Reader::new(&file[..], &options).unwrap();
    assert!(std::iter::from_fn(|| reader.next_frame().unwrap()).map(look).eq(frames.into_iter().map(look)));
});
