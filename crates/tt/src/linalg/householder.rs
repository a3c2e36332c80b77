//! Householder reflections, the steps of a QR factorisation.

use num_complex::Complex64;
use pulp::Simd;

use super::Scalar;
use super::scaling::sum_of_squares;
use crate::matrix::Matrix;

/// A squared norm that counts as zero beside entries of order one. It keeps clear of subnormals.
const NEGLIGIBLE: f64 = 1e-200;

/// The reflection `I − τ·v·vᴴ`, where `v` is 1 in row `head` and `tail` in the last rows.
#[derive(Clone, Copy)]
pub(super) struct Reflector<'a, T> {
    pub head: usize,
    pub tail: &'a [T],
    pub tau: f64,
}

/// The upper triangle of the first `min(rows, cols)` rows.
pub(super) fn upper_triangle<T: Scalar>(a: &Matrix<T>) -> Matrix<T> {
    let entry = |i, j| if i <= j { a[(i, j)] } else { T::zero() };
    Matrix::from_fn(a.rows.min(a.cols), a.cols, entry)
}

/// Reflects rows `first..` of column `j` into its diagonal entry, and updates the later columns.
///
/// The reflector's tail is left in those rows, and its `τ` is returned.
pub(super) fn eliminate<T: Scalar>(a: &mut Matrix<T>, j: usize, first: usize) -> f64 {
    let (column, later) = a.data[j * a.rows..].split_at_mut(a.rows);
    let (upper, tail) = column.split_at_mut(first);
    let tail_squared = sum_of_squares(tail);
    if tail_squared < NEGLIGIBLE {
        return 0.0;
    }
    let (head_squared, head) = (upper[j].modulus_squared(), upper[j]);
    let (size, norm) = (head_squared.sqrt(), (head_squared + tail_squared).sqrt());
    let phase = if head_squared > f64::MIN_POSITIVE {
        head / size
    } else {
        T::one()
    };
    upper[j] = -phase * norm;
    let factor = phase.conjugate() / (size + norm);
    tail.iter_mut().for_each(|x| *x *= factor);
    let tau = 1.0 + size / norm;
    T::reflect(Reflector { head: j, tail, tau }, later, a.rows);
    tau
}

/// Implements `Reflector::apply` from the names of one number type's vector instructions.
macro_rules! impl_apply {
    ($scalar:ty, $split:ident, $split_mut:ident, $splat:ident, $dot:ident, $fma:ident, $sum:ident) => {
        impl Reflector<'_, $scalar> {
            /// Reflects consecutive columns, with the widest vectors that the processor has.
            pub(super) fn apply(self, columns: &mut [$scalar], rows: usize) {
                struct Job<'a>(Reflector<'a, $scalar>, &'a mut [$scalar], usize);
                impl pulp::WithSimd for Job<'_> {
                    type Output = ();
                    #[inline(always)]
                    fn with_simd<S: Simd>(self, simd: S) {
                        let Job(reflector, columns, rows) = self;
                        let mut groups = columns.chunks_exact_mut(4 * rows);
                        for group in &mut groups {
                            reflector.apply_to::<S, 4>(simd, group, rows);
                        }
                        for column in groups.into_remainder().chunks_exact_mut(rows) {
                            reflector.apply_to::<S, 1>(simd, column, rows);
                        }
                    }
                }
                pulp::Arch::new().dispatch(Job(self, columns, rows));
            }

            /// Reflects `N` columns together, so that they share each load of the tail.
            #[inline(always)]
            fn apply_to<S: Simd, const N: usize>(
                self,
                simd: S,
                group: &mut [$scalar],
                rows: usize,
            ) {
                use qvolt_toeplitz::Scalar as _;
                let (vectors, rest) = S::$split(self.tail);
                let mut remaining = group;
                let mut columns: [_; N] = std::array::from_fn(
                    #[inline(always)]
                    |_| {
                        let (column, later) = std::mem::take(&mut remaining).split_at_mut(rows);
                        remaining = later;
                        let (upper, tail) = column.split_at_mut(rows - self.tail.len());
                        let (body, end) = S::$split_mut(tail);
                        (&mut upper[self.head], &mut body[..vectors.len()], end)
                    },
                );
                let mut sums = [simd.$splat(0.0.into()); N];
                for (i, &v) in vectors.iter().enumerate() {
                    for (sum, (_, body, _)) in sums.iter_mut().zip(&columns) {
                        *sum = simd.$dot(v, body[i], *sum);
                    }
                }
                for (sum, (head, _, end)) in sums.iter_mut().zip(&mut columns) {
                    let mut dot = **head + simd.$sum(*sum);
                    for (v, x) in rest.iter().zip(end.iter()) {
                        dot += v.conjugate() * x;
                    }
                    let step = dot * -self.tau;
                    **head += step;
                    for (v, x) in rest.iter().zip(end.iter_mut()) {
                        *x += step * v;
                    }
                    *sum = simd.$splat(step);
                }
                for (i, &v) in vectors.iter().enumerate() {
                    for (&step, (_, body, _)) in sums.iter().zip(&mut columns) {
                        body[i] = simd.$fma(step, v, body[i]);
                    }
                }
            }
        }
    };
}

impl_apply!(
    f64,
    as_simd_f64s,
    as_mut_simd_f64s,
    splat_f64s,
    mul_add_e_f64s,
    mul_add_e_f64s,
    reduce_sum_f64s
);
impl_apply!(
    Complex64,
    as_simd_c64s,
    as_mut_simd_c64s,
    splat_c64s,
    conj_mul_add_e_c64s,
    mul_add_e_c64s,
    reduce_sum_c64s
);
