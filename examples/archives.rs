//! Archives a folder in memory, lists the archive, and extracts it elsewhere.
//!
//! `cargo run --example archives docs copy`

use bellows::archive::{ExtractOptions, Extractor, Reader, WalkOptions, Walker, Writer};
use bellows::{Format, Printable, ReadOptions, WriteOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let (from, to) = arguments.next().zip(arguments.next()).ok_or("usage: archives FROM TO")?;

    let mut writer = Writer::new(Vec::new(), Format::Zip, &WriteOptions::new())?;
    for found in Walker::new([from], &WalkOptions::new()) {
        let found = found?;
        writer.append(&found.entry, &found)?;
    }
    let archive = writer.finish()?;

    let mut reader = Reader::new(&archive[..], &ReadOptions::new())?;
    let mut extractor = Extractor::new(to, &ExtractOptions::new())?;
    while let Some(entry) = reader.next_entry()? {
        println!("{:>9} {}", entry.size, Printable(&entry.path));
        extractor.extract(&entry, &mut reader)?;
    }
    extractor.finish().into_result()?;
    Ok(())
}
