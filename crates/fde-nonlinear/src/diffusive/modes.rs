//! A set of rates and weights, and the one that is built to a tolerance.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use qvolt_fde_linear::ExponentialSum;

use crate::{Error, Result};

/// The most nodes of a rule.
const MOST_NODES: usize = 1000;

/// `sin(πq)/π`, accurate at both ends of `(0, 1)`.
pub(super) fn density(q: f64) -> f64 {
    (PI * q.min(1.0 - q)).sin() / PI
}

/// The variable `w` over which the relaxations are mixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Representation {
    /// Rate `w²` with density `(2·sin πq/π)·w^(2q−1)` (Yuan and Agrawal, 2002).
    YuanAgrawal,
    /// Rate `w^(1/q)` with density `sin πq/(πq)` (Chatterjee, 2005).
    Chatterjee,
}

impl Representation {
    /// The mode at `w = exp(log_node)` of a quadrature with the weight `factor·exp(log_weight)`.
    pub(super) fn mode(self, q: f64, log_node: f64, factor: f64, log_weight: f64) -> Mode {
        let log_weight = log_weight + self.log_density(q, log_node);
        Mode::new(self.log_rate(q, log_node), factor, log_weight)
    }

    pub(super) fn log_rate(self, q: f64, log_node: f64) -> f64 {
        match self {
            Self::YuanAgrawal => 2.0 * log_node,
            Self::Chatterjee => log_node / q,
        }
    }

    pub(super) fn log_density(self, q: f64, log_node: f64) -> f64 {
        match self {
            Self::YuanAgrawal => (2.0 * density(q)).ln() + (2.0 * q - 1.0) * log_node,
            Self::Chatterjee => (density(q) / q).ln(),
        }
    }
}

/// A state with `inertia·z′ = y⁽ᵐ⁾ − damping·z`. Either factor may be zero, so no rate overflows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mode {
    pub inertia: f64,
    pub damping: f64,
    pub weight: f64,
    /// The weight of a second state, which is driven by `y − y₀` instead.
    pub level_weight: f64,
}

impl Mode {
    /// With the rate `exp(log_rate)` and the weight `factor·exp(log_weight)`.
    pub fn new(log_rate: f64, factor: f64, log_weight: f64) -> Self {
        let excess = log_rate.max(0.0);
        Self {
            inertia: (-excess).exp(),
            damping: (log_rate - excess).exp(),
            weight: factor * (log_weight - excess).exp(),
            level_weight: 0.0,
        }
    }
}

/// The rates `λ_k` and weights `c_k` that stand for a Caputo derivative of a non-integer order.
///
/// Use [`to_tolerance`](Self::to_tolerance). The other constructors are the published rules. None
/// of them bounds its error, and each is at its best around `t = 1`: see
/// [`time_scale`](Self::time_scale) and [`kernel_error`](Self::kernel_error).
#[derive(Clone, Debug, PartialEq)]
pub struct Modes {
    pub(super) alpha: f64,
    pub(super) modes: Vec<Mode>,
    /// The weights of `y⁽ᵐ⁾` and of `y⁽ᵐ⁻¹⁾` less its first value, for the ends of the spectrum.
    pub(super) dashpot: f64,
    pub(super) spring: f64,
    /// The length of the run for which they were verified, if they were.
    longest: f64,
}

/// The fractional part of a valid order.
pub(super) fn fraction(alpha: f64) -> Result<f64> {
    let is_valid = alpha.fract() >= 1e-9 && alpha.fract() <= 1.0 - 1e-9;
    Error::require(
        is_valid,
        "alpha",
        alpha,
        "positive, and 1e-9 or more from a whole number",
    )?;
    Ok(alpha.fract())
}

pub(super) fn check_count(name: &'static str, count: usize, least: usize) -> Result<()> {
    let expected = format_args!("from {least} to {MOST_NODES}");
    Error::require((least..=MOST_NODES).contains(&count), name, count, expected)
}

fn check_times(times: &RangeInclusive<f64>) -> Result<(f64, f64)> {
    let (first, last) = (*times.start(), *times.end());
    let is_valid = first >= 1e-100 && first <= last && last <= 1e100;
    Error::require(is_valid, "times", times, "a range within 1e-100..=1e100")?;
    Ok((first, last))
}

impl Modes {
    pub(super) fn new(alpha: f64, modes: impl IntoIterator<Item = Mode>) -> Self {
        Self {
            alpha,
            modes: modes.into_iter().collect(),
            dashpot: 0.0,
            spring: 0.0,
            longest: f64::INFINITY,
        }
    }

    /// Refuses a run that outlasts the verified times by more than the rounding of its steps.
    pub(super) fn check_span(&self, span: f64) -> Result<()> {
        let expected = format_args!("at most {:?}, for which the modes were built", self.longest);
        Error::require(
            span <= 1.001 * self.longest,
            "the length of the run",
            span,
            expected,
        )
    }

