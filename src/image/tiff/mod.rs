//! TIFF 6.0 and BigTIFF: a chain of directories, each of whose tagged fields describe a page.
//!
//! A page is cut into strips or tiles that are compressed one by one and may lie anywhere in the file.
//! Its channels are interleaved, or each in a plane of its own.

mod compression;
mod directory;
mod layout;
mod painter;
mod samples;
mod scanner;
#[cfg(test)]
mod tests;

pub(super) use self::painter::Painter;
pub(super) use self::scanner::Scanner;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Tag(u16);

impl Tag {
    const SUBFILE_TYPE: Self = Self(254);
    const WIDTH: Self = Self(256);
    const HEIGHT: Self = Self(257);
    const BITS_PER_SAMPLE: Self = Self(258);
    const COMPRESSION: Self = Self(259);
    const PHOTOMETRIC: Self = Self(262);
    const FILL_ORDER: Self = Self(266);
    const STRIP_OFFSETS: Self = Self(273);
    const ORIENTATION: Self = Self(274);
    const SAMPLES_PER_PIXEL: Self = Self(277);
    const ROWS_PER_STRIP: Self = Self(278);
    const STRIP_BYTE_COUNTS: Self = Self(279);
    const X_RESOLUTION: Self = Self(282);
    const Y_RESOLUTION: Self = Self(283);
    const PLANAR_CONFIGURATION: Self = Self(284);
    const T4_OPTIONS: Self = Self(292);
    const T6_OPTIONS: Self = Self(293);
    const RESOLUTION_UNIT: Self = Self(296);
    const PAGE_NUMBER: Self = Self(297);
    const PREDICTOR: Self = Self(317);
    const COLOUR_MAP: Self = Self(320);
    const TILE_WIDTH: Self = Self(322);
    const TILE_HEIGHT: Self = Self(323);
    const TILE_OFFSETS: Self = Self(324);
    const TILE_BYTE_COUNTS: Self = Self(325);
    const EXTRA_SAMPLES: Self = Self(338);
    const SAMPLE_FORMAT: Self = Self(339);
    const ICC_PROFILE: Self = Self(34675);

    /// The fields of text, with the keywords that PNG has for them.
    const TEXTS: [(Self, &[u8]); 7] = [
        (Self(269), b"Title"),
        (Self(270), b"Description"),
        (Self(272), b"Source"),
        (Self(305), b"Software"),
        (Self(306), b"Creation Time"),
        (Self(315), b"Author"),
        (Self(33432), b"Copyright"),
    ];
}

/// What the samples mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Photometric {
    WhiteIsZero,
    BlackIsZero,
    Rgb,
    Palette,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
enum Flaw {
    #[error("the TIFF file is damaged: it has no pages")]
    NoPages,
    #[error("the TIFF file is damaged: its chain of directories loops")]
    Loop,
    #[error("the TIFF file is damaged: field {} is missing or impossible", .0.0)]
    Field(Tag),
    #[error("the TIFF file is damaged: a strip or tile has too little data")]
    TooShort,
    #[error("the TIFF file is damaged: a strip or tile has a code without meaning")]
    Code,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
enum Feature {
    #[error("this TIFF page has {0}, which bellows does not read")]
    Named(&'static str),
    #[error("this TIFF page has the unknown compression {0}")]
    Compression(u64),
    #[error("this TIFF page has {0} samples of {1} bits to a pixel, which bellows does not read")]
    Samples(u64, u64),
    #[error("TIFF cannot hold more than 4 GiB")]
    TooLarge,
}

pub(super) fn holds(annotation: &super::metadata::Annotation) -> bool {
    use super::metadata::Annotation::{Profile, Text};
    match annotation {
        Text { keyword, .. } => Tag::TEXTS.iter().any(|(_, known)| known == keyword),
        other => matches!(other, Profile { .. }),
    }
}
