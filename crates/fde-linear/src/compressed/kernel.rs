//! The resolvent kernel `K` as a QTT vector.

use std::sync::Arc;

use qvolt_tt::{Inversion, Qtt};

use super::Precision;
use crate::attempt::Attempt;
use crate::symbol::{Expansion, Sequence};
use crate::system::System;
use crate::{Error, Method, Result};

/// A damped sequence, from its generating function.
pub(super) fn expand(
    system: &System,
    precision: &Precision,
    sequence: Sequence,
) -> Result<Expansion> {
    sequence.expand(system, precision.bits, precision.graded())
}

/// `K`, by the method of the attempt.
pub(super) fn resolvent(attempt: &Attempt<'_>, precision: &Precision) -> Result<Arc<Qtt<f64>>> {
    let make = || match attempt.method {
        Method::QttSymbol => Ok(expand(attempt.system, precision, Sequence::Kernel)?.values),
        _ => invert(attempt, precision),
    };
    match attempt.kernel(make) {
        Err(Error::Overflow) if !attempt.system.grows => {
            Err(Error::Breakdown("the inversion lost all its digits".into()))
        }
        kernel => kernel,
    }
}

/// `K`, from the inverse of the system's matrix.
fn invert(attempt: &Attempt<'_>, precision: &Precision) -> Result<Qtt<f64>> {
    let &Attempt {
        system,
        options,
        effort,
        ..
    } = attempt;
    if system.is_uncoupled() {
        return precision.weights(system.rate, |p| {
            if p == 0.0 {
                0.0
            } else {
                system.weights.lag_at(p)
            }
        });
    }
    // A stiff kernel has all but a negligible part of its sum in its first entries.
    let tail = |bits: u32| (system.coupling.abs() * system.weight_sum(1 << bits)).recip();
    let negligible =
        |bits: &u32| !system.grows && tail(*bits) * system.ringing < precision.rounding;
    let bits = (1..precision.bits)
        .find(negligible)
        .unwrap_or(precision.bits);
    let leading = Precision { bits, ..*precision };

    let column = leading.weights(system.rate, |p| system.column_at(p))?;
    let progress = options.stage(0.1..0.8);
    let inversion = |tol| {
        Inversion::new(tol)
            .max_rank(precision.max_rank)
            .progress(&progress)
    };
    let settings = inversion(precision.rounding);
    let inverse = if attempt.method.is_bini() {
        // Bini's method magnifies its rounding errors, whatever the tolerance.
        let rough = column.toeplitz_inverse_bini(&inversion(precision.rounding.min(1e-13)))?;
        (0..effort.newton_steps()).try_fold(rough, |inverse, _| {
            column.refine_toeplitz_inverse(&inverse, &settings)
        })?
    } else if !system.grows && tail(bits) < 1.0 {
        let differences = leading.weights(system.rate, |p| {
            -system.coupling * system.weights.lag_difference_at(p)
        })?;
        column.toeplitz_inverse(&settings.differences(&differences))?
    } else {
        column.toeplitz_inverse(&settings)?
    };
    Ok(inverse
        .restrict(1..)
        .scale(system.coupling.recip())?
        .resize(precision.bits)?)
}
