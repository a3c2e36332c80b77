//! The poles `s^α = z` of the transform, whose residues are `s^(1−β)·e^s/α`.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::contour::Grid;
use super::{Argument, Estimate, Parameters};
use crate::error::Error;
use crate::wide::{self, WIDE_EPSILON, Wide, WideComplex};

/// The exponents beyond which `exp` overflows, and gives zero.
const OVERFLOW: f64 = 709.79;
const UNDERFLOW: f64 = -746.0;
/// A residue whose exponent amplifies rounding more than this is computed in 32 digits.
const LARGEST_CONDITION: f64 = 100.0;
/// `ln|s|` is cut off here, where `e^s` has long been zero or infinite.
const LARGEST_LN: f64 = 690.0;

pub(super) struct Pole {
    /// How often `ln z` is wound round the origin.
    turns: f64,
    ln: Complex64,
    /// `√s`.
    pub root: Complex64,
}

/// The poles with `−π < arg s ≤ π`.
pub(super) fn poles(alpha: f64, argument: &Argument) -> impl Iterator<Item = Pole> {
    let ln_z = argument.ln;
    let turns_to = |edge: f64| (0.5 * (edge - ln_z.im / PI)).floor() as i32;
    let before = turns_to(-alpha);
    // For a whole α the two edges are one, and rounding must not put a pole on both.
    let last = if alpha.fract() == 0.0 {
        before + alpha as i32
    } else {
        turns_to(alpha)
    };
    (before + 1..=last).map(f64::from).map(move |turns| {
        let size = (ln_z.re / alpha).clamp(-LARGEST_LN, LARGEST_LN);
        let ln = Complex64::new(size, (ln_z.im + TAU * turns) / alpha);
        Pole {
            turns,
            ln,
            root: (0.5 * ln).exp(),
        }
    })
}

impl Pole {
    /// The error of the residue's exponent, in units of rounding.
    fn condition(&self, Parameters { alpha, beta }: Parameters) -> f64 {
        let ln_error = 1.0 + self.ln.l1_norm() + 0.5 / alpha;
        (self.root.norm_sqr() + (1.0 - beta).abs()) * ln_error + alpha.ln().abs() + 2.0
    }

    fn exponent(&self, Parameters { alpha, beta }: Parameters) -> Complex64 {
        self.root * self.root + (1.0 - beta) * self.ln - alpha.ln()
    }

    /// The residue in 32 digits, times the share of it that the grid misses, and its error.
    pub fn wide_residue(
        &self,
        parameters: Parameters,
        z: Complex64,
        grid: Option<&Grid>,
    ) -> Result<(WideComplex, f64), Error> {
        let Parameters { alpha, beta } = parameters;
        let mut condition = self.condition(parameters);
        if !is_in_range(self.exponent(parameters).re, f64::EPSILON * condition)? {
            return Ok(Default::default());
        }
        let ln =
            (WideComplex::from(z).ln() + WideComplex::new(0.0, wide::TAU * self.turns)).over(alpha);
        let root = (ln * 0.5).exp();
        let mut s = root * root;
        if alpha == 1.0 {
            (s, condition) = (z.into(), (2.0 + beta.abs()) * (1.0 + self.ln.l1_norm()));
        }
        let power = ln * (Wide::from(1.0) - beta) + WideComplex::from(alpha).ln() * -1.0;
        let exponent = s + power;
        let doubt = WIDE_EPSILON * condition;
        if !is_in_range(exponent.re.high, doubt)? {
            return Ok(Default::default());
        }
        let mut residue = exponent.exp();
        let mut doubt = doubt + WIDE_EPSILON * exponent.im.high.abs();
        if doubt > 1.0 || doubt.is_nan() {
            return Err(Error::IllConditioned);
        }
        if let Some(grid) = grid {
            let missed = grid.wide_missed_share(root);
            doubt += WIDE_EPSILON * grid.share_condition(self.root, missed.rounded());
            residue = residue * missed;
        }
        let size = residue.rounded().norm();
        size.is_finite()
            .then_some((residue, doubt * size))
            .ok_or(Error::Overflow)
    }
}

/// Whether `exp(exponent ± doubt)` may be other than zero; an error if it surely overflows.
fn is_in_range(exponent: f64, doubt: f64) -> Result<bool, Error> {
    if exponent - doubt > OVERFLOW {
        return Err(Error::Overflow);
    }
    Ok(exponent != f64::NEG_INFINITY && (exponent + doubt > UNDERFLOW || exponent.is_nan()))
}

/// Adds every residue, or with a grid the share of each that its trapezoidal sum misses.
pub(super) fn add_residues(
    sum: &mut Estimate,
    parameters: Parameters,
    argument: &Argument,
    grid: Option<&Grid>,
) -> Result<(), Error> {
    let mut wide_sum = WideComplex::default();
    let rest = sum.value.l1_norm();
    for pole in poles(parameters.alpha, argument) {
        if grid.is_some_and(|grid| !grid.feels(&pole)) {
            continue;
        }
        let exponent = pole.exponent(parameters);
        let condition = pole.condition(parameters);
        let doubt = f64::EPSILON * condition;
        if !is_in_range(exponent.re, doubt)? {
            continue;
        }
        let missed = grid.map_or(Complex64::ONE, |grid| grid.missed_share(pole.root));
        let size = (exponent.re + doubt).exp() * missed.l1_norm();
        if condition <= LARGEST_CONDITION || size * condition <= rest {
            let share = grid.map_or(0.0, |grid| grid.share_condition(pole.root, missed));
            sum.value += exponent.exp() * missed;
            sum.error += size * (doubt + f64::EPSILON * share);
        } else {
            let (residue, error) = pole.wide_residue(parameters, argument.z, grid)?;
            wide_sum = wide_sum + residue;
            sum.error += error;
        }
    }
    let residues = wide_sum.rounded();
    sum.value += residues;
    sum.error += f64::EPSILON * residues.norm();
    residues.is_finite().then_some(()).ok_or(Error::Overflow)
}
