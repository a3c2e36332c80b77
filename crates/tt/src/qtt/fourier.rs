//! The discrete Fourier transform, and convolution through it.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::{Qtt, Span, close_ends};
use crate::compress::{Compressor, Plain, Product, round};
use crate::train::Core;
use crate::{Entrywise, Frobenius, Result, Scalar};

/// Which discrete Fourier transform to take, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fourier {
    inverse: bool,
    staged: bool,
}

impl Fourier {
    /// `X(j) = Σ x(k)·exp(−2πi·jk/n)`, with no scaling.
    pub const fn forward() -> Self {
        Self {
            inverse: false,
            staged: false,
        }
    }

    /// `x(k) = Σ X(j)·exp(2πi·jk/n) / n`.
    pub const fn inverse() -> Self {
        Self {
            inverse: true,
            staged: false,
        }
    }

    /// Takes it by the QTT-FFT (Dolgov, Khoromskij and Savostyanov, 2012): one radix-2 butterfly
    /// and one rounding for each digit, at a cost of `O(d²·r³)`. That is the slower way, and the
    /// vectors between the stages can have higher ranks than the input and the result.
    #[must_use]
    pub const fn staged(self) -> Self {
        Self {
            staged: true,
            ..self
        }
    }
}

impl<T: Scalar> Qtt<T> {
    /// The discrete Fourier transform.
    ///
    /// Unless it is [staged](Fourier::staged), it is one product with an operator of rank 17 at
    /// most whose cores are known in closed form (Chen and Lindsey, 2024), at a cost of `O(d·r³)`.
    ///
    /// Every entry is a sum over the whole input, so the tolerance holds against the root mean
    /// square of the result; a sharp peak keeps it relative to its own height. A graded tolerance
    /// makes the operator as accurate as double precision allows.
    pub fn fourier(&self, transform: Fourier, tol: Entrywise) -> Result<Qtt<Complex64>> {
        let (tol, input) = (tol.check()?, self.to_complex());
        let (sign, scale) = if transform.inverse {
            (1.0, 0.5)
        } else {
            (-1.0, 1.0)
        };
        if transform.staged {
            return input.butterflies(sign, scale, tol);
        }
        let accuracy = if tol.graded {
            0.0
        } else {
            tol.relative / f64::from(self.bits())
        };
        let operator = operator(self.cores().len(), node_count(accuracy), sign, scale);
        let input = transposed(input.cores());
        round(&[&Product::application(&operator, &input)], tol, &[&input])
    }

    /// The convolution, as the inverse transform of the product of the transforms.
    ///
    /// The error is relative, in the Frobenius norm, to the full result or, where that cancels, to
    /// what it would be without cancellation. [`Self::convolve`] is faster and holds its tolerance
    /// at every entry.
    pub fn convolve_by_fourier(&self, other: &Self, span: Span, tol: Frobenius) -> Result<Self> {
        self.check_same_size(other)?;
        let tol = Entrywise::from_frobenius(tol).check()?;
        let bits = self.bits() + u32::from(span != Span::Circular);
        let fine = Entrywise {
            relative: tol.relative / 4.0,
            ..tol
        };
        let spectrum = |vector: &Self| vector.resize(bits)?.fourier(Fourier::forward(), fine);
        let product = spectrum(self)?.hadamard(&spectrum(other)?, fine)?;
        let whole = Self::from_complex(&product.fourier(Fourier::inverse(), fine)?).round(tol)?;
        if span == Span::Causal {
            whole.resize(self.bits())
        } else {
            Ok(whole)
        }
    }

    /// The same entries as complex numbers.
    pub fn to_complex(&self) -> Qtt<Complex64> {
        self.map_cores(Into::into)
    }

    /// The nearest vector of this number type, at twice the ranks.
    pub(super) fn from_complex(vector: &Qtt<Complex64>) -> Self {
        let real_form = |core: &Core<Complex64>| {
            Core::from_fn(2 * core.left, 2, 2 * core.right, |a, i, b| {
                let z = core[(a / 2, i, b / 2)];
                T::from([[z.re, z.im], [-z.im, z.re]][a % 2][b % 2])
            })
        };
        let parts = [T::one(), T::nearest(Complex64::I)];
        Self::closed(
            &[T::one(), T::zero()],
            vector.cores().iter().map(real_form).collect(),
            &parts,
        )
    }
}

