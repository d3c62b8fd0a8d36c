//! Coding the rows of JPEG-LS, in either direction (T.87, annexes A and B).
//!
//! Three gradients around a sample choose a context, which corrects the median prediction and picks a
//! Golomb code for the error. Where all gradients are flat, the length of the run is coded instead.

use super::context::{Interruption, Parameters, Regular};
use super::{Bits, Output, Rows};
use crate::coder::bits::{Burst, Msb};
use crate::coder::golomb::Code;
use crate::coder::{cpu, predict};

/// A one stands for a run of two to the power of the present entry, and moves on to the next.
const RUN_ORDERS: [u32; 32] =
    [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/// The encoder, which writes what it is given and returns it, or the decoder, which returns what it reads.
trait Side {
    fn number(&mut self, code: Code, given: impl FnOnce() -> u32) -> Option<u32>;

    fn bits(&mut self, count: u32, given: impl FnOnce() -> usize) -> usize;
}

impl Side for Burst<'_, Msb> {
    #[inline(always)]
    fn number(&mut self, code: Code, given: impl FnOnce() -> u32) -> Option<u32> {
        Some(given()).inspect(|&number| code.put(number, self))
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, given: impl FnOnce() -> usize) -> usize {
        let value = given();
        self.push(value as u64, count);
        self.flush();
        value
    }
}

impl Side for Bits<'_> {
    #[inline(always)]
    fn number(&mut self, code: Code, _: impl FnOnce() -> u32) -> Option<u32> {
        code.read(self)
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, _: impl FnOnce() -> usize) -> usize {
        self.read(count) as usize
    }
}

struct Model {
    parameters: Parameters,
    classes: Vec<i8>,
    regular: Box<[Regular; 365]>,
    interruptions: [Interruption; 2],
}

/// The last two rows of pixels of `N` components, with a spare pixel at either end.
#[derive(Clone)]
struct Lane {
    above: Vec<u16>,
    row: Vec<u16>,
    run_index: usize,
}

impl Model {
    #[inline(always)]
    fn class(&self, difference: i32) -> i32 {
        self.classes[(difference + self.parameters.max) as usize].into()
    }

    /// `given` means something to the encoder only. Both return the sample as the decoder will have it.
    #[inline(always)]
    fn regular(&mut self, side: &mut impl Side, context: i32, prediction: i32, given: u16) -> Option<u16> {
        let (parameters, sign) = (&self.parameters, context >> 31);
        let (signed, state) = (|value: i32| (value ^ sign) - sign, &mut self.regular[context.unsigned_abs() as usize]);
        let (prediction, (code, flip)) =
            ((prediction + signed(state.correction)).max(0).min(parameters.max), state.code(parameters));
        let number = side.number(code, || {
            let error = parameters.quantised(signed(i32::from(given) - prediction)) ^ flip;
            (error << 1 ^ error >> 31) as u32
        });
        let number = number.filter(|&number| parameters.admits(number))? as i32;
        let error = number >> 1 ^ -(number & 1) ^ flip;
        state.learn(error, parameters);
        Some(parameters.restored(prediction, signed(error)) as u16)
    }

    #[inline(always)]
    fn interruption(
        &mut self,
        side: &mut impl Side,
        is_alone: bool,
        [left, above, given]: [u16; 3],
        used: u32,
    ) -> Option<u16> {
        let (parameters, agree) =
            (&self.parameters, is_alone && i32::from(left.abs_diff(above)) <= self.parameters.near);
        let (prediction, sign) =
            (i32::from(if agree { left } else { above }), if !agree && left > above { -1 } else { 1 });
        let state = &mut self.interruptions[usize::from(agree)];
        let (code, negative_first) = state.code(parameters, used);
        let number = side.number(code, || {
            state.number(parameters.quantised(sign * (i32::from(given) - prediction)), negative_first)
        });
        let number = number.filter(|&number| parameters.admits(number))?;
        let error = state.error(number, negative_first);
        state.learn(error, number, parameters);
        Some(parameters.restored(prediction, sign * error) as u16)
    }

    /// Codes the run of `left` at the start of `rest`, and returns its length.
    #[inline(always)]
    fn run<const N: usize>(
        &self,
        side: &mut impl Side,
        index: &mut usize,
        left: [u16; N],
        rest: &[[u16; N]],
    ) -> Option<usize> {
        let is_near = |pixel: &&[u16; N]| (0..N).all(|i| i32::from(pixel[i].abs_diff(left[i])) <= self.parameters.near);
        let mut length = 0;
        while length < rest.len() {
            let (order, from) = (RUN_ORDERS[*index], &rest[length..]);
            let (whole, found) =
                (from.len().min(1 << order), || from.iter().take(1 << order).take_while(is_near).count());
            if side.bits(1, || usize::from(found() == whole)) == 0 {
                return Some(length + side.bits(order, found)).filter(|&length| length < rest.len());
            }
            length += whole;
            *index = (*index + usize::from(whole == 1 << order)).min(31);
        }
        Some(length)
    }

