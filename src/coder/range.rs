//! The adaptive binary range coder of LZMA.
//!
//! The coder narrows a range of 32 bits in proportion to the chance of each bit, and moves a byte in or
//! out whenever the range has shrunk to 24. A chance moves a 32nd of the way towards each bit it sees.

use std::cell::Cell;
use std::hint::select_unpredictable;

const CHANCE_BITS: u32 = 11;
const CERTAIN: u32 = 1 << CHANCE_BITS;
const INERTIA: u32 = 5;
const NARROW: u32 = 1 << 24;

/// The chance of a 0. It is a cell, so that one description of a model serves coding and pricing.
#[derive(Clone)]
pub(crate) struct Chance(Cell<u16>);

impl Default for Chance {
    fn default() -> Self {
        Self(Cell::new(CERTAIN as u16 / 2))
    }
}

impl Chance {
    #[inline(always)]
    fn get(&self) -> u32 {
        self.0.get().into()
    }

    /// `old` is what it was. The target for a 1 is chosen so that the shift rounds as it does for a 0.
    #[inline(always)]
    fn learn(&self, old: u32, bit: bool) {
        let target = select_unpredictable(bit, (1 << INERTIA) - 1, CERTAIN as i32);
        self.0.set((old as i32 + ((target - old as i32) >> INERTIA)) as u16);
    }
}

/// Where a model's bits go: into the output, or into a price.
pub(crate) trait BitSink {
    fn bit(&mut self, chance: &Chance, bit: bool);

    /// Bits with even chances, the highest first.
    fn even_bits(&mut self, value: u32, count: u32);

    /// A number below the tree's size, the highest bit first. Each bit has a chance for all that precede it.
    #[inline(always)]
    fn tree<const N: usize>(&mut self, tree: &[Chance; N], value: usize) {
        for shift in (0..N.ilog2()).rev() {
            self.bit(&tree[((N + value) >> (shift + 1)) % N], value >> shift & 1 == 1);
        }
    }

    /// A number of `count` bits, the lowest first.
    #[inline(always)]
    fn reversed_tree(&mut self, tree: &[Chance], value: u32, count: u32) {
        let mut node = 1;
        for bit in (0..count).map(|shift| value >> shift & 1 == 1) {
            self.bit(&tree[node], bit);
            node = 2 * node + usize::from(bit);
        }
    }
}

/// What bits would cost, in 64ths of a bit.
#[derive(Clone, Copy, Default)]
pub(crate) struct Price(pub(crate) u32);

impl Price {
    const BIT: u32 = 64;

    #[inline(always)]
    pub(crate) fn of(put: impl FnOnce(&mut Self)) -> u32 {
        let mut price = Self(0);
        put(&mut price);
        price.0
    }
}

/// By the top eight bits of a chance. Each squaring of a number yields one more bit of its logarithm.
static PRICES: [u16; 256] = {
    let (mut table, mut index) = ([0; _], 0);
    while index < table.len() {
        let chance = 2 * index as u64 + 1;
        let (mut logarithm, mut fraction, mut unit) = (chance.ilog2(), chance << 30 >> chance.ilog2(), 1);
        while unit < Price::BIT {
            fraction = (fraction * fraction) >> 30;
            (logarithm, fraction, unit) =
                (2 * logarithm + (fraction >> 31) as u32, fraction >> (fraction >> 31), 2 * unit);
        }
        table[index] = (9 * Price::BIT - logarithm) as u16;
        index += 1;
    }
    table
};

impl BitSink for Price {
    #[inline(always)]
    fn bit(&mut self, chance: &Chance, bit: bool) {
        self.0 += u32::from(PRICES[usize::from((chance.get() >> 3) as u8 ^ u8::from(bit).wrapping_neg())]);
    }

    #[inline(always)]
    fn even_bits(&mut self, _: u32, count: u32) {
        self.0 += count * Self::BIT;
    }
}

pub(crate) struct Encoder {
    /// The low end of the range, with a carry into the bytes before.
    low: u64,
    range: u32,
    out: Vec<u8>,
}

impl Default for Encoder {
    fn default() -> Self {
        Self { low: 0, range: u32::MAX, out: vec![0] }
    }
}

impl Encoder {
    fn shift(&mut self) {
        super::push_with_carry(&mut self.out, (self.low >> 24) as u16);
        (self.low, self.range) = (self.low % u64::from(NARROW) * 256, self.range << 8);
    }

    /// The size of the output if it ended now.
    pub(crate) fn size(&self) -> usize {
        self.out.len() + 4
    }

    /// Takes the bytes that no carry can change any more.
    pub(crate) fn take_settled(&mut self) -> Vec<u8> {
        let open = self.out.split_off(self.out.iter().rposition(|&byte| byte != 0xff).unwrap_or(0));
        std::mem::replace(&mut self.out, open)
    }

    pub(crate) fn finish(mut self) -> Vec<u8> {
        (0..4).for_each(|_| self.shift());
        self.out
    }
}

impl BitSink for Encoder {
    #[inline(always)]
    fn bit(&mut self, chance: &Chance, bit: bool) {
        let bound = (self.range >> CHANCE_BITS) * chance.get();
        self.low += u64::from(select_unpredictable(bit, bound, 0));
        self.range = select_unpredictable(bit, self.range - bound, bound);
        chance.learn(chance.get(), bit);
        if self.range < NARROW {
            self.shift();
        }
    }

