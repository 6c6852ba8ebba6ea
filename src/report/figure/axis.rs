//! An axis fitted to its data: range, ticks and caption, at any magnitude.

use super::{Axis, Spacing, finite_range, text};
use crate::text::{power_of_ten, with_minus};

/// Keeps differences and powers of ten finite.
const LARGEST: f64 = 1e150;
/// A range narrower than this share of its values would need long tick labels.
const NARROWEST: f64 = 1e-4;
/// Room between the data and the frame, as a share of the range.
const PADDING: f64 = 0.04;

/// Maps values to shares of an axis.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    logarithmic: bool,
    /// Decimal logarithms on a logarithmic scale.
    ends: [f64; 2],
}

pub(super) struct Ruler {
    /// The share of the axis and the label, which is empty at a minor tick.
    pub ticks: Vec<(f64, String)>,
    pub caption: String,
}

impl Scale {
    /// Exactly `range`, unless that is a single value.
    pub fn exact(range: [f64; 2]) -> Self {
        let [low, high] = finite_range(&range).map(|end| end.clamp(-LARGEST, LARGEST));
        let size = low.abs().max(high.abs());
        let ends = if size < 1.0 / LARGEST {
            [-1.0, 1.0]
        } else if high - low < NARROWEST * size {
            [low - 0.05 * size, high + 0.05 * size]
        } else {
            [low, high]
        };
        Self { logarithmic: false, ends }
    }

    /// Holds all of `values`, and as much of `optional` as leaves those half of the axis.
    pub fn around(spacing: Spacing, values: &[f64], optional: &[f64]) -> Self {
        let [least, greatest] = finite_range(values);
        let logarithmic = spacing == Spacing::Logarithmic && least >= 0.0 && greatest > 0.0;
        let transformed = |values: &[f64]| -> Vec<f64> {
            values.iter().map(|&value| transform(logarithmic, value)).collect()
        };
        let [mut low, mut high] = finite_range(&transformed(values));
        if spacing == Spacing::FromZero {
            [low, high] = [low.min(0.0), high.max(0.0)];
        }
        let reach = (high - low) / 2.0;
        let allowed = [low - reach, high + reach];
        for value in transformed(optional).into_iter().filter(|value| value.is_finite()) {
            [low, high] = [low.min(value.max(allowed[0])), high.max(value.min(allowed[1]))];
        }
        let [low, high] = if logarithmic {
            let lacking = (1.0 - (high - low)).max(0.0) / 2.0;
            [low - lacking, high + lacking]
        } else if spacing == Spacing::FromZero && low == high {
            [0.0, 1.0]
        } else if spacing == Spacing::Count {
            [low, high.max(low + 1.0)]
        } else {
            Self::exact([low, high]).ends
        };
        let padding = PADDING * (high - low);
        let from_zero = spacing == Spacing::FromZero && low == 0.0;
        Self { logarithmic, ends: [if from_zero { low } else { low - padding }, high + padding] }
    }

    pub fn span(self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    /// The same centre with another span.
    pub fn spanning(self, span: f64) -> Self {
        let centre = (self.ends[0] + self.ends[1]) / 2.0;
        Self { ends: [centre - span / 2.0, centre + span / 2.0], ..self }
    }

    /// Not finite for a value that the scale cannot show.
    pub fn share(self, value: f64) -> f64 {
        (transform(self.logarithmic, value) - self.ends[0]) / self.span()
    }

    /// With at most about `room` labels.
    pub fn ruler(self, axis: &Axis, room: f64) -> Ruler {
        let room = room.max(2.0);
        let (ticks, exponent) = if self.logarithmic {
            (self.logarithmic_ticks(room), 0)
        } else {
            self.linear_ticks(room, axis.spacing == Spacing::Count)
        };
        let factor = if exponent == 0 { String::new() } else { power_of_ten(exponent) };
        let unit = format!("{factor} {}", text::shorten(&axis.unit, 90.0));
        let caption = match unit.trim() {
            "" => axis.quantity.clone(),
            unit => format!("{} ({unit})", axis.quantity),
        };
        Ruler { ticks, caption }
    }

    /// Also the power of ten that the labels leave to the caption.
    fn linear_ticks(self, room: f64, whole: bool) -> (Vec<(f64, String)>, i32) {
        let [low, high] = self.ends;
        let rough = (self.span() / room).max(if whole { 1.0 } else { 0.0 });
        let decade = rough.log10().floor() as i32;
        let (digit, decade) = [(1.0, decade), (2.0, decade), (5.0, decade)]
            .into_iter()
            .find(|&(digit, decade)| digit * 10f64.powi(decade) >= 0.999 * rough)
            .unwrap_or((1.0, decade + 1));
        let step = digit * 10f64.powi(decade);
        let magnitude = low.abs().max(high.abs()).log10().floor() as i32;
        let exponent = if (-2..5).contains(&magnitude) { 0 } else { 3 * magnitude.div_euclid(3) };
        let decimals = (exponent - decade).max(0) as usize;
        let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        let ticks = multiples.map(|multiple| {
            let value = multiple as f64 * step;
            (self.share(value), with_minus(format!("{:.decimals$}", value / 10f64.powi(exponent))))
        });
        (ticks.collect(), exponent)
    }

    fn logarithmic_ticks(self, room: f64) -> Vec<(f64, String)> {
        let stride = (self.span() / (1.4 * room)).ceil() as i32;
        let digits = if stride == 1 { 1..=9 } else { 1..=1 };
        let mut ticks = Vec::new();
        for decade in self.ends[0].floor() as i32..=self.ends[1].floor() as i32 {
            for digit in digits.clone() {
                let label = match digit {
                    1 if decade % stride == 0 => power_of_ten(decade),
                    2 | 5 if self.span() < 1.5 => format!("{digit}×{}", power_of_ten(decade)),
                    3 if (1.5..2.0).contains(&self.span()) => format!("3×{}", power_of_ten(decade)),
                    _ => String::new(),
                };
                let position = f64::from(decade) + f64::from(digit).log10();
                ticks.push(((position - self.ends[0]) / self.span(), label));
            }
        }
        ticks.retain(|(share, _)| (0.0..=1.0).contains(share));
        ticks
    }
}

fn transform(logarithmic: bool, value: f64) -> f64 {
    match (value.is_finite(), logarithmic) {
        (false, _) => f64::NAN,
        (true, true) => value.log10(),
        (true, false) => value.clamp(-LARGEST, LARGEST),
    }
}
