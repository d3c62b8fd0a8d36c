//! `gzip --list`. Sizes are the true ones, as in gzip 1.12.

use std::io::{self, Write};
use std::time::SystemTime;

use bellows::StreamFormat;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::gzip::Gzip;
use super::run::{Run, Skipped};
use super::saving;
use super::transcode::{Content, damage, overhead, stored_path};
use crate::console::{Shown, Verbosity};
use crate::origin::{Origin, is_dash};

const DETAILS: &str = "method  crc     date  time  ";

#[derive(Clone, Copy, Default)]
struct Sizes {
    packed: u64,
    plain: u64,
    overhead: u64,
}

impl Sizes {
    fn row(self, details: &str, name: impl std::fmt::Display) -> String {
        let Self { packed, plain, overhead } = self;
        format!("{details}{packed:19} {plain:19} {:5.1}% {name}\n", saving(plain, packed.saturating_sub(overhead)))
    }
}

fn local_time(time: Option<SystemTime>) -> String {
    let time = time.and_then(|time| Timestamp::try_from(time).ok()).map(|time| TimeZone::system().to_datetime(time));
    time.map_or("??? ?? ??:??".into(), |time| time.strftime("%b %e %H:%M").to_string())
}

/// Reads a file, and returns its sizes and its line.
fn measure(run: &mut Run<'_, Gzip>, origin: &Origin) -> Result<(Sizes, String), Skipped> {
    let (mut packed, mut plain, mut crc) = (0, 0, crc32fast::Hasher::new());
    let mut content = run.open_content(origin, &mut packed)?;
    while let piece @ [_, ..] = content.reader().fill_buf().map_err(|error| run.fail(damage(error)))? {
        let count = piece.len();
        crc.update(piece);
        plain += count as u64;
        content.reader().consume(count);
    }
    let (method, crc) = match &content {
        Content::Stream(decoder) if decoder.format() == StreamFormat::Compress => ("compr", u32::MAX),
        Content::Stream(decoder) if decoder.format() == StreamFormat::Pack => ("pack ", u32::MAX),
        _ => ("defla", crc.finalize()),
    };
    let (overhead, stored) = (content.header().map_or(0, overhead), content.header().filter(|_| run.request.uses_name));
    let time = stored.and_then(|header| header.modified).or(origin.modified());
    let path = if is_dash(origin.path()) { "stdout".as_ref() } else { origin.path() };
    let name = stored.and_then(|header| stored_path(header, path)).or(run.split(path).map(|(_, plain)| plain));
    drop(content);
    let details =
        (run.request.verbosity == Verbosity::Verbose).then(|| format!("{method} {crc:08x} {} ", local_time(time)));
    let sizes = Sizes { packed, plain, overhead };
    Ok((sizes, sizes.row(&details.unwrap_or_default(), Shown::path(name.as_deref().unwrap_or(path)))))
}

pub(super) fn list(run: Run<'_, Gzip>) -> u8 {
    let (verbosity, has_totals, mut total) = (run.request.verbosity, run.request.files.len() > 1, None::<Sizes>);
    let details = if verbosity == Verbosity::Verbose { DETAILS } else { "" };
    let status = run.all(|run, origin| {
        let (sizes, mut text) = measure(run, origin)?;
        if total.is_none() && verbosity != Verbosity::Quiet {
            text.insert_str(
                0,
                &format!("{details}{:>19} {:>19}  ratio uncompressed_name\n", "compressed", "uncompressed"),
            );
        }
        let Sizes { packed, plain, .. } = total.unwrap_or_default();
        total = Some(Sizes { packed: packed + sizes.packed, plain: plain + sizes.plain, ..sizes });
        run.check(io::stdout().write_all(text.as_bytes()))
    });
    let totals = total.filter(|total| has_totals && verbosity != Verbosity::Quiet && total.plain > 0);
    let row = totals.map(|total| total.row(&" ".repeat(details.len()), "(totals)")).unwrap_or_default();
    io::stdout().write_all(row.as_bytes()).map_or(1, |()| status)
}
