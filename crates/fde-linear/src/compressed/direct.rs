//! A constant forcing on the symbol route: the solution itself has a known generating function.

use super::check::{Solved, residual};
use super::{Precision, constant, kernel, restore};
use crate::Result;
use crate::attempt::{Attempt, Outcome};
use crate::check::{few_probes, worse};
use crate::function::Values;
use crate::symbol::{Expansion, Sequence};

pub(super) fn solve(attempt: &Attempt<'_>, precision: &Precision, forcing: f64) -> Result<Outcome> {
    let system = attempt.system;
    // `y` is the sequence plus the offset.
    let (sequence, offset) = if system.relaxes() {
        (Sequence::Relaxation, 0.0)
    } else {
        (
            Sequence::Response {
                constant: system.first_drive,
                first: 0.0,
            },
            system.y0,
        )
    };
    let Expansion { values, seam } = kernel::expand(system, precision, sequence)?;
    attempt.options.reach(0.5)?;
    let y = restore(system, &values, offset)?;

    let probes = few_probes(system.grid.steps());
    let mut unknowns = values.entries(&probes)?;
    for (u, &k) in unknowns.iter_mut().zip(&probes) {
        *u -= (system.y0 - offset) * system.damping(k as f64);
    }
    let drive = system.gain * system.mass.mul_add(offset, forcing);
    let kernel = system
        .grows
        .then(|| kernel::resolvent(attempt, precision))
        .transpose()?;
    let solved = Solved {
        kernel: kernel.as_deref(),
        slopes: &values
            .scale(system.coupling)?
            .add(&constant(system, precision, drive)?)?,
        unknowns,
    };

    // A smooth part and one mode peak at either end.
    let last = system.grid.steps() - 1;
    let ends = y.entries(&[0, last.min(1), last.saturating_sub(1), last])?;
    let max_abs = ends.into_iter().map(f64::abs).fold(system.y0.abs(), worse);
    let mut quality = residual(system, precision, solved, &probes, max_abs)?;
    if seam > 0.0 {
        quality.error_estimate = worse(quality.error_estimate, seam / max_abs);
    }
    Ok(Outcome {
        max_rank: Some(y.max_rank()),
        components: system.solution(Values::Compressed(y)),
        quality,
        forcing_evaluations: 1,
        saw_only_zeros: false,
    })
}
