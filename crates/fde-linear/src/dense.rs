//! The dense solve, by FFT.

use std::sync::Arc;

use qvolt_toeplitz::{Bini, Plan, memory_shortage};
use rayon::prelude::*;

use crate::attempt::{Attempt, Outcome};
use crate::check::{Quality, Row, assess, probes, worse};
use crate::function::Values;

use crate::system::System;
use crate::weights::fill_smooth;
use crate::{Error, Forcing, Grid, Result};

/// Entries in one piece of parallel work.
const CHUNK: usize = 1 << 14;

/// Refuses dense work that does not fit in memory.
pub(crate) fn check_memory(needed: u128) -> Result<()> {
    memory_shortage(needed).map_or(Ok(()), |available| {
        Err(Error::OutOfMemory { needed, available })
    })
}

/// The number of steps, if the solve fits in memory.
fn size(attempt: &Attempt<'_>) -> Result<usize> {
    let steps = attempt.system.grid.steps();
    let workspace = if attempt.method.is_bini() {
        Plan::<f64>::bini_workspace_bytes(steps)
    } else {
        Plan::<f64>::workspace_bytes(steps)
    };
    check_memory(3 * 8 * u128::from(steps) + workspace)?;
    Ok(steps as usize)
}

pub(crate) fn prepare(attempt: &Attempt<'_>) -> Result<()> {
    let n = size(attempt)?;
    attempt
        .kernel(|| resolvent(attempt, &mut Plan::new(n)?, &mut vec![0.0; n]))
        .map(drop)
}

/// `K`, from the inverse of the system's matrix.
fn resolvent(attempt: &Attempt<'_>, plan: &mut Plan<f64>, work: &mut [f64]) -> Result<Vec<f64>> {
    let &Attempt {
        system, options, ..
    } = attempt;
    let mut kernel = if system.is_uncoupled() {
        let mut lags = vec![0.0; work.len()];
        fill(system, &mut lags, |p| system.weights.lag_at(p));
        lags
    } else {
        fill(system, work, |p| system.column_at(p));
        let mut inverse = if attempt.method.is_bini() {
            let mut inverse = plan.invert_bini(work, Bini::modified())?;
            for _ in 0..attempt.effort.newton_steps() {
                options.reach(0.3)?;
                plan.refine(work, &mut inverse)?;
            }
            inverse
        } else {
            plan.invert_with_progress(work, &mut options.stage(0.05..0.6))?
        };
        let factor = system.coupling.recip();
        chunks(&mut inverse).for_each(|(_, chunk)| chunk.iter_mut().for_each(|x| *x *= factor));
        inverse
    };
    kernel[0] = 0.0;
    Ok(kernel)
}

pub(crate) fn solve(attempt: &Attempt<'_>) -> Result<Outcome> {
    let &Attempt {
        system, options, ..
    } = attempt;
    let n = size(attempt)?;

    // The forcing comes first, so that a fault in it shows at once.
    let drive = sample(&system.forcing, &system.grid, system.rate, |f| {
        system.drive(f)
    })?;
    options.reach(0.05)?;

    let mut plan = Plan::new(n)?;
    let mut work = vec![0.0; n];
    let kernel = attempt.kernel(|| resolvent(attempt, &mut plan, &mut work))?;
    let kernel_mass = if system.grows {
        kernel.iter().map(|x| x.abs()).sum()
    } else {
        0.0
    };

    let (share, start_share) = (
        system.diagonal.recip(),
        system.coupling * system.first_drive,
    );
    let mut largest = combine(system, &mut work, &drive, |_, p, c| {
        share * p + start_share * c
    });
    if largest.is_finite() {
        plan.multiply_with_progress(&kernel, &mut work, &mut options.stage(0.6..0.95))?;
        largest = combine(system, &mut work, &drive, |history, p, c| {
            history + p + system.first_drive * c
        });
    }
    if !largest.is_finite() {
        return Err(Error::Overflow);
    }
    drop(plan);

    let space = Arc::try_unwrap(kernel).unwrap_or_else(|_| vec![0.0; n]);
    let quality = check(system, &mut work, drive, space, kernel_mass)?;
    Ok(Outcome {
        components: system.solution(Values::Dense(work)),
        quality,
        forcing_evaluations: n as u64 + 1,
        saw_only_zeros: false,
        max_rank: None,
    })
}

/// `map(f)` from grid index 1 on, damped at `rate`.
pub(crate) fn sample(
    forcing: &Forcing,
    grid: &Grid,
    rate: f64,
    map: impl Fn(f64) -> f64 + Sync,
) -> Result<Vec<f64>> {
    let mut values = vec![0.0; grid.steps() as usize];
    let sample = |(start, chunk): (u64, &mut [f64])| {
        forcing.fill(grid, start + 1, chunk)?;
        chunk.iter_mut().for_each(|f| *f = map(*f));
        damp(rate, start, chunk);
        Ok(())
    };
    let fault = chunks(&mut values)
        .map(sample)
        .find_first(|sampled: &Result<()>| sampled.is_err());
    fault.unwrap_or(Ok(())).map(|()| values)
}

