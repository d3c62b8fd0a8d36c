use std::io::{self, BufReader};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use bellows::stream::{Encoder, GzipHeader};
use bellows::{Format, StreamFormat};

use super::one_to_one::{Destination, Fidelity, stream_of};
use crate::arguments::{Threads, Writing};
use crate::console::Console;
use crate::failure::{Misuse, Outcome};
use crate::origin::{Files, Origin, with_suffix};
use crate::output::{Nature, pour};

/// Compress files one by one
///
/// Each FILE is written beside itself, with the format's suffix added and with its own mode and
/// time. It is kept unless --rm is given. With no FILE, this is a filter.
#[derive(clap::Args)]
pub struct Compress {
    /// gz, bz2, xz, lzma, zlib, deflate, Z or pack [default: by the suffix of OUT, else gz]
    #[arg(short = 'F', long)]
    format: Option<Format>,
    #[command(flatten)]
    destination: Destination,
    /// Store neither name nor time in a gzip header, so that the output is reproducible
    #[arg(short, long)]
    no_name: bool,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    files: Files,
}

impl Compress {
    pub fn run(&self, console: &Console) -> Outcome {
        let named = self.format.or_else(|| Format::from_path(self.destination.output.as_ref()?));
        let format = named.map_or(Ok(StreamFormat::Gzip), stream_of)?;
        self.destination.check(&self.files)?;
        if self.destination.stdout
            && self.files.are_several()
            && !matches!(format, StreamFormat::Gzip | StreamFormat::Bzip2 | StreamFormat::Xz)
        {
            return Err(Misuse::CannotJoin(format).into());
        }
        // Options that do not suit are misuse, whatever the files.
        drop(Encoder::new(io::sink(), format, &self.writing.options(&self.threads))?);
        let is_plain = |path: &Path| Format::from_path(path).and_then(Format::stream).is_none();
        self.files.for_each(console, is_plain, |path| self.compress(path, format, console));
        Ok(())
    }

    fn compress(&self, path: &Path, format: StreamFormat, console: &Console) -> Outcome {
        let origin = Origin::open(path)?;
        let target = self.destination.path(path, || with_suffix(path, &Format::from(format).suffix()));
        let output = self.destination.replacing.create(&target, &origin, Nature::Binary)?;
        let mut header = GzipHeader::default();
        if let Some(metadata) = origin.metadata().filter(|_| !self.no_name) {
            header.name = path.file_name().map(|name| name.as_bytes().to_vec());
            header.modified = metadata.modified().ok();
        }
        let mut encoder = Encoder::new(output, format, &self.writing.options(&self.threads).gzip_header(header))?;
        pour(&mut BufReader::with_capacity(128 << 10, origin.reader(console)), &mut encoder)?;
        self.destination.replacing.conclude(
            &origin,
            vec![encoder.finish()?.seal()],
            Vec::new(),
            Fidelity::Whole,
            console,
        )
    }
}
