//! The solve in the QTT format, by the symbol route.

use qvolt_tt::{Cross, Qtt, Span};
use rayon::prelude::*;

use super::contour::{FIRST_BLOCK, Tails};
use super::{Coupled, Term};
use crate::attempt::{Attempt, Outcome};
use crate::check::{few_probes, worse};
use crate::compressed::{Precision, Sampled};
use crate::function::Values;
use crate::{GridFunction, Result};

/// Up to this many steps all come from substitution. With more, a growth that does not overflow is
/// within the reach of the series.
const MOST_SUBSTITUTED: u64 = 512;

/// A damped sequence.
struct Sequence {
    values: Qtt<f64>,
    /// The largest mismatch between blocks.
    seam: f64,
    /// About what the mismatches add up to over all the entries.
    summed_seams: f64,
}

/// Each component of the response to the initial data, then of the kernel of each forcing.
fn sequences(
    attempt: &Attempt<'_, Coupled>,
    precision: &Precision,
    first_forcings: &[f64],
) -> Result<Vec<Sequence>> {
    let (system, equations) = (attempt.system, &attempt.system.equations);
    let (steps, tol) = (equations.grid.steps(), precision.graded());
    let has_tails = steps > MOST_SUBSTITUTED;
    let len = if has_tails { FIRST_BLOCK + 1 } else { steps } as usize;

    let matrix = system.matrix(len)?;
    let mut heads = matrix.solve_by_substitution(&system.sources(len, first_forcings)?)?;
    for (term, _) in &equations.inputs {
        let mut sides = vec![vec![0.0; len]; equations.dim()];
        sides[term.row] = system.lags(term, len);
        heads.extend(matrix.solve_by_substitution(&sides)?);
    }
    let functions = |s| system.responses(s, first_forcings);
    let reach = |done: f64| attempt.options.reach(0.1 + 0.3 * done);
    let tails = has_tails
        .then(|| {
            Tails::new(
                precision.bits,
                (&system.poles, system.shift()),
                &functions,
                &reach,
            )
        })
        .transpose()?;

    let sequence = |(place, head): (usize, &Vec<f64>)| {
        let leading = Cross::new(tol)
            .samples(&head[..len - usize::from(has_tails)])?
            .train
            .resize(precision.bits)?;
        let Some(tails) = &tails else {
            return Ok(Sequence {
                values: leading,
                seam: 0.0,
                summed_seams: 0.0,
            });
        };
        let seams = tails.seams(place, head[len - 1]);
        Ok(Sequence {
            values: tails.train(place, leading, tol)?,
            seam: seams.iter().map(|seam| seam.1).fold(0.0, worse),
            summed_seams: seams.iter().map(|(length, seam)| length * seam).sum(),
        })
    };
    heads.par_iter().enumerate().map(sequence).collect()
}

