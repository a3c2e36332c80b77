//! Modes from finite elements in `w` (Singh and Chatterjee, 2006; Diethelm, 2008).
//!
//! A basis function is `ρ(w)` times a hat in `ξ = w^P/(1 + w^P)`. Everything is a logarithm and a
//! function of `s = ln(ξ/(1−ξ)) = P·ln w`, so that `1 − ξ` is never a difference.

use std::f64::consts::{LN_2, LN_10};

use qvolt_special::GaussRule;

use super::modes::{Mode, Modes, Representation, check_count, fraction};
use super::tridiagonal::Tridiagonal;
use crate::history::dot;
use crate::{Error, Result};

/// `ln(1 + exp(x))`.
fn softplus(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}

/// `ln(ξ(high) − ξ(low))`.
fn log_gap(low: f64, high: f64) -> f64 {
    (-(low - high).exp_m1()).ln() - softplus(-high) - softplus(low)
}

struct Basis {
    form: Representation,
    q: f64,
    power: f64,
    /// In `s`, from −∞ to ∞. Function `j` peaks at knot `j`.
    knots: Vec<f64>,
}

/// The integrals of the basis over `w`: against itself, the rate, the density and 1.
struct Integrals {
    mass: Tridiagonal,
    stiffness: Tridiagonal,
    source: Vec<f64>,
    output: Vec<f64>,
}

impl Basis {
    fn new(form: Representation, alpha: f64, size: usize) -> Result<Self> {
        let q = fraction(alpha)?;
        check_count("size", size, 3)?;
        let knot = |j| 2.0 * LN_10 * (7.0 * j as f64 / (size - 2) as f64 - 4.0);
        let inner = (0..size - 1).map(knot);
        Ok(Self {
            form,
            q,
            power: match form {
                Representation::YuanAgrawal => 3.0 - 2.0 * q,
                Representation::Chatterjee => q.recip(),
            },
            knots: [-f64::INFINITY]
                .into_iter()
                .chain(inner)
                .chain([f64::INFINITY])
                .collect(),
        })
    }

    /// `ln ρ`, which gives the basis the behaviour of the states at `w = 0`.
    fn log_shape(&self, s: f64) -> f64 {
        let exponent = 2.0 * self.q - 1.0;
        match self.form {
            Representation::YuanAgrawal if exponent > 0.0 => -softplus(-exponent * s / self.power),
            Representation::YuanAgrawal if exponent < 0.0 => softplus(exponent * s / self.power),
            _ => 0.0,
        }
    }

    fn integrals(&self) -> Integrals {
        let size = self.knots.len() - 1;
        let rule = GaussRule::jacobi(16, 0.0, 0.0).expect("the rule exists");
        let mut sums = Integrals {
            mass: Tridiagonal::diagonal(size, 0.0),
            stiffness: Tridiagonal::diagonal(size, 0.0),
            source: vec![0.0; size],
            output: vec![0.0; size],
        };
        for (j, ends) in self.knots.windows(2).enumerate() {
            let (low, high) = (ends[0], ends[1]);
            // The two endless elements decay exponentially, at a rate that may be small.
            let reach = |k: u32| 1.5f64.powi(k as i32) - 1.0;
            let edge = |k: u32| match (low.is_finite(), high.is_finite()) {
                (true, true) => low + (high - low) * f64::from(k) / 64.0,
                (true, false) => low + reach(k),
                _ => high - reach(k),
            };
            let points = (0..64).flat_map(|k| {
                let (middle, half) = (0.5 * (edge(k + 1) + edge(k)), 0.5 * (edge(k + 1) - edge(k)));
                let pairs = rule.nodes().iter().zip(rule.weights());
                pairs.map(move |(x, weight)| (middle + half * x, half.abs() * weight))
            });
            for (s, weight) in points {
                let log_node = s / self.power;
                let measure = (weight / self.power).ln() + log_node;
                let rate = self.form.log_rate(self.q, log_node);
                let density = self.form.log_density(self.q, log_node);
                let shape = self.log_shape(s) - log_gap(low, high);
                let hats = [shape + log_gap(s, high), shape + log_gap(low, s)];
                for (i, hat) in (j..size).zip(hats) {
                    sums.mass.diagonal[i] += (measure + 2.0 * hat).exp();
                    sums.stiffness.diagonal[i] += (measure + 2.0 * hat + rate).exp();
                    sums.source[i] += (measure + hat + density).exp();
                    sums.output[i] += (measure + hat).exp();
                }
                if j + 1 < size {
                    sums.mass.beside[j] += (measure + hats[0] + hats[1]).exp();
                    sums.stiffness.beside[j] += (measure + hats[0] + hats[1] + rate).exp();
                }
            }
        }
        sums
    }
}

impl Modes {
    /// The Galerkin projection of the states on `size` hat functions, diagonalised (Diethelm, 2008).
    /// Its knots span the rates from about 1e-8 to 1e6, and 15 functions give 3 digits.
    ///
    /// # Errors
    /// Unless the order is positive and not whole, and the size is from 3 to 1000. With Yuan and
    /// Agrawal's form the integrals exist only for `1/4 < q < 3/4`.
    pub fn galerkin(representation: Representation, alpha: f64, size: usize) -> Result<Self> {
        let basis = Basis::new(representation, alpha, size)?;
        let exists =
            representation == Representation::Chatterjee || (basis.q - 0.5).abs() < 0.25 - 1e-9;
        let expected = "between 1/4 and 3/4 above a whole number in Yuan and Agrawal's form; \
                        Chatterjee's has no such limit";
        Error::require(exists, "alpha", alpha, expected)?;
        let sums = basis.integrals();
        let mode = |rate: f64| {
            let vector = sums.stiffness.eigenvector(&sums.mass, rate);
            Mode::new(
                rate.ln(),
                dot(&sums.output, &vector) * dot(&sums.source, &vector),
                0.0,
            )
        };
        let rates = sums.stiffness.eigenvalues(&sums.mass);
        Ok(Self::new(alpha, rates.into_iter().map(mode)))
    }

    /// Collocation in the basis of [`Self::galerkin`], at its inner knots and half-way to the first.
    /// It is far less accurate: 15 functions give 1 digit.
    ///
    /// # Errors
    /// Unless the order is positive and not whole, and the size is from 3 to 1000.
    pub fn collocation(representation: Representation, alpha: f64, size: usize) -> Result<Self> {
        let basis = Basis::new(representation, alpha, size)?;
        let (mut weights, mut points) = (basis.integrals().output, basis.knots.clone());
        points[0] = -softplus(LN_2 - points[1]);
        // The first two hats are both ½ at the first point.
        weights[1] -= weights[0];
        weights[0] *= 2.0;
        let mode = |(&s, weight): (&f64, f64)| {
            representation.mode(basis.q, s / basis.power, weight, -basis.log_shape(s))
        };
        Ok(Self::new(alpha, points.iter().zip(weights).map(mode)))
    }
}
