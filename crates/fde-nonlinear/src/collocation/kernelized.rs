//! The integral and the derivative of a kernel interpolant (Rosenfeld and Dixon, 2021).

use std::fmt;

use super::cell::{Cell, NODES, Row};
use super::wendland::Factor;
use super::{Kernelized, add_multiple, check_time, dot};
use crate::corrector::Corrector;
use crate::error::Attempt;
use crate::grid::Grid;
use crate::history::{Kernel, Memory};
use crate::schemes::Scheme;
use crate::system::{System, all_finite};
use crate::{Error, Options, Result};

/// The paper's number of corrections.
const CORRECTIONS: usize = 6;

/// The kernel about a grid point, at the nodes of the cells that start 0, 1, … steps after it.
fn tabulate(factor: &Factor, cell: &Cell, steps: usize) -> Vec<Row> {
    let at = |offset: usize, k: usize| (offset as f64 + cell.nodes[k]) / factor.radius;
    let row = |offset| std::array::from_fn(|k| factor.kernel.at(at(offset, k)));
    (0..steps.min(factor.radius.ceil() as usize))
        .map(row)
        .collect()
}

/// The row for the cell from `start` on, about `centre`. The nodes are symmetric.
fn about(table: &[Row], centre: usize, start: usize, parity: f64) -> Option<Row> {
    match start.checked_sub(centre) {
        Some(offset) => table.get(offset).copied(),
        None => {
            let mirrored = table.get(centre - start - 1)?;
            Some(std::array::from_fn(|k| parity * mirrored[NODES - 1 - k]))
        }
    }
}

/// What the components of one order share.
struct Moments {
    cell: Cell,
    scale: f64,
    /// The integral, up to now, of the kernel about the point that lies this many steps back.
    by_lag: Vec<f64>,
    /// `L⁻¹` times those of the points so far.
    reduced: Vec<f64>,
}

/// The corrector is `mᵀG⁻¹f = (L⁻¹m)·(L⁻¹f)`, and `L⁻¹f` only gains an entry in each step.
pub(crate) struct Interpolating {
    factor: Factor,
    table: Vec<Row>,
    moments: Vec<Moments>,
    /// `L⁻¹f` for each component.
    reduced: Vec<Vec<f64>>,
    predictor: Memory,
    corrector: Corrector,
    known: Vec<f64>,
    diagonal: Vec<f64>,
}

impl Interpolating {
    /// `predictors` has one kernel for each order.
    pub fn new(
        system: &mut System,
        options: &Options,
        parameters: Kernelized,
        predictors: Vec<Vec<Kernel>>,
    ) -> Result<Self> {
        let (steps, step) = (system.grid.steps(), system.grid.step_size());
        let factor = Factor::new(parameters, (steps, step), 1, |bytes| system.claim(bytes))?;
        let vectors = NODES + system.dim() + 2 * system.orders.len();
        system.claim(8 * u128::from(steps) * vectors as u128)?;
        let points = steps as usize + 1;
        let moments = |&alpha: &f64| Moments {
            cell: Cell::fine(alpha),
            scale: system.scale(alpha),
            by_lag: vec![0.0; points],
            reduced: Vec::with_capacity(points),
        };
        let moments: Vec<_> = system.orders.iter().map(moments).collect();
        let options = match (options.corrections, options.corrector_tol) {
            (None, None) => &options.clone().corrections(CORRECTIONS),
            _ => options,
        };
        Ok(Self {
            table: tabulate(&factor, &moments[0].cell, points),
            factor,
            moments,
            reduced: system.by_component(|_| Vec::with_capacity(points)),
            predictor: Memory::new(system, options.history, predictors)?,
            corrector: Corrector::new(system, options),
            known: system.zeros(),
            diagonal: system.zeros(),
        })
    }
}

impl Scheme for Interpolating {
    fn step(
        &mut self,
        system: &mut System,
        index: u64,
        t: f64,
        _: &[f64],
        y: &mut [f64],
    ) -> Attempt {
        let (k, factor, corrector) = (index as usize, &self.factor, &mut self.corrector);
        if k == 1 {
            system.eval_at_start(&mut corrector.slope)?;
        }
        self.predictor.push(&corrector.slope);
        system.taylor(t, &mut corrector.guess);
        add_multiple(&mut corrector.guess, 1.0, self.predictor.sums(0));

        for moments in &mut self.moments {
            // Seen from now, only the oldest cell is new. Points count from as far back as any lag.
            let weights = moments.cell.weights(k as f64, &(0.0..1.0));
            let now = moments.by_lag.len();
            for (lag, moment) in moments.by_lag.iter_mut().enumerate() {
                if let Some(row) = about(&self.table, now - lag, now - k, 1.0) {
                    *moment += moments.scale * dot(&weights, &row);
                }
            }
            moments.reduced.clear();
            moments.reduced.extend(moments.by_lag[..=k].iter().rev());
            factor.forward(0, &mut moments.reduced);
        }
        system.taylor(t, &mut self.known);
        for (c, reduced) in self.reduced.iter_mut().enumerate() {
            let last = corrector.slope[c] - factor.before_diagonal(k - 1, reduced);
            reduced.push(last / factor.diagonal(k - 1));
            let moments = &self.moments[system.group[c]].reduced;
            self.diagonal[c] = moments[k] / factor.diagonal(k);
            let explained = factor.before_diagonal(k, reduced);
            self.known[c] += dot(moments, reduced) - self.diagonal[c] * explained;
        }
        corrector.correct(system, t, (&self.known, &self.diagonal), y)
    }
}

