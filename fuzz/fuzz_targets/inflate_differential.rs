//! bellows reads all that an independent decoder reads, and gets the same bytes.
#![no_main]

use std::io::Read;

use bellows::StreamFormat;
use bellows::stream::Decoder;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (options, mut ours, mut buffer) =
        (bellows_fuzz::options().format(StreamFormat::Deflate), Vec::new(), vec![0; 1 << 18]);
    let outcome = Decoder::new(data, &options).unwrap().read_to_end(&mut ours);
    let (theirs, code) = zlib_rs::decompress_slice(&mut buffer, data, zlib_rs::InflateConfig { window_bits: -15 });
    match code {
        zlib_rs::ReturnCode::Ok => assert!(outcome.is_ok() && ours == theirs),
        // bellows is more lenient about unused codes, so only the common start must agree.
        _ => assert!(ours.iter().zip(&*theirs).all(|(ours, theirs)| ours == theirs)),
    }
});
