//! The one reader of archives.

use std::io::{self, Read};

use super::detect::{self, Container};
use super::{Entry, Setback, Unpack, tar, zip};
use crate::error::{Error, Result};
use crate::format::{Format, StreamFormat, unreadable};
use crate::limits::Allowance;
use crate::options::ReadOptions;
use crate::report::{Report, Warning};
use crate::stream::layers::{Source, Stack};

enum State {
    Reading,
    Finished,
    Broken(Error),
}

/// Reads an archive entry by entry, through any compressed layers.
///
/// As a [`Read`], it yields the content of the latest entry. An error may concern one member only:
/// reading can go on unless [`Self::is_broken`].
pub struct Reader<'a> {
    stack: Stack<'a>,
    layers: Vec<StreamFormat>,
    container: Container,
    parser: Box<dyn Unpack>,
    state: State,
    /// The path of the latest entry.
    member: Vec<u8>,
    allowance: Allowance,
    warnings: Vec<Warning>,
}

impl<'a> Reader<'a> {
    /// Finds the format of `source`, which must be an archive.
    pub fn new(source: impl Into<Source<'a>>, options: &ReadOptions) -> Result<Self> {
        match detect::unwrap(source.into(), options)? {
            (stack, Some(container)) => Self::with_container(stack, container, options),
            (mut stack, None) => Err(unreadable(stack.peek(256)?, "an archive")),
        }
    }

    pub(crate) fn with_container(mut stack: Stack<'a>, container: Container, options: &ReadOptions) -> Result<Self> {
        let (layers, mut warnings) = (stack.formats(), Vec::new());
        // Headers are small, and content should go straight to the caller's buffer.
        const FILE_READS: usize = 16 << 10;
        let parser: Box<dyn Unpack> = match container {
            Container::Tar => {
                stack.set_read_size(if layers.is_empty() { FILE_READS } else { tar::BLOCK });
                Box::new(tar::Parser::new(options))
            }
            Container::Zip => {
                stack = stack.into_seekable(&mut warnings)?;
                stack.set_read_size(FILE_READS);
                Box::new(zip::Parser::new(&mut stack, options, &mut warnings)?)
            }
        };
        let allowance = options.allowance.clone();
        Ok(Self { stack, layers, container, parser, state: State::Reading, member: Vec::new(), allowance, warnings })
    }

    /// The format of the archive, with the innermost of its compressed layers.
    pub fn format(&self) -> Format {
        match self.container {
            Container::Tar => Format::Tar(self.layers().pop()),
            Container::Zip => Format::Zip,
        }
    }

    /// The compressed layers around the archive, the outermost first.
    pub fn layers(&self) -> Vec<StreamFormat> {
        self.layers.clone()
    }

    pub(crate) fn comment(&self) -> &[u8] {
        self.parser.comment()
    }

    /// Moves on to the next entry. `None` comes only after every layer's checksum has matched.
    pub fn next_entry(&mut self) -> Result<Option<Entry>> {
        match &self.state {
            State::Reading => {}
            State::Finished => return Ok(None),
            State::Broken(error) => return Err(error.clone()),
        }
        let entry = self.advance().map_err(|setback| self.suffer(setback))?;
        match &entry {
            Some(entry) => self.member.clone_from(&entry.path),
            None => self.state = State::Finished,
        }
        Ok(entry)
    }

    /// Whether an error has ended reading for good. Every later call repeats that error.
    pub fn is_broken(&self) -> bool {
        matches!(self.state, State::Broken(_))
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }

    /// Calls `visit` for each further entry, and notes the members for which it, or reading, fails.
    pub(crate) fn for_each(
        &mut self,
        mut visit: impl FnMut(&mut Self, Entry) -> Result<Option<Error>>,
    ) -> Result<Report> {
        let mut failures = Vec::new();
        while let Some(entry) = self.next_entry().transpose() {
            let failure = match entry {
                Ok(entry) => visit(self, entry)?,
                Err(error) => Some(error),
            };
            if let State::Broken(error) = &self.state {
                return Err(error.clone());
            }
            failures.extend(failure);
        }
        Ok(Report { warnings: self.take_warnings(), failures })
    }

    /// Reads all further members, and keeps nothing.
    pub(crate) fn verify(&mut self) -> Result<Report> {
        let mut buffer = vec![0; 128 << 10];
        self.for_each(|reader, _| {
            loop {
                match reader.skip_hole().and_then(|_| reader.read_content(&mut buffer)) {
                    Ok(1..) => {}
                    outcome => return Ok(outcome.err()),
                }
            }
        })
    }

    fn advance(&mut self) -> Result<Option<Entry>, Setback> {
        self.allowance.check_cancelled()?;
        let entry = self.parser.next_entry(&mut self.stack, &mut self.warnings)?;
        if entry.is_none() {
            self.stack.finish_layers(&mut self.warnings)?;
        }
        Ok(entry)
    }

    /// The size of the content, if that is certain and has no holes.
    pub(super) fn plain_size(&self) -> Option<u64> {
        self.parser.plain_size()
    }

    /// If the content goes on with a hole, moves past it and returns its size.
    pub(super) fn skip_hole(&mut self) -> Result<u64> {
        let size = self.parser.skip_hole();
        self.spend(size).map(|()| size)
    }

    /// If another thread can decode the content, appends it to `out` as it is stored.
    pub(super) fn read_packed(&mut self, out: &mut Vec<u8>) -> Result<Option<zip::Packed>> {
        let packed = self.parser.read_packed(&mut self.stack, out).map_err(|setback| self.suffer_in_member(setback))?;
        self.spend(packed.as_ref().map_or(0, |packed| packed.size)).map(|()| packed)
    }

    pub(crate) fn read_content(&mut self, out: &mut [u8]) -> Result<usize> {
        if let State::Broken(error) = &self.state {
            return Err(error.clone());
        }
        let count = self.parser.read(&mut self.stack, out).map_err(|setback| self.suffer_in_member(setback))?;
        self.spend(count as u64).map(|()| count)
    }

    fn spend(&mut self, bytes: u64) -> Result<()> {
        self.allowance.spend(bytes).map_err(|error| self.suffer_in_member(error.into()))
    }

    fn suffer_in_member(&mut self, setback: Setback) -> Error {
        self.suffer(match setback {
            Setback::Member(error) => Setback::Member(error.in_member(&self.member)),
            Setback::Archive(error) => Setback::Archive(error.in_member(&self.member)),
        })
    }

    fn suffer(&mut self, setback: Setback) -> Error {
        match setback {
            Setback::Member(error) => error,
            Setback::Archive(error) => {
                self.state = State::Broken(error.clone());
                error
            }
        }
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        Ok(self.read_content(out)?)
    }
}
