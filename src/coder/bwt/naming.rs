//! Naming the pieces of a text, from each valley to the next, by their rank.
//!
//! The textbook sorts all pieces by a first round of induction. But real text has few different
//! ones, so it is faster to collect those in a hash table and sort only them.

use std::cmp::Ordering;
use std::hash::{BuildHasher, RandomState};

use super::suffixes::Symbol;
use crate::coder::cpu;

const BATCH: usize = 128;

/// A piece includes the valley that ends it. Of two that agree as far as the shorter goes, that one
/// is the greater, since it goes on with a small suffix. The last piece, though, ends with the text.
#[derive(Clone, Copy)]
struct Piece {
    /// The first few symbols, filled up so that keys sort as pieces do.
    key: u64,
    /// The index of the first valley that the piece was seen at.
    valley: u32,
    length: u32,
}

impl Piece {
    #[inline(always)]
    fn of<'t, S>(self, text: &'t [S], valleys: &[u32]) -> &'t [S] {
        &text[valleys[self.valley as usize] as usize..][..self.length as usize]
    }

    fn compare<S: Symbol>(self, other: Self, text: &[S], valleys: &[u32]) -> Ordering {
        let (a, b) = (self.of(text, valleys), other.of(text, valleys));
        let common = a.len().min(b.len());
        let goes_on = |piece: Self| piece.valley as usize + 1 < valleys.len();
        a[..common].cmp(&b[..common]).then(goes_on(self).cmp(&goes_on(other))).then(b.len().cmp(&a.len()))
    }
}

pub(super) struct Namer {
    /// Random, so that no input can be made to collide. The names do not depend on it.
    multiplier: u64,
    /// One more than the index of a piece, or zero.
    slots: Vec<u32>,
    pieces: Vec<Piece>,
}

impl Default for Namer {
    fn default() -> Self {
        Self { multiplier: RandomState::new().hash_one(0) | 1, slots: Vec::new(), pieces: Vec::new() }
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
        self.pieces.push(Piece { key, valley: valleys.len() as u32 - 1, length: text.len() as u32 - last });

        let pieces = self.pieces.as_mut_slice();
        pieces.sort_unstable_by_key(|piece| piece.key);
        for tied in pieces.chunk_by_mut(|a, b| a.key == b.key).filter(|tied| tied.len() > 1) {
            tied.sort_unstable_by(|a, b| a.compare(*b, text, valleys));
        }
        let ranks = self.slots.as_mut_slice();
        pieces.iter().zip(0..).for_each(|(piece, rank)| ranks[names[piece.valley as usize] as usize] = rank);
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
        self.pieces.reserve(valleys.len());
        indexes.resize(valleys.len() - 1, 0);
        let (slots, in_key) = (self.slots.as_mut_slice(), 64 / bits);
        let mix = |value: u64| (value ^ value >> 32).wrapping_mul(self.multiplier);
        // A look-up is two cache misses in a row. In stages, those of a batch overlap.
        let mut batch = [(Piece { key: 0, valley: 0, length: 0 }, 0); BATCH];
        for (indexes, first) in indexes.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
            for ((pair, hashed), valley) in valleys[first..].windows(2).zip(&mut batch).zip(first as u32..) {
                let (start, length) = (pair[0], pair[1] - pair[0] + 1);
                let key = S::prefix(&text[start as usize..], bits) | u64::MAX.unbounded_shr(length.min(in_key) * bits);
                let (piece, mut hash) = (Piece { key, valley, length }, mix(key));
                if length > in_key {
                    for part in piece.of(text, valleys).chunks(in_key as usize).skip(1) {
                        hash = mix(hash ^ S::prefix(part, bits));
                    }
                }
                *hashed = (piece, (mix(hash) >> (64 - slot_bits)) as usize);
                cpu::prefetch(slots, hashed.1);
            }
            for &(_, slot) in &batch {
                cpu::prefetch(&self.pieces, (slots[slot] as usize).saturating_sub(1));
            }
            for (&(piece, mut slot), index) in batch.iter().zip(indexes) {
                *index = loop {
                    let Some(known) = self.pieces.get((slots[slot] as usize).wrapping_sub(1)) else {
                        self.pieces.push(piece);
                        slots[slot] = self.pieces.len() as u32;
                        break slots[slot] - 1;
                    };
                    let starts_alike = known.key == piece.key && known.length == piece.length;
                    if starts_alike && (piece.length <= in_key || known.of(text, valleys) == piece.of(text, valleys)) {
                        break slots[slot] - 1;
                    }
                    slot = (slot + 1) & (slots.len() - 1);
                };
            }
        }
    }
}
