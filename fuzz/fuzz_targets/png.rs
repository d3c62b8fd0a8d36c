#![no_main]

use bellows::ImageFormat;
use bellows_fuzz::read;

libfuzzer_sys::fuzz_target!(|data: &[u8]| read(&bellows_fuzz::with_png_checksums(data), ImageFormat::Png));
