//! Many modes from few solves.
//!
//! The response to one source is bounded and analytic in the sector `|arg rate| < π(1 − α/2)`, where
//! the equation is stable. That is a strip in `ln rate`, so interpolation at Chebyshev nodes there
//! converges geometrically, at all times at once. The nodes grow like the logarithm of the modes.

use std::f64::consts::PI;

use qvolt_fde_linear::{self as linear, Grid};

use super::scalar::{self, Source, solve_all};
use crate::Result;
use crate::solution::max_abs;
use crate::solve::Job;

/// The share of the strip that is counted on, as the bound grows towards its edge.
const USABLE: f64 = 0.95;
/// The share of the tolerance that the interpolation aims for.
const AIM: f64 = 3e-3;
/// The most that interpolation at a few hundred Chebyshev nodes magnifies their errors.
const LEBESGUE: f64 = 5.0;

/// The Chebyshev-Lobatto nodes between the logarithms of the least and the greatest rate.
pub(super) struct Ladder {
    nodes: Vec<f64>,
    /// `T^(−α)`, the rate below which a forced response stops growing like `1/rate`.
    slowest: f64,
}

/// The responses to one source of amplitude 1, at each node.
struct Family {
    source: Source,
    responses: Vec<linear::Solution>,
}

pub(super) struct Interpolated {
    ladder: Ladder,
    log_rates: Vec<f64>,
    families: Vec<Family>,
    pub error_estimate: f64,
    pub peak: f64,
}

impl Ladder {
    /// For rising rates. There is none for one rate, or for a tolerance that leaves no room.
    pub fn new(job: &Job, rates: &[f64]) -> Option<Self> {
        let (alpha, aim) = (job.problem.alpha, AIM * scalar::tol(job));
        let (low, high) = (rates[0].ln(), rates[rates.len() - 1].ln());
        let half = (high - low) / 2.0;
        if !(half.is_normal() && (f64::EPSILON..1.0).contains(&aim)) {
            return None;
        }
        let gain = (USABLE * PI * (1.0 - alpha / 2.0) / half).asinh();
        let degree = (-aim.ln() / gain) as usize + 4;
        let node = |j: usize| low + half * (1.0 - (PI * j as f64 / degree as f64).cos());
        Some(Self {
            nodes: (0..=degree).map(node).collect(),
            slowest: job.problem.t_end.powf(-alpha),
        })
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The factor that gives the responses to a source one size at all rates.
    fn scale(&self, source: &Source, log_rate: f64) -> f64 {
        (source.time.as_ref()).map_or(1.0, |_| log_rate.exp() + self.slowest)
    }

    /// The weight of a node in the barycentric formula, and in the last Chebyshev coefficient.
    fn weight(&self, j: usize) -> f64 {
        let sign = if j.is_multiple_of(2) { 1.0 } else { -1.0 };
        if j == 0 || j + 1 == self.len() {
            sign / 2.0
        } else {
            sign
        }
    }

    fn interpolate(&self, values: &[f64], at: f64) -> f64 {
        let (mut above, mut below) = (0.0, 0.0);
        for (j, (&node, &value)) in self.nodes.iter().zip(values).enumerate() {
            if at == node {
                return value;
            }
            let share = self.weight(j) / (at - node);
            (above, below) = (above + share * value, below + share);
        }
        above / below
    }

    /// The sizes of the last two Chebyshev coefficients, added.
    fn tail(&self, values: &[f64]) -> f64 {
        let degree = (self.len() - 1) as f64;
        let coefficient = |back: f64| {
            let term = |(j, value)| self.weight(j) * value * (PI * back * j as f64 / degree).cos();
            2.0 / degree * values.iter().enumerate().map(term).sum::<f64>().abs()
        };
        coefficient(0.0) + coefficient(1.0)
    }
}

impl Family {
    /// Something of each response, scaled.
    fn scaled(
        &self,
        ladder: &Ladder,
        read: impl Fn(&linear::Solution) -> linear::Result<f64>,
    ) -> Result<Vec<f64>> {
        let value = |(response, &node)| Ok(read(response)? * ladder.scale(&self.source, node));
        self.responses
            .iter()
            .zip(&ladder.nodes)
            .map(value)
            .collect()
    }

    /// The error of the scaled interpolant: by the theory, by the coefficients on every scale of
    /// time, and from the solves.
    fn error(&self, ladder: &Ladder, grid: Grid, predicted: f64) -> Result<f64> {
        let early = (0..=grid.steps().ilog2()).map(|bits| 1 << bits);
        let mut worst = predicted;
        for index in early.chain(grid.sample_indices(17)) {
            worst = worst.max(ladder.tail(&self.scaled(ladder, |own| own.at_index(index))?));
        }
        Ok(worst + LEBESGUE * max_abs(&self.scaled(ladder, |own| Ok(scalar::error(own)))?))
    }
}

impl Interpolated {
    /// There is none if the estimated error exceeds the tolerance times the sum of the modes' peaks.
    pub fn solve(
        job: &Job,
        ladder: Ladder,
        rates: &[f64],
        sources: &[Source],
    ) -> Result<Option<Self>> {
        let (count, tol) = (ladder.len(), scalar::tol(job));
        let equation = |i: usize| {
            (
                ladder.nodes[i % count].exp(),
                vec![(1.0, &sources[i / count])],
            )
        };
        let mut responses = solve_all(job, count * sources.len(), equation)?.into_iter();
        let family = |source: &Source| Family {
            source: source.clone(),
            responses: responses.by_ref().take(count).collect(),
        };
        let families: Vec<_> = sources.iter().map(family).collect();
        let log_rates: Vec<_> = rates.iter().map(|rate| rate.ln()).collect();
        let (mut error_estimate, mut size, mut peak) = (0.0, 0.0, 0.0_f64);
        for family in &families {
            let peaks = family.scaled(&ladder, |own| Ok(own.report().max_abs))?;
            let error = family.error(&ladder, job.time, AIM * tol * max_abs(&peaks))?;
            for (amplitude, &at) in family.source.amplitudes.iter().zip(&log_rates) {
                let share = amplitude.abs() / ladder.scale(&family.source, at);
                let above = ladder
                    .nodes
                    .partition_point(|&node| node < at)
                    .clamp(1, count - 1);
                let own = share * peaks[above - 1].min(peaks[above]);
                error_estimate += share * error;
                (size, peak) = (size + own, peak.max(own));
            }
        }
        Ok((error_estimate <= tol * size).then_some(Self {
            ladder,
            log_rates,
            families,
            error_estimate: scalar::relative(error_estimate, size),
            peak,
        }))
    }

    pub fn amplitudes(&self, t: f64) -> Result<Vec<f64>> {
        let (ladder, mut sums) = (&self.ladder, vec![0.0; self.log_rates.len()]);
        for family @ Family { source, .. } in &self.families {
            let values = family.scaled(ladder, |own| own.at_time(t))?;
            for ((sum, amplitude), &at) in
                sums.iter_mut().zip(&source.amplitudes).zip(&self.log_rates)
            {
                *sum += amplitude * ladder.interpolate(&values, at) / ladder.scale(source, at);
            }
        }
        Ok(sums)
    }
}
