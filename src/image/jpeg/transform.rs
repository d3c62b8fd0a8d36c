//! The reversible colour transforms that some writers add to the standards.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Transform {
    /// Those of HP's JPEG-LS, which a segment announces.
    Hp1,
    Hp2,
    Hp3,
    /// Luma and two differences of nine bits, for colours of eight. Nothing but that depth announces it.
    Ffmpeg,
}

impl Transform {
    /// Turns three planes into red, green and blue, and returns their maximum.
    pub(super) fn undo(self, [reds, greens, blues]: [&mut Vec<u16>; 3], precision: u8) -> u16 {
        let (half, max) = (1 << (precision - 1), if self == Self::Ffmpeg { 255 } else { u16::MAX >> (16 - precision) });
        for ((red, green), blue) in reds.iter_mut().zip(greens).zip(blues) {
            let [first, second, third] = [*red, *green, *blue].map(i32::from);
            let (near_red, luma_green) =
                ((first + second - half) & i32::from(max), first - ((second + third) >> 2) + half / 2);
            let colour = match self {
                Self::Hp1 => [near_red, second, third + second - half],
                Self::Hp2 => [near_red, second, third + ((near_red + second) >> 1) - half],
                Self::Hp3 | Self::Ffmpeg => [third + luma_green - half, luma_green, second + luma_green - half],
            };
            [*red, *green, *blue] = colour.map(|sample| sample as u16 & max);
        }
        max
    }
}
