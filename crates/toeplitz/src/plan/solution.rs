//! A solve: the inverse times the right-hand side, checked and improved.

use crate::convolver::Convolver;
use crate::product::multiply;
use crate::progress::Progress;
use crate::residual::Residual;
use crate::scalar::height;
use crate::substitution::System;
use crate::vector::{Norms, add_multiple, check_output};
use crate::{Error, Result, Scalar, memory};

/// What rounding may do to a solution, relative to its largest entry.
const LARGEST_CHANGE: f64 = 1e-6;

/// Turns `x`, a copy of `rhs`, into a solution whose residual is at rounding level. Returns how many
/// remedies that took: none, a refinement, or also a substitution.
pub(crate) fn solve<T: Scalar>(
    convolver: &mut Convolver<T>,
    column: &[T],
    inverse: &[T],
    rhs: &[T],
    x: &mut [T],
) -> Result<u8> {
    let (system, silent) = (System::new(column)?, &mut Progress::new(None));
    let tail_norm = Norms::of(&column[1..]).two;
    let holds = |x: &[T]| {
        let holds_at = |rows: usize| {
            let norms = tail_norm * Norms::of(&x[..rows]).two;
            Residual::of_last_rows(system, &x[..rows], |row| rhs[row], norms).is_rounding()
        };
        check_output(x).is_ok() && holds_at(x.len() / 2 + 4) && holds_at(x.len())
    };
    multiply(convolver, inverse, x, silent)?;
    if holds(x) {
        return Ok(0);
    }
    // A smooth right-hand side sums the inverse's rounding errors. Two products take them out, for
    // far less than a substitution, which gives the same accuracy if there is no room for them.
    if let Ok(mut correction) = memory::copy_of(x) {
        multiply(convolver, column, &mut correction, silent)?;
        add_multiple(&mut correction, -T::one(), rhs);
        multiply(convolver, inverse, &mut correction, silent)?;
        add_multiple(x, -T::one(), &correction);
        if holds(x) {
            return Ok(1);
        }
    }
    x.copy_from_slice(rhs);
    system.substitute_by_halves(convolver, x, 0, silent)?;
    check_output(x).map(|()| 2)
}

/// Refuses a solution that the rounding of one entry of `rhs` would change. Its residual is small too.
pub(crate) fn check_condition<T: Scalar>(inverse: &[T], rhs: &[T], x: &[T]) -> Result<()> {
    let (mut rounding, mut change, mut peak) = (0.0, 0.0, 0.0);
    for ((&gain, &entry), &x) in inverse.iter().rev().zip(rhs).zip(x) {
        rounding = f64::max(rounding, f64::EPSILON * height(entry));
        change = f64::max(change, height(gain) * rounding);
        peak = height(x).max(peak);
    }
    if change > LARGEST_CHANGE * peak + f64::MIN_POSITIVE {
        return Err(Error::IllConditioned {
            error: change / peak,
        });
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_right_hand_side_needs_no_substitution() {
        let size = 1 << 18;
        for (scale, power) in [(0.01, -0.5), (0.75, -0.5), (1e-3, -0.1), (0.5, -0.1)] {
            let mut column: Vec<f64> = (0..size).map(|k| scale * (k as f64).powf(power)).collect();
            column[0] = 1.0;
            let inverse = crate::Plan::new(size).unwrap().invert(&column).unwrap();
            let (rhs, mut x) = (vec![1.0; size], vec![1.0; size]);
            let remedies = solve(
                &mut Convolver::new(size).unwrap(),
                &column,
                &inverse,
                &rhs,
                &mut x,
            );
            assert!(remedies.unwrap() < 2, "{scale}, {power}");
        }
    }
}
