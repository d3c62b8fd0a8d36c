//! Naming the pieces of a text, from each valley to the next, by their rank.
//!
//! The textbook sorts all pieces by a first round of induction. But real text has few different
//! ones, so it is faster to collect those in a hash table and sort only them.

use std::cmp::Ordering;
use std::hash::{BuildHasher, RandomState};

use super::suffixes::Symbol;

/// A piece includes the valley that ends it. Of two that agree as far as the shorter goes, that one
/// is the greater, since it goes on with a small suffix. The last piece, though, ends with the text.
#[derive(Clone, Copy)]
struct Piece {
    /// The first few symbols, filled up so that keys sort as pieces do.
    key: u64,
    start: u32,
    length: u32,
}

impl Piece {
    #[inline(always)]
    fn of<S>(self, text: &[S]) -> &[S] {
        &text[self.start as usize..][..self.length as usize]
    }

    fn compare<S: Symbol>(self, other: Self, text: &[S]) -> Ordering {
        let (a, b) = (self.of(text), other.of(text));
        let common = a.len().min(b.len());
        let goes_on = |piece: Self| ((piece.start + piece.length) as usize) < text.len();
        a[..common].cmp(&b[..common]).then(goes_on(self).cmp(&goes_on(other))).then(b.len().cmp(&a.len()))
    }
}

pub(super) struct Namer {
    /// Random, so that no input can be made to collide. The names do not depend on it.
    multiplier: u64,
    /// One more than the index of a piece, or zero.
    slots: Vec<u32>,
    pieces: Vec<Piece>,
    sorted: Vec<(u64, u32)>,
}

impl Default for Namer {
    fn default() -> Self {
        Self {
            multiplier: RandomState::new().hash_one(0) | 1,
            slots: Vec::new(),
            pieces: Vec::new(),
            sorted: Vec::new(),
        }
    }
}

impl Namer {
    /// Sets `names` to the rank of the piece at each valley, and returns how many ranks there are.
    #[inline(always)]
    pub(super) fn name<S: Symbol>(
        &mut self,
        text: &[S],
        alphabet: usize,
        valleys: &[u32],
        names: &mut Vec<u32>,
    ) -> usize {
        names.clear();
        let Some(&last) = valleys.last() else { return 0 };
        let bits = alphabet.max(256).next_power_of_two().ilog2();
        self.collect(text, bits, valleys, names);
        names.push(self.pieces.len() as u32);
        // The bits that hold no symbol are ones in every key.
        let key = S::prefix(&text[last as usize..], bits) | ((1 << (64 % bits)) - 1);
        self.pieces.push(Piece { key, start: last, length: text.len() as u32 - last });

        let pieces = self.pieces.as_slice();
        self.sorted.clear();
        self.sorted.extend(pieces.iter().zip(0..).map(|(piece, index)| (piece.key, index)));
        self.sorted.sort_unstable_by_key(|pair| pair.0);
        for tied in self.sorted.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1) {
            tied.sort_unstable_by(|a, b| pieces[a.1 as usize].compare(pieces[b.1 as usize], text));
        }
        let ranks = self.slots.as_mut_slice();
        self.sorted.iter().zip(0..).for_each(|(&(_, index), rank)| ranks[index as usize] = rank);
        names.iter_mut().for_each(|name| *name = ranks[*name as usize]);
        pieces.len()
    }

    /// Lists the different pieces but the last, and sets `indexes` to the one at each valley.
    #[inline(always)]
    fn collect<S: Symbol>(&mut self, text: &[S], bits: u32, valleys: &[u32], indexes: &mut Vec<u32>) {
        let slot_bits = (valleys.len() * 3 / 2 + 2).next_power_of_two().ilog2();
        self.slots.clear();
        self.slots.resize(1 << slot_bits, 0);
        self.pieces.clear();
        indexes.resize(valleys.len() - 1, 0);
        let (slots, in_key) = (self.slots.as_mut_slice(), 64 / bits);
        let mix = |value: u64| (value ^ value >> 32).wrapping_mul(self.multiplier);
        for (pair, index) in valleys.windows(2).zip(indexes) {
            let (start, length) = (pair[0], pair[1] - pair[0] + 1);
            let key = S::prefix(&text[start as usize..], bits) | u64::MAX.unbounded_shr(length.min(in_key) * bits);
            let (piece, mut hash) = (Piece { key, start, length }, mix(key));
            if length > in_key {
                for part in piece.of(text).chunks(in_key as usize).skip(1) {
                    hash = mix(hash ^ S::prefix(part, bits));
                }
            }
            let mut slot = (mix(hash) >> (64 - slot_bits)) as usize;
            *index = loop {
                let Some(known) = self.pieces.get((slots[slot] as usize).wrapping_sub(1)) else {
                    self.pieces.push(piece);
                    slots[slot] = self.pieces.len() as u32;
                    break slots[slot] - 1;
                };
                if known.key == key && known.length == length && (length <= in_key || known.of(text) == piece.of(text))
                {
                    break slots[slot] - 1;
                }
                slot = (slot + 1) & (slots.len() - 1);
            };
        }
    }
}
