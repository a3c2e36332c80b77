//! Newton's iteration for the inverse.

use crate::convolver::Convolver;
use crate::inversion::error_limit;
use crate::product::multiply;
use crate::progress::Progress;
use crate::vector::{Norms, add_multiple, check_output};
use crate::{Error, Result, Scalar, memory};

/// Each step at least doubles the number of correct entries, so more steps cannot help.
const MOST_STEPS: usize = 64;

/// What a step found.
pub(crate) struct Step {
    /// ‖I − A·B‖₁ before the step.
    pub(crate) residual: f64,
    /// The relative change of the diagonal or of the rest, whichever is larger.
    change: f64,
}

/// Replaces B by B − B·(A·B − I).
pub(crate) fn step<T: Scalar>(
    convolver: &mut Convolver<T>,
    column: &[T],
    inverse: &mut [T],
) -> Result<Step> {
    let silent = &mut Progress::new(None);
    let mut work = memory::copy_of(inverse)?;
    multiply(convolver, column, &mut work, silent)?;
    work[0] -= T::one();
    let (residual, diagonal_change) = (Norms::of(&work).one, work[0].modulus());
    multiply(convolver, inverse, &mut work, silent)?;
    check_output(&work)?;
    let tail_change =
        Norms::of(&work[1..]).two / Norms::of(&inverse[1..]).two.max(f64::MIN_POSITIVE);
    add_multiple(inverse, -T::one(), &work);
    check_output(inverse)?;
    let change = diagonal_change.max(tail_change);
    Ok(Step { residual, change })
}

/// Takes steps until the change is small and has stopped shrinking.
pub(crate) fn iterate<T: Scalar>(
    convolver: &mut Convolver<T>,
    column: &[T],
    inverse: &mut [T],
) -> Result<()> {
    let limit = error_limit(inverse.len());
    let (mut steps, mut first_residual, mut last_change) = (0, None, f64::INFINITY);
    while steps < MOST_STEPS {
        steps += 1;
        let Step { residual, change } = match step(convolver, column, inverse) {
            Err(Error::Overflow) => break,
            outcome => outcome?,
        };
        if change <= 16.0 * f64::EPSILON || (last_change / 2.0..=limit).contains(&change) {
            return Ok(());
        }
        first_residual.get_or_insert(residual);
        last_change = change;
    }
    let residual = first_residual.unwrap_or(f64::INFINITY);
    Err(Error::NotConverged { steps, residual })
}
