use std::path::PathBuf;

use bellows::Format;
use bellows::stream::GzipHeader;

use super::one_to_one::Replacing;
use crate::arguments::{Packing, Unpacking, With};
use crate::console::{Console, Shown};
use crate::failure::{Misuse, Outcome};
use crate::origin::Origin;
use crate::output::Nature;

/// Change a file's format, in one pass and without a temporary copy
///
/// Between compressed streams, the outermost layer is exchanged. From tar to tar, the archive is
/// checked and passed on byte for byte. Between tar and zip, members are copied one by one; with
/// --password-file, a zip archive is written encrypted. OUT gets the mode and time of IN.
#[derive(clap::Args)]
pub struct Convert {
    /// The format of IN [default: by content]
    #[arg(long, value_name = "FORMAT")]
    from: Option<Format>,
    /// The format of OUT [default: by its suffix]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    #[command(flatten)]
    replacing: Replacing,
    /// Do not carry over the name and time in a gzip header
    #[arg(short, long)]
    no_name: bool,
    #[command(flatten)]
    packing: Packing,
    #[command(flatten)]
    unpacking: Unpacking,
    /// The file to read
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write
    #[arg(value_name = "OUT")]
    output: PathBuf,
}

impl Convert {
    pub fn run(&self, console: &Console) -> Outcome {
        let named = self.to.or_else(|| Format::from_path(&self.output));
        let target = named.ok_or_else(|| Misuse::NoFormat(Shown::path(&self.output), "--to"))?;
        console.check(&Origin::shown(&self.input), self.convert(target, console));
        Ok(())
    }

    fn convert(&self, target: Format, console: &Console) -> Outcome {
        let origin = Origin::open_binary(&self.input)?;
        let mut output = self.replacing.create(&self.output, &origin, Nature::Binary)?;
        let read = self.unpacking.options(&origin, self.from, console)?;
        let write = self.packing.options(&self.unpacking.reading.threads);
        let write = write.with(self.no_name.then(GzipHeader::default), bellows::WriteOptions::gzip_header);
        let password = self.unpacking.given_password().filter(|_| target == Format::Zip);
        let write = write.with(password, bellows::WriteOptions::password);
        let report = bellows::convert(origin.source(console), &mut output, target, &read, &write)?;
        if report.failures.is_empty() {
            return self.replacing.conclude(&origin, output, report.warnings, console);
        }
        console.report(&origin.name(), report);
        Ok(())
    }
}
