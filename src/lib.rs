//! x
#![allow(dead_code)]
mod coder;
mod error;
mod format;
mod input;
mod limits;
mod name;
mod options;
mod parallel;
mod report;
pub mod stream;
#[cfg(test)]
mod testing;
mod time;
pub use error::{Error, ErrorKind, Result};
pub use format::{Format, StreamFormat};
pub use limits::Limit;
pub use name::Printable;
pub use options::{ReadOptions, WriteOptions};
pub use report::{Report, Warning, WarningKind};
pub use stream::layers::Source;
