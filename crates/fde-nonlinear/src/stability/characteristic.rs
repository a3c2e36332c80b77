//! The characteristic function of each method: a polynomial in `z` at each `ξ = e^(iθ)`.
//!
//! Each is scaled by a power of `1 − ξ`, so that it is finite and not zero at `ξ = 1`.

use num_complex::Complex64;

use super::polynomial::Polynomial;
use super::symbols::{Symbols, difference};
use crate::method::Family;
use crate::schemes::fapi;
use crate::schemes::lubich::Generator;
use crate::{Method, Result};

/// `Φ` as a function of `0 < θ ≤ π`.
pub(super) type Characteristic = Box<dyn Fn(f64) -> Polynomial + Send + Sync>;

fn one() -> Polynomial {
    Polynomial::constant(1.0)
}

/// `Φ` for `y = known + w·z·y`, swept this many times from `guess`.
fn corrected(known: Polynomial, w: f64, guess: Polynomial, sweeps: usize) -> Polynomial {
    one() - (0..sweeps).fold(guess, |y, _| known.clone() + Polynomial::linear(w) * y)
}

/// `Φ` for a rule with this symbol and diagonal, predicted from the last `points` values of `f`.
fn extrapolated(symbol: Complex64, w: f64, points: u32, theta: f64) -> Polynomial {
    let guess = Polynomial::linear(symbol - w * difference(theta).powu(points));
    corrected(Polynomial::linear(symbol - w), w, guess, 1)
}

fn lubich(generator: Generator, alpha: f64) -> Characteristic {
    let (q, exponent) = generator.factor(alpha);
    Box::new(move |theta| {
        let x = difference(theta);
        let q = q.iter().rev().fold(Complex64::ZERO, |sum, c| sum * x + c.0);
        let factor = if q.norm() < 1e-15 {
            Complex64::ZERO
        } else {
            q.powf(exponent)
        };
        Polynomial(vec![x.powf(alpha), -factor])
    })
}

pub(super) fn of(method: Method, alpha: f64) -> Result<Characteristic> {
    use Method::*;
    if let Some(generator) = Generator::of(if method == Grunwald { Bdf1 } else { method }) {
        return Ok(lubich(generator, alpha));
    }
    if let Some(variant) = fapi::Variant::of(method) {
        return Ok(super::classical::swept(variant));
    }
    if let L1 | Hadamard = method {
        let symbol = if method == L1 {
            Symbols::trapezoid
        } else {
            Symbols::paired
        };
        let symbols = Symbols::new(-alpha);
        return Ok(Box::new(move |theta| {
            Polynomial(vec![symbol(&symbols, theta), -Complex64::ONE])
        }));
    }
    let reason = "has no stability region in terms of z alone";
    method.refuse_if(
        matches!(method, Adaptive | Jacobi) || method.is_atangana_baleanu(),
        reason,
        Pc3,
    )?;
    let is_unknown = matches!(
        method,
        Simpson38Main | Simpson38Improved | Kernelized(_) | SplineDivergent
    ) || method.family() == Family::Collocation;
    method.refuse_if(is_unknown, "has no computed stability region", Pece)?;

    let symbols = Symbols::new(alpha);
    let linear_w = libm::tgamma(alpha + 2.0).recip();
    let quadratic_w = linear_w * (alpha + 4.0) / (2.0 * (alpha + 2.0));
    Ok(Box::new(move |theta| {
        let (trapezoid, w) = (symbols.trapezoid(theta), linear_w);
        let forward = || Polynomial::linear(symbols.rectangle(theta) * Complex64::cis(theta));
        let phi = match method {
            Rectangle => one() - Polynomial::linear(symbols.rectangle(theta)),
            RectangleExplicit | Spline => one() - forward(),
            Pc3Implicit => one() - Polynomial::linear(symbols.quadratic(theta)),
            Pece => corrected(Polynomial::linear(trapezoid - w), w, forward(), 1),
            // On a linear problem, one sweep with feedback is two without.
            PeceFapi => corrected(Polynomial::linear(trapezoid - w), w, forward(), 2),
            Deng if alpha <= 1.0 => extrapolated(trapezoid, w, 1, theta),
            // Summed, the increments make the direct form with a guess that leaves out the new f.
            Deng | DengIncremental => extrapolated(trapezoid, w, 0, theta),
            Pc2 => extrapolated(trapezoid, w, 2, theta),
            Pc3 => extrapolated(symbols.quadratic(theta), quadratic_w, 3, theta),
            _ => one() - Polynomial::linear(trapezoid),
        };
        phi * Polynomial::constant(difference(theta).powf(alpha))
    }))
}
