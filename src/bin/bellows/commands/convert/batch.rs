//! Many files into one folder, several at a time.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bellows::{ErrorKind, Format};

use super::{Convert, Task};
use crate::commands::one_to_one::{renamed, without_layer};
use crate::console::{Console, Shown};
use crate::failure::{Failure, Misuse, Outcome};
use crate::origin::{Files, Origin, is_dash};

struct Job {
    input: PathBuf,
    output: PathBuf,
    /// It was found in a folder, and its name does not say that it is of the target's kind.
    is_doubtful: bool,
}

#[derive(Default)]
struct Tally {
    converted: AtomicUsize,
    failed: AtomicUsize,
    skipped: AtomicUsize,
}

fn is_of_its_kind(name: &Path, target: Format) -> bool {
    let inner = Format::from_path(without_layer(name).unwrap_or(name.into()));
    match target {
        Format::Stream(_) => Format::from_path(name).and_then(Format::stream).is_some(),
        Format::Image(_) => matches!(inner, Some(Format::Image(_))),
        _ => matches!(inner, Some(Format::Tar(_) | Format::Zip)),
    }
}

impl Convert {
    pub(super) fn convert_all(&self, folder: &Path, target: Format, console: &Console) -> Outcome {
        if self.paths.iter().any(|path| is_dash(path)) {
            return Err(Misuse::NoName.into());
        }
        let cannot_make = |folder: &Path, error: std::io::Error| Failure::Output(Shown::path(folder), error.into());
        std::fs::create_dir_all(folder).map_err(|error| cannot_make(folder, error))?;
        let jobs = self.jobs(folder, target, console);
        let mut claims: HashMap<&Path, Vec<&Path>> = HashMap::new();
        jobs.iter().for_each(|job| claims.entry(&job.output).or_default().push(&job.input));

        let threads = self.unpacking.reading.threads.available();
        let (next, tally) = (AtomicUsize::new(0), Tally::default());
        let convert = |Job { input, output, .. }: &Job| {
            if let Some(rival) = claims[output.as_path()].iter().find(|&rival| rival != input) {
                return Err(Failure::SameOutput(Shown::path(rival), Shown::path(output)));
            }
            let parent = output.parent().unwrap_or(folder);
            std::fs::create_dir_all(parent).map_err(|error| cannot_make(parent, error))?;
            self.convert(&Task { input, output, target, threads: (threads / jobs.len()).max(1) }, console)
        };
        let work = || {
            while let Some(job) = jobs.get(next.fetch_add(1, Relaxed)).filter(|_| !console.should_stop()) {
                let count = match convert(job) {
                    Ok(()) => &tally.converted,
                    Err(failure) if job.is_doubtful && failure.kind() == Some(ErrorKind::Unrecognized) => {
                        console.remark(&Origin::shown(&job.input), format_args!("skipped: {failure}"));
                        &tally.skipped
                    }
                    Err(failure) => {
                        console.fail(Some(&Origin::shown(&job.input)), &failure);
                        &tally.failed
                    }
                };
                count.fetch_add(1, Relaxed);
            }
        };
        std::thread::scope(|scope| {
            // If the system allows no more threads, those that have started do the work.
            (1..threads.min(jobs.len())).for_each(|_| _ = std::thread::Builder::new().spawn_scoped(scope, work));
            work();
        });
        let [converted, failed, skipped] = [tally.converted, tally.failed, tally.skipped].map(AtomicUsize::into_inner);
        let skipped = if skipped > 0 { format!(", {skipped} skipped") } else { String::new() };
        console.summarise(format_args!("{converted} converted, {failed} failed{skipped}"));
        Ok(())
    }

    fn jobs(&self, folder: &Path, target: Format, console: &Console) -> Vec<Job> {
        let mut jobs = Vec::new();
        for root in &self.paths {
            // The output of an earlier run is no input.
            let own = folder.canonicalize().ok().zip(root.canonicalize().ok());
            let own =
                own.and_then(|(folder, top)| Some(root.join(folder.strip_prefix(top).ok()?))).filter(|it| it != root);
            let is_wanted = |path: &Path| own.as_ref().is_none_or(|own| !path.starts_with(own));
            Files { recursive: self.recursive, paths: vec![root.clone()] }.for_each(console, is_wanted, |input| {
                let below = input.strip_prefix(root).ok().filter(|below| !below.as_os_str().is_empty());
                let name = below.unwrap_or(input.file_name().unwrap_or_default().as_ref());
                let is_doubtful = below.is_some() && !is_of_its_kind(name, target);
                jobs.push(Job { input: input.into(), output: folder.join(renamed(name, target)), is_doubtful });
                Ok(())
            });
        }
        let mut seen = std::collections::HashSet::new();
        jobs.retain(|job| seen.insert(job.input.clone()));
        jobs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_suffix_makes_way_for_the_target_s() {
        for (name, target, expected) in [
            ("a.txt.Z", "gz", "a.txt.gz"),
            ("d/a.taz", "bz2", "d/a.tar.bz2"),
            ("a.tar.Z", "zip", "a.zip"),
            ("a.ZIP", "tgz", "a.tar.gz"),
            ("a.pbm.gz", "png", "a.png"),
            ("fax.001", "png", "fax.001.png"),
        ] {
            assert_eq!(renamed(name.as_ref(), target.parse().unwrap()), Path::new(expected));
        }
    }
}
