//! Contraction of one index of a three-way array with a sparse matrix.
//!
//! Half the columns of a rounded core are unit vectors, and a sum of trains has blocks of zeros.
//! Skipping those, and the set-up of a general matrix product, is what makes QTT products fast.

use num_complex::Complex64;
use pulp::Simd;

use super::Scalar;
use crate::matrix::View;

/// The first index of an array must run over a multiple of this.
pub(crate) const LANES: usize = 4;

/// A matrix as the nonzero entries of each column.
pub(crate) struct SparseColumns<T> {
    entries: Vec<(usize, T)>,
    ends: Vec<usize>,
}

impl<T: Scalar> SparseColumns<T> {
    /// Stacks matrices of equal shape. Each comes with its place in the stack; the gaps are zero.
    pub fn stacked(blocks: &[(usize, View<'_, T>)]) -> Self {
        let View { rows, cols, .. } = blocks[0].1;
        let mut entries = vec![(0, T::zero()); blocks.len() * rows * cols];
        let (mut ends, mut end) = (Vec::with_capacity(cols), 0);
        for j in 0..cols {
            for (place, block) in blocks {
                let (first, step) = if block.transposed {
                    (j, block.stride)
                } else {
                    (j * block.stride, 1)
                };
                for i in 0..rows {
                    // Writing first and counting after avoids a branch that cannot be predicted.
                    let value = block.data[first + i * step];
                    entries[end] = (place * rows + i, value);
                    end += usize::from(!value.is_zero());
                }
            }
            ends.push(end);
        }
        Self { entries, ends }
    }
}

/// `out[v, j, p] = Σ_q input[v, p, q]·matrix[q, j]`, with the first index fastest. The indices
/// change places so that a second contraction finds its index last, too.
pub(crate) struct Contraction<'a, T> {
    pub out: &'a mut [T],
    pub input: &'a [T],
    /// The range of `v`.
    pub rows: usize,
    pub matrix: &'a SparseColumns<T>,
}

macro_rules! impl_contraction {
    ($scalar:ty, $vector:ident, $split:ident, $split_mut:ident, $splat:ident, $fma:ident) => {
        impl pulp::WithSimd for Contraction<'_, $scalar> {
            type Output = ();

            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) {
                /// Sums `N` neighbouring vectors of each slice `q`, in registers.
                #[inline(always)]
                fn tile<S: Simd, const N: usize>(
                    simd: S,
                    out: &mut [S::$vector],
                    input: &[S::$vector],
                    matrix: &SparseColumns<$scalar>,
                    (rows, slice): (usize, usize),
                    first: usize,
                ) {
                    let (mut v, mut p) = (first % rows, first / rows);
                    let mut places = [0; N];
                    for place in &mut places {
                        *place = v + rows * matrix.ends.len() * p;
                        (v, p) = if v + 1 == rows {
                            (0, p + 1)
                        } else {
                            (v + 1, p)
                        };
                    }
                    let mut start = 0;
                    for (j, &end) in matrix.ends.iter().enumerate() {
                        let mut sums = [simd.$splat(0.0.into()); N];
                        for &(q, value) in &matrix.entries[start..end] {
                            let (factor, terms) =
                                (simd.$splat(value), &input[first + q * slice..][..N]);
                            for k in 0..N {
                                sums[k] = simd.$fma(terms[k], factor, sums[k]);
                            }
                        }
                        for k in 0..N {
                            out[places[k] + rows * j] = sums[k];
                        }
                        start = end;
                    }
                }

                let lanes = size_of::<S::$vector>() / size_of::<$scalar>();
                if !self.rows.is_multiple_of(lanes) {
                    return self.with_scalars();
                }
                let (out, input) = (S::$split_mut(self.out).0, S::$split(self.input).0);
                let slice = out.len() / self.matrix.ends.len();
                let (shape, mut first) = ((self.rows / lanes, slice), 0);
                // The last tile overlaps the one before it rather than run narrow.
                while first < slice {
                    if slice >= 8 && slice - first > 4 {
                        tile::<S, 8>(simd, out, input, self.matrix, shape, first.min(slice - 8));
                        first += 8;
                    } else if slice >= 4 {
                        tile::<S, 4>(simd, out, input, self.matrix, shape, first.min(slice - 4));
                        first += 4;
                    } else {
                        tile::<S, 1>(simd, out, input, self.matrix, shape, first);
                        first += 1;
                    }
                }
            }
        }

        impl Contraction<'_, $scalar> {
            #[cold]
            #[inline(never)]
            fn with_scalars(self) {
                pulp::WithSimd::with_simd(self, pulp::Scalar::new());
            }
        }
    };
}

impl_contraction!(
    f64,
    f64s,
    as_simd_f64s,
    as_mut_simd_f64s,
    splat_f64s,
    mul_add_e_f64s
);
impl_contraction!(
    Complex64,
    c64s,
    as_simd_c64s,
    as_mut_simd_c64s,
    splat_c64s,
    mul_add_e_c64s
);
