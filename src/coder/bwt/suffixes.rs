//! Suffix sorting by induction (Nong, Zhang and Chan, 2009).
//!
//! A suffix is *small* if it sorts before the next one, and else *large*; the end of the text sorts
//! first. A *valley* is a small suffix after a large one. Once the valleys are in order, one pass to
//! the right places all large suffixes and one to the left all small ones. The valleys are put in
//! order by naming the pieces of text between them, and sorting that text of names, which is at most
//! half as long. Repetition in the text makes this faster, not slower.

use std::hint::select_unpredictable;

use super::naming::Namer;
use crate::coder::cpu;

/// In a row: the suffix before this one is small, or there is none.
const AFTER_SMALL: u32 = 1 << 31;

/// How many rows ahead the text is fetched into the cache.
const AHEAD: usize = 24;

/// A symbol of a text, and how a row of that text is packed into the other 31 bits.
pub(super) trait Symbol: Copy + Ord + std::hash::Hash + Into<u32> {
    fn row(position: usize, before: Self) -> u32;

    fn position(row: u32) -> usize;

    /// The symbol before the suffix. For the first suffix, any symbol.
    fn before(row: u32, text: &[Self]) -> usize;

    /// The first symbols of `text`, of `bits` bits each, from the top of the word down.
    #[inline(always)]
    fn prefix(text: &[Self], bits: u32) -> u64 {
        let symbols = text.iter().take((64 / bits) as usize).zip(1..);
        symbols.fold(0, |word, (&symbol, place)| word | u64::from(symbol.into()) << (64 - bits * place))
    }
}

/// A row has room for the byte before its suffix, which saves a look-up and is the transform's result.
impl Symbol for u8 {
    #[inline(always)]
    fn row(position: usize, before: Self) -> u32 {
        (position as u32) << 8 | u32::from(before)
    }

    #[inline(always)]
    fn position(row: u32) -> usize {
        ((row & !AFTER_SMALL) >> 8) as usize
    }

    #[inline(always)]
    fn before(row: u32, _: &[Self]) -> usize {
        row as usize & 0xff
    }

    #[inline(always)]
    fn prefix(text: &[Self], _: u32) -> u64 {
        u64::from_be_bytes(
            text.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|i| text.get(i).copied().unwrap_or(0))),
        )
    }
}

impl Symbol for u32 {
    #[inline(always)]
    fn row(position: usize, _: Self) -> u32 {
        position as u32
    }

    #[inline(always)]
    fn position(row: u32) -> usize {
        (row & !AFTER_SMALL) as usize
    }

    #[inline(always)]
    fn before(row: u32, text: &[Self]) -> usize {
        text[Self::position(row).saturating_sub(1)] as usize
    }
}

/// The buffers of one level, and those of the levels below.
#[derive(Default)]
pub(super) struct Sorter {
    /// The valleys are found from the right, and fill this from `first_valley` on.
    valleys: Vec<u32>,
    first_valley: usize,
    names: Vec<u32>,
    order: Vec<u32>,
    /// Where the rows of each first symbol start, and one more.
    starts: Vec<u32>,
    cursors: Vec<u32>,
    namer: Namer,
    inner: Option<Box<Self>>,
}

impl Sorter {
    /// Fills the start of `rows` with the suffixes of `text`, whose symbols are below `alphabet`.
    pub(super) fn sort<S: Symbol>(&mut self, text: &[S], alphabet: usize, rows: &mut Vec<u32>) {
        let distinct = cpu::tuned(
            #[inline(always)]
            || {
                self.survey(text, alphabet);
                self.namer.name(text, alphabet, &self.valleys[self.first_valley..], &mut self.names)
            },
        );
        if distinct < self.names.len() {
            let inner = self.inner.get_or_insert_default();
            // One namer serves all levels, since each is done with it before the next begins.
            std::mem::swap(&mut inner.namer, &mut self.namer);
            inner.sort(&self.names, distinct, &mut self.order);
            std::mem::swap(&mut inner.namer, &mut self.namer);
        } else {
            self.order.resize(distinct, 0);
            self.names.iter().zip(0..).for_each(|(&name, valley)| self.order[name as usize] = valley);
        }
        rows.clear();
        rows.resize(text.len(), AFTER_SMALL);
        cpu::tuned(
            #[inline(always)]
            || self.induce(text, rows),
        );
    }

    /// Counts the symbols and finds the valleys.
    #[inline(always)]
    fn survey<S: Symbol>(&mut self, text: &[S], alphabet: usize) {
        self.starts.clear();
        self.starts.resize(alphabet + 1, 0);
        self.valleys.resize(text.len() / 2 + 1, 0);
        let (counts, valleys) = (&mut self.starts[1..], self.valleys.as_mut_slice());
        let (mut free, mut is_small, mut next) = (valleys.len() - 1, false, 0);
        for (at, &symbol) in text.iter().enumerate().rev() {
            let (symbol, next_is_small) = (symbol.into(), is_small);
            counts[symbol as usize] += 1;
            is_small = symbol < next + u32::from(next_is_small);
            valleys[free] = at as u32 + 1;
            free -= usize::from(next_is_small & !is_small);
            next = symbol;
        }
        self.first_valley = free + 1;
        self.starts.iter_mut().fold(0, |sum, start| {
            *start += sum;
            *start
        });
    }

    #[inline(always)]
    fn induce<S: Symbol>(&mut self, text: &[S], rows: &mut [u32]) {
        // The row of the suffix at `position`, which starts with `symbol`.
        let row = |position: usize, symbol: usize, is_small: bool| {
            let before = text[position.saturating_sub(1)];
            let after_small = (position == 0) | ((before.into() as usize) < symbol + usize::from(is_small));
            S::row(position, before) | select_unpredictable(after_small, AFTER_SMALL, 0)
        };
        self.cursors.clone_from(&self.starts);
        let ends = &mut self.cursors[1..];
        let valleys = &self.valleys[self.first_valley..];
        let sorted = &mut self.order[..valleys.len()];
        for rank in sorted.iter_mut() {
            *rank = valleys[u32::position(*rank)];
        }
        for at in (0..sorted.len()).rev() {
            cpu::prefetch(text, sorted[at.saturating_sub(AHEAD)] as usize);
            let position = sorted[at] as usize;
            let end = &mut ends[text[position].into() as usize];
            *end -= 1;
            rows[*end as usize] = S::row(position, text[position - 1]);
        }

        self.cursors.clone_from(&self.starts);
        let starts = self.cursors.as_mut_slice();
        let mut place_large = |rows: &mut [u32], position: usize, symbol: usize| {
            rows[starts[symbol] as usize] = row(position, symbol, false);
            starts[symbol] += 1;
        };
        place_large(rows, text.len() - 1, text[text.len() - 1].into() as usize);
        for at in 0..rows.len() {
            cpu::prefetch(text, S::position(rows[(at + AHEAD).min(rows.len() - 1)]));
            let known = rows[at];
            if known & AFTER_SMALL == 0 {
                place_large(rows, S::position(known) - 1, S::before(known, text));
            }
        }

        self.cursors.clone_from(&self.starts);
        let ends = &mut self.cursors[1..];
        for at in (0..rows.len()).rev() {
            cpu::prefetch(text, S::position(rows[at.saturating_sub(AHEAD)]));
            let known = rows[at];
            if known & AFTER_SMALL != 0 && S::position(known) > 0 {
                let symbol = S::before(known, text);
                ends[symbol] -= 1;
                rows[ends[symbol] as usize] = row(S::position(known) - 1, symbol, true);
            }
        }
    }
}
