//! Ctrl-C, and other requests to stop.
//!
//! Ordinarily such a signal ends the process at once. While a [`Guard`] exists there is something to
//! clean up, so it only raises a flag. Reading and writing then fail, temporary files are removed as
//! after any other failure, and `main` ends the process by the same signal.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, Once, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::flag;

static RAISED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static UNGUARDED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static GUARDS: Mutex<usize> = Mutex::new(0);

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

pub struct Guard(());

impl Guard {
    pub fn new() -> Self {
        static INSTALLED: Once = Once::new();
        // Without handlers, a signal merely leaves a temporary file behind.
        INSTALLED.call_once(|| _ = install());
        count_guards(1);
        Self(())
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        count_guards(-1);
    }
}

fn count_guards(change: isize) {
    let mut guards = GUARDS.lock().unwrap_or_else(PoisonError::into_inner);
    *guards = guards.saturating_add_signed(change);
    UNGUARDED.store(*guards == 0, SeqCst);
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
