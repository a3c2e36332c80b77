//! Compares each value with its noise, and tells the caller which cannot be trusted.

use std::ops::RangeInclusive;

use super::rule::Kind;
use super::{Applied, Operator};
use crate::check::worse;
use crate::{Error, Grid, Result};

/// Noise beyond this share of the result earns a warning.
const NOTICEABLE: f64 = 1e-6;
/// The evenly spread values that stand for an even grid.
const PROBES: usize = 257;

/// The most that the errors of the samples change the values.
pub(super) enum Noise<'a> {
    /// Anywhere on an even grid.
    Uniform(f64),
    AtEach {
        times: &'a [f64],
        noise: Vec<f64>,
    },
}

/// What is known of a result besides its values.
pub(super) struct Sizes<'a> {
    pub steps: u64,
    pub span: f64,
    pub largest_sample: f64,
    pub noise: Noise<'a>,
}

/// A value that stands for those since the point before.
struct Point {
    index: u64,
    noise: f64,
    size: f64,
}

/// Noise up to this needs no closer look, whatever the values are.
pub(super) fn negligible(op: &Operator, largest_sample: f64, span: f64) -> f64 {
    NOTICEABLE * least_size(op, largest_sample, span)
}

/// A result that vanishes, as the derivative of a constant does, is measured by its input.
fn least_size(op: &Operator, largest_sample: f64, span: f64) -> f64 {
    largest_sample * span.powf(op.rule.exponent())
}

impl Sizes<'_> {
    /// Reports the `values`, which `at` reads, unless most of the interval is lost in noise.
    pub fn judge<V>(
        &self,
        op: &Operator,
        values: V,
        at: impl Fn(&V, u64) -> Result<f64>,
    ) -> Result<Applied<V>> {
        let noise = match &self.noise {
            Noise::Uniform(noise) => *noise,
            Noise::AtEach { noise, .. } => noise.iter().copied().fold(0.0, worse),
        };
        let (lost, mut warnings) = if noise <= negligible(op, self.largest_sample, self.span) {
            Default::default()
        } else {
            self.weigh(op, &self.points(op, |index| at(&values, index))?)?
        };
        if at(&values, 0)?.is_infinite() {
            let warning = "the Riemann-Liouville derivative is infinite at the first sample, since \
                           y or a lower derivative is not zero there; the Caputo derivative is finite";
            warnings.push(warning.into());
        }
        op.options.reach(1.0)?;
        let (rule, order) = op.rule.name_and_order();
        Ok(Applied {
            values,
            rule,
            order,
            noise,
            lost,
            warnings,
        })
    }

    /// The time since the first sample.
    fn age(&self, index: u64) -> f64 {
        match &self.noise {
            Noise::Uniform(_) => self.span * (index as f64 / self.steps as f64),
            Noise::AtEach { times, .. } => times[index as usize] - times[0],
        }
    }

    /// The size at a point is the largest that stands out of the noise anywhere, so that a zero of
    /// the result is not lost. Earlier values fade like `t^(−α)`, or else a singular start would
    /// vouch for all that follows.
    fn points(&self, op: &Operator, at: impl Fn(u64) -> Result<f64>) -> Result<Vec<Point>> {
        let point = |index: u64, noise: f64| {
            let clear = Some(at(index)?.abs() - noise).filter(|size| size.is_finite());
            let size = clear.unwrap_or(0.0);
            Ok(Point { index, noise, size })
        };
        let mut points: Vec<Point> = match &self.noise {
            Noise::Uniform(noise) => {
                let indices = Grid::new(1.0, self.steps)?.sample_indices(PROBES);
                let points = indices.map(|index| point(index, *noise));
                points.collect::<Result<_>>()?
            }
            Noise::AtEach { noise, .. } => {
                let points = (0..).zip(noise).map(|(index, &noise)| point(index, noise));
                points.collect::<Result<_>>()?
            }
        };
        let fading = (-op.rule.exponent()).max(0.0);
        for j in 1..points.len() {
            let ratio = self.age(points[j - 1].index) / self.age(points[j].index);
            points[j].size = (points[j - 1].size * ratio.powf(fading)).max(points[j].size);
        }
        let mut later = least_size(op, self.largest_sample, self.span);
        for point in points.iter_mut().rev() {
            later = later.max(point.size);
            point.size = later;
        }
        Ok(points)
    }

    /// The runs of lost indices, and the warnings.
    fn weigh(
        &self,
        op: &Operator,
        points: &[Point],
    ) -> Result<(Vec<RangeInclusive<u64>>, Vec<String>)> {
        let may_be_lost = op.rule.kind != Kind::Integral;
        let is_lost = |p: &Point| may_be_lost && p.noise >= p.size && p.size > 0.0;
        let is_noisy = |p: &Point| !is_lost(p) && p.noise > NOTICEABLE * p.size;
        let (lost, mut warnings) = (runs(points, is_lost), Vec::new());
        if let Some(&Point { noise, size, .. }) = points.iter().rfind(|p| is_lost(p)) {
            let length = |run: &RangeInclusive<u64>| {
                self.age(*run.end()) - self.age(run.start().saturating_sub(1))
            };
            if lost.iter().map(length).sum::<f64>() > self.span / 2.0 {
                return Err(Error::LostInNoise { noise, size });
            }
            warnings.push(format!(
                "the noise of the samples leaves no digit of the values {}; do not use those",
                self.place(&lost),
            ));
        }
        let noisy = points.iter().filter(|p| is_noisy(p));
        let worst = noisy.max_by(|a, b| (a.noise / a.size).total_cmp(&(b.noise / b.size)));
        if let Some(Point { noise, size, .. }) = worst {
            warnings.push(format!(
                "the noise of the samples can change a value by {noise:.1e}, where the values are \
                 near {size:.1e}; it matters {}",
                self.place(&runs(points, is_noisy)),
            ));
        }
        Ok((lost, warnings))
    }

    /// Says where one or more runs lie.
    fn place(&self, runs: &[RangeInclusive<u64>]) -> String {
        let (first, last) = (*runs[0].start(), *runs[runs.len() - 1].end());
        let some = if runs.len() > 1 { "some of the " } else { "" };
        format!(
            "at {some}indices {first} to {last}, which are {:.2e} to {:.2e} after the first sample",
            self.age(first),
            self.age(last),
        )
    }
}

/// The indices for which the chosen points stand.
fn runs(points: &[Point], is_chosen: impl Fn(&Point) -> bool) -> Vec<RangeInclusive<u64>> {
    let (mut runs, mut first) = (Vec::new(), 0);
    for run in points.chunk_by(|a, b| is_chosen(a) == is_chosen(b)) {
        let last = run[run.len() - 1].index;
        runs.extend(is_chosen(&run[0]).then_some(first..=last));
        first = last + 1;
    }
    runs
}
