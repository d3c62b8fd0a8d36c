//! Coding a row of the lowest layer, in either direction (sections 6.5 and 6.7.1).
//!
//! ```text
//!     . 9 8 7 .          . . . . . . .
//!     6 5 4 3 2          . 9 8 7 6 5 4
//!     1 0 ?              3 2 1 0 ?
//! ```
//!
//! These are the bits of the context in the two templates. The rightmost pixel may move.

use super::header::{Header, option};
use super::layer::{Layer, State, byte};
use crate::coder::cpu;
use crate::coder::qm::{Decoder, Encoder, Estimate};

/// The encoder, which writes what it is given and returns it, or the decoder, which returns what it reads.
pub(super) trait Side {
    fn code(&mut self, estimate: &mut Estimate, given: u32) -> u32;

    /// Codes eight white pixels at once, if it can.
    fn skip_white(&mut self, _estimate: Estimate) -> bool {
        false
    }
}

impl Side for Encoder {
    #[inline(always)]
    fn code(&mut self, estimate: &mut Estimate, given: u32) -> u32 {
        self.encode(estimate, given);
        given
    }
}

impl Side for Decoder<'_> {
    #[inline(always)]
    fn code(&mut self, estimate: &mut Estimate, _: u32) -> u32 {
        self.decode(estimate)
    }

    #[inline(always)]
    fn skip_white(&mut self, estimate: Estimate) -> bool {
        self.skip_zeros(estimate, 8)
    }
}

/// Codes row `y`, which the encoder has in `row`, and the decoder gets there in place of zeros.
pub(super) fn code_row(
    side: &mut impl Side,
    header: &Header,
    layer: &Layer,
    state: &mut State,
    y: usize,
    row: &mut [u8],
) {
    let has_two_lines = header.has(option::TWO_LINES);
    if header.has(option::TYPICAL_ROWS) {
        let (above, context) = (layer.row_above(y, 1), if has_two_lines { 0x195 } else { 0x0e5 });
        let is_typical = row.iter().enumerate().all(|(index, &it)| u32::from(it) == byte(above, index));
        state.was_typical ^= side.code(&mut state.estimates[context], (is_typical == state.was_typical).into()) == 0;
        if state.was_typical {
            return row[..above.len()].copy_from_slice(above);
        }
    }
    cpu::tuned(
        #[inline(always)]
        || match (has_two_lines, state.shift.is_some()) {
            (false, false) => code_pixels::<false, false>(side, layer, state, y, row),
            (false, true) => code_pixels::<false, true>(side, layer, state, y, row),
            (true, false) => code_pixels::<true, false>(side, layer, state, y, row),
            (true, true) => code_pixels::<true, true>(side, layer, state, y, row),
        },
    );
}

#[inline(always)]
fn code_pixels<const TWO_LINES: bool, const HAS_MOVED: bool>(
    side: &mut impl Side,
    layer: &Layer,
    state: &mut State,
    y: usize,
    row: &mut [u8],
) {
    let (rows, shift) = ([layer.row_above(y, 2), layer.row_above(y, 1)], state.shift.unwrap_or_default());
    // Each of the rows above has the byte over the present one in bits 8 to 15, and its neighbours beside it.
    let ([mut far, mut near], mut left) = (rows.map(|row| byte(row, 0)), 0);
    for index in 0..row.len() {
        (far, near) = (far << 8 | byte(rows[0], index + 1), near << 8 | byte(rows[1], index + 1));
        let count = (layer.width - 8 * index).min(8);
        if !HAS_MOVED && count == 8 && (far | near) & 0x7_ffc0 | left & 15 == 0 && side.skip_white(state.estimates[0]) {
            left = 0;
            continue;
        }
        let given = u32::from(row[index]);
        for bit in 0..count {
            let (mut context, moving) = match TWO_LINES {
                false => (far << bit >> 7 & 0x380 | near << bit >> 11 & 0x7c | left & 3, 2),
                true => (near << bit >> 9 & 0x3f0 | left & 15, 4),
            };
            if HAS_MOVED {
                context = context & !(1 << moving) | layer.moved(row, 8 * index + bit, y, shift) << moving;
            }
            left = left << 1 | side.code(&mut state.estimates[context as usize], given >> (7 - bit) & 1);
            if HAS_MOVED {
                row[index] |= (left as u8 & 1) << (7 - bit);
            }
        }
        row[index] = (left << (8 - count)) as u8;
    }
}
