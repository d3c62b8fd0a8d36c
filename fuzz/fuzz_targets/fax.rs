#![no_main]

use bellows::ImageFormat;
use bellows_fuzz::read;

libfuzzer_sys::fuzz_target!(|data: &[u8]| [ImageFormat::G3, ImageFormat::G4]
    .into_iter()
    .for_each(|format| read(data, format)));
