//! Decoding the symbols of a block: a plain step, and a tuned loop that does the bulk of the work.

use super::codes::Codes;
use super::{Bits, Flaw, Pause};
use crate::coder::cpu;
use crate::coder::lz77::{COPY_SLACK, Window, repeat};
use crate::stream::deflate::{MAX_MATCH, MIN_MATCH};

/// The most that a round of the tuned loop writes: two literals and a match.
const ROUND_OUTPUT: usize = 2 + MAX_MATCH + COPY_SLACK;
/// The most that a round looks at: two refills.
const ROUND_INPUT: usize = 16;

enum Symbol {
    Literal(u8),
    Match { length: usize, distance: usize },
    EndOfBlock,
}

/// Decodes until the block ends, which gives `None`, or something runs out.
pub(super) fn decode(codes: &Codes, bits: &mut Bits<'_>, window: &mut Window) -> Result<Option<Pause>, Flaw> {
    loop {
        cpu::tuned(
            #[inline(always)]
            || decode_bulk(codes, bits, window),
        )?;
        if window.room() < ROUND_OUTPUT {
            return Ok(Some(Pause::OutputFull));
        }
        let before = *bits;
        let Some(symbol) = super::whole(bits, |bits| read_symbol(codes, bits)) else {
            return Ok(Some(Pause::NeedInput));
        };
        match symbol? {
            Symbol::Literal(byte) => window.append(&[byte]),
            Symbol::Match { distance, .. } if distance > window.end - window.floor => return Err(Flaw::Distance),
            Symbol::Match { length, .. } if length + COPY_SLACK > window.room() => {
                *bits = before;
                return Ok(Some(Pause::OutputFull));
            }
            Symbol::Match { length, distance } => {
                repeat(&mut window.buffer, window.end, distance, length);
                window.end += length;
            }
            Symbol::EndOfBlock => return Ok(None),
        }
    }
}

fn read_symbol(codes: &Codes, bits: &mut Bits<'_>) -> Result<Symbol, Flaw> {
    bits.refill();
    let entry = codes.litlen.find(bits.word());
    let mut length = entry.value(bits.word());
    bits.consume(entry.bits());
    match entry {
        _ if entry.is_literal() => return Ok(Symbol::Literal(entry.literal())),
        _ if entry.is_end() => return Ok(Symbol::EndOfBlock),
        _ if entry.is_long() => length = MIN_MATCH + bits.take(16) as usize,
        _ if !entry.is_span() => return Err(Flaw::Symbol),
        _ => {}
    }
    bits.refill();
    let entry = codes.distance.find(bits.word());
    let distance = entry.value(bits.word());
    bits.consume(entry.bits());
    if entry.is_span() { Ok(Symbol::Match { length, distance }) } else { Err(Flaw::Symbol) }
}

/// Decodes literals and matches while input and room are plentiful. Stops before anything else.
///
/// A round starts with a full register and its first entry already looked up, so that the look-up
/// overlaps with the previous copy. A refill is good for 56 bits: three literals from the root
/// table take 33, and a match takes 49 and leaves 15 of the 64 to look up the next entry.
#[inline(always)]
fn decode_bulk(codes: &Codes, reader: &mut Bits<'_>, window: &mut Window) -> Result<(), Flaw> {
    let out = &mut window.buffer[window.floor..];
    let (mut bits, mut at) = (*reader, window.end - window.floor);
    let mut result = Ok(());
    bits.refill();
    let mut entry = codes.litlen.root(bits.word());

    'rounds: while bits.has_unloaded(ROUND_INPUT) && at + ROUND_OUTPUT <= out.len() {
        if entry.is_literal() {
            for literals in 1..=3 {
                out[at] = entry.literal();
                at += 1;
                bits.consume(entry.bits());
                entry = codes.litlen.root(bits.word());
                if literals == 3 {
                    bits.refill();
                    continue 'rounds;
                }
                if !entry.is_literal() {
                    break;
                }
            }
            bits.refill();
        }
        if !entry.is_span() {
            entry = codes.litlen.find(bits.word());
            if entry.is_literal() {
                out[at] = entry.literal();
                at += 1;
                bits.consume(entry.bits());
                bits.refill();
                entry = codes.litlen.root(bits.word());
                continue;
            }
            if !entry.is_span() {
                break;
            }
        }
        let length = entry.value(bits.word());
        bits.consume(entry.bits());

        entry = codes.distance.root(bits.word());
        if !entry.is_span() {
            entry = codes.distance.find(bits.word());
            if !entry.is_span() {
                result = Err(Flaw::Symbol);
                break;
            }
        }
        let distance = entry.value(bits.word());
        bits.consume(entry.bits());
        entry = codes.litlen.root(bits.word());
        bits.refill();

        if distance > at {
            result = Err(Flaw::Distance);
            break;
        }
        repeat(out, at, distance, length);
        at += length;
    }
    (*reader, window.end) = (bits, window.floor + at);
    result
}
