//! The formulas of each operator, for dense and compressed values alike.
//!
//! A derivative of order `α = k + β` is one of order `0 ≤ β < 1` of `v = y^(k)`. On an even grid the
//! step is the unit of time, and [`Rule::gain`] restores the true one.

use crate::weights::over_gamma;
use crate::{Error, Result, Weights};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Integral,
    Caputo,
    RiemannLiouville,
    GrunwaldLetnikov,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Rule {
    pub kind: Kind,
    pub alpha: f64,
}

impl Rule {
    /// `k`, the order of the finite differences that come first.
    pub fn differences(self) -> usize {
        match self.kind {
            Kind::Caputo | Kind::RiemannLiouville => self.alpha as usize,
            Kind::Integral | Kind::GrunwaldLetnikov => 0,
        }
    }

    /// Whether the differences are all there is to do.
    pub fn is_local(self) -> bool {
        self.differences() as f64 == self.alpha
    }

    pub fn name_and_order(self) -> (&'static str, f64) {
        match self.kind {
            Kind::Integral => ("product-trapezoid", 2.0),
            Kind::GrunwaldLetnikov => ("grunwald-letnikov", 1.0),
            _ if self.is_local() => ("finite-differences", 2.0),
            _ => ("l1", 2.0 - self.alpha.fract()),
        }
    }

    /// The power of time by which the result differs from `y`.
    pub fn exponent(self) -> f64 {
        match self.kind {
            Kind::Integral => self.alpha,
            _ => -self.alpha,
        }
    }

    /// The factor from unit steps to steps of this size.
    pub fn gain(self, step: f64) -> Result<f64> {
        let gain = step.powf(self.exponent());
        let expected = "positive, with step^alpha in the range of doubles";
        let is_valid = step > 0.0 && step.is_finite() && gain.is_normal();
        Error::require(is_valid, "step", step, expected).map(|()| gain)
    }
}

/// The Taylor polynomial of `y` at the first sample, to degree `k`.
pub(super) struct Start {
    rule: Rule,
    /// `y(0), y'(0), …, y^(k)(0)`.
    derivatives: Vec<f64>,
    /// The coefficient and exponent of each power in its Riemann-Liouville derivative.
    powers: Vec<(f64, f64)>,
    /// The result at the first sample.
    pub value: f64,
}

impl Start {
    /// From the `derivatives`, of which the first `known` are exact, and the second sample `(t, y)`.
    pub fn new(rule: Rule, derivatives: Vec<f64>, known: usize, second: (f64, f64)) -> Self {
        let (mut powers, mut limit) = (Vec::new(), None);
        if rule.kind == Kind::RiemannLiouville && !rule.is_local() {
            for (i, &derivative) in derivatives.iter().enumerate().filter(|x| *x.1 != 0.0) {
                let exponent = i as f64 - rule.alpha;
                let coefficient = derivative * over_gamma(exponent + 1.0);
                powers.push((coefficient, exponent));
                // An estimate is told from its own error by whether it predicts the second sample.
                let term = derivative * second.0.powi(i as i32) * over_gamma(i as f64 + 1.0);
                if i < known || (term - second.1).abs() <= second.1.abs() / 4.0 {
                    limit = limit.or(Some(f64::INFINITY.copysign(coefficient)));
                }
            }
        }
        let value = if rule.is_local() || rule.kind == Kind::GrunwaldLetnikov {
            derivatives[rule.differences()]
        } else {
            limit.unwrap_or(0.0)
        };
        Self {
            rule,
            derivatives,
            powers,
            value,
        }
    }

    /// `v(0)`.
    pub fn v0(&self) -> f64 {
        self.derivatives[self.rule.differences()]
    }

    /// What the Riemann-Liouville derivative adds to Caputo's at a time after the start.
    pub fn singular_part(&self, time: f64) -> f64 {
        let term = |&(coefficient, exponent): &(f64, f64)| coefficient * time.powf(exponent);
        self.powers.iter().map(term).sum()
    }
}

/// A rule on unit steps: the result at `j ≥ 1` is `Σ lag(j − i)·(v_i − offset) + boundary(j)`, summed
/// over `i = 1..=j`.
///
/// The L1 rule is the product trapezoidal rule of order `−β`. In this form its weights are summable,
/// so the errors of a compressed vector do not add up over the steps, as those of its differences do.
pub(super) struct Convolution<'a> {
    start: &'a Start,
    weights: Weights,
    factor: f64,
    pub offset: f64,
}

impl<'a> Convolution<'a> {
    pub fn new(start: &'a Start) -> Self {
        let Rule { kind, alpha } = start.rule;
        let (order, offset) = match kind {
            Kind::Integral | Kind::GrunwaldLetnikov => (alpha, 0.0),
            Kind::Caputo | Kind::RiemannLiouville => (-alpha.fract(), start.v0()),
        };
        Self {
            start,
            weights: Weights::of_order(order),
            factor: over_gamma(order + 2.0),
            offset,
        }
    }

    /// The weight at a whole lag, or at any real one from 32 on.
    pub fn lag(&self, p: f64) -> f64 {
        match self.start.rule.kind {
            Kind::GrunwaldLetnikov => signed_binomial(self.start.rule.alpha, p),
            _ => self.factor * self.weights.lag_at(p),
        }
    }

    pub fn has_boundary(&self) -> bool {
        self.offset != self.start.v0() || !self.start.powers.is_empty()
    }

    /// The share of the first sample, for the same arguments.
    pub fn boundary(&self, j: f64) -> f64 {
        match self.start.rule.kind {
            Kind::Integral => self.start.v0() * self.factor * self.weights.start_at(j),
            Kind::GrunwaldLetnikov => self.start.v0() * self.lag(j),
            Kind::Caputo | Kind::RiemannLiouville => self.start.singular_part(j),
        }
    }
}

/// `(−1)^p·C(α, p) = Γ(p − α)/(Γ(−α)·Γ(p + 1))`.
fn signed_binomial(alpha: f64, p: f64) -> f64 {
    if p < 32.0 {
        let ratio = |k: u32| (f64::from(k) - alpha) / f64::from(k + 1);
        return (0..p as u32).map(ratio).product();
    }
    // The difference of two Stirling series, with their large terms cancelled by hand.
    let correction = |x: f64| {
        let denominators = [1188.0, -1680.0, 1260.0, -360.0, 12.0];
        let horner = |sum: f64, denominator: f64| sum / (x * x) + denominator.recip();
        denominators.into_iter().fold(0.0, horner) / x
    };
    let x = p - alpha;
    let rest = (x - 0.5) * (-alpha / p).ln_1p() + alpha + correction(x) - correction(p);
    over_gamma(-alpha) * p.powf(-alpha) / p * rest.exp()
}
