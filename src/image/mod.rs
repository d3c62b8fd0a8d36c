//! Images: frames and pages, read and written one after another.
//!
//! ```
//! use bellows::image::{Channels, Frame, Pixels, Reader, Writer};
//! use bellows::{ImageFormat, ReadOptions, WriteOptions};
//!
//! let ramp = Frame::new(256, 1, Pixels::Direct { channels: Channels::Grey, max: 255 }, (0..=255).collect())?;
//! let mut writer = Writer::new(Vec::new(), ImageFormat::Png, &WriteOptions::new())?;
//! writer.write(ramp.clone())?;
//! let (png, _warnings) = writer.finish()?;
//!
//! let mut reader = Reader::new(&png[..], &ReadOptions::new())?;
//! while let Some(frame) = reader.next_frame()? {
//!     assert_eq!(frame.data(), ramp.data());
//! }
//! # Ok::<(), bellows::Error>(())
//! ```

mod frame;
mod gif;
mod metadata;
mod pixels;
mod png;
mod pnm;
mod reader;
#[cfg(test)]
mod tests;
mod writer;

use std::io::Write;

pub use self::frame::{Channels, Frame, Pixels};
pub use self::metadata::{Looping, Role};
pub use self::reader::Reader;
pub(crate) use self::reader::recognise;
pub use self::writer::Writer;
use crate::error::Result;
pub use crate::options::{Dither, Resolution};
use crate::report::Warning;
use crate::stream::layers::Stack;

/// The reading side of a format.
trait Scan: Send {
    fn next_frame(&mut self, input: &mut Stack<'_>, warnings: &mut Vec<Warning>) -> Result<Option<Frame>>;
}

/// The writing side of a format. It gets at least one frame, and only as many as it can hold.
trait Paint: Send {
    fn write(&mut self, frame: Frame, sink: &mut dyn Write) -> Result<()>;

    fn finish(&mut self, _sink: &mut dyn Write) -> Result<()> {
        Ok(())
    }
}
