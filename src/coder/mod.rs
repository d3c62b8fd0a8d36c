//! Algorithms that know no file format.

pub(crate) mod bits;
pub(crate) mod bwt;
pub(crate) mod codebook;
pub(crate) mod cpu;
pub(crate) mod entropy;
pub(crate) mod fax;
pub(crate) mod huffman;
pub(crate) mod lz77;
pub(crate) mod lzw;
pub(crate) mod mtf;
pub(crate) mod packbits;
pub(crate) mod range;
pub(crate) mod runs;

/// A table of zeros on the heap. Its pages cost nothing until they are used.
pub(crate) fn zeroed<T: Copy + Default, const N: usize>() -> Box<[T; N]> {
    vec![T::default(); N].try_into().unwrap_or_else(|_| unreachable!("the length is N"))
}
