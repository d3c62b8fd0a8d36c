#![no_main]

use bellows::ImageFormat;
use bellows_fuzz::read;

libfuzzer_sys::fuzz_target!(|data: &[u8]| read(data, ImageFormat::Gif));
