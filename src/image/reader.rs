//! The one reader of images.

use super::{Frame, Scan, gif, png, pnm};
use crate::error::{Error, ErrorKind, Result};
use crate::format::{Format, ImageFormat, StreamFormat, unreadable};
use crate::limits::Allowance;
use crate::options::ReadOptions;
use crate::report::{Report, Warning};
use crate::stream::detect::peel_all;
use crate::stream::layers::{Source, Stack};

#[derive(Debug, thiserror::Error)]
#[error("there is no frame or page {0}: the file has {1}")]
struct NoSuchFrame(u32, u32);

/// Reads an image frame by frame, through any compressed layers.
pub struct Reader<'a> {
    stack: Stack<'a>,
    layers: Vec<StreamFormat>,
    format: ImageFormat,
    /// Gone once all has been read, and an error once reading has failed.
    scanner: Result<Option<Box<dyn Scan>>>,
    frames: u32,
    wanted: Option<u32>,
    allowance: Allowance,
    warnings: Vec<Warning>,
}

/// The format of the image that starts here.
pub(crate) fn recognise(stack: &mut Stack<'_>, options: &ReadOptions) -> Result<Option<ImageFormat>> {
    Ok(match options.format {
        Some(Format::Image(format)) => Some(format),
        Some(Format::Tar(_) | Format::Zip) => None,
        _ => ImageFormat::of(stack.peek(ImageFormat::HEAD)?),
    })
}

impl<'a> Reader<'a> {
    /// Finds the format of `source`, which must be an image.
    pub fn new(source: impl Into<Source<'a>>, options: &ReadOptions) -> Result<Self> {
        let mut stack = peel_all(source.into(), options, |head| ImageFormat::of(head).is_some())?;
        match recognise(&mut stack, options)? {
            Some(format) => Self::with_format(stack, format, options),
            None => Err(unreadable(stack.peek(256)?, "an image")),
        }
    }

    pub(crate) fn with_format(mut stack: Stack<'a>, format: ImageFormat, options: &ReadOptions) -> Result<Self> {
        let (layers, warnings) = (stack.formats(), Vec::new());
        let scanner: Box<dyn Scan> = match format {
            ImageFormat::Gif => Box::new(gif::Scanner::new(&mut stack, options)?),
            ImageFormat::Png => Box::new(png::Scanner::new(&mut stack, options)?),
            ImageFormat::Pbm | ImageFormat::Pgm | ImageFormat::Ppm | ImageFormat::Pam | ImageFormat::Pnm => {
                Box::new(pnm::Scanner::new(options))
            }
        };
        let (wanted, allowance) = (options.frame.map(Into::into), options.allowance.clone());
        Ok(Self { stack, layers, format, scanner: Ok(Some(scanner)), frames: 0, wanted, allowance, warnings })
    }

    /// The format of the image.
    pub fn format(&self) -> ImageFormat {
        self.format
    }

    /// The compressed layers around the image, the outermost first.
    pub fn layers(&self) -> Vec<StreamFormat> {
        self.layers.clone()
    }

    /// Decodes the next frame or page. There is at least one. Every call after an error repeats it.
    pub fn next_frame(&mut self) -> Result<Option<Frame>> {
        let Some(mut scanner) = self.scanner.as_mut().map_err(|error| error.clone())?.take() else { return Ok(None) };
        let outcome = self.advance(&mut *scanner);
        let goes_on = |frame: &Option<Frame>| frame.is_some() && self.wanted.is_none();
        self.scanner = outcome.as_ref().map(|frame| goes_on(frame).then_some(scanner)).map_err(Error::clone);
        outcome
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }

    /// Reads all further frames, and keeps nothing.
    pub(crate) fn verify(mut self) -> Result<Report> {
        while self.next_frame()?.is_some() {}
        Ok(Report { warnings: self.warnings, failures: Vec::new() })
    }

    fn advance(&mut self, scanner: &mut dyn Scan) -> Result<Option<Frame>> {
        while let Some(frame) = scanner.next_frame(&mut self.stack, &mut self.warnings)? {
            self.allowance.spend(frame.data.len() as u64)?;
            self.frames = self.frames.saturating_add(1);
            if self.wanted.is_some() && self.wanted != Some(self.frames) {
                continue;
            }
            if self.wanted.is_some() {
                self.stack.finish_layers(&mut self.warnings)?;
            }
            return Ok(Some(frame));
        }
        self.stack.finish_layers(&mut self.warnings)?;
        self.wanted.map_or(Ok(None), |wanted| Err(Error::new(ErrorKind::NotFound, NoSuchFrame(wanted, self.frames))))
    }
}
