//! The arguments for reading and writing images.

use std::num::NonZeroU32;

use bellows::image::Dither;
use bellows::{ReadOptions, WriteOptions};
use clap::{Args, ValueEnum};

use crate::arguments::{With, parse_size};

#[derive(Args)]
#[command(about = None, long_about = None, next_help_heading = "Reading images")]
pub struct Scanning {
    /// Take only this frame or page, counted from 1
    #[arg(long, value_name = "N")]
    frame: Option<NonZeroU32>,
    /// Refuse a frame of more than N pixels [default: 256M]
    #[arg(long, value_name = "N", value_parser = parse_size)]
    max_pixels: Option<u64>,
}

impl Scanning {
    pub fn apply(&self, options: ReadOptions) -> ReadOptions {
        options.with(self.frame, ReadOptions::frame).with(self.max_pixels, ReadOptions::max_pixels)
    }

    pub fn picks_a_frame(&self) -> bool {
        self.frame.is_some()
    }

    pub fn first_frame(&self) -> u32 {
        self.frame.map_or(1, NonZeroU32::get)
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum DitherArgument {
    None,
    #[value(alias = "fs")]
    FloydSteinberg,
}

#[derive(Args)]
#[command(about = None, long_about = None, next_help_heading = "Writing images")]
pub struct Painting {
    /// Give up colours, depth, transparency, frames or pages that the format cannot hold
    #[arg(long)]
    lossy: bool,
    /// How to hide that there are fewer colours [default: floyd-steinberg]
    #[arg(long, value_name = "HOW")]
    dither: Option<DitherArgument>,
    /// Interlace GIF or PNG, so that a coarse picture appears early
    #[arg(long)]
    interlace: bool,
}

impl Painting {
    pub fn apply(&self, options: WriteOptions) -> WriteOptions {
        let dither = self.dither.map(|dither| match dither {
            DitherArgument::None => Dither::None,
            DitherArgument::FloydSteinberg => Dither::FloydSteinberg,
        });
        options.lossy(self.lossy).interlace(self.interlace).with(dither, WriteOptions::dither)
    }

    pub fn is_lossy(&self) -> bool {
        self.lossy
    }
}
