#![no_main]

use bellows::Format;
use bellows_fuzz::read;

libfuzzer_sys::fuzz_target!(|data: &[u8]| read(data, Format::Zip));