    /// Codes `lane.row`, and leaves it as the decoder has it.
    #[inline(always)]
    fn row<const N: usize>(&mut self, side: &mut impl Side, lane: &mut Lane) -> Option<()> {
        let (above, row) = (lane.above.as_chunks_mut::<N>().0, lane.row.as_chunks_mut::<N>().0);
        let (mut x, end, mut left) = (1, row.len() - 1, above[1]);
        (row[0], above[end]) = (left, above[end - 1]);
        while x < end {
            let ([corner, up, next], mut contexts) = ([above[x - 1], above[x], above[x + 1]], [0; N]);
            for i in 0..N {
                let class = |a: [u16; N], b: [u16; N]| self.class(i32::from(a[i]) - i32::from(b[i]));
                contexts[i] = 81 * class(next, up) + 9 * class(up, corner) + class(corner, left);
            }
            if contexts != [0; N] {
                for i in 0..N {
                    left[i] = self.regular(
                        side,
                        contexts[i],
                        predict::median(left[i].into(), up[i].into(), corner[i].into()),
                        row[x][i],
                    )?;
                }
            } else {
                let length = self.run(side, &mut lane.run_index, left, &row[x..end])?;
                row[x..x + length].fill(left);
                x += length;
                if x == end {
                    break;
                }
                for i in 0..N {
                    left[i] = self.interruption(
                        side,
                        N == 1,
                        [left[i], above[x][i], row[x][i]],
                        RUN_ORDERS[lane.run_index] + 1,
                    )?;
                }
                lane.run_index = lane.run_index.saturating_sub(1);
            }
            row[x] = left;
            x += 1;
        }
        Some(())
    }
}

/// Codes one scan.
pub(super) struct Coder {
    model: Model,
    /// One for each component, or one for all if they are interleaved by sample.
    lanes: Vec<Lane>,
    per_lane: usize,
}

impl Coder {
    pub(super) fn new(parameters: Parameters, width: usize, lanes: usize, per_lane: usize) -> Self {
        let (regular, interruptions) =
            (Box::new([Regular::new(&parameters); _]), [0, 1].map(|kind| Interruption::new(kind, &parameters)));
        let lane = Lane { above: vec![0; (width + 2) * per_lane], row: vec![0; (width + 2) * per_lane], run_index: 0 };
        Self {
            model: Model { parameters, classes: parameters.gradient_classes(), regular, interruptions },
            lanes: vec![lane; lanes],
            per_lane,
        }
    }

    fn restart(&mut self) {
        let Model { parameters, regular, interruptions, .. } = &mut self.model;
        regular.fill(Regular::new(parameters));
        *interruptions = [0, 1].map(|kind| Interruption::new(kind, parameters));
        for lane in &mut self.lanes {
            lane.above.fill(0);
            lane.run_index = 0;
        }
    }

    #[inline(always)]
    fn code_lane(&mut self, side: &mut impl Side, index: usize) -> Option<()> {
        let (model, lane) = (&mut self.model, &mut self.lanes[index]);
        match self.per_lane {
            1 => model.row::<1>(side, lane),
            2 => model.row::<2>(side, lane),
            3 => model.row::<3>(side, lane),
            _ => model.row::<4>(side, lane),
        }?;
        std::mem::swap(&mut lane.above, &mut lane.row);
        Some(())
    }

    /// Encodes a row of pixels.
    pub(super) fn encode(&mut self, pixels: &[u16], out: &mut Output) {
        let (lanes, per_lane) = (self.lanes.len(), self.per_lane);
        for index in 0..lanes {
            self.lanes[index].row[per_lane..]
                .iter_mut()
                .zip(pixels.iter().skip(index).step_by(lanes))
                .for_each(|(to, from)| *to = *from);
            let coded = cpu::tuned(
                #[inline(always)]
                || {
                    out.burst(
                        66 * pixels.len(),
                        #[inline(always)]
                        |out| self.code_lane(out, index),
                    )
                },
            );
            coded.expect("the encoder's own codes are sound");
        }
    }
}

impl Rows for Coder {
    fn decode(&mut self, reader: &mut Bits<'_>, y: usize, planes: &mut [Vec<u16>]) -> Option<()> {
        if y == 0 {
            self.restart();
        }
        for (index, planes) in planes.chunks_mut(self.per_lane).enumerate() {
            cpu::tuned(
                #[inline(always)]
                || {
                    let mut bits = *reader;
                    self.code_lane(&mut bits, index).map(|()| *reader = bits)
                },
            )?;
            let (row, count) = (&self.lanes[index].above, self.per_lane);
            let row = &row[count..row.len() - count];
            match planes {
                [plane] => plane.extend_from_slice(row),
                _ => planes.iter_mut().enumerate().for_each(|(i, plane)| plane.extend(row[i..].iter().step_by(count))),
            }
        }
        Some(())
    }
}
