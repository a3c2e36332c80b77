//! The passes along one row, which stays in the cache from its transform to the inverse.

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use super::transform::Transform;
use super::workers::Scratch;

/// Powers of a row's root are the products of one of this many and one for each such block.
const BLOCK: usize = 64;

/// The transforms of one row.
///
/// The row is a remainder modulo x^C − t^C. Scaling entry j by t^j turns that into a cyclic
/// problem, which a plain FFT solves.
pub(super) struct Row<'a> {
    transform: &'a Transform,
    fine_powers: &'a [Complex64],
    coarse_powers: &'a [Complex64],
    fft_scratch: &'a mut [Complex64],
}

impl<'a> Row<'a> {
    pub(super) fn new(transform: &'a Transform, index: usize, scratch: &'a mut Scratch) -> Self {
        let fft_len = transform.row_fft.get_inplace_scratch_len();
        let blocks = transform.row_len.div_ceil(BLOCK);
        let (fine_powers, rest) = scratch.take(BLOCK + fft_len + blocks).split_at_mut(BLOCK);
        let (fft_scratch, coarse_powers) = rest.split_at_mut(fft_len);
        let root = transform.row_roots[index];
        for (powers, step) in [(&mut *fine_powers, 1), (&mut *coarse_powers, BLOCK)] {
            for (j, power) in powers.iter_mut().enumerate() {
                *power = transform.root(root * step * j);
            }
        }
        Self {
            transform,
            fine_powers,
            coarse_powers,
            fft_scratch,
        }
    }

    /// Turns coefficients into values, times `gain`.
    pub(super) fn forward(&mut self, points: &mut [Complex64], gain: f64) {
        Arch::new().dispatch(Twist::<false> {
            row: self,
            points,
            gain,
        });
        self.fft(points);
    }

    /// Turns *conjugated* values into coefficients, times `gain` and the row's length. The
    /// conjugates let one set of FFT tables serve both directions.
    pub(super) fn backward(&mut self, points: &mut [Complex64], gain: f64) {
        self.fft(points);
        Arch::new().dispatch(Twist::<true> {
            row: self,
            points,
            gain,
        });
    }

    fn fft(&mut self, points: &mut [Complex64]) {
        self.transform
            .row_fft
            .process_with_scratch(points, self.fft_scratch);
    }
}

struct Twist<'a, const CONJUGATE: bool> {
    row: &'a Row<'a>,
    points: &'a mut [Complex64],
    gain: f64,
}

impl<const CONJUGATE: bool> WithSimd for Twist<'_, CONJUGATE> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let fine_powers = S::as_simd_c64s(self.row.fine_powers).0;
        for (block, coarse) in self.points.chunks_mut(BLOCK).zip(self.row.coarse_powers) {
            let coarse = simd.splat_c64s(coarse * self.gain);
            for (point, &fine) in S::as_mut_simd_c64s(block).0.iter_mut().zip(fine_powers) {
                let twisted = simd.mul_e_c64s(*point, simd.mul_e_c64s(coarse, fine));
                *point = if CONJUGATE {
                    simd.conj_c64s(twisted)
                } else {
                    twisted
                };
            }
        }
    }
}

/// Replaces `target` by the conjugate of its pointwise product with `factor`.
pub(super) fn multiply_and_conjugate(target: &mut [Complex64], factor: &[Complex64]) {
    struct Product<'a>(&'a mut [Complex64], &'a [Complex64]);

    impl WithSimd for Product<'_> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let (target, factor) = (S::as_mut_simd_c64s(self.0).0, S::as_simd_c64s(self.1).0);
            for (x, &y) in target.iter_mut().zip(factor) {
                *x = simd.conj_c64s(simd.mul_e_c64s(*x, y));
            }
        }
    }

    Arch::new().dispatch(Product(target, factor));
}