/// Checks `u` by direct sums, and turns it into `y`. The other two vectors serve as space.
fn check(
    system: &System,
    u: &mut [f64],
    mut drive: Vec<f64>,
    mut lags: Vec<f64>,
    kernel_mass: f64,
) -> Result<Quality> {
    fill(system, &mut lags, |p| system.weights.lag_at(p));
    chunks(&mut drive).for_each(|(start, chunk)| {
        chunk
            .iter_mut()
            .zip(&u[start as usize..])
            .for_each(|(p, u)| *p += system.coupling * u);
    });
    let row = |index: u64| {
        let k = index as usize;
        Row {
            index,
            unknown: u[k],
            history: reversed_dot(&lags[..=k], &drive[..=k]),
        }
    };
    let rows: Vec<Row> = probes(system.grid.steps()).into_iter().map(row).collect();

    let restore = |(start, chunk): (u64, &mut [f64])| {
        if system.rate != 0.0 {
            chunk
                .iter_mut()
                .zip(start..)
                .for_each(|(u, k)| *u /= system.damping(k as f64));
        }
        chunk.iter_mut().for_each(|u| *u += system.y0);
        largest_modulus(chunk)
    };
    let max_abs = worse(
        system.y0.abs(),
        chunks(u).map(restore).reduce(|| 0.0, worse),
    );
    if !max_abs.is_finite() {
        return Err(Error::Overflow);
    }
    Ok(assess(system, rows.into_iter(), kernel_mass, max_abs))
}

pub(crate) fn chunks(values: &mut [f64]) -> impl IndexedParallelIterator<Item = (u64, &mut [f64])> {
    values
        .par_chunks_mut(CHUNK)
        .enumerate()
        .map(|(i, chunk)| ((i * CHUNK) as u64, chunk))
}

/// Multiplies entry `k` by `exp(−rate·k)`.
pub(crate) fn damp(rate: f64, start: u64, chunk: &mut [f64]) {
    if rate != 0.0 {
        chunk
            .iter_mut()
            .zip(start..)
            .for_each(|(x, k)| *x *= (-rate * k as f64).exp());
    }
}

/// Fills a vector with a damped weight function.
fn fill(system: &System, values: &mut [f64], f: impl Fn(f64) -> f64 + Sync) {
    chunks(values).for_each(|(start, chunk)| {
        fill_smooth(&f, start, chunk);
        damp(system.rate, start, chunk);
    });
}

/// Replaces each entry `x` by `f(x, p, c)`, and returns the largest modulus.
fn combine(
    system: &System,
    values: &mut [f64],
    drive: &[f64],
    f: impl Fn(f64, f64, f64) -> f64 + Sync,
) -> f64 {
    let combine_chunk = |(start, chunk): (u64, &mut [f64])| {
        let mut starts = vec![0.0; chunk.len()];
        if system.first_drive != 0.0 {
            fill_smooth(|j| system.weights.start_at(j), start + 1, &mut starts);
            damp(system.rate, start, &mut starts);
        }
        for ((x, &p), c) in chunk.iter_mut().zip(&drive[start as usize..]).zip(starts) {
            *x = f(*x, p, c);
        }
        largest_modulus(chunk)
    };
    chunks(values).map(combine_chunk).reduce(|| 0.0, worse)
}

/// The largest modulus, or NaN. The bits of moduli are ordered as the moduli are, with NaN last.
pub(crate) fn largest_modulus(values: &[f64]) -> f64 {
    f64::from_bits(values.iter().map(|x| x.abs().to_bits()).max().unwrap_or(0))
}

/// `Σ a[i]·b[n−1−i]`, summed pairwise so that the rounding does not grow with `n`.
pub(crate) fn reversed_dot(a: &[f64], b: &[f64]) -> f64 {
    const LANES: usize = 8;
    if a.len() > 64 * LANES {
        let ((a_low, a_high), (b_low, b_high)) =
            (a.split_at(a.len() / 2), b.split_at(b.len() - a.len() / 2));
        let (low, high) = (
            || reversed_dot(a_low, b_high),
            || reversed_dot(a_high, b_low),
        );
        let (low, high) = if a.len() > 4 * CHUNK {
            rayon::join(low, high)
        } else {
            (low(), high())
        };
        return low + high;
    }
    let (a_runs, b_runs) = (a.chunks_exact(LANES), b.rchunks_exact(LANES));
    let rest: f64 = a_runs
        .remainder()
        .iter()
        .zip(b_runs.remainder().iter().rev())
        .map(|(x, y)| x * y)
        .sum();
    let mut sums = [0.0; LANES];
    for (x, y) in a_runs.zip(b_runs) {
        for lane in 0..LANES {
            sums[lane] += x[lane] * y[LANES - 1 - lane];
        }
    }
    rest + sums.iter().sum::<f64>()
}
