//! Decoding PNG, GIF, LZW and Group 4. The files are written from the corpus's pictures.

use std::hint::black_box;
use std::io::Cursor;

use bellows::image::{Channels, Compression, Frame, Pixels, Reader, Writer};
use bellows::{ImageFormat, ReadOptions, WriteOptions};

use crate::Row;

pub fn first_frame(file: &[u8]) -> Option<Frame> {
    Reader::new(file, &ReadOptions::new().threads(1)).ok()?.next_frame().ok()?
}

fn write(frame: Frame, format: ImageFormat, options: WriteOptions) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), format, &options.lossy(true)).unwrap();
    writer.write(frame).unwrap();
    writer.finish().unwrap().0
}

/// A file, with the size of its picture.
struct Sample {
    file: Vec<u8>,
    width: u32,
    height: u32,
}

fn write_png(frame: &Frame) -> Vec<u8> {
    let (mut file, rgba) = (Vec::new(), frame.clone().into_rgba8());
    let mut encoder = png::Encoder::new(&mut file, frame.width(), frame.height());
    encoder.set_color(png::ColorType::Rgb);
    let rgb: Vec<_> = rgba.chunks(4).flat_map(|pixel| &pixel[..3]).copied().collect();
    encoder.write_header().unwrap().write_image_data(&rgb).unwrap();
    file
}

fn read_png(sample: &Sample) -> Vec<u8> {
    let mut reader = png::Decoder::new(Cursor::new(&sample.file)).read_info().unwrap();
    let mut out = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut out).unwrap();
    out
}

fn read_gif(sample: &Sample) -> Vec<u8> {
    let mut decoder = gif::DecodeOptions::new().read_info(&sample.file[..]).unwrap();
    let mut out = vec![0; (sample.width * sample.height) as usize];
    decoder.next_frame_info().unwrap();
    decoder.read_into_buffer(&mut out).unwrap();
    out
}

/// For a TIFF file of one strip, whose directory comes first.
fn read_lzw(sample: &Sample) -> Vec<u8> {
    let field = sample.file[10..].chunks(12).find(|entry| entry.starts_with(&273u16.to_le_bytes())).unwrap();
    let start = u32::from_le_bytes(field[8..].try_into().unwrap()) as usize;
    let mut out = vec![0; (sample.width * sample.height) as usize];
    let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let (mut read, mut written) = (start, 0);
    while written < out.len() {
        let step = decoder.decode_bytes(&sample.file[read..], &mut out[written..]);
        step.status.unwrap();
        (read, written) = (read + step.consumed_in, written + step.consumed_out);
    }
    out
}

/// The crate yields changes of colour, which are filled in by whole bytes.
fn read_fax(sample: &Sample) -> Vec<u8> {
    let (stride, mut out) = (sample.width.div_ceil(8) as usize, Vec::new());
    fax::decoder::decode_g4(sample.file.iter().copied(), sample.width, Some(sample.height), |changes| {
        let start = out.len();
        out.resize(start + stride, 0);
        for run in changes.chunks(2) {
            let (from, to) = (run[0] as usize, run.get(1).map_or(sample.width, |&to| to) as usize);
            let row = &mut out[start..];
            if from < to {
                row[from / 8] ^= 0xff >> (from % 8);
                row[from / 8 + 1..to.div_ceil(8)].fill(0xff);
                row[(to - 1) / 8] &= 0xff << (to.wrapping_neg() % 8);
            }
        }
    });
    out
}

fn race(
    job: &str,
    peer: &'static str,
    frames: &[&Frame],
    write: impl Fn(&Frame) -> Vec<u8>,
    theirs: fn(&Sample) -> Vec<u8>,
) -> Option<Row> {
    let sample = |frame: &&Frame| Sample { file: write(frame), width: frame.width(), height: frame.height() };
    let samples: Vec<_> = frames.iter().map(sample).collect();
    let ours = |sample: &Sample| {
        let options = ReadOptions::new().threads(1).width(sample.width.try_into().unwrap());
        let options = if peer == "fax" { options.format(ImageFormat::G4) } else { options };
        Reader::new(&sample.file[..], &options).unwrap().next_frame().unwrap().unwrap()
    };
    assert!(samples.iter().all(|sample| ours(sample).data() == theirs(sample)), "{job}");
    let bytes = samples.iter().map(|sample| theirs(sample).len()).sum();
    let mut run_ours = || samples.iter().for_each(|sample| _ = black_box(ours(sample)));
    let mut run_theirs = || samples.iter().for_each(|sample| _ = black_box(theirs(sample)));
    (bytes > 0).then(|| Row::measure(job, peer, bytes, None, [&mut run_ours, &mut run_theirs]))
}

pub fn all(frames: &[Frame]) -> Vec<Row> {
    let (pages, pictures): (Vec<_>, Vec<_>) = frames.iter().partition(|frame| *frame.pixels() == Pixels::Bilevel);
    let photos: Vec<_> = pictures
        .iter()
        .copied()
        .filter(|it| matches!(it.pixels(), Pixels::Direct { channels: Channels::Rgb, .. }))
        .collect();
    let small: Vec<_> = photos.iter().copied().filter(|it| it.width() * it.height() < 2 << 20).collect();
    let gif = |frame: &Frame| write(frame.clone(), ImageFormat::Gif, WriteOptions::new());
    let tiff = |frame: &Frame| {
        write(first_frame(&gif(frame)).unwrap(), ImageFormat::Tiff, WriteOptions::new().compression(Compression::Lzw))
    };
    let rows = [
        race("decode PNG", "png", &photos, write_png, read_png),
        race("decode GIF", "gif", &pictures, gif, read_gif),
        race("decode TIFF's LZW", "weezl", &small, tiff, read_lzw),
        race(
            "decode Group 4",
            "fax",
            &pages,
            |frame| write(frame.clone(), ImageFormat::G4, WriteOptions::new()),
            read_fax,
        ),
    ];
    rows.into_iter().flatten().collect()
}
