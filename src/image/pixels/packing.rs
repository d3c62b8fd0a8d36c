//! Samples of fewer than eight bits, packed into bytes from the highest bit down.

/// Spreads the first `out.len()` samples of a row to a byte each.
pub(in crate::image) fn unpack(row: &[u8], bits: usize, out: &mut [u8]) {
    fn spread<const N: usize>(row: &[u8], out: &mut [u8]) {
        let samples = |byte: u8| std::array::from_fn::<u8, N, _>(|i| byte << (i * 8 / N) >> (8 - 8 / N));
        let (whole, rest) = out.as_chunks_mut::<N>();
        whole.iter_mut().zip(row).for_each(|(out, &byte)| *out = samples(byte));
        if let Some(&last) = row.get(whole.len()) {
            rest.copy_from_slice(&samples(last)[..rest.len()]);
        }
    }
    match bits {
        1 => spread::<8>(row, out),
        2 => spread::<4>(row, out),
        4 => spread::<2>(row, out),
        _ => out.copy_from_slice(&row[..out.len()]),
    }
}

/// Appends a row of samples, with zeros up to a whole byte.
pub(in crate::image) fn pack(samples: &[u8], bits: usize, out: &mut Vec<u8>) {
    if bits >= 8 {
        return out.extend_from_slice(samples);
    }
    let byte = |group: &[u8]| group.iter().fold(0, |byte, &sample| byte << bits | sample) << (8 - bits * group.len());
    out.extend(samples.chunks(8 / bits).map(byte));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_sample_is_highest() {
        let (mut packed, mut samples) = (Vec::new(), [0; 5]);
        pack(&[3, 0, 1, 2, 3], 2, &mut packed);
        unpack(&packed, 2, &mut samples);
        assert_eq!((&packed[..], samples), (&[0b1100_0110, 0b1100_0000][..], [3, 0, 1, 2, 3]));
    }
}