impl Qtt<Complex64> {
    /// The real parts. The ranks double.
    pub fn real_part(&self) -> Qtt<f64> {
        Qtt::from_complex(self)
    }

    /// Decimation in frequency, which leaves the digits of the result in reverse order.
    fn butterflies(self, sign: f64, scale: f64, tol: Entrywise) -> Result<Self> {
        let stage_tol = Entrywise::relative(if tol.graded { 0.0 } else { tol.relative / 8.0 })
            .max_rank(tol.max_rank);
        let (mut vector, mut compressor) = (self, Compressor::new());
        for top in (0..vector.cores().len()).rev() {
            let butterfly = |output: usize| {
                let (mut cores, core) = (vector.cores().to_vec(), &vector.cores()[top]);
                let upper = if output == 0 { 1.0 } else { -1.0 };
                cores[top] = Core::from_fn(core.left, 2, core.right, |a, i, b| {
                    (core[(a, 0, b)] + core[(a, 1, b)] * upper)
                        * if i == output { scale } else { 0.0 }
                });
                cores
            };
            let (sums, mut differences) = (butterfly(0), butterfly(1));
            let twiddle = Complex64::new(0.0, sign * PI / (top as f64).exp2());
            super::exact::modulate(&mut differences[..top], twiddle);
            let guess = |level: usize| sums[level].left + 2;
            vector = compressor
                .round(&[&Plain(&sums), &Plain(&differences)], &stage_tol, &guess)?
                .vector;
        }
        Self::new(transposed(vector.cores())).round(tol)
    }
}

/// The train with its modes in reverse order.
fn transposed<T: Scalar>(cores: &[Core<T>]) -> Vec<Core<T>> {
    let flip =
        |core: &Core<T>| Core::from_fn(core.right, core.mode, core.left, |b, i, a| core[(a, i, b)]);
    cores.iter().rev().map(flip).collect()
}

/// How many Chebyshev nodes interpolate `exp(iπx/2)` on `[−1, 1]` to this accuracy.
fn node_count(accuracy: f64) -> usize {
    let (mut count, mut error) = (2, 4.0 * (PI / 4.0).powi(2) / 2.0);
    while error > accuracy.max(f64::EPSILON) {
        count += 1;
        error *= PI / 4.0 / count as f64;
    }
    count
}

/// The transform as an operator from a vector with its digits reversed.
///
/// The digits `σ` of the result and `τ` of the input meet in the phase `Σ σ_l·τ_k·2^(l−k−1)` over
/// `l ≤ k`, when `τ` is counted from the top. What crosses a bond is the binary fraction `x` of the
/// `σ` below it, in `exp(±2πi·x·y)` with some `y` in `[0, 1)`. The bond interpolates that in `x`,
/// around the middle frequency `y = 1/2`.
fn operator(levels: usize, nodes: usize, sign: f64, scale: f64) -> Vec<Core<Complex64>> {
    let node = |i: usize| (PI / 2.0 * i as f64 / (nodes - 1) as f64).sin().powi(2);
    let places: Vec<f64> = (0..nodes).map(node).collect();
    let lagrange = |b: usize, x: f64| -> f64 {
        (0..nodes)
            .filter(|&j| j != b)
            .map(|j| (x - places[j]) / (places[b] - places[j]))
            .product()
    };
    let fraction = |a: usize, sigma: usize| (places[a] + sigma as f64) / 2.0;
    let phase = |a, mode: usize| {
        Complex64::from_polar(
            scale,
            sign * 2.0 * PI * fraction(a, mode % 2) * (mode / 2) as f64,
        )
    };
    let inner = Core::from_fn(nodes, 4, nodes, |a, mode, b| {
        let x = fraction(a, mode % 2);
        phase(a, mode) * Complex64::from_polar(lagrange(b, x), sign * PI * (x - places[b]))
    });
    let mut cores = vec![inner; levels - 1];
    cores.push(Core::from_fn(nodes, 4, 1, |a, mode, _| phase(a, mode)));
    let mut at_zero = vec![Complex64::ZERO; nodes];
    at_zero[0] = Complex64::ONE;
    close_ends(&at_zero, &mut cores, &[Complex64::ONE]);
    cores
}
