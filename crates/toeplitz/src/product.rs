//! The product of a lower triangular Toeplitz matrix and a vector, in place.

use crate::convolver::Convolver;
use crate::progress::Progress;
use crate::substitution::DIRECT_SIZE;
use crate::vector::add_multiple;
use crate::{Result, Scalar};

/// Replaces `vector` by its product with the matrix whose first column is `column`.
///
/// With a and v split into halves, the product is a₀∗v₀ plus, in the second half, a₀∗v₁ + a₁∗v₀.
/// That takes seven transforms of size n where padding to 2n takes the work of six, but it needs
/// half the memory.
pub(crate) fn multiply<T: Scalar>(
    convolver: &mut Convolver<T>,
    column: &[T],
    vector: &mut [T],
    progress: &mut Progress,
) -> Result<()> {
    let size = vector.len();
    if size <= DIRECT_SIZE {
        multiply_directly(column, vector);
        return Ok(());
    }
    progress.expect(7.0 * size as f64);

    // The first entry of each factor stays out of the transforms, so the product of the rest
    // starts at index 2. The last entry of each reaches the result only through the other's first.
    let (diagonal, head) = (column[0], vector[0]);
    let half = (size - 2).div_ceil(2);
    let (column_low, column_high) = column[1..size - 1].split_at(half);
    let complete = |index: usize, old: T, sum: T| diagonal * old + (head * column[index] + sum);

    convolver.set_kernel(size, column_low);
    progress.advance(size)?;
    convolver.convolve(&vector[1 + half..size - 1]);
    progress.advance(size)?;
    let high = &mut vector[2 + half..];
    convolver.read(0, high, |k, old, sum| complete(2 + half + k, old, sum));
    progress.advance(size)?;

    convolver.convolve_and_keep(&vector[1..1 + half]);
    progress.advance(size)?;
    convolver.read(0, &mut vector[2..], |k, old, sum| {
        if k < half {
            complete(2 + k, old, sum)
        } else {
            old + sum
        }
    });
    progress.advance(size)?;

    convolver.convolve(column_high);
    progress.advance(size)?;
    convolver.read(0, &mut vector[2 + half..], |_, old, sum| old + sum);
    multiply_directly(column, &mut vector[..2]);
    progress.advance(size)
}

fn multiply_directly<T: Scalar>(column: &[T], vector: &mut [T]) {
    for index in (0..vector.len()).rev() {
        let entry = vector[index];
        vector[index] = column[0] * entry;
        add_multiple(&mut vector[index + 1..], entry, &column[1..]);
    }
}
