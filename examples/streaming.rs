//! Decompresses standard input, whatever its format, and writes it as xz.
//!
//! `cargo run --example streaming <old.Z >new.xz`

use std::io;

use bellows::stream::{Decoder, Encoder};
use bellows::{ReadOptions, StreamFormat, WriteOptions};

fn main() -> bellows::Result<()> {
    let mut decoder = Decoder::new(io::stdin(), &ReadOptions::new())?;
    let mut encoder = Encoder::new(io::stdout(), StreamFormat::Xz, &WriteOptions::new())?;
    io::copy(&mut decoder, &mut encoder)?;
    encoder.finish()?;
    decoder.finish()?.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}
