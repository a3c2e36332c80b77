//! Exact scaling by powers of two, which keeps long products within the range of `f64`.

use num_complex::Complex64;

use super::Scalar;
use crate::matrix::Matrix;

/// The largest `e` for which `2^e` and `2^−e` are used as single factors.
pub(crate) const MAX_STEP: i64 = 1000;

/// `x · 2^exponent`.
#[inline]
pub(crate) fn shift<T: Scalar>(x: T, exponent: i64) -> T {
    let power = |e: i64| f64::from_bits(((1023 + e) as u64) << 52);
    if exponent.abs() <= MAX_STEP {
        return x * power(exponent);
    }
    // Three steps take any number to zero or infinity.
    let exponent = exponent.clamp(-3 * MAX_STEP, 3 * MAX_STEP);
    let third = exponent / 3;
    x * power(third) * power(third) * power(exponent - 2 * third)
}

/// Multiplies every entry by `2^exponent`.
pub(crate) fn shift_all<T: Scalar>(data: &mut [T], exponent: i64) {
    if exponent != 0 {
        data.iter_mut().for_each(|x| *x = shift(*x, exponent));
    }
}

/// The larger of the absolute values of the real and imaginary parts.
#[inline]
pub(crate) fn magnitude<T: Scalar>(x: T) -> f64 {
    let z: Complex64 = x.into();
    larger(z.re.abs(), z.im.abs())
}

/// Unlike `f64::max` this is one instruction, as it does not look for NaN.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// `⌊log₂ x⌋` of a finite `x ≥ 0`, or `None` for zero.
#[inline]
pub(crate) fn exponent_of(x: f64) -> Option<i64> {
    match x.to_bits() {
        0 => None,
        subnormal if subnormal >> 52 == 0 => Some(i64::from(subnormal.ilog2()) - 1074),
        bits => Some((bits >> 52) as i64 - 1023),
    }
}

/// Folds in independent lanes, which the compiler turns into vector instructions.
#[inline]
fn fold_lanes<T: Copy>(data: &[T], term: impl Fn(T) -> f64, join: impl Fn(f64, f64) -> f64) -> f64 {
    let (chunks, rest) = data.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for chunk in chunks {
        for (lane, &x) in lanes.iter_mut().zip(chunk) {
            *lane = join(*lane, term(x));
        }
    }
    let rest = rest.iter().map(|&x| term(x));
    rest.chain(lanes).fold(0.0, join)
}

/// `Σ |x|²`, with no guard against overflow.
pub(crate) fn sum_of_squares<T: Scalar>(data: &[T]) -> f64 {
    fold_lanes(data, T::modulus_squared, |a, b| a + b)
}

/// Whether no entry is infinite or NaN.
pub(crate) fn all_finite<T: Scalar>(data: &[T]) -> bool {
    fold_lanes(data, |x| (x * 0.0).modulus_squared(), |a, b| a + b) == 0.0
}

/// The exponent of the largest of some finite entries, or `None` if all are zero.
pub(crate) fn top_exponent<T: Scalar>(data: &[T]) -> Option<i64> {
    exponent_of(fold_lanes(data, magnitude, larger))
}

/// Brings the largest entry into `[1, 2)`, and returns the exponent taken out.
pub(crate) fn normalize<T: Scalar>(data: &mut [T]) -> Option<i64> {
    let exponent = top_exponent(data)?;
    shift_all(data, -exponent);
    Some(exponent)
}

/// Normalises each column on its own.
pub(crate) fn normalize_columns<T: Scalar>(a: &mut Matrix<T>) -> Vec<Option<i64>> {
    (0..a.cols).map(|j| normalize(a.col_mut(j))).collect()
}
