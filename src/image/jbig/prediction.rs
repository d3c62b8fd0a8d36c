//! The default table of deterministic prediction (tables 19 to 22), packed as a file's private one is.

pub(super) const TABLE_SIZE: usize = 1728;

#[rustfmt::skip]
const WORDS: [u128; TABLE_SIZE / 16] = [
    0x2aaaaaaaaaaaaaaa2aaaaaaaaaaaaaaa, 0x2aaaaaaaaaaaaaaa0aaaaaaaaaaaaaaa, 0x2aaaaaaa0aaaaaaa222aaaaa22aaaaaa,
    0x0aaaaaaaaaaaaaa9220aaaaaaaaaaaaa, 0xaaaaaaaaaaaaa0002aaaaaaa0aaaa555, 0xaaaaaaaaaaaa95552aaaa555aaaaa5a9,
    0x2aaaaaaa2aaaaaaa0aaaaaa08aaaaaaa, 0x2aaaa555aaaaaa925aaaaaa6aa0aaaa6, 0x8aaaaaaa0a2aaaaa802aaaaa000aaaa9,
    0x8aaaaaaa5aaaaaa9aaaaaaa9aa5aaaa9, 0x820aaaaaa00aaaaa8882aaaa8a02aaaa, 0xa00aaaaa0a0aaaa999a2aaaaaa02aaaa,
    0xaaaa6aaaaaaaaaaa2aaa6aaa2aaa5aaa, 0xaaaaaaaa2aaa6aaa2aaa5aaaaa5aaaaa, 0x08aa5555082a55550aaa96aa4aaaa56a,
    0x2aaa5aaa0aaa9aaaaaaaa8a8aa0aa5aa, 0x8aaa9aaa820aaaaa802aaaa8a00aaaa6, 0x8a2aa955a22aa59aa00aa69aa0aaaaaa,
    0x820aaaa0a00aaaa6a88aaaaa88a2aaa6, 0xa88aaaa0008aaaa6aaa2aaa9a0a8a9a9, 0x2aaaa55a2aaa5aaaa99aaa00a69aa880,
    0x0000aaaa2aaaa000a0aaaaaaa096aaaa, 0x8aaa9a5a8aaaa66aa00aa59a2aaaa9aa, 0x8aaaaa8a02aa956a200aaaa0a0a6aaaa,
    0xa22aa55aaa8aaaa0aa8aaaa6aaa2aaa9, 0xa00aaaaa086aaaa8a2a2aaaaa0a0aaaa, 0xa8aaaaaaaaa2aaa9aaaaaaa9a8a8aaaa,
    0xaaaaaaaaa0a2aaa988a8aaaaa0a8aaaa, 0xaaaa5555aaaa55552aaa9555aaaaaaaa, 0xaaaa55552aaaaaaa2aaa9aaaaaaaaa82,
    0x0aaa5555aaa2aa596aaaaaa6a0a2aa55, 0x2aaa9aaaaaaaa862aa2aa46aa00aaaa9, 0x8aaaa595522aa955a882aaaa08aaaaa6,
    0xa20aaaa5a00aaaa6aa8aaaa6aaa2aaa6, 0xa08aa965aaa6aaa99a92aaa9aaaaaa99, 0xa65aaaaaa55aaa2aaaa0aaa9a002aaa9,
    0x000055552aaa9aaa8aaaa655aa2aa65a, 0x0aaaaaaaaaaa966a822aa555aa0aa99a, 0x8a0aa555a20aaa59a00aaa9aaa0aaaa5,
    0x822aa555a0aaa95a56aaaa95aaa2aaa4, 0xa80aaaaaa68aaaa6aaa2aaa5aaa0aaa9, 0xaa8aaaaaa66aaaaaa000aaa5a000aaa5,
    0xaaa2aaa5aaa8aaa9aaa8aaa9aaaaaaaa, 0xaaa0aaa9aaa8aaa9aaaaaaaaaaa8aaaa, 0xaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa,
    0xaaaaaaaaaaaaaaaaaaaaaaaaaaa2aaa6, 0xaaaaaaaaaaaaaaaa2aaa6aaa8aaa9aaa, 0xaaaaaaaa2aaa6aaaa559a008aa5aaa0a,
    0xaaaaaaaa8000955580009555a00aa55a, 0x82aa96aaaa6aaa2aa82aa96aa0aaa5aa, 0x80009555a00aa55aa88aa99a88889999,
    0xa995a880008a559aaaa6aaa2a2aaa6aa, 0x2aaa6aaaaaaaaaaaa220a665a965a820, 0x0000555500005555a000a555a0a8a5a9,
    0xaaaaaaaa8aaa9aaaaa6aaa2a221a664a, 0x800095552aaa6aaa20106545a0a8a5a9, 0xaaaaaaaaaa95aa80aa8aaa9aaaa2aaa6,
    0xa000a55508805995a2a0a6a5a0a4a5a1, 0xa8a6a9a2aaa6aaa2aaaaaaaaa8a8a9a9, 0xaaa8aaa9a0a2a5a688a899a9a0a8a5a9,
    0xaaaaaaaaaaaaaaaa2aaa6aaa2aaa6aaa, 0xaaaaaaaa2aaa6aaa2aaa6aaaaa56aa02, 0xaaaaaaaaaaa2aaa6a559a008a5aaa0aa,
    0x2aaa6aaaa5a6a0a2a99aa88aa11aa44a, 0x8a2a9a6aa6aaa2aaa995a880080a595a, 0xa55aa00aa00aa55aaa8aaa9aaaaaaaaa,
    0xa28aa69aaa0aaa5aaaa6aaa2aa2aaa6a, 0xa8aaa9aaaaaaaaaaaaa2aaa6a556a002, 0xaaaaaaaa2aaa6aaa8aaa9aaaaaaaaaaa,
    0x00005555aaaaaaaa8aaa9aaaa22aa66a, 0x8aaa9aaaa5a6a0a2a12aa46aaa5aaa0a, 0x9aaa8aaaa2aaa6aaa86aa92aaaa8aaa9,
    0xa955a800a88aa99aaaaaaaaaaaa2aaa6, 0xaa80aa95aaa2aaa6a55aa00aa05aa50a, 0xaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa,
    0xaaa2aaa6aaaaaaaaaaaaaaaaaaa8aaa9, 0x2aaa6aaaaaaaaaaaaaaaaaaa8aaa9aaa, 0xaaaaaaaaaaaaaaaa8aaa9aaaaa56aa02,
    0xa200a655a695a280a6aaa2aa212a646a, 0x8aaa9aaaaaaaaaaaa21aa64aa5aaa0aa, 0xaaaaaaaaa9a5a8a0aa86aa92aaa6aaa2,
    0xa595a080a88aa99aaaaaaaaaaaaaaaaa, 0xa8aaa9aaaaa2aaa6aaaaaaaaaa88aa99, 0xaaaaaaaaaaa2aaa6aaa8aaa9aaaaaaaa,
    0xa55aa00a8aaa9aaaa5aaa0aaa22aa66a, 0xaaaaaaaa9aaa8aaaaa00aa55aa80aa95, 0xaa5aaa0aa22aa66aaaaaaaaaa55aa00a,
    0xa020a565a86aa92aaaaaaaaaaaa0aaa5, 0xa88aa99aaaaaaaaaaaa2aaa6aaa8aaa9, 0xaaa0aaa5aa52aa06aaa8aaa9aaaaaaaa,
    0xaaa2aaa6aaa8aaa9aaa8aaa9aaaaaaaa, 0xaaa8aaa9aaa8aaa9aaaaaaaaaaaaaaaa, 0x0000555500005555800095552aaa6aaa,
    0x00005555aaaaaaaa9aaa8aaaaa2aaa6a, 0xa000a555aa08aa5921006455aa08aa59, 0x8aaa9aaaa22aa66aa68aa29aaaa8aaa9,
    0xa000a55508805995aaa8aaa9aa02aa56, 0xa8a0a9a5aaa2aaa6aaa2aaa6aaaaaaaa, 0xaa20aa65aa04aa518a889a99aa08aa59,
    0xa55aa00aa58aa09aaaaaaaaaaaa8aaa9, 0xaaaaaaaa9aaa8aaaa200a655a68aa29a, 0xa000a555922a866aa880a995a0aaa5aa,
    0xa0a0a5a5a8a0a9a5aaaaaaaaaaa0aaa5, 0xa880a995aa0aaa5a00005555aaaaaaaa, 0xaaa0aaa5a5a2a0a6aaa8aaa9aaaaaaaa,
    0xaaa0aaa5a666a222aaaaaaaaaaaaaaaa, 0xaaa8aaa9aaaaaaaaaaaaaaaaaaaaaaaa, 0xaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa,
];

pub(super) fn default_table() -> Vec<u8> {
    WORDS.iter().flat_map(|word| word.to_be_bytes()).collect()
}

/// The value of a pixel, if the way in which the resolution was halved leaves only one.
///
/// Its phase is its place among the four that share a coarse pixel. Bit `n` of `known` is reference pixel `n`.
#[inline(always)]
pub(super) fn predict(table: &[u8], phase: usize, known: usize) -> Option<u32> {
    let (start, size) = [(0, 256), (256, 512), (768, 2048), (2816, 4096)][phase];
    let index = start + known % size;
    Some(u32::from(table[index / 4] >> (6 - 2 * (index % 4)) & 3)).filter(|&value| value < 2)
}