/// Caputo's derivative of samples: that of their interpolant by Wendland's kernel (Rosenfeld and
/// Dixon, 2021).
///
/// `n` samples take `O(n³)` time, and a value `O(n)`. It suits up to a few hundred samples of a smooth
/// function. It does not smooth noise, and it has no estimate of its error.
pub struct KernelDerivative {
    t_end: f64,
    /// For the integral of order `⌈α⌉ − α`, unless that is 0.
    cell: Cell,
    is_whole: bool,
    /// The derivative of order `⌈α⌉` at the nodes of each step.
    samples: Vec<Row>,
}

impl KernelDerivative {
    /// The derivative of order `0 < alpha ≤ 5`, from samples on equal steps from 0 to `t_end`.
    ///
    /// # Errors
    /// Bad input, a smoothness that is not above `⌈alpha⌉`, too many samples for the memory, or an
    /// ill-conditioned matrix.
    pub fn new(alpha: f64, t_end: f64, samples: &[f64], kernel: Kernelized) -> Result<Self> {
        let is_valid = alpha > 0.0 && alpha <= 5.0;
        Error::require(is_valid, "alpha", alpha, "above 0 and at most 5")?;
        let is_valid = t_end > 0.0 && t_end.is_finite();
        Error::require(is_valid, "t_end", t_end, "positive and finite")?;
        let count = samples.len();
        Error::require(count >= 2, "the number of samples", count, "at least 2")?;
        for sample in samples {
            Error::require(sample.is_finite(), "a sample", sample, "finite")?;
        }
        let (steps, whole) = (count - 1, alpha.ceil() as i32);
        let step = Grid::even(0.0, 0.0, t_end, steps as u64)?.step_size();
        let mut factor = Factor::new(
            kernel,
            (steps as u64, step),
            whole as u32 + 1,
            Error::require_memory,
        )?;
        let mut coefficients = samples.to_vec();
        factor.solve(&mut coefficients);

        (0..whole).for_each(|_| factor.kernel.differentiate());
        let rest = f64::from(whole) - alpha;
        let is_whole = rest < 1e-15;
        let cell = Cell::fine(if is_whole { 1.0 } else { rest });
        let (table, parity) = (tabulate(&factor, &cell, steps), (-1f64).powi(whole));
        let scale = (factor.radius * step).powi(-whole);
        let sample = |start: usize| {
            let mut sums = [0.0; NODES];
            let near = coefficients
                .iter()
                .enumerate()
                .take(start + table.len() + 1);
            for (centre, coefficient) in near.skip(start.saturating_sub(table.len())) {
                if let Some(row) = about(&table, centre, start, parity) {
                    add_multiple(&mut sums, scale * coefficient, &row);
                }
            }
            sums
        };
        let samples: Vec<_> = (0..steps).map(sample).collect();
        let is_valid = all_finite(samples.as_flattened());
        let expected = "within double precision; scale the samples or the time";
        Error::require(is_valid, "the derivative", f64::INFINITY, expected)?;
        Ok(Self {
            t_end,
            cell,
            is_whole,
            samples,
        })
    }

    /// The derivative at a time.
    ///
    /// # Errors
    /// If the time is outside `[0, t_end]`.
    pub fn at_time(&self, time: f64) -> Result<f64> {
        check_time(time, 0.0, self.t_end)?;
        let steps = self.samples.len();
        let edge = |j: usize| self.t_end * (j as f64 / steps as f64);
        if self.is_whole {
            let position = time / self.t_end * steps as f64;
            let j = (position as usize).min(steps - 1);
            let (node, value) = (|k| self.cell.nodes[k], |k: usize| self.samples[j][k]);
            let s = position - j as f64;
            return Ok(crate::interpolation::polynomial(node, value, NODES, s));
        }
        let share =
            |(j, row): (usize, &Row)| dot(&self.cell.weights(time, &(edge(j)..edge(j + 1))), row);
        let value: f64 = self.samples.iter().enumerate().map(share).sum();
        let expected = "within double precision; scale the samples or the time";
        Error::require(value.is_finite(), "the derivative", value, expected).map(|()| value)
    }
}

impl fmt::Debug for KernelDerivative {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("KernelDerivative")
            .field("t_end", &self.t_end)
            .field("steps", &self.samples.len())
            .finish_non_exhaustive()
    }
}
