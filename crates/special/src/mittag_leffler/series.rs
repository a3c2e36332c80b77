//! The power series in `z`, and the asymptotic series in `1/z`.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::{Argument, Estimate, Parameters, poles};
use crate::error::Error;
use crate::wide::Wide;

const TERMS: u8 = 40;
/// A term this small against the sum ends a series.
const NEGLIGIBLE: f64 = 1e-18;
/// `Γ` overflows just above it.
const LARGEST_GAMMA: f64 = 171.5;

/// `1/Γ(x)`, and a bound on it that does not vanish at the poles of `Γ`.
#[derive(Clone, Copy, Debug)]
struct Coefficient {
    value: f64,
    envelope: f64,
}

impl Coefficient {
    /// The argument is wide because rounding it would cost `|x|·ln|x|` units, or all near a pole.
    fn new(x: Wide) -> Self {
        let gamma = |x: Wide| libm::tgamma(x.high) * (1.0 + x.low * x.high.ln());
        if x.high >= 0.5 {
            let value = gamma(x).recip();
            return Self {
                value,
                envelope: value,
            };
        }
        let whole = x.high.round();
        let sign = if whole % 2.0 == 0.0 { 1.0 } else { -1.0 };
        let envelope = gamma(-x + 1.0) / PI;
        Self {
            value: sign * (PI * (x - whole).high).sin() * envelope,
            envelope,
        }
    }
}

pub(super) fn reciprocal_gamma(x: f64) -> f64 {
    Coefficient::new(x.into()).value
}

/// The coefficients `1/Γ(β + k·step)` from `k = first`, as far as doubles hold them.
fn coefficients(beta: f64, step: f64, first: u8) -> Vec<Coefficient> {
    (first..TERMS)
        .map(|k| Wide::from(step) * f64::from(k) + beta)
        .take_while(|x| x.high < LARGEST_GAMMA && 1.0 - x.high < LARGEST_GAMMA)
        .map(Coefficient::new)
        .collect()
}

/// `Σ c_k·power·ratio^k`, and whether its terms became negligible after at least `fewest`.
fn partial_sum(
    table: &[Coefficient],
    mut power: Complex64,
    ratio: Complex64,
    fewest: f64,
) -> (Estimate, bool) {
    let mut sum = Estimate::default();
    for (coefficient, k) in table.iter().zip(0_u8..) {
        let size = power.l1_norm();
        if f64::from(k) >= fewest && coefficient.envelope * size <= NEGLIGIBLE * sum.value.l1_norm()
        {
            return (sum, true);
        }
        sum.value += coefficient.value * power;
        sum.error += f64::EPSILON * (4.0 + 0.5 * f64::from(k)) * coefficient.value.abs() * size;
        power *= ratio;
    }
    (sum, false)
}

/// `Σ z^k/Γ(αk + β)`.
#[derive(Clone, Debug)]
pub(super) struct Taylor {
    table: Vec<Coefficient>,
    /// `ln Γ` for the first term that the table lacks.
    next_ln_gamma: f64,
}

impl Taylor {
    /// Whether the terms peak early enough.
    pub fn may_reach(Parameters { alpha, beta }: Parameters, radius: f64) -> bool {
        radius < 0.25 * alpha * f64::from(TERMS) + beta.max(0.0)
    }

    pub fn new(Parameters { alpha, beta }: Parameters) -> Self {
        let table = coefficients(beta, alpha, 0);
        let next = alpha * table.len() as f64 + beta;
        let next_ln_gamma = if next < LARGEST_GAMMA {
            f64::NEG_INFINITY
        } else {
            libm::lgamma(next)
        };
        Self {
            table,
            next_ln_gamma,
        }
    }

    pub fn sum(
        &self,
        Parameters { alpha, beta }: Parameters,
        argument: &Argument,
    ) -> Option<Estimate> {
        // With a negative β the terms can fall, and then rise again until αk + β passes the radius.
        let may_rise = beta < 0.0 && argument.radius > 1.0;
        let fewest = if may_rise {
            (argument.radius - beta) / alpha
        } else {
            0.0
        };
        let (sum, converged) = partial_sum(&self.table, 1.0.into(), argument.z, fewest);
        let rest_is_negligible = || {
            let next = (self.table.len() as f64 * argument.ln.re - self.next_ln_gamma).exp();
            !self.table.is_empty() && next <= NEGLIGIBLE * sum.value.norm()
        };
        (converged || rest_is_negligible()).then_some(sum)
    }
}

/// The residues, less `Σ_{k≥1} z^(−k)/Γ(β − αk)`.
#[derive(Clone, Debug)]
pub(super) struct Asymptotic {
    table: Vec<Coefficient>,
    /// Every later coefficient is zero, so the series is exact.
    terminates: bool,
}

impl Asymptotic {
    /// Whether the smallest term, and so a pole near the cut, is negligible.
    pub fn may_reach(parameters: Parameters, radius: f64) -> bool {
        radius > 40.0 + parameters.beta.abs() || (Self::terminates(parameters) && radius > 1.0)
    }

    fn terminates(parameters: Parameters) -> bool {
        let reach = (parameters.alpha * f64::from(TERMS)).min(LARGEST_GAMMA);
        parameters.are_whole() && parameters.beta < reach
    }

    pub fn new(parameters: Parameters) -> Self {
        let mut table = coefficients(parameters.beta, -parameters.alpha, 1);
        let terminates = Self::terminates(parameters);
        if terminates {
            table.retain(|coefficient| coefficient.value != 0.0);
        }
        Self { table, terminates }
    }

    pub fn sum(
        &self,
        parameters: Parameters,
        argument: &Argument,
    ) -> Result<Option<Estimate>, Error> {
        let inverse = argument.z.finv();
        let (mut sum, converged) = partial_sum(&self.table, -inverse, inverse, 0.0);
        if !(converged || self.terminates) {
            return Ok(None);
        }
        poles::add_residues(&mut sum, parameters, argument, None)?;
        Ok(Some(sum))
    }
}
