//! Compressing, decompressing or testing one file.

use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Cursor, IsTerminal, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use bellows::internal::{Mismatch, mismatch};
use bellows::stream::{Decoder, Encoder, GzipHeader};
use bellows::{ErrorKind, ReadOptions, StreamFormat, WarningKind, archive};

use super::run::{Run, Skipped};
use super::{Delivery, Done, Incident, Manners, Mode, say};
use crate::console::{Console, Shown, Verbosity};
use crate::failure::Failure;
use crate::origin::{Origin, is_dash, with_suffix};
use crate::output::{Durability, Nature, Output, Overwrite, pour};

/// Counts what is read through it.
struct Counted<'a, R>(R, &'a mut u64);

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|&count| *self.1 += count as u64)
    }
}

type Input<'a> = Box<dyn Read + Send + 'a>;

/// What there is to read in a file that should be compressed.
pub(super) enum Content<'a> {
    Stream(Box<Decoder<Input<'a>>>),
    /// The first member.
    Zip(Box<BufReader<archive::Reader<'a>>>),
    /// With `--force`, it is copied.
    Plain(BufReader<Input<'a>>),
}

impl Content<'_> {
    pub(super) fn header(&self) -> Option<&GzipHeader> {
        if let Self::Stream(decoder) = self { decoder.gzip_header() } else { None }
    }

    pub(super) fn reader(&mut self) -> &mut dyn BufRead {
        match self {
            Self::Stream(reader) => reader,
            Self::Zip(reader) => reader,
            Self::Plain(reader) => reader,
        }
    }

    /// What is amiss after the content, if anything.
    fn finish(self) -> bellows::Result<Option<Incident>> {
        Ok(match self {
            Self::Stream(decoder) => decoder
                .finish()?
                .iter()
                .any(|it| it.kind() == WarningKind::TrailingData)
                .then_some(Incident::TrailingData),
            Self::Zip(mut reader) => reader.get_mut().next_entry()?.map(|_| Incident::SeveralMembers),
            Self::Plain(_) => None,
        })
    }
}

/// The bytes of a gzip member that are not its data.
pub(super) fn overhead(header: &GzipHeader) -> u64 {
    let strings: usize = [&header.name, &header.comment].into_iter().flatten().map(|text| text.len() + 1).sum();
    (18 + strings + header.extra.as_ref().map_or(0, |it| it.len() + 2) + 2 * usize::from(header.has_checksum)) as u64
}

/// The last component of the name in a header, beside the compressed file.
pub(super) fn stored_path(header: &GzipHeader, beside: &Path) -> Option<PathBuf> {
    Some(beside.with_file_name(Path::new(OsStr::from_bytes(header.name.as_deref()?)).file_name()?))
}

pub(super) fn damage(error: impl Into<bellows::Error>) -> Incident {
    let error = error.into();
    match (error.kind(), mismatch(&error)) {
        (_, Some(Mismatch::Checksum)) => Incident::Checksum,
        (_, Some(Mismatch::Length)) => Incident::Length,
        (_, Some(Mismatch::Signature(_))) => Incident::Foreign,
        (ErrorKind::Truncated, _) => Incident::Truncated,
        (ErrorKind::Corrupt, _) => Incident::Damaged,
        _ => Incident::Other(error.into()),
    }
}

impl<M: Manners> Run<'_, M> {
    pub(super) fn transcode(&mut self, origin: &Origin) -> Result<(), Skipped> {
        if self.request.mode == Mode::Compress { self.compress(origin) } else { self.decompress(origin) }
    }

    fn has_target(&self, origin: &Origin) -> bool {
        self.makes_files() && !is_dash(origin.path())
    }

    /// Starts a file, or else standard output.
    fn create(&mut self, target: Option<&Path>, origin: &Origin) -> Result<Output, Skipped> {
        let Some(path) = target else {
            return self.check(Output::create(Path::new("-"), Some(origin), Overwrite::Force, Nature::Text));
        };
        let mut overwrite = self.request.force;
        match path.symlink_metadata() {
            Ok(existing) if origin.is_file(&existing) && path.file_name() == origin.path().file_name() => {
                return Err(self.fail(Incident::Other(Failure::Exists(Shown::path(path)))));
            }
            Ok(_) if overwrite == Overwrite::Refuse && M::FORMATS[0] != StreamFormat::Bzip2 && may_overwrite(path) => {
                overwrite = Overwrite::Force;
            }
            _ => {}
        }
        match Output::create_file(path, Some(origin), overwrite) {
            Err(Failure::Exists(name)) => Err(self.fail(Incident::Exists(name))),
            outcome => self.check(outcome),
        }
    }

    fn compress(&mut self, origin: &Origin) -> Result<(), Skipped> {
        if let Some((suffix, _)) = self.split(origin.path()) {
            self.note(Incident::HasSuffix(suffix))?;
        }
        if !self.makes_files() && M::FORMATS[0] == StreamFormat::Bzip2 && io::stdout().is_terminal() {
            self.note(Incident::ToTerminal)?;
        }
        let target = self.has_target(origin).then(|| self.with_suffix(origin.path()));
        let mut header = GzipHeader::default();
        if self.request.uses_name {
            header.name = origin.path().file_name().filter(|&name| name != "-").map(|name| name.as_bytes().into());
            header.modified = origin.modified();
        }
        let overhead = if M::FORMATS[0] == StreamFormat::Gzip { overhead(&header) } else { 0 };
        let output = self.create(target.as_deref(), origin)?;
        let mut encoder =
            self.check(Encoder::new(output, M::FORMATS[0], &self.request.options.clone().gzip_header(header)))?;
        let plain = self.check(pour(&mut BufReader::with_capacity(128 << 10, origin.unwatched()), &mut encoder))?;
        let output = self.check(encoder.finish())?;
        let packed = output.written();
        if packed >= plain && (target.is_some() || is_dash(origin.path())) {
            self.note(Incident::NoGain)?;
        }
        self.deliver(origin, Some(output), Done { input: None, output: None, plain, packed, overhead })
    }

    /// Reads as far as the header, counting into `packed`.
    pub(super) fn open_content<'a>(&mut self, origin: &'a Origin, packed: &'a mut u64) -> Result<Content<'a>, Skipped> {
        let (mut reader, mut head) = (Counted(origin.unwatched(), packed), Vec::new());
        self.check(reader.by_ref().take(4).read_to_end(&mut head))?;
        let format = match head[..] {
            [0x1f, 0x8b, ..] => Some(StreamFormat::Gzip),
            [0x1f, 0x9d, ..] => Some(StreamFormat::Compress),
            [0x1f, 0x1e, ..] => Some(StreamFormat::Pack),
            [b'B', b'Z', b'h', ..] => Some(StreamFormat::Bzip2),
            _ => None,
        };
        let (is_gzip, is_zip, is_short) = (M::FORMATS[0] == StreamFormat::Gzip, head == b"PK\x03\x04", head.len() < 2);
        let copies = self.request.force == Overwrite::Force
            && match M::FORMATS[0] {
                StreamFormat::Gzip => !self.has_target(origin),
                other => other == StreamFormat::Bzip2 && self.request.mode != Mode::Test,
            };
        let (input, options): (Input<'a>, _) = (Box::new(Cursor::new(head).chain(reader)), ReadOptions::new());
        let content = match format.filter(|format| M::FORMATS.contains(format)) {
            Some(format) => Decoder::new(input, &options.format(format)).map(|it| Content::Stream(Box::new(it))),
            None if is_gzip && is_zip => archive::Reader::new(input, &options)
                .and_then(|mut reader| reader.next_entry().map(|_| Content::Zip(Box::new(BufReader::new(reader))))),
            None if copies => Ok(Content::Plain(BufReader::with_capacity(128 << 10, input))),
            None => return Err(self.fail(if is_short { Incident::Truncated } else { Incident::Foreign })),
        };
        content.map_err(|error| self.fail(damage(error)))
    }

    fn decompress(&mut self, origin: &Origin) -> Result<(), Skipped> {
        let (path, mut packed) = (origin.path(), 0);
        let mut target = match self.split(path) {
            _ if !self.has_target(origin) => None,
            Some((_, plain)) => Some(plain),
            // bzip2 has its say, and then makes up a name.
            None if self.note(Incident::NoSuffix).is_ok() || M::FORMATS[0] == StreamFormat::Bzip2 => {
                Some(with_suffix(path, "out"))
            }
            None => return Err(Skipped),
        };
        let mut content = self.open_content(origin, &mut packed)?;
        let (overhead, stored) =
            (content.header().map_or(0, overhead), content.header().filter(|_| self.request.uses_name));
        target = target.map(|plain| stored.and_then(|header| stored_path(header, path)).unwrap_or(plain));
        let mut output =
            (self.request.mode != Mode::Test).then(|| self.create(target.as_deref(), origin)).transpose()?;
        output.iter_mut().zip(stored.and_then(|header| header.modified)).for_each(|(it, time)| it.set_modified(time));
        let mut sink: &mut dyn Write = match &mut output {
            Some(output) => output,
            None => &mut io::sink(),
        };
        let plain = pour(&mut content.reader(), &mut sink).map_err(|error| self.fail(damage(error)))?;
        match content.finish().map_err(|error| self.fail(damage(error)))? {
            Some(incident @ Incident::TrailingData) => _ = self.note(incident),
            Some(incident) => self.note(incident)?,
            None => {}
        }
        self.deliver(origin, output, Done { input: None, output: None, plain, packed, overhead })
    }

    /// Gives the output its name, removes the input, and says so.
    fn deliver(&mut self, origin: &Origin, output: Option<Output>, mut done: Done) -> Result<(), Skipped> {
        done.input = (!is_dash(origin.path())).then(|| self.name.clone());
        if let Some(output) = output.filter(|_| self.has_target(origin)) {
            done.output = Some(output.name().clone());
            self.check(output.commit(if self.request.is_synchronous {
                Durability::Synced
            } else {
                Durability::Cached
            }))?;
            if self.request.delivery == Delivery::Replace {
                self.check(origin.remove(&Console::new(self.request.verbosity)))?;
            }
        }
        if let Some(line) = self.manners.announce(&done).filter(|_| self.request.verbosity == Verbosity::Verbose) {
            say(&format!("{line}\n"));
        }
        self.conclude(0);
        Ok(())
    }
}

/// Asks, if there is someone to ask.
fn may_overwrite(path: &Path) -> bool {
    let mut answer = String::new();
    if io::stdin().is_terminal() {
        say(&format!("{} already exists; do you wish to overwrite (y or n)? ", Shown::path(path)));
        _ = io::stdin().read_line(&mut answer);
    }
    answer.trim_start().starts_with(['y', 'Y'])
}
