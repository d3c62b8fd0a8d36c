//! Sizes beyond 32 bits, without memory or disk to match.

use std::io::{self, Read};
use std::thread;

use bellows::archive::{Entry, Reader, Writer};
use bellows::stream::Encoder;
use bellows::{ErrorKind, ReadOptions, StreamFormat, WriteOptions};

fn stream_a_member(format: &'static str, size: u64) {
    let (pipe_out, pipe_in) = io::pipe().unwrap();
    let writing = thread::spawn(move || {
        let mut writer = Writer::new(pipe_in, format.parse()?, &WriteOptions::new())?;
        writer.append(&Entry::file("large", size), io::repeat(0).take(size))?;
        writer.append(&Entry::file("after", 1), &b"x"[..])?;
        writer.finish().map(drop)
    });
    let (mut reader, mut sizes) = (Reader::new(pipe_out, &ReadOptions::new()).unwrap(), Vec::new());
    while let Some(entry) = reader.next_entry().unwrap() {
        sizes.push((
            entry.size,
            io::copy(&mut io::BufReader::with_capacity(1 << 18, &mut reader), &mut io::sink()).unwrap(),
        ));
    }
    writing.join().unwrap().unwrap();
    assert_eq!(sizes, [(size, size), (1, 1)]);
}

#[test]
#[ignore = "takes many seconds"]
fn a_tar_member_over_8_gib() {
    stream_a_member("tar", (8 << 30) + 5);
}

#[test]
#[ignore = "takes many seconds"]
fn gzip_over_4_gib() {
    stream_a_member("tar.gz", (4 << 30) + 5);
}

#[test]
#[ignore = "needs 4 GiB of address space"]
fn pack_refuses_4_gib() {
    let mut encoder = Encoder::new(io::sink(), StreamFormat::Pack, &WriteOptions::new()).unwrap();
    let error = bellows::Error::from(io::Write::write_all(&mut encoder, &vec![0; 4 << 30]).unwrap_err());
    assert_eq!(error.kind(), ErrorKind::Unsupported);
}
