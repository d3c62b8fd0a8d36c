//! Between packed rows, with 1 for black, and the places where they change colour.

/// Places within a row, in order. Black starts at the first, white at the second, and so on.
///
/// A run of no length leaves two in one place. They stay, because ImageGear codes the next row by them.
#[derive(Clone, Default)]
pub(super) struct Changes(Vec<u32>);

impl Changes {
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    pub(super) fn places(&self) -> &[u32] {
        &self.0
    }

    /// The colour after the last change: 0 for white, 1 for black.
    #[inline(always)]
    pub(super) fn colour(&self) -> usize {
        self.0.len() % 2
    }

    /// Adds a change that is not left of the last, unless there are more than a row can need.
    #[inline(always)]
    pub(super) fn push(&mut self, place: u32, width: u32) -> Option<()> {
        (self.0.len() / 2 <= width as usize + 1).then(|| self.0.push(place))
    }

    /// Ends a row: a change at its right edge is none.
    #[inline(always)]
    pub(super) fn close(&mut self, width: u32) {
        while self.0.pop_if(|last| *last == width).is_some() {}
    }

    /// Finds the changes as the bits in which a word differs from itself, shifted by a pixel.
    #[inline(always)]
    pub(super) fn scan(&mut self, row: &[u8], width: u32) {
        self.0.clear();
        let (mut before, mut start) = (0, 0);
        let mut scan_word = |bytes| {
            let word = u64::from_be_bytes(bytes);
            let edges = word ^ (word >> 1 | before << 63);
            if edges != 0 {
                let mut edges = edges.reverse_bits();
                self.0.extend((0..edges.count_ones()).map(|_| {
                    let place = start + edges.trailing_zeros();
                    edges &= edges - 1;
                    place
                }));
            }
            (before, start) = (word, start + 64);
        };
        let (words, rest) = row.as_chunks();
        for &word in words {
            scan_word(word);
        }
        if !rest.is_empty() {
            scan_word(std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0)));
        }
        self.close(width);
    }

    /// Appends the packed row. Each change flips the rest of its word, and the last pixel of each word
    /// then flips the whole of the next, so no branch depends on the length of a run.
    #[inline(always)]
    pub(super) fn paint(&self, width: u32, words: &mut Vec<u64>, out: &mut Vec<u8>) {
        let (start, stride) = (out.len(), width.div_ceil(8) as usize);
        if self.0.is_empty() {
            return out.resize(start + stride, 0);
        }
        words.resize(width as usize / 64 + 1, 0);
        for &place in self.0.iter().chain((self.colour() == 1).then_some(&width)) {
            words[place as usize / 64] ^= u64::MAX >> (place % 64);
        }
        out.resize(start + 8 * words.len(), 0);
        let mut flip = 0;
        for (bytes, word) in out[start..].as_chunks_mut().0.iter_mut().zip(words) {
            let own = std::mem::take(word);
            *bytes = (own ^ flip).to_be_bytes();
            flip ^= (own & 1).wrapping_neg();
        }
        out.truncate(start + stride);
    }
}

/// The change above that the next one is placed by: the standard's b1.
#[derive(Clone, Copy)]
pub(super) struct Reference<'a> {
    above: &'a [u32],
    width: u32,
    index: usize,
}

impl<'a> Reference<'a> {
    #[inline(always)]
    pub(super) fn new(above: &'a Changes, width: u32) -> Self {
        Self { above: &above.0, width, index: 0 }
    }

    #[inline(always)]
    pub(super) fn b1(&self) -> u32 {
        self.above.get(self.index).copied().unwrap_or(self.width)
    }

    #[inline(always)]
    pub(super) fn b2(&self) -> u32 {
        self.above.get(self.index + 1).copied().unwrap_or(self.width)
    }

    /// Moves to the first change of the same colour beyond `a0`, which is within the row.
    #[inline(always)]
    pub(super) fn pass(&mut self, a0: u32) {
        while self.b1() <= a0 {
            self.index += 2;
        }
    }

    /// The same for the other colour. That may be the change before this one.
    #[inline(always)]
    pub(super) fn turn(&mut self, a0: u32) {
        let goes_back = self.index > 0 && self.above.get(self.index - 1).is_none_or(|&before| before > a0);
        self.index = self.index + 1 - 2 * usize::from(goes_back);
        self.pass(a0);
    }
}
