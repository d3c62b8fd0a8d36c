//! Reading bits from a slice.

use std::marker::PhantomData;

use super::{BitOrder, WORD_BITS, low_bits};

/// Reads bits from a slice that is followed by endless zeros.
///
/// Reading never fails. A parser reads a whole unit and then asks [`Self::overran`]; if the unit
/// was not all there, it goes back to a copy of the reader made before.
#[derive(Clone, Copy)]
pub(crate) struct BitReader<'a, O> {
    data: &'a [u8],
    /// The first byte that `count` does not cover.
    next: usize,
    /// The coming bits, the first of them at the end that `O` names. Those beyond `count` are
    /// either true or zero, so a refill may lay the same bits over them again.
    bits: u64,
    count: u32,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder> BitReader<'a, O> {
    pub(crate) fn new(data: &'a [u8]) -> Self {
        Self::at(data, 0)
    }

    /// A reader that starts `position` bits into `data`.
    #[inline(always)]
    pub(crate) fn at(data: &'a [u8], position: usize) -> Self {
        let mut reader = Self { data, next: position / 8, bits: 0, count: 0, order: PhantomData };
        reader.read(position as u32 % 8);
        reader
    }

    pub(crate) fn data(&self) -> &'a [u8] {
        self.data
    }

    /// The number of bits consumed since the start of the slice.
    #[inline(always)]
    pub(crate) fn position(&self) -> usize {
        self.next * 8 - self.count as usize
    }

    /// Whether bits beyond the end of the slice have been consumed.
    #[inline(always)]
    pub(crate) fn overran(&self) -> bool {
        self.position() > self.data.len() * 8
    }

    /// The number of bits between here and the end of the slice.
    #[inline(always)]
    pub(crate) fn bits_left(&self) -> usize {
        (self.data.len() * 8).saturating_sub(self.position())
    }

    /// Whether at least `bytes` bytes lie beyond those already loaded.
    #[inline(always)]
    pub(crate) fn has_unloaded(&self, bytes: usize) -> bool {
        self.next + bytes <= self.data.len()
    }

    /// Makes [`WORD_BITS`] bits available to consume, and all 64 available to look at.
    #[inline(always)]
    pub(crate) fn refill(&mut self) {
        let word = match self.data.get(self.next..self.next + 8) {
            Some(bytes) => bytes.try_into().expect("eight bytes"),
            None => last_word(self.data, self.next),
        };
        self.bits |= match O::MSB_FIRST {
            true => u64::from_be_bytes(word) >> self.count,
            false => u64::from_le_bytes(word) << self.count,
        };
        self.next += (self.count as usize ^ 63) / 8;
        self.count |= WORD_BITS;
    }

    /// The register of coming bits.
    #[inline(always)]
    pub(crate) fn word(&self) -> u64 {
        self.bits
    }

    /// The next `width` bits, at most 32, which a refill must have made available.
    #[inline(always)]
    pub(crate) fn peek(&self, width: u32) -> u32 {
        match O::MSB_FIRST {
            true => (self.bits >> 32 >> (32 - width)) as u32,
            false => low_bits(self.bits, width) as u32,
        }
    }

    /// Drops `width` bits, which a refill must have made available.
    #[inline(always)]
    pub(crate) fn consume(&mut self, width: u32) {
        self.bits = if O::MSB_FIRST { self.bits << width } else { self.bits >> width };
        self.count -= width;
    }

    /// Peeks and consumes.
    #[inline(always)]
    pub(crate) fn take(&mut self, width: u32) -> u32 {
        let value = self.peek(width);
        self.consume(width);
        value
    }

    /// Reads `width` bits, at most 32.
    #[inline(always)]
    pub(crate) fn read(&mut self, width: u32) -> u32 {
        self.refill();
        self.take(width)
    }

    /// Up to `most` of the coming fields of `width` bits, at most 25, without consuming them. None waits
    /// for the one before. Those in the last few bytes are left out.
    #[inline(always)]
    pub(crate) fn fields(&self, width: u32, most: usize) -> impl Iterator<Item = usize> + use<'a, O> {
        let (data, start) = (self.data, self.position());
        (0..most).map(move |index| start + index * width as usize).map_while(move |position| {
            let word = *data.get(position / 8..position / 8 + 4)?.first_chunk()?;
            Some(match O::MSB_FIRST {
                true => (u32::from_be_bytes(word) << (position % 8) >> (32 - width)) as usize,
                false => low_bits((u32::from_le_bytes(word) >> (position % 8)).into(), width) as usize,
            })
        })
    }

    /// Moves on by any number of bits.
    #[inline(always)]
    pub(crate) fn skip(&mut self, bits: usize) {
        *self = Self::at(self.data, self.position() + bits);
    }

    /// Moves on to a byte boundary.
    pub(crate) fn align(&mut self) {
        self.consume(self.count % 8);
    }

    /// Takes up to `count` whole bytes from a byte boundary.
    pub(crate) fn bytes(&mut self, count: usize) -> &'a [u8] {
        debug_assert!(self.position().is_multiple_of(8));
        let rest = self.data.get(self.position() / 8..).unwrap_or_default();
        let bytes = &rest[..count.min(rest.len())];
        self.skip(bytes.len() * 8);
        bytes
    }
}

#[cold]
fn last_word(data: &[u8], start: usize) -> [u8; 8] {
    let rest = data.get(start..).unwrap_or_default();
    let mut word = [0; 8];
    word[..rest.len()].copy_from_slice(rest);
    word
}
