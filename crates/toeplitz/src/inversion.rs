//! Divide-and-conquer inversion, checked and repaired at every doubling.

use crate::convolver::Convolver;
use crate::progress::Progress;
use crate::residual::Residual;
use crate::substitution::{DIRECT_SIZE, System};
use crate::vector::{Norms, check_output};
use crate::{Error, Result, Scalar};

/// Entries compared between two inversions of an ill-conditioned matrix.
const SAMPLES: usize = 256;

/// The largest estimated error, relative to the largest entry below the diagonal, that passes.
///
/// Where neither the column nor its inverse decays, the condition number is already about n².
pub(crate) fn error_limit(size: usize) -> f64 {
    (4.0 * f64::EPSILON * (size as f64).powi(2)).clamp(1e-9, 1e-6)
}

/// Writes the first column of the inverse to `inverse`.
pub(crate) fn invert<T: Scalar>(
    convolver: &mut Convolver<T>,
    system: System<T>,
    inverse: &mut [T],
    progress: &mut Progress,
) -> Result<()> {
    let limit = error_limit(inverse.len());
    let error_bound = invert_by_doubling(convolver, system, inverse, progress)?;
    if error_bound <= limit * largest(samples(inverse)) {
        return Ok(());
    }
    // The samples can miss every entry of a sparse inverse.
    let size = largest_below_diagonal(inverse);
    if error_bound <= limit * size {
        return Ok(());
    }
    // The bound is far too high for an inverse that grows. So measure the error: invert again with
    // other roundings and the diagonal moved in its last bits, and compare. The second
    // result is as good as the first, and keeping it saves a vector.
    let (head, first): (T, Vec<T>) = (inverse[0], samples(inverse).collect());
    let moved = system.nudged();
    convolver.with_other_rounding(|other| invert_by_doubling(other, moved, inverse, progress))?;
    inverse[0] = head;
    let change = largest(samples(inverse).zip(&first).map(|(new, &old)| new - old));
    if change > limit * size {
        let error = change / size;
        return Err(Error::IllConditioned { error });
    }
    Ok(())
}

/// The first entries below the diagonal, then evenly spaced ones from the last backwards.
pub(crate) fn samples<T: Scalar>(column: &[T]) -> impl Iterator<Item = T> {
    let tail = &column[1..];
    let spaced = tail.iter().rev().step_by((tail.len() / SAMPLES) | 1);
    tail.iter().take(8).chain(spaced).copied()
}

pub(crate) fn largest_below_diagonal<T: Scalar>(column: &[T]) -> f64 {
    largest(column[1..].iter().copied())
}

pub(crate) fn largest<T: Scalar>(entries: impl Iterator<Item = T>) -> f64 {
    entries.map(T::modulus).fold(0.0, f64::max)
}

/// Inverts, and returns an estimate from above of the largest error in an entry.
fn invert_by_doubling<T: Scalar>(
    convolver: &mut Convolver<T>,
    system: System<T>,
    inverse: &mut [T],
    progress: &mut Progress,
) -> Result<f64> {
    // Halving from the top makes every step a full doubling, whatever the size.
    let halve = |&size: &usize| (size > DIRECT_SIZE).then(|| size.div_ceil(2));
    let sizes: Vec<usize> = std::iter::successors(Some(inverse.len()), halve).collect();
    let (mut known, steps) = (sizes[sizes.len() - 1], &sizes[..sizes.len() - 1]);
    progress.expect(steps.iter().map(|&size| 5.0 * size as f64).sum());

    inverse[..known].fill(T::zero());
    inverse[0] = T::one();
    system.substitute(&mut inverse[..known]);
    check_output(&inverse[..known])?;

    let mut tail_norms = system.tail_norms(0..known - 1);
    let mut known_norms = Norms::of(&inverse[..known]);
    let mut error_bound = 0.0;
    for &size in steps.iter().rev() {
        let inverse = &mut inverse[..size];
        tail_norms = tail_norms.join(system.tail_norms(known - 1..size - 1));
        let residual = |rows: &[T], norms: Norms| {
            Residual::of_last_rows(system, rows, |_| T::zero(), tail_norms.two * norms.two)
        };

        double(convolver, system, inverse, known, progress)?;
        let mut norms = known_norms.join(Norms::of(&inverse[known..]));
        let mut at_end = residual(inverse, norms);
        // Growth drowns the first new entries; errors that the step amplifies peak in the last.
        let at_start = residual(&inverse[..known + 2], known_norms);
        if !(norms.two.is_finite() && at_start.is_rounding() && at_end.is_rounding()) {
            inverse[known..].fill(T::zero());
            system.substitute_by_halves(convolver, inverse, known, progress)?;
            check_output(&inverse[known..])?;
            norms = known_norms.join(Norms::of(&inverse[known..]));
            at_end = residual(inverse, norms);
        }
        // The error is the inverse times the residual.
        error_bound += known_norms.one * at_end.level();
        (known, known_norms) = (size, norms);
    }
    Ok(error_bound)
}

/// Extends the inverse B of the leading block by −B·C·B, with C the block below, in five transforms.
fn double<T: Scalar>(
    convolver: &mut Convolver<T>,
    system: System<T>,
    inverse: &mut [T],
    known: usize,
    progress: &mut Progress,
) -> Result<()> {
    let size = inverse.len();
    let (old, new) = inverse.split_at_mut(known);
    let head = old[0];

    // Both factors go in without their first entry, so their product comes two places early. What
    // wraps around lands before the part that is read.
    convolver.set_kernel(size, &old[1..]);
    progress.advance(size)?;
    convolver.convolve_from(system.tail(size - 1));
    progress.advance(size)?;
    convolver.read(known - 2, new, |k, _, sum| {
        head * system.tail_entry(known - 1 + k) + sum
    });
    progress.advance(size)?;

    convolver.convolve(new);
    progress.advance(size)?;
    new[0] *= -head;
    convolver.read(0, &mut new[1..], |_, old, sum| -(head * old + sum));
    progress.advance(size)
}
