//! Generating functions of the product rules on the unit circle, `ξ = e^(iθ)` with `|θ| ≤ π`.
//!
//! With `s = −iθ`, `Σ k^g·ξ^k/Γ(g+1)` is `s^(−g−1)` plus a power series in `s`. The weights are
//! differences of such powers.

use num_complex::Complex64;
use qvolt_special::zeta;

/// Terms of that series, which converges like `(θ/2π)^k`.
const TERMS: usize = 64;
/// The angle that stands for 0 where a function has a finite limit.
const ALMOST_ZERO: f64 = 1e-200;

/// The rules of one order. A negative order is a derivative.
pub(super) struct Symbols {
    order: f64,
    /// The series for `g = order`, `order + 1` and `order + 2`.
    regular: [[f64; TERMS]; 3],
}

/// `1 − ξ`, without cancellation.
pub(super) fn difference(theta: f64) -> Complex64 {
    Complex64::new(0.0, -2.0 * (theta / 2.0).sin()) * Complex64::cis(theta / 2.0)
}

impl Symbols {
    pub fn new(order: f64) -> Self {
        let series = |g: f64| {
            let mut factor = libm::tgamma(g + 1.0).recip();
            std::array::from_fn(|k| {
                let coefficient = factor * zeta(-g - k as f64);
                factor /= k as f64 + 1.0;
                coefficient
            })
        };
        let regular = [0.0, 1.0, 2.0].map(|shift| series(order + shift));
        Self { order, regular }
    }

    fn regular(&self, shift: usize, theta: f64) -> Complex64 {
        let horner = |sum, coefficient| sum * Complex64::new(0.0, theta) + coefficient;
        self.regular[shift]
            .iter()
            .rev()
            .fold(Complex64::ZERO, horner)
    }

    /// `s^(−order)`.
    fn singular(&self, theta: f64) -> Complex64 {
        Complex64::new(0.0, -theta).powf(-self.order)
    }

    /// Of the implicit rectangle rule.
    pub fn rectangle(&self, theta: f64) -> Complex64 {
        let over_s = difference(theta) * Complex64::new(0.0, theta.recip());
        (over_s * self.singular(theta) + difference(theta) * self.regular(0, theta))
            * Complex64::cis(-theta)
    }

    pub fn trapezoid(&self, theta: f64) -> Complex64 {
        let chord = 2.0 * (theta / 2.0).sin();
        (chord / theta).powi(2) * self.singular(theta) - chord * chord * self.regular(1, theta)
    }

    /// Of the integrals of `u(u−1)/2` over the cells, which turn a line into a parabola.
    fn bubble(&self, theta: f64) -> Complex64 {
        let half = theta / 2.0;
        // (sin x − x·cos x)/x³, by a series because it cancels.
        let terms = (1..16).scan(1.0 / 3.0, |term, k| {
            let k = f64::from(k);
            Some(std::mem::replace(
                term,
                -*term * half * half / (2.0 * k * (2.0 * k + 3.0)),
            ))
        });
        let singular = -terms.sum::<f64>() / 4.0 * self.singular(theta);
        let regular = Complex64::new(0.0, -2.0 * half.sin()) * self.regular(2, theta)
            - half.cos() * self.regular(1, theta);
        (singular + regular) * Complex64::cis(-half)
    }

    /// Of the parabolas through each cell's ends and the sample before.
    pub fn quadratic(&self, theta: f64) -> Complex64 {
        self.trapezoid(theta) + difference(theta).powu(2) * self.bubble(theta)
    }

    /// Of the parabolas on pairs of cells, for a negative order and `θ > 0`.
    pub fn paired(&self, theta: f64) -> Complex64 {
        let opposite = self.bubble((theta - std::f64::consts::PI).min(-ALMOST_ZERO));
        let (here, back) = (self.bubble(theta), Complex64::cis(-theta));
        let both_cells = (here + opposite + (here - opposite) * back) / 2.0;
        self.trapezoid(theta) + difference(theta).powu(2) * both_cells
    }
}
