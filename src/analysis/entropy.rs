//! Empirical entropy.

/// The bits that an ideal code spends on symbols with these counts.
pub(super) fn total_bits(counts: &[u32]) -> f64 {
    let total: f64 = counts.iter().map(|&count| f64::from(count)).sum();
    counts
        .iter()
        .filter(|&&count| count > 0)
        .fold(0.0, |bits, &count| bits + f64::from(count) * (total / f64::from(count)).log2())
}

/// In bits a byte, given the `order` bytes before it.
pub(super) fn conditional(data: &[u8], order: usize) -> f64 {
    let mut counts = vec![0; 256 << (8 * order)];
    data.windows(order + 1)
        .for_each(|bytes| counts[bytes.iter().fold(0, |index, &byte| index << 8 | usize::from(byte))] += 1);
    counts.chunks(256).map(total_bits).sum::<f64>() / data.len().saturating_sub(order).max(1) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_values() {
        assert!((total_bits(&[10, 15, 5, 9, 14, 27, 20]) / 100.0 - 2.643).abs() < 0.0005);
        assert_eq!(
            [0, 1, 2].map(|order| (100.0 * conditional(&b"aabb".repeat(999), order)).round()),
            [100.0, 100.0, 0.0]
        );
    }
}
