//! A match finder for greedy and lazy parsing: chains of the positions that share a hash.
//!
//! The usual hash chains spend their time on mispredicted branches and on waiting for each link.
//! Here, positions are linked in a pass of their own, ahead of the parser. Candidates are compared
//! without a branch. And as the links ahead are known, the chains of neighbouring positions can be
//! followed side by side, so that their waits overlap.

use super::compare::{SPAN, common_prefix, match_length, span};
use super::{Match, hash, load64};
use crate::coder::zeroed;

/// The greatest distance of a match.
pub(crate) const REACH: usize = 1 << 15;
/// The greatest length of a match.
pub(crate) const LONGEST: usize = 258;

/// Positions are kept modulo this, as 16 bits.
const RING: usize = 1 << 16;
const HASH_BITS: u32 = 16;
const BATCH: usize = 256;

/// Links each position to the previous one whose first few bytes have the same hash.
pub(crate) struct Chains {
    bytes: usize,
    /// For each hash, the stamp of the latest position. One that is older than the ring looks young
    /// again, which costs a vain comparison and no more.
    heads: Box<[u16; 1 << HASH_BITS]>,
    /// The distance from each position to the previous one.
    links: Box<[u16; RING]>,
    linked: usize,
}

/// Stamps start beyond the reach, so that a head of zero is out of it.
#[inline(always)]
fn stamp(position: usize) -> u16 {
    (position + REACH + 1) as u16
}

impl Default for Chains {
    fn default() -> Self {
        Self { bytes: 4, heads: zeroed(), links: zeroed(), linked: 0 }
    }
}

impl Chains {
    /// Forgets all positions, and from now on hashes `bytes` bytes, at most 8. The more, the shorter
    /// a chain and the better its candidates, but shorter matches are missed.
    pub(crate) fn reset(&mut self, bytes: usize) {
        self.bytes = bytes;
        if std::mem::take(&mut self.linked) > 0 {
            self.heads.fill(0);
        }
    }

    /// Links the positions from `start` to `end`, which may be half the reach ahead of the searches.
    /// Earlier positions that are not yet linked are left out for good.
    #[inline(always)]
    pub(crate) fn link(&mut self, data: &[u8], start: usize, end: usize) {
        let (heads, bytes) = (&mut *self.heads, self.bytes);
        for first in (self.linked..end).step_by(BATCH) {
            self.linked = first + BATCH;
            if self.linked <= start {
                continue;
            }
            let (batch, links) = (&data[first..][..BATCH + 7], &mut self.links[first % RING..][..BATCH]);
            // Stores are the bottleneck, so four links are stored as one word.
            for (group, links) in links.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let mut word = 0;
                for lane in 0..4 {
                    let i = 4 * group + lane;
                    let head = &mut heads[hash(load64(batch, i), bytes, HASH_BITS)];
                    word |= u64::from(std::mem::replace(head, stamp(first + i))) << (16 * lane);
                }
                *links = std::array::from_fn(|lane| (word >> (16 * lane)) as u16);
            }
            for (i, link) in links.iter_mut().enumerate() {
                *link = stamp(first + i).wrapping_sub(*link).max(1);
            }
        }
    }

    /// The distance from `at` to the candidate after the one at `distance`, or with 0 to the first.
    /// Beyond [`REACH`], the chain has ended.
    #[inline(always)]
    pub(crate) fn next(&self, at: usize, distance: usize) -> usize {
        distance + usize::from(self.links[at.wrapping_sub(distance) % RING])
    }
}

/// The search for the longest match at one position, which is not the first.
pub(crate) struct Search<'a> {
    /// From the furthest candidate to a little beyond the longest match.
    view: &'a [u8],
    /// The position in the view.
    at: usize,
    ahead: [u8; SPAN],
    /// The length, with the place in the view as a fraction, so that greater is better.
    best: usize,
}

impl<'a> Search<'a> {
    #[inline(always)]
    pub(crate) fn new(data: &'a [u8], at: usize) -> Self {
        let reach = at.min(REACH);
        let view = &data[at - reach..][..reach + LONGEST + 2 * SPAN];
        Self { view, at: reach, ahead: *span(view, reach), best: 0 }
    }

    /// Compares with a candidate. One that is out of reach is replaced by the furthest that is not,
    /// which is cheaper than a branch.
    #[inline(always)]
    pub(crate) fn consider(&mut self, distance: usize) {
        let (view, from) = (self.view, self.at.saturating_sub(distance));
        let mut length = common_prefix(span(view, from), &self.ahead);
        if length == SPAN && view[from + self.length()] == view[self.at + self.length()] {
            length += match_length(view, from + SPAN, self.at + SPAN, LONGEST - SPAN);
        }
        self.best = self.best.max(length * RING + from);
    }

    #[inline(always)]
    pub(crate) fn length(&self) -> usize {
        self.best / RING
    }

    /// The best match so far, cut to `max_length`.
    #[inline(always)]
    pub(crate) fn found(&self, max_length: usize) -> Match {
        Match { length: self.length().min(max_length), distance: self.at - self.best % RING }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{PADDING, common_length};
    use super::*;
    use crate::testing::mixture;

    #[test]
    fn a_whole_chain_holds_the_nearest_of_the_longest_matches() {
        let (data, mut chains) = (mixture(3, 200_000 + PADDING), Chains::default());
        for at in (1..200_000).step_by(499) {
            chains.link(&data, 0, at + 1);
            let (mut search, mut distance) = (Search::new(&data, at), chains.next(at, 0));
            while distance <= REACH {
                search.consider(distance);
                distance = chains.next(at, distance);
            }
            let at_distance =
                |distance| Match { length: common_length(&data[at - distance..], &data[at..], LONGEST), distance };
            let expected = (1..=at.min(REACH)).rev().map(at_distance).max_by_key(|found| found.length).unwrap();
            assert!(search.found(LONGEST) == expected || expected.length < 4, "at {at}");
        }
    }
}
