#![no_main]

use bellows::StreamFormat;
use bellows_fuzz::read;

libfuzzer_sys::fuzz_target!(|data: &[u8]| read(data, StreamFormat::Pack));
