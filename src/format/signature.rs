//! Telling formats by their first bytes.

use super::{ImageFormat, StreamFormat};

/// What the first bytes of a file suggest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signature {
    Certain(StreamFormat),
    /// So short a signature that other files have it by chance.
    Possible(StreamFormat),
}

impl Signature {
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        Some(match *head {
            [0x1f, 0x8b, 8, ..] => Self::Certain(StreamFormat::Gzip),
            [0x1f, 0x8b, ..] => Self::Possible(StreamFormat::Gzip),
            [0x1f, 0x9d, flags, ..] if (9..=16).contains(&(flags & 0x7f)) => Self::Certain(StreamFormat::Compress),
            [0x1f, 0x9d, ..] => Self::Possible(StreamFormat::Compress),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, ..] => Self::Certain(StreamFormat::Bzip2),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Self::Possible(StreamFormat::Bzip2),
            [0x1f, 0x1e, ..] => Self::Possible(StreamFormat::Pack),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Self::Certain(StreamFormat::Xz),
            // Usual properties, a dictionary of a round size, a size that is unknown or sane, and the coder's zero.
            [..225, 0, a, b, c, _, _, _, _, _, 0, 0, 0, 0, ..]
            | [..225, 0, a, b, c, 255, 255, 255, 255, 255, 255, 255, 255, 0, ..]
                if (1..=2).contains(&u32::from_le_bytes([0, a, b, c]).count_ones()) || head[0] == 0x5d =>
            {
                Self::Possible(StreamFormat::Lzma)
            }
            [method, flags, ..] if method & 0x8f == 8 && u16::from_be_bytes([method, flags]).is_multiple_of(31) => {
                Self::Possible(StreamFormat::Zlib)
            }
            _ => return None,
        })
    }
}

impl ImageFormat {
    /// How many of a file's first bytes [`Self::of`] needs.
    pub(crate) const HEAD: usize = 256;

    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        Some(match *head {
            [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => Self::Gif,
            [0x89, b'P', b'N', b'G', ..] | [_, b'P', b'N', b'G', b'\r', b'\n', ..] => Self::Png,
            [b'P', kind @ b'1'..=b'6', b'#' | b' ' | b'\t' | b'\r' | b'\n', ..] => {
                [Self::Pbm, Self::Pgm, Self::Ppm][usize::from(kind - b'1') % 3]
            }
            [b'P', b'7', b'\r' | b'\n', ..] => Self::Pam,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            // No signature, but few layers and planes, a sane width and stripe, and no undefined bits.
            [0, ..32, 1..=16, 0, 0, 0, a, b, _, _, _, _, 0, 0, c, d, ..128, _, ..16, ..128, ..]
                if a | b != 0 && c | d != 0 =>
            {
                Self::Jbig
            }
            _ => return None,
        })
    }
}
