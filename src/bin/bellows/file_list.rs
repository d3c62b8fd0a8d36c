//! Text files that users write: lists of paths, and passwords.

use std::ffi::OsString;
use std::io::Read;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Outcome};
use crate::origin::Origin;

/// What ends each path in a list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Separator {
    /// LF, CR LF or CR.
    LineEnd,
    Null,
}

fn read(path: &Path) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    let outcome = Origin::open(path).and_then(|origin| Ok(origin.unwatched().read_to_end(&mut bytes)?));
    outcome.map(|_| bytes).map_err(|failure| Failure::About(Origin::shown(path), failure.into()))
}

/// Text without its byte-order mark, and in UTF-8 if that mark says UTF-16, as PowerShell writes.
fn decoded(bytes: Vec<u8>) -> Vec<u8> {
    let from_utf16 = |units: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&units.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>()).into_bytes()
    };
    match bytes.as_slice() {
        [0xef, 0xbb, 0xbf, rest @ ..] => rest.to_vec(),
        [0xff, 0xfe, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        _ => bytes,
    }
}

fn is_line_end(byte: &u8) -> bool {
    b"\r\n".contains(byte)
}

pub fn read_paths(list: &Path, separator: Separator) -> Outcome<Vec<PathBuf>> {
    let (text, is_separator): (_, fn(&u8) -> bool) = match separator {
        Separator::LineEnd => (decoded(read(list)?), is_line_end),
        Separator::Null => (read(list)?, |&byte| byte == 0),
    };
    if separator == Separator::LineEnd && text.contains(&0) {
        return Err(Failure::About(Origin::shown(list), Failure::ZerosInText.into()));
    }
    Ok(text
        .split(is_separator)
        .filter(|line| !line.is_empty())
        .map(|line| OsString::from_vec(line.to_vec()).into())
        .collect())
}

/// The first line, without its end. Spaces belong to it.
pub fn read_first_line(path: &Path) -> Outcome<Vec<u8>> {
    Ok(decoded(read(path)?).into_iter().take_while(|byte| !is_line_end(byte)).collect())
}
