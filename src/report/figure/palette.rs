//! Colours that readers with any common colour blindness can tell apart.

pub(crate) type Colour = [u8; 3];

pub(crate) const BLACK: Colour = [25, 25, 25];
pub(crate) const GREY: Colour = [110, 110, 110];
pub(crate) const LIGHT_GREY: Colour = [185, 185, 185];
pub(super) const GRID: Colour = [224, 224, 224];
pub(super) const SHADE: Colour = [238, 238, 238];
pub(super) const WHITE: Colour = [255, 255, 255];
pub(crate) const BLUE: Colour = [0, 114, 178];
pub(crate) const ORANGE: Colour = [213, 94, 0];

/// Okabe and Ito's colours, less the yellow that fades on white.
pub(crate) fn distinct(index: usize) -> Colour {
    [BLUE, ORANGE, [0, 158, 115], [204, 121, 167], [230, 159, 0], [86, 180, 233], BLACK][index % 7]
}

pub(super) fn tint(colour: Colour) -> Colour {
    mix(colour, WHITE, 0.72)
}

#[derive(Clone, Copy)]
pub(crate) enum Ramp {
    /// Viridis.
    Sequential,
    /// Blue through near white to red, for a range centred on zero.
    Diverging,
}

impl Ramp {
    /// The colour at a share between 0 and 1.
    pub(crate) fn at(self, share: f64) -> Colour {
        let stops: [u32; 9] = match self {
            Self::Sequential => [
                0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30,
                0xfde725,
            ],
            Self::Diverging => [
                0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf0f0f0, 0xfddbc7, 0xf4a582, 0xd6604d,
                0xb2182b,
            ],
        };
        let position = 8.0 * share.clamp(0.0, 1.0);
        let lower = (position as usize).min(7);
        let stop = |index: usize| [16, 8, 0].map(|shift| (stops[index] >> shift) as u8);
        mix(stop(lower), stop(lower + 1), position - lower as f64)
    }
}

fn mix(from: Colour, to: Colour, share: f64) -> Colour {
    [0, 1, 2].map(|i| (f64::from(from[i]) * (1.0 - share) + f64::from(to[i]) * share).round() as u8)
}
