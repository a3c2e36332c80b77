//! The block system written out, and its solve by FFT.

use qvolt_toeplitz::{BlockLowerToeplitz, Plan};
use rayon::prelude::*;

use super::{Coupled, Term};
use crate::attempt::{Attempt, Outcome};
use crate::check::{probes, worse};
use crate::dense::{check_memory, chunks, damp, largest_modulus, reversed_dot, sample};
use crate::function::Values;
use crate::weights::fill_smooth;
use crate::{Error, GridFunction, Result};

/// The probes see few of the entries, and the largest of many errors is several times the rest.
const PEAK_OVER_SAMPLED: f64 = 8.0;

impl Coupled {
    /// Adds `factor·f(k)·exp(−shift·k)` to entry `k`, for an `f` like the weights.
    fn add_damped(&self, values: &mut [f64], factor: f64, f: impl Fn(f64) -> f64 + Sync) {
        let shift = self.shift();
        chunks(values).for_each(|(start, chunk)| {
            let mut terms = vec![0.0; chunk.len()];
            fill_smooth(&f, start, &mut terms);
            damp(shift, start, &mut terms);
            chunk
                .iter_mut()
                .zip(terms)
                .for_each(|(value, term)| *value += factor * term);
        });
    }

    /// The first `len` weights of a term.
    pub(super) fn lags(&self, term: &Term, len: usize) -> Vec<f64> {
        let mut lags = vec![0.0; len];
        self.add_damped(&mut lags, term.coefficient, |p| {
            self.equations.rules[term.rule].weights.lag_at(p)
        });
        lags
    }

    /// The first column of each scalar block, by rows. One that is zero is empty.
    fn columns(&self, len: usize) -> Vec<Vec<f64>> {
        let dim = self.equations.dim();
        let mut columns = vec![Vec::new(); dim * dim];
        for column in columns.iter_mut().step_by(dim + 1) {
            *column = vec![0.0; len];
            column[0] = 1.0;
        }
        for (term, column) in &self.equations.couplings {
            let column = &mut columns[term.row * dim + column];
            column.resize(len, 0.0);
            self.add_damped(column, -term.coefficient, |p| {
                self.equations.rules[term.rule].weights.lag_at(p)
            });
        }
        columns
    }

    /// The leading part of the matrix.
    pub(super) fn matrix(&self, len: usize) -> Result<BlockLowerToeplitz<f64>> {
        Ok(BlockLowerToeplitz::new(
            self.equations.dim(),
            self.columns(len),
        )?)
    }

    /// The right-hand side, without the forcings from the first step on.
    pub(super) fn sources(&self, len: usize, first_forcings: &[f64]) -> Result<Vec<Vec<f64>>> {
        let equations = &self.equations;
        let (mut sources, first_step) = (
            vec![vec![0.0; len]; equations.dim()],
            (-equations.tempering).exp(),
        );
        for term in &equations.powers {
            let rule = &equations.rules[term.rule];
            self.add_damped(&mut sources[term.row], term.coefficient * first_step, |k| {
                rule.row_sum(k + 1.0)
            });
        }
        for ((term, _), first) in equations.inputs.iter().zip(first_forcings) {
            let weights = &equations.rules[term.rule].weights;
            self.add_damped(
                &mut sources[term.row],
                term.coefficient * first * first_step,
                |k| weights.start_at(k + 1.0),
            );
        }
        if sources
            .iter()
            .all(|source| largest_modulus(source).is_finite())
        {
            Ok(sources)
        } else {
            Err(Error::Overflow)
        }
    }
}

pub(super) fn solve(attempt: &Attempt<'_, Coupled>) -> Result<Outcome> {
    let &Attempt {
        system, options, ..
    } = attempt;
    let (equations, dim) = (&system.equations, system.equations.dim());
    let steps = equations.grid.steps();
    let vectors = (dim * dim + 3 * dim + 1) as u128;
    check_memory(
        vectors * 8 * u128::from(steps)
            + BlockLowerToeplitz::<f64>::workspace_bytes(dim, steps)
                .max(Plan::<f64>::workspace_bytes(steps)),
    )?;
    let n = steps as usize;

    let sample = |(_, forcing): &(Term, _)| sample(forcing, &equations.grid, system.rate, |f| f);
    let forcings = equations
        .inputs
        .iter()
        .map(sample)
        .collect::<Result<Vec<_>>>()?;
    let first_forcings = system.first_forcings()?;
    let mut sides = system.sources(n, &first_forcings)?;
    for ((term, _), forcing) in equations.inputs.iter().zip(&forcings) {
        let mut integral = system.lags(term, n);
        Plan::new(n)?.multiply(forcing, &mut integral)?;
        sides[term.row]
            .iter_mut()
            .zip(integral)
            .for_each(|(side, x)| *side += x);
    }
    options.reach(0.1)?;
    let mut unknowns = system
        .matrix(n)?
        .solve_with_progress(&sides, &mut options.stage(0.1..0.95))?;
    drop(sides);

    let probes = probes(steps);
    let defect = |&k: &u64| {
        (0..dim)
            .map(|row| system.source(row, k, &first_forcings) - unknowns[row][k as usize])
            .collect()
    };
    let mut defects: Vec<Vec<f64>> = probes.iter().map(defect).collect();
    let coupled = equations
        .couplings
        .iter()
        .map(|(term, column)| (term, &unknowns[*column]));
    for (term, integrand) in
        coupled.chain(equations.inputs.iter().map(|input| &input.0).zip(&forcings))
    {
        let lags = system.lags(term, n);
        for (defect, k) in defects.iter_mut().zip(probes.iter().map(|&k| k as usize)) {
            defect[term.row] += reversed_dot(&lags[..=k], &integrand[..=k]);
        }
    }
    // Rounding errors are rough, and of the whole matrix only the diagonal damps those.
    let (mut residual, mut error) = (0.0, 0.0);
    for (mut defect, k) in defects.into_iter().zip(probes) {
        residual = (0..dim)
            .map(|row| defect[row].abs() / system.row_sum(row, k))
            .fold(residual, worse);
        equations.diagonal_solve(&mut defect)?;
        error = worse(error, PEAK_OVER_SAMPLED * largest_modulus(&defect));
    }

    let mut max_abs = largest_modulus(&equations.y0);
    let exponential = |rate: f64, k: u64| {
        if rate == 0.0 {
            1.0
        } else {
            (rate * k as f64).exp()
        }
    };
    for (values, &y0) in unknowns.iter_mut().zip(&equations.y0) {
        chunks(values).for_each(|(start, chunk)| {
            for (u, k) in chunk.iter_mut().zip(start..) {
                *u = *u * exponential(system.rate, k)
                    + y0 * exponential(-equations.tempering, k + 1);
            }
        });
        max_abs = worse(max_abs, largest_modulus(values));
    }
    let component = |(values, &y0)| GridFunction {
        grid: equations.grid,
        y0,
        values: Values::Dense(values),
    };
    Ok(Outcome {
        components: unknowns
            .into_iter()
            .zip(&equations.y0)
            .map(component)
            .collect(),
        quality: system.quality(residual, error, max_abs)?,
        forcing_evaluations: forcings.len() as u64 * (steps + 1),
        saw_only_zeros: false,
        max_rank: None,
    })
}
