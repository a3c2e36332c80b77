//! Axes: their scales, ranges, ticks and labels.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

use crate::output::units;

/// The share of the data's span that is left free at each end.
const MARGIN: f64 = 0.04;

pub struct Axis {
    name: String,
    scale: Scale,
}

#[derive(Clone, Copy)]
enum Scale {
    Linear { margin: f64 },
    Log { base: u32, label: fn(i32) -> String },
}

impl Axis {
    fn new(name: &str, scale: Scale) -> Self {
        let name = name.to_owned();
        Self { name, scale }
    }

    pub fn linear(name: &str) -> Self {
        Self::new(name, Scale::Linear { margin: MARGIN })
    }

    /// A linear axis that ends where the data do.
    pub fn tight(name: &str) -> Self {
        Self::new(name, Scale::Linear { margin: 0.0 })
    }

    /// A logarithmic axis with ticks at powers of `base`, which `label` names by their exponent.
    pub fn log(name: &str, base: u32, label: fn(i32) -> String) -> Self {
        Self::new(name, Scale::Log { base, label })
    }

    /// A logarithmic axis with ticks such as 10⁻³.
    pub fn decades(name: &str) -> Self {
        Self::log(name, 10, |exponent| units::power(10, exponent))
    }

    /// The axis, stretched over `values`.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>) -> Ruler {
        let mut ruler = Ruler {
            label: self.name.clone(),
            scale: self.scale,
            unit: 1.0,
            range: 0.0..1.0,
        };
        let places = values.map(|value| ruler.place(value));
        let (low, high) = (places.filter(|place| place.is_finite()))
            .map(|place| (place, place))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or_default();
        let size = low.abs().max(high.abs());
        let (margin, least_span) = match self.scale {
            Scale::Log { .. } => (MARGIN, 2.2),
            Scale::Linear { margin } if size < f64::MIN_POSITIVE => (margin, 2.0),
            Scale::Linear { margin } => {
                if !(1e-2..1e5).contains(&size) {
                    let decade = size.log10().floor();
                    ruler.label = format!("{} / 1e{decade}", self.name);
                    ruler.unit = 10_f64.powf(decade);
                }
                // Noise in a flat curve must not fill the plot, but a short late interval may.
                let resolution = if margin > 0.0 { 1e-4 } else { 1e-7 };
                (margin, resolution * size / ruler.unit)
            }
        };
        let (low, high) = (low / ruler.unit, high / ruler.unit);
        let padding = (margin * (high - low)).max((least_span - (high - low)) / 2.0);
        ruler.range = low - padding..high + padding;
        ruler
    }
}

/// An axis with a range. Its coordinate is the exponent on a logarithmic scale. On a linear one it
/// counts in units of a power of ten, which keeps the labels short and the arithmetic finite.
#[derive(Clone)]
pub struct Ruler {
    pub label: String,
    scale: Scale,
    unit: f64,
    range: Range<f64>,
}

impl Ruler {
    fn place(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Linear { .. } => value / self.unit,
            Scale::Log { base, .. } => value.log(base.into()),
        }
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        (self.place(value) - self.range.start) / (self.range.end - self.range.start)
    }

    /// The inverse of [`Self::share`] on a linear scale.
    pub fn value(&self, share: f64) -> f64 {
        self.range.start * self.unit + share * self.span()
    }

    /// The length of a linear scale, in values.
    pub fn span(&self) -> f64 {
        (self.range.end - self.range.start) * self.unit
    }

    /// Widens a linear scale about its middle.
    pub fn widen_to(&mut self, span: f64) {
        let padding = (span - self.span()).max(0.0) / self.unit / 2.0;
        self.range = self.range.start - padding..self.range.end + padding;
    }

    pub fn tick_label(&self, place: f64) -> String {
        match self.scale {
            // Rounded to drop the noise of stepping from tick to tick; adding zero turns -0 into 0.
            Scale::Linear { .. } => format!("{}", (place * 1e9).round() / 1e9 + 0.0),
            Scale::Log { label, .. } => label(place as i32),
        }
    }
}

impl Ranged for Ruler {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, pixels: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(place, pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let Scale::Log { base, .. } = self.scale else {
            return RangedCoordf64::from(self.range()).key_points(hint);
        };
        let exponents = self.range.start.ceil() as i32..=self.range.end.floor() as i32;
        let ticks = |stride: i32| -> Vec<f64> {
            let chosen = exponents.clone().filter(|exponent| exponent % stride == 0);
            chosen.map(f64::from).collect()
        };
        let strides = if base == 2 {
            [1, 2, 4, 8, 16]
        } else {
            [1, 2, 3, 6, 30]
        };
        (strides.map(ticks).into_iter())
            .find(|ticks| ticks.len() <= hint.max_num_points())
            .unwrap_or_default()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}
