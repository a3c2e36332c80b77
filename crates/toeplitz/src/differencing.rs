//! Inversion through differences, for a column that stays level while its inverse oscillates.
//!
//! The trapezoidal rule (1 + z)/(1 − z) is the model. FFT errors in proportion to such a column
//! cost its inverse n² epsilons. But 1/a = (1 − z)/d with d = (1 − z)·a, and the differences d are
//! small and exact, which leaves n epsilons.

use crate::convolver::Convolver;
use crate::progress::Progress;
use crate::substitution::{DIRECT_SIZE, System};
use crate::vector::{Norms, check_output};
use crate::{Error, Result, Scalar, inversion};

/// The leading entries by which a matrix is judged.
const PROBE: usize = DIRECT_SIZE / 2;

/// Writes the first column of the inverse to `inverse`, if this method suits the matrix. Returns whether
/// it did.
pub(crate) fn try_invert<T: Scalar>(
    convolver: &mut Convolver<T>,
    system: System<T>,
    inverse: &mut [T],
    progress: &mut Progress,
) -> Result<bool> {
    if inverse.len() <= DIRECT_SIZE || !is_level(system) || !inverse_oscillates(system) {
        return Ok(false);
    }
    match inversion::invert(convolver, system.differenced(), inverse, progress) {
        Ok(()) => {}
        Err(Error::Cancelled) => return Err(Error::Cancelled),
        Err(_) => return Ok(false),
    }
    let before = Norms::of(inverse).two;
    take_differences(inverse);
    // An inverse that turns smooth later on has just lost digits.
    Ok(check_output(inverse).is_ok() && Norms::of(inverse).two >= before / 4.0)
}

fn is_level<T: Scalar>(system: System<T>) -> bool {
    let (previous, last) = (system.tail_entry(PROBE - 1), system.tail_entry(PROBE));
    last.modulus() > (system.diagonal.modulus() / 8.0).max(16.0 * (last - previous).modulus())
}

fn inverse_oscillates<T: Scalar>(system: System<T>) -> bool {
    let mut inverse = [T::zero(); PROBE];
    inverse[0] = T::one();
    system.substitute(&mut inverse);
    let [first, .., previous, last] = inverse;
    (last - previous).modulus() > (first.modulus() / 8.0).max(last.modulus())
}

fn take_differences<T: Scalar>(entries: &mut [T]) {
    let mut previous = T::zero();
    for entry in entries {
        *entry -= std::mem::replace(&mut previous, *entry);
    }
}
