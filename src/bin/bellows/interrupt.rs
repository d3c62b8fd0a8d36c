//! Ctrl-C, and other requests to stop.
//!
//! Ordinarily such a signal ends the process at once. While a [`Guard`] exists there is something to
//! clean up, so it only raises a flag. Reading and writing then fail, temporary files are removed as
//! after any other failure, and `main` ends the process by the same signal. An encoder may work
//! for many seconds without reading or writing, and for that case there is [`watch`].

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;
use std::{fs, io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::flag;

static RAISED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static UNGUARDED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static GUARDS: Mutex<Guards> = Mutex::new(Guards { count: 0, files: BTreeSet::new() });

pub fn flag() -> Arc<AtomicBool> {
    RAISED.clone()
}

pub fn is_raised() -> bool {
    RAISED.load(SeqCst)
}

pub fn check() -> io::Result<()> {
    if is_raised() { Err(io::Error::other("interrupted")) } else { Ok(()) }
}

pub fn end_if_raised() {
    if is_raised() {
        _ = signal_hook::low_level::emulate_default_handler(SIGNAL.load(SeqCst) as i32);
    }
}

/// Starts a thread that cleans up and ends the process if the main one is slow to notice a signal.
pub fn watch() {
    const PATIENCE: Duration = Duration::from_millis(200);
    // Without the thread, stopping merely takes longer.
    _ = thread::Builder::new().spawn(|| {
        loop {
            let is_overdue = is_raised();
            thread::sleep(PATIENCE);
            // Held to the end, so that no further file is begun.
            let guards = guards();
            if is_overdue && guards.clean_up() {
                end_if_raised();
            }
        }
    });
}

struct Guards {
    count: usize,
    /// One for each guard that stands for nothing but a temporary file.
    files: BTreeSet<PathBuf>,
}

impl Guards {
    /// Removes the temporary files if there is nothing else to clean up, and says whether that is so.
    fn clean_up(&self) -> bool {
        let has_only_files = self.files.len() == self.count;
        if has_only_files {
            self.files.iter().for_each(|file| _ = fs::remove_file(file));
        }
        has_only_files
    }

    fn count(&mut self, change: isize) {
        self.count = self.count.saturating_add_signed(change);
        UNGUARDED.store(self.count == 0, SeqCst);
    }
}

fn guards() -> MutexGuard<'static, Guards> {
    GUARDS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Guard {
    file: Option<PathBuf>,
}

impl Guard {
    pub fn new() -> Self {
        static INSTALLED: Once = Once::new();
        // Without handlers, a signal merely leaves a temporary file behind.
        INSTALLED.call_once(|| _ = install());
        guards().count(1);
        Self { file: None }
    }

    /// Says that removing `file` is all the cleaning up that this guard stands for.
    pub fn of_file(mut self, file: &Path) -> Self {
        guards().files.insert(self.file.insert(file.to_owned()).clone());
        self
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        let mut guards = guards();
        if let Some(file) = &self.file {
            guards.files.remove(file);
        }
        guards.count(-1);
    }
}

fn install() -> io::Result<()> {
    let ignored = ignored_signals().unwrap_or(0);
    for signal in [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0) {
        flag::register_conditional_default(signal, UNGUARDED.clone())?;
        flag::register_usize(signal, SIGNAL.clone(), signal as usize)?;
        flag::register(signal, RAISED.clone())?;
    }
    // With a handler, exceeding `ulimit -f` is an ordinary error of the write.
    flag::register(SIGXFSZ, Arc::<AtomicBool>::default()).map(drop)
}

/// The signals that `nohup` or a shell has told this process to ignore, one bit for each.
fn ignored_signals() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    u64::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_are_removed_only_when_they_are_all_that_is_guarded() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let with = |count| Guards { count, files: [file.path().to_owned()].into() };
        assert!(!with(2).clean_up() && file.path().exists());
        assert!(with(1).clean_up() && !file.path().exists());
    }
}