    /// Modes whose [kernel](Self::kernel) has a relative error of at most `tol` at all these times:
    /// from the shortest step to the length of the run. A longer run with them is refused.
    ///
    /// They come from the trapezoidal rule in `ln λ` (Beylkin and Monzón, 2010), about
    /// `ln(1/tol)/4` for each decade. A few slow modes stand for all slower ones, and one of
    /// infinite rate for all faster ones. The error is verified before they are returned.
    ///
    /// # Errors
    /// Bad input, or a tolerance that rounding does not allow. It must be from 1e-14 to 0.1.
    pub fn to_tolerance(alpha: f64, times: RangeInclusive<f64>, tol: f64) -> Result<Self> {
        let (q, (first, last)) = (fraction(alpha)?, check_times(&times)?);
        Error::require(
            (1e-14..=0.1).contains(&tol),
            "tol",
            tol,
            "from 1e-14 to 0.1",
        )?;
        let mut best = f64::INFINITY;
        for digits in [2.0, 3.0, 4.0, 6.0, 9.0].map(|extra| extra - tol.ln()) {
            let spacing = PI * PI / digits;
            let lattice = ExponentialSum::new(q, 1.0 - q, spacing, (digits / 4.0).ceil() as usize);
            let count = (0..)
                .take_while(|&k| lattice.rate(k) * first < digits * last)
                .count();
            let mode = |k| Mode {
                inertia: 1.0,
                damping: lattice.rate(k),
                weight: lattice.weight(k),
                level_weight: 0.0,
            };
            let instant = Mode {
                inertia: 0.0,
                damping: 1.0,
                weight: -lattice.weight(count)
                    / lattice.rate(count)
                    / (spacing * (q - 1.0)).exp_m1(),
                level_weight: 0.0,
            };
            let modes = Self::new(alpha, (0..count).map(mode).chain([instant])).time_scale(last)?;
            best = best.min(modes.kernel_error(times.clone())?);
            if best <= tol {
                return Ok(Self {
                    longest: last,
                    ..modes
                });
            }
        }
        Err(Error::invalid(
            "tol",
            tol,
            format_args!("above {best:.1e} for these times"),
        ))
    }

    /// Moves the times at which the rule is best from 1 to `scale`: `λ → λ/scale` and
    /// `c → c/scale^q`. A good scale is the geometric mean of the first step and the run's length.
    ///
    /// # Errors
    /// Unless the scale is from 1e-100 to 1e100.
    pub fn time_scale(mut self, scale: f64) -> Result<Self> {
        let is_valid = (1e-100..=1e100).contains(&scale);
        Error::require(is_valid, "scale", scale, "from 1e-100 to 1e100")?;
        let factor = scale.powf(-self.alpha.fract());
        for mode in &mut self.modes {
            mode.inertia *= scale;
            mode.weight *= scale * factor;
            mode.level_weight *= factor;
        }
        self.dashpot *= scale * factor;
        self.spring *= factor;
        self.longest *= scale;
        Ok(self)
    }

    /// The order of the derivative.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// The pairs `(λ_k, c_k)`, for which [`Self::kernel`] is `Σ c_k·exp(−λ_k·t)`.
    ///
    /// Modes too fast for an `f64` are left out: they add a multiple of `y⁽ᵐ⁾` itself. The kernel of
    /// [`Self::infinite_state`] has further terms, which are not of this form.
    pub fn terms(&self) -> impl Iterator<Item = (f64, f64)> {
        let term = |mode: &Mode| (mode.damping / mode.inertia, mode.weight / mode.inertia);
        (self.modes.iter().map(term))
            .filter(|(rate, weight)| rate.is_finite() && weight.is_finite())
    }

    /// What stands for `t^(−q)/Γ(1−q)` at a time `t > 0`: the response to a unit jump of `y⁽ᵐ⁻¹⁾`.
    pub fn kernel(&self, t: f64) -> f64 {
        let response = |mode: &Mode| {
            let x = t * mode.damping / mode.inertia;
            let own = if x < 700.0 {
                (-x).exp() / mode.inertia
            } else {
                0.0
            };
            let level = if x > 0.0 {
                -(-x).exp_m1() / mode.damping
            } else {
                t / mode.inertia
            };
            mode.weight * own + mode.level_weight * level
        };
        self.spring + self.modes.iter().map(response).sum::<f64>()
    }

    /// The largest relative error of the kernel at these times, from 100 points in each decade.
    ///
    /// # Errors
    /// Unless the times lie from 1e-100 to 1e100.
    pub fn kernel_error(&self, times: RangeInclusive<f64>) -> Result<f64> {
        let (q, (first, last)) = (self.alpha.fract(), check_times(&times)?);
        let (width, gamma) = ((last / first).log10(), libm::tgamma(1.0 - q));
        let count = (100.0 * width).ceil().max(1.0);
        let error = |index: u32| {
            let t = first * 10f64.powf(width * f64::from(index) / count);
            (self.kernel(t) * t.powf(q) * gamma - 1.0).abs()
        };
        let errors = (0..=count as u32).map(error);
        Ok(errors.max_by(f64::total_cmp).unwrap_or(f64::NAN))
    }
}
