//! Times bellows beside the strongest libraries, in one process and on one thread.
//!
//! `cargo run --release -- CORPUS [CHART.svg]`. Every file below CORPUS is input for the stream formats,
//! except that images serve the image formats. Each result is compared with the peer's before it is timed.

mod chart;
mod images;
mod streams;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// One job, done by bellows and by a peer.
struct Row {
    job: String,
    peer: &'static str,
    /// The plain bytes that the job covers.
    bytes: usize,
    times: [Duration; 2],
    /// Ours over theirs, for an encoder.
    size: Option<f64>,
}

impl Row {
    /// Takes the best of several alternating runs of each.
    fn measure(
        job: &str,
        peer: &'static str,
        bytes: usize,
        size: Option<f64>,
        mut sides: [&mut dyn FnMut(); 2],
    ) -> Self {
        let (start, mut times, mut runs) = (Instant::now(), [Duration::MAX; 2], 0);
        while runs < 3 || runs < 25 && start.elapsed().as_secs() < 4 {
            for (side, best) in sides.iter_mut().zip(&mut times) {
                let start = Instant::now();
                side();
                *best = start.elapsed().min(*best);
            }
            runs += 1;
        }
        let row = Self { job: job.into(), peer, bytes, times, size };
        let [ours, theirs] = row.times.map(|time| row.bytes as f64 / 1e6 / time.as_secs_f64());
        let size = row.size.map(|size| format!("{size:.3}")).unwrap_or_default();
        println!("| {job} | {peer} | {ours:.0} | {theirs:.0} | {:.2} | {size} |", row.speed());
        row
    }

    /// Ours over theirs.
    fn speed(&self) -> f64 {
        self.times[1].as_secs_f64() / self.times[0].as_secs_f64()
    }
}

fn files_below(path: &Path) -> Vec<PathBuf> {
    let Ok(folder) = path.read_dir() else { return vec![path.to_owned()] };
    folder.flat_map(|item| files_below(&item.expect("a readable folder").path())).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1).map(PathBuf::from);
    let corpus = arguments.next().ok_or("usage: bellows-bench CORPUS [CHART.svg]")?;
    let (mut plain, mut frames) = (Vec::new(), Vec::new());
    for path in files_below(&corpus) {
        let bytes = std::fs::read(&path).map_err(|error| format!("{}: {error}", path.display()))?;
        match images::first_frame(&bytes) {
            Some(frame) => frames.push(frame),
            None => plain.push(bytes),
        }
    }
    println!("| Job | Peer | bellows, MB/s | Peer, MB/s | Speed | Size |\n|---|---|---|---|---|---|");
    let mut rows = if plain.is_empty() { Vec::new() } else { streams::all(&plain) };
    rows.extend(images::all(&frames));
    Ok(arguments.next().map_or(Ok(()), |path| std::fs::write(path, chart::draw(&rows)))?)
}