pub(super) fn solve(attempt: &Attempt<'_, Coupled>) -> Result<Outcome> {
    let &Attempt {
        system, options, ..
    } = attempt;
    let (equations, dim, steps) = (
        &system.equations,
        system.equations.dim(),
        system.equations.grid.steps(),
    );
    // Nothing is computed from a rounded vector but convolutions, so no error is magnified.
    let precision = &Precision::new(attempt, &equations.grid, 1.0);
    let sample = |seed: u64| -> Result<Vec<Sampled>> {
        let sample = |(_, forcing): &(Term, _)| {
            precision.sample(forcing, &equations.grid, system.rate, seed)
        };
        equations.inputs.iter().map(sample).collect()
    };
    let (forcings, first_forcings) = (sample(0)?, system.first_forcings()?);
    let mut evaluations: u64 = forcings.iter().map(|forcing| forcing.evaluations + 1).sum();
    let sequences = sequences(attempt, precision, &first_forcings)?;
    let kernels = |row: usize| sequences.iter().skip(dim + row).step_by(dim);
    options.reach(0.6)?;

    let mut probes = few_probes(steps);
    forcings
        .iter()
        .for_each(|forcing| probes.extend(forcing.probes(steps)));
    let exact = |row: usize| {
        let mut entries = sequences[row].values.entries(&probes)?;
        for (kernel, forcing) in kernels(row).zip(&forcings) {
            let terms = kernel.values.convolve_at(&forcing.values, &probes)?;
            entries
                .iter_mut()
                .zip(terms)
                .for_each(|(entry, term)| *entry += term);
        }
        Ok(entries)
    };
    let exact: Vec<Vec<f64>> = (0..dim).into_par_iter().map(exact).collect::<Result<_>>()?;
    let size = exact.iter().flatten().map(|x| x.abs()).fold(0.0, worse);
    let tol = precision
        .graded()
        .or_absolute(precision.rounding * size.min(f64::MAX));
    let respond = |row: usize| {
        let add = |sum: Qtt<f64>, (kernel, forcing): (&Sequence, &Sampled)| {
            sum.add(&kernel.values.convolve(&forcing.values, Span::Causal, tol)?)?
                .round(tol)
        };
        Ok(kernels(row)
            .zip(&forcings)
            .try_fold(sequences[row].values.clone(), add)?)
    };
    let unknowns: Vec<Qtt<f64>> = (0..dim)
        .into_par_iter()
        .map(respond)
        .collect::<Result<_>>()?;
    options.reach(0.9)?;

    let (mut components, mut max_abs, mut max_rank) = (Vec::new(), 0.0, 0);
    for (u, &y0) in unknowns.iter().zip(&equations.y0) {
        let start = Qtt::constant(precision.bits, y0 * (-equations.tempering).exp())?
            .times_exponential(-equations.tempering)?;
        let y = u
            .restrict(..steps)
            .times_exponential(system.rate)?
            .add(&start.restrict(..steps))?;
        let seen = y.entries(&probes)?.into_iter().chain([y0, y.peak()?.1]);
        (max_abs, max_rank) = (
            seen.map(f64::abs).fold(max_abs, worse),
            max_rank.max(y.max_rank()),
        );
        components.push(GridFunction {
            grid: equations.grid,
            y0,
            values: Values::Compressed(y),
        });
    }

    let mut error = 0.0;
    for (row, u) in unknowns.iter().enumerate() {
        let rounding = u
            .entries(&probes)?
            .into_iter()
            .zip(&exact[row])
            .map(|(found, exact)| (found - exact).abs());
        let mut total = rounding.fold(0.0, worse) + sequences[row].seam;
        for (kernel, forcing) in kernels(row).zip(&forcings) {
            total += kernel.summed_seams * forcing.values.norm()? / (steps as f64).sqrt();
        }
        error = worse(error, total);
    }
    // What the errors of the forcings do shows in their difference from a second approximation.
    if forcings.iter().any(|forcing| forcing.max_error > 0.0) {
        let twins = sample(1)?;
        evaluations += twins.iter().map(|twin| twin.evaluations).sum::<u64>();
        let effect = |row: usize| -> Result<f64> {
            let triples = kernels(row).zip(&forcings).zip(&twins);
            triples
                .map(|((kernel, forcing), twin)| {
                    precision.effect(&kernel.values, forcing, twin, steps, precision.tol * size)
                })
                .sum()
        };
        let effects: Vec<f64> = (0..dim)
            .into_par_iter()
            .map(effect)
            .collect::<Result<_>>()?;
        error += effects.into_iter().fold(0.0, worse);
    }
    let residual = residual(
        system,
        precision,
        &unknowns,
        (&forcings, &first_forcings),
        &probes,
    )?;
    Ok(Outcome {
        components,
        quality: system.quality(residual, error, max_abs)?,
        forcing_evaluations: evaluations,
        saw_only_zeros: forcings.iter().any(|forcing| forcing.saw_only_zeros),
        max_rank: Some(max_rank),
    })
}

/// The largest residual at the probes, over its row sum.
fn residual(
    system: &Coupled,
    precision: &Precision,
    unknowns: &[Qtt<f64>],
    (forcings, first_forcings): (&[Sampled], &[f64]),
    probes: &[u64],
) -> Result<f64> {
    let equations = &system.equations;
    let mut defects = unknowns
        .iter()
        .map(|u| u.entries(probes))
        .collect::<qvolt_tt::Result<Vec<_>>>()?;
    let coupled = equations
        .couplings
        .iter()
        .map(|(term, column)| (term, *column));
    let forced = equations
        .inputs
        .iter()
        .map(|input| &input.0)
        .zip(unknowns.len()..);
    let mut terms: Vec<(&Term, usize)> = coupled.chain(forced).collect();
    terms.sort_by_key(|&(term, integrand)| (term.rule, integrand));
    for of_rule in terms.chunk_by(|a, b| a.0.rule == b.0.rule) {
        let weights = &equations.rules[of_rule[0].0.rule].weights;
        let lags = precision.weights(system.shift(), |p| weights.lag_at(p))?;
        for alike in of_rule.chunk_by(|a, b| a.1 == b.1) {
            let integrand = unknowns
                .get(alike[0].1)
                .unwrap_or_else(|| &forcings[alike[0].1 - unknowns.len()].values);
            let integrals = lags.convolve_at(integrand, probes)?;
            for (term, _) in alike {
                defects[term.row]
                    .iter_mut()
                    .zip(&integrals)
                    .for_each(|(defect, x)| *defect -= term.coefficient * x);
            }
        }
    }
    let mut residual = 0.0;
    for (row, defects) in defects.iter().enumerate() {
        let scaled = |(defect, &k): (&f64, &u64)| {
            (defect - system.source(row, k, first_forcings)).abs() / system.row_sum(row, k)
        };
        residual = defects.iter().zip(probes).map(scaled).fold(residual, worse);
    }
    Ok(residual)
}
