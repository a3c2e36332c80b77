//! Space-fractional advection (Javidi and Saedshoar Heris, 2023).
//!
//! With `D = speed·κ/2·D_x^α` for the step `κ`, the Crank-Nicolson rule is `(I + D)·(uʲ + uʲ⁻¹) =
//! 2uʲ⁻¹ + κ/2·(fʲ + fʲ⁻¹)`. So a step is one triangular solve, and no product with `D`.

mod operator;

use qvolt_fde_linear::Grid;

use self::operator::Operator;
use crate::error::claim;
use crate::solution::{Field, max_abs};
use crate::solve::Job;
use crate::{Error, Result};

/// A solution may jump over its first steps.
const SETTLING_STEPS: u64 = 4;
/// The share of the solution's size from which a second difference in time is reported.
const TOLERATED: f64 = 0.2;

/// The steps that were kept.
pub(crate) struct Levels {
    grid: Grid,
    indices: Vec<u64>,
    times: Vec<f64>,
    /// By step and then point.
    values: Vec<f64>,
}

/// The steps before and after a time, which are the same at a grid point, and the later one's share.
fn bracket(grid: Grid, t: f64) -> ([u64; 2], f64) {
    let position = t / grid.t_end() * grid.steps() as f64;
    let nearest = (position.round() as u64).min(grid.steps());
    if (position - nearest as f64).abs() <= 4.0 * f64::EPSILON * position {
        return ([nearest; 2], 0.0);
    }
    ([position as u64, position as u64 + 1], position.fract())
}

impl Field for Levels {
    fn profile(&self, t: f64) -> Result<Vec<f64>> {
        let (width, (steps, share)) = (self.values.len() / self.times.len(), bracket(self.grid, t));
        let places = steps.map(|step| self.indices.binary_search(&step).ok());
        let is_kept = places.iter().all(Option::is_some);
        Error::require(is_kept, "t", t, "one of the times that were kept")?;
        let [before, after] = places.map(|k| &self.values[k.unwrap_or(0) * width..][..width]);
        let mix = |(before, after): (&f64, &f64)| (1.0 - share) * before + share * after;
        Ok(before.iter().zip(after).map(mix).collect())
    }

    fn times(&self) -> Option<&[f64]> {
        Some(&self.times)
    }
}

impl Levels {
    fn empty(job: &Job) -> Result<Self> {
        let (grid, width) = (job.time, job.points.len());
        let chosen = job.options.kept_times.as_ref().map(|times| {
            let near = times.iter().flat_map(|&t| bracket(grid, t).0);
            let mut indices: Vec<_> = near.chain([0, grid.steps()]).collect();
            indices.sort_unstable();
            indices.dedup();
            indices
        });
        let count = (chosen.as_ref()).map_or(grid.steps() + 1, |indices| indices.len() as u64);
        claim((8 * (u128::from(count) + 16)).saturating_mul(width as u128 + 2))?;
        let indices = chosen.unwrap_or_else(|| (0..=grid.steps()).collect());
        Ok(Self {
            grid,
            times: indices.iter().map(|&index| grid.time(index)).collect(),
            values: Vec::with_capacity(indices.len() * width),
            indices,
        })
    }
}

pub(crate) fn solve(job: &mut Job) -> Result<Levels> {
    let (problem, grid, unknown) = (job.problem, job.time, &job.points[1..]);
    let mut levels = Levels::empty(job)?;
    let mut operator = Operator::new(job)?;
    let source = problem.source_at(unknown)?;
    let mut u = vec![problem.left.checked_at(0.0)?];
    u.extend(problem.initial_at(unknown)?);
    let (mut sum, mut change) = (u.clone(), vec![0.0; u.len()]);
    let (mut before, mut after) = (unknown.to_vec(), unknown.to_vec());
    source.write_checked(0.0, &mut before)?;
    levels.values.extend(&u);

    let (half_step, silence) = (0.5 * grid.step_size(), (1 << 14) / u.len() as u64 + 1);
    let (mut size, mut worst) = (max_abs(&u), (0.0, 0.0));
    for index in 1..=grid.steps() {
        if (index - 1).is_multiple_of(silence) {
            job.options
                .reach((index - 1) as f64 / grid.steps() as f64)?;
        }
        let t = grid.time(index);
        source.write_checked(t, &mut after)?;
        let left = problem.left.checked_at(t)?;
        sum[0] = u[0] + left;
        for ((sum, u), (before, after)) in sum[1..]
            .iter_mut()
            .zip(&u[1..])
            .zip(before.iter().zip(&after))
        {
            *sum = 2.0 * u + half_step * (before + after);
        }
        operator.solve(&mut sum)?;
        let mut bend = 0.0;
        for ((u, sum), change) in u.iter_mut().zip(&sum).zip(&mut change).skip(1) {
            let next = sum - *u;
            bend = (next - *u - *change).abs().max(bend);
            size = next.abs().max(size);
            (*change, *u) = (next - *u, next);
        }
        u[0] = left;
        if !u.iter().all(|u| u.is_finite()) {
            return Err(Error::Overflow);
        }
        if bend > worst.0 && index > SETTLING_STEPS.min(grid.steps() - 1).max(1) {
            worst = (bend, t);
        }
        if levels.indices[levels.values.len() / u.len()] == index {
            levels.values.extend(&u);
        }
        std::mem::swap(&mut before, &mut after);
    }
    if worst.0 > TOLERATED * size {
        job.report.warnings.push(format!(
            "the steps do not resolve the solution near t = {:?}: it rings after a jump in the data, \
             or changes faster than the grid; use more steps",
            worst.1
        ));
    }
    job.options.reach(1.0)?;
    Ok(levels)
}
