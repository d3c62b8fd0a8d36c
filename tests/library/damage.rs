//! Every parser against every fixture: whole, a byte at a time, cut short, and with a bit flipped.

use std::io::Read;

use bellows::archive::EntryKind;
use bellows::{Contents, Password, ReadOptions, Result, Source, StreamFormat, WriteOptions};

use crate::support::{Trickle, encode, fixtures_in, text};

/// The path and content of everything in a file.
type Everything = Vec<(Vec<u8>, Vec<u8>)>;

fn everything<'a>(name: &str, source: impl Into<Source<'a>>) -> Result<Everything> {
    let slurp = |reader: &mut dyn Read| {
        let mut content = Vec::new();
        reader.read_to_end(&mut content).map(|_| content)
    };
    let mut all = Vec::new();
    let options = ReadOptions::new()
        .name(name)
        .threads(1)
        .max_output(4 << 20)
        .max_pixels(1 << 20)
        .password(Password::new("sesame"));
    match Contents::open(source, &options)? {
        Contents::Data(mut data) => all.push((Vec::new(), slurp(&mut data)?)),
        Contents::Archive(mut reader) => {
            while let Some(entry) = reader.next_entry()? {
                let content = slurp(&mut reader)?;
                all.push((entry.path, if let EntryKind::Symlink(target) = entry.kind { target } else { content }));
            }
        }
        Contents::Image(mut reader) => {
            while let Some(frame) = reader.next_frame()? {
                all.push((frame.width().to_string().into(), frame.into_rgba8()));
            }
        }
        _ => unreachable!("no fixture is anything else"),
    }
    Ok(all)
}

fn samples() -> Vec<(String, Vec<u8>)> {
    // No standard tool still writes pack.
    let packed = ("text.z".to_owned(), encode(&text(), StreamFormat::Pack, &WriteOptions::new()));
    [fixtures_in("stream"), fixtures_in("archive"), fixtures_in("image"), vec![packed]].concat()
}

fn has_checksum(name: &str) -> bool {
    [".gz", ".xz", ".zz", ".bz2", ".zip", ".png"].iter().any(|suffix| name.ends_with(suffix))
}

#[test]
fn fixtures_hold_what_the_recipe_put_in() {
    let mut holes = vec![0; 512 << 10];
    (1..=6).for_each(|n| holes[n << 16..][..9].copy_from_slice(format!("island {n}\n").as_bytes()));
    let deep = format!("tree/{}é 日本", "folder-with-a-long-name/".repeat(5));
    for (name, bytes) in samples() {
        let subject = name.split(['-', '.']).next().unwrap();
        if let Some((_, picture)) = fixtures_in("pictures").iter().find(|(name, _)| name.starts_with(subject)) {
            let (frame, count) =
                (everything("", &picture[..]).unwrap().remove(0), 1 + usize::from(name.contains("twice")));
            assert!(everything(&name, &bytes[..]).unwrap() == vec![frame; count], "{name}");
            continue;
        }
        let expected = match subject {
            "tree" => vec![("tree/text", text()), ("tree/run", b"exit 0\n".into()), (&deep, b"deep\n".into())],
            "one" => vec![("tree/text", text())],
            "v7" => vec![("tree/run", b"exit 0\n".into())],
            "sparse" => vec![("holes", holes.clone())],
            _ => vec![("", text())],
        };
        let all = everything(&name, &bytes[..]).unwrap();
        for (path, content) in expected {
            assert!(all.contains(&(path.into(), content)), "{name}: {path}");
        }
    }
}

#[test]
fn a_byte_at_a_time_gives_the_same() {
    for (name, bytes) in samples() {
        assert!(everything(&name, Trickle(&bytes, false)).unwrap() == everything(&name, &bytes[..]).unwrap(), "{name}");
    }
}

#[test]
fn a_cut_is_an_error_unless_the_format_cannot_tell() {
    for (name, bytes) in samples() {
        let (whole, mut unnoticed) = (everything(&name, &bytes[..]).unwrap(), 0);
        for length in 0..bytes.len() {
            let Ok(part) = everything(&name, &bytes[..length]) else { continue };
            unnoticed += usize::from(part != whole);
            let is_start =
                part.iter().zip(&whole).all(|(part, whole)| part.0 == whole.0 && whole.1.starts_with(&part.1));
            // Too little of a tar header is just data, and the row in which a raw fax ends is a damaged one.
            assert!(
                is_start || [".tar.Z", ".g3", "text.ppm"].iter().any(|end| name.ends_with(end)),
                "{name} cut to {length}"
            );
        }
        let places_to_end = match &name {
            name if name.ends_with(".Z") || name.ends_with(".g3") => bytes.len(),
            name if name.ends_with(".tar") => whole.len() - 1,
            // It may end anywhere in the padding between its streams.
            name if name == "members.xz" => 9,
            name if name.starts_with("members") || name.ends_with("twice.gif") || name.ends_with("text.ppm") => 2,
            _ => 0,
        };
        assert!(unnoticed <= places_to_end, "{name}: {unnoticed} cuts went unnoticed");
    }
}

#[test]
fn a_flipped_bit_never_panics_and_never_gets_past_a_checksum() {
    for (name, mut bytes) in samples() {
        let whole = everything(&name, &bytes[..]).unwrap();
        // Every bit of a small file, and one in each byte of a larger one.
        for bit in (0..bytes.len() * 8).step_by(if bytes.len() < 1000 { 1 } else { 7 }) {
            bytes[bit / 8] ^= 1 << (bit % 8);
            if let Ok(found) = everything(&name, &bytes[..]) {
                // A damaged signature turns later members into trailing data, which is a warning.
                let lost_members = name.starts_with("members") && whole[0].1.starts_with(&found[0].1);
                // zip's checksums cover content, but not names or kinds.
                let is_known = |(_, content): &(_, Vec<u8>)| whole.iter().any(|it| it.1 == *content);
                let has_its_content =
                    name.ends_with(".zip") && found.len() == whole.len() && found.iter().all(is_known);
                assert!(found == whole || has_its_content || !has_checksum(&name) || lost_members, "{name}, bit {bit}");
            }
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
    }
}