    fn even_bits(&mut self, value: u32, count: u32) {
        for shift in (0..count).rev() {
            self.range /= 2;
            self.low += u64::from(self.range * (value >> shift & 1));
            if self.range < NARROW {
                self.shift();
            }
        }
    }
}

/// What a decoder keeps between slices.
#[derive(Clone, Copy, Default)]
pub(crate) struct Registers {
    range: u32,
    /// How far the coded number is above the low end.
    code: u32,
}

impl Registers {
    /// From the first five bytes, unless no encoder can have made them.
    pub(crate) fn start([zero, code @ ..]: [u8; 5]) -> Option<Self> {
        (zero == 0).then_some(Self { range: u32::MAX, code: u32::from_be_bytes(code) })
    }

    /// Whether the encoder can have finished here.
    pub(crate) fn may_end(self) -> bool {
        self.code == 0
    }
}

/// Decodes from a slice that is followed by endless zeros.
#[derive(Clone, Copy)]
pub(crate) struct Decoder<'a> {
    pub(crate) registers: Registers,
    data: &'a [u8],
    /// Beyond the slice, if that has run out.
    pub(crate) position: usize,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(registers: Registers, data: &'a [u8]) -> Self {
        Self { registers, data, position: 0 }
    }

    #[inline(always)]
    fn normalise(&mut self) {
        let Registers { range, code } = &mut self.registers;
        if *range < NARROW {
            (*range, *code) = (*range << 8, *code << 8 | self.data.get(self.position).map_or(0, |&byte| byte.into()));
            self.position += 1;
        }
    }

    /// Decodes without a branch on the bit. `value` is that of the chance.
    #[inline(always)]
    fn step(&mut self, chance: &Chance, value: u32) -> bool {
        let Registers { range, code } = self.registers;
        let bound = (range >> CHANCE_BITS) * value;
        let bit = code >= bound;
        self.registers.range = select_unpredictable(bit, range - bound, bound);
        self.registers.code = select_unpredictable(bit, code.wrapping_sub(bound), code);
        chance.learn(value, bit);
        self.normalise();
        bit
    }

    /// A bit that becomes part of a number.
    #[inline(always)]
    pub(crate) fn digit(&mut self, chance: &Chance) -> usize {
        self.step(chance, chance.get()).into()
    }

    /// A bit that the caller branches on.
    #[inline(always)]
    pub(crate) fn flag(&mut self, chance: &Chance) -> bool {
        let (Registers { range, code }, value) = (self.registers, chance.get());
        let bound = (range >> CHANCE_BITS) * value;
        if code < bound {
            self.registers.range = bound;
            chance.learn(value, false);
            self.normalise();
            return false;
        }
        self.registers = Registers { range: range - bound, code: code - bound };
        chance.learn(value, true);
        self.normalise();
        true
    }

    #[inline(always)]
    pub(crate) fn even_bits(&mut self, count: u32) -> u32 {
        let mut value = 0;
        for _ in 0..count {
            let Registers { range, code } = &mut self.registers;
            *range /= 2;
            value = 2 * value + u32::from(*code >= *range);
            *code = code.wrapping_sub(*range).min(*code);
            self.normalise();
        }
        value
    }

    /// Both children of a node are loaded while its own bit is decoded.
    #[inline(always)]
    pub(crate) fn tree<const N: usize>(&mut self, tree: &[Chance; N]) -> usize {
        let (mut node, mut value) = (1, tree[1].get());
        for _ in 0..N.ilog2() {
            let children = [tree[2 * node % N].get(), tree[(2 * node + 1) % N].get()];
            let bit = self.step(&tree[node % N], value);
            (node, value) = (2 * node + usize::from(bit), select_unpredictable(bit, children[1], children[0]));
        }
        node - N
    }

    #[inline(always)]
    pub(crate) fn reversed_tree(&mut self, tree: &[Chance], count: u32) -> u32 {
        let (mut node, mut value) = (1, 0);
        for shift in 0..count {
            let bit = self.digit(&tree[node]);
            (node, value) = (2 * node + bit, value | (bit as u32) << shift);
        }
        value
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{compressible, seeded};

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn bytes_round_trip_at_their_price(data in compressible(4000)) {
            let fresh = || std::array::from_fn::<_, 256, _>(|_| Chance::default());
            let (tree, mut encoder, mut price, mut coded) = (fresh(), Encoder::default(), Price(0), Vec::new());
            for &byte in &data {
                price.tree(&tree, byte.into());
                encoder.tree(&tree, byte.into());
                price.even_bits(0, 3);
                encoder.even_bits(u32::from(byte % 8), 3);
                coded.extend(encoder.take_settled());
            }
            coded.extend(encoder.finish());
            prop_assert!((price.0 / Price::BIT / 8).abs_diff(coded.len() as u32) <= 6 + coded.len() as u32 / 40);
            let (tree, mut decoder) = (fresh(), Decoder::new(Registers::start(*coded.first_chunk().unwrap()).unwrap(), &coded[5..]));
            prop_assert!(data.iter().all(|&byte| (decoder.tree(&tree), decoder.even_bits(3)) == (byte.into(), u32::from(byte % 8))));
            prop_assert!(decoder.registers.may_end() && decoder.position == coded.len() - 5);
        }
    }
}
