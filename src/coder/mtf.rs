//! Move-to-front coding: a byte is its rank in a list, and then moves to the front of it.

/// How many ranks, the most frequent by far, are kept in registers.
const NEAR: usize = 16;
const ONES: u128 = u128::MAX / 0xff;

/// For each near rank, the bytes up to and including it.
const UP_TO: [u128; NEAR] = {
    let mut masks = [u128::MAX; NEAR];
    let mut rank = 0;
    while rank < NEAR {
        masks[rank] >>= 8 * (NEAR - 1 - rank);
        rank += 1;
    }
    masks
};

/// The far ranks, in words. They are moved word by word, so that every load meets a whole store.
pub(crate) type Storage = [u64; 256 / 8];

pub(crate) struct MoveToFront<'a> {
    /// The first byte is the lowest.
    near: u128,
    far: &'a mut Storage,
}

impl<'a> MoveToFront<'a> {
    /// A list that starts as `bytes`.
    pub(crate) fn new(bytes: &[u8], far: &'a mut Storage) -> Self {
        let mut list = [0; 256];
        list[..bytes.len()].copy_from_slice(bytes);
        *far = std::array::from_fn(|word| u64::from_le_bytes(list.as_chunks().0[word]));
        Self { near: u128::from(far[1]) << 64 | u128::from(far[0]), far }
    }

    #[inline(always)]
    pub(crate) fn front(&self) -> u8 {
        self.near as u8
    }

    /// The byte at `rank`, which moves to the front.
    #[inline(always)]
    pub(crate) fn decode(&mut self, rank: u8) -> u8 {
        let rank = usize::from(rank);
        if rank < NEAR {
            let byte = (self.near >> (8 * rank)) as u8;
            self.promote_near(rank, byte);
            return byte;
        }
        let mut carry = (self.near >> 120) as u64;
        for word in &mut self.far[NEAR / 8..rank / 8] {
            (*word, carry) = (*word << 8 | carry, *word >> 56);
        }
        self.promote_far(rank, carry)
    }

    /// The rank of `byte`, which must be in the list and moves to the front.
    #[inline(always)]
    pub(crate) fn encode(&mut self, byte: u8) -> u8 {
        // The lowest zero byte of a word is the lowest whose top bit survives this.
        let first_zero = |word: u64| word.wrapping_sub(ONES as u64) & !word & (ONES as u64) << 7;
        let pattern = u64::from(byte) * ONES as u64;
        let found = u128::from(first_zero((self.near >> 64) as u64 ^ pattern)) << 64
            | u128::from(first_zero(self.near as u64 ^ pattern));
        if found != 0 {
            let rank = found.trailing_zeros() as usize / 8;
            self.promote_near(rank, byte);
            return rank as u8;
        }
        let (mut index, mut carry) = (NEAR / 8, (self.near >> 120) as u64);
        while first_zero(self.far[index] ^ pattern) == 0 {
            (self.far[index], carry) = (self.far[index] << 8 | carry, self.far[index] >> 56);
            index += 1;
        }
        let rank = 8 * index + first_zero(self.far[index] ^ pattern).trailing_zeros() as usize / 8;
        self.promote_far(rank, carry);
        rank as u8
    }

    #[inline(always)]
    fn promote_near(&mut self, rank: usize, byte: u8) {
        self.near ^= (self.near ^ (self.near << 8 | u128::from(byte))) & UP_TO[rank % NEAR];
    }

    /// Completes a move whose earlier far words have been shifted, pushing out `carry`.
    #[inline(always)]
    fn promote_far(&mut self, rank: usize, carry: u64) -> u8 {
        let word = &mut self.far[rank / 8];
        let byte = (*word >> (8 * (rank % 8))) as u8;
        *word ^= (*word ^ (*word << 8 | carry)) & UP_TO[rank % 8] as u64;
        self.near = self.near << 8 | u128::from(byte);
        byte
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::mixture;

    #[test]
    fn agrees_with_a_plain_list() {
        let (mut plain, mut storage): (Vec<u8>, [Storage; 2]) = ((0..=255).rev().collect(), Default::default());
        let [mut encoder, mut decoder] = storage.each_mut().map(|far| MoveToFront::new(&plain, far));
        for byte in mixture(5, 50_000) {
            let rank = plain.iter().position(|&known| known == byte).unwrap();
            plain[..=rank].rotate_right(1);
            assert_eq!((encoder.encode(byte), decoder.decode(rank as u8), decoder.front()), (rank as u8, byte, byte));
        }
    }
}
