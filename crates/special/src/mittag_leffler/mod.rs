//! The Mittag-Leffler function, as the inverse Laplace transform of `s^(α−β)/(s^α − z)` at time 1.

mod contour;
mod poles;
mod series;

use std::sync::OnceLock;

use num_complex::Complex64;

use crate::error::{Error, require};
use contour::Contour;
use series::{Asymptotic, Taylor};

/// The largest estimated error, relative to `1 + |E|`, that is returned.
const TOLERANCE: f64 = 5e-13;
/// The largest estimated relative error at which a series is preferred to the contour.
const SERIES_TOLERANCE: f64 = 3e-14;
/// `1/Γ(β)` overflows below it.
const SMALLEST_BETA: f64 = -170.0;
const LARGEST_BETA: f64 = 1e9;
/// Beyond it every term but the first underflows, whatever the argument.
const CONSTANT_ALPHA: f64 = 500.0;

/// `E_{α,β}(x)` for a real `x`. See [`MittagLeffler`], which is faster for many arguments.
///
/// # Errors
/// Those of [`MittagLeffler::new`] and [`MittagLeffler::at`].
pub fn mittag_leffler(alpha: f64, beta: f64, x: f64) -> Result<f64, Error> {
    MittagLeffler::new(alpha, beta)?.at(x)
}

/// `E_{α,β}(z)` for a complex `z`. See [`MittagLeffler`], which is faster for many arguments.
///
/// # Errors
/// Those of [`MittagLeffler::new`] and [`MittagLeffler::at_complex`].
pub fn mittag_leffler_complex(alpha: f64, beta: f64, z: Complex64) -> Result<Complex64, Error> {
    MittagLeffler::new(alpha, beta)?.at_complex(z)
}

/// The function `E_{α,β}(z) = Σ z^k/Γ(αk + β)`, with the tables that all its arguments share.
///
/// A value is within `1e-12·(1 + |E|)`, or it is an error. The algebraic tail at large `|z|` keeps
/// its relative accuracy too.
///
/// Small arguments take the power series and large ones the asymptotic series. The rest invert
/// the Laplace transform by the trapezoidal rule on a parabola (Weideman and Trefethen, 2007), with
/// the effect of every pole on the rule removed in closed form, so one contour serves all `z`.
/// Large phases, and sums that cancel, are computed in 32 digits.
///
/// The tables take some microseconds on first use, and a value typically under one.
///
/// ```
/// use qvolt_special::{Complex64, MittagLeffler};
///
/// let cosine = MittagLeffler::new(2.0, 1.0)?;
/// assert!((cosine.at(-1e12)? - 1e6_f64.cos()).abs() < 1e-15);
///
/// let z = Complex64::new(-4.0, 5.0);
/// let value = MittagLeffler::new(1.0, 2.0)?.at_complex(z)?;
/// assert!((value - (z.exp() - 1.0) / z).norm() < 1e-15);
/// # Ok::<(), qvolt_special::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MittagLeffler {
    parameters: Parameters,
    taylor: OnceLock<Taylor>,
    asymptotic: OnceLock<Asymptotic>,
    contour: OnceLock<Contour>,
}

impl MittagLeffler {
    /// The function with these parameters; `beta = 1` gives the classical `E_α`.
    ///
    /// # Errors
    /// Unless `alpha` is finite and positive, and `beta` lies in `[−170, 1e9]`.
    pub fn new(alpha: f64, beta: f64) -> Result<Self, Error> {
        require(
            alpha > 0.0 && alpha.is_finite(),
            "alpha",
            alpha,
            "a finite positive number",
        )?;
        let fits = (SMALLEST_BETA..=LARGEST_BETA).contains(&beta);
        require(fits, "beta", beta, "a number from -170 to 1e9")?;
        Ok(Self {
            parameters: Parameters { alpha, beta },
            taylor: OnceLock::new(),
            asymptotic: OnceLock::new(),
            contour: OnceLock::new(),
        })
    }

    /// The value at a real argument.
    ///
    /// # Errors
    /// Those of [`at_complex`](Self::at_complex).
    pub fn at(&self, x: f64) -> Result<f64, Error> {
        self.at_complex(x.into()).map(|value| value.re)
    }

    /// The value at a complex argument.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless `z` is finite, and [`Error::Overflow`] where the function or the
    /// amplitude of its oscillation exceeds a double. [`Error::IllConditioned`] takes a phase
    /// `|z|^(1/α)` beyond about 1e16 that does not decay, or a cancellation by 17 digits, for which
    /// `β` must be below about −15.
    pub fn at_complex(&self, z: Complex64) -> Result<Complex64, Error> {
        for part in [z.re, z.im] {
            require(part.is_finite(), "the argument", part, "a finite number")?;
        }
        // Adding zero clears the sign of a zero, which would choose the side of the cut.
        let value = self.evaluate(Complex64::new(z.re, z.im + 0.0))?;
        Ok(if z.im == 0.0 { value.re.into() } else { value })
    }

    fn evaluate(&self, z: Complex64) -> Result<Complex64, Error> {
        let parameters = self.parameters;
        if z == Complex64::ZERO || parameters.alpha > CONSTANT_ALPHA {
            return Ok(series::reciprocal_gamma(parameters.beta).into());
        }
        let argument = Argument::new(z, parameters.alpha);
        let sharp = |sum: &Estimate| sum.is_within(SERIES_TOLERANCE * sum.value.norm());
        let enough = |sum: &Estimate| sum.is_within(TOLERANCE * (1.0 + sum.value.norm()));

        if Taylor::may_reach(parameters, argument.radius) {
            let taylor = self.taylor.get_or_init(|| Taylor::new(parameters));
            if let Some(sum) = taylor.sum(parameters, &argument).filter(sharp) {
                return Ok(sum.value);
            }
        }
        if Asymptotic::may_reach(parameters, argument.radius) {
            let asymptotic = self.asymptotic.get_or_init(|| Asymptotic::new(parameters));
            if let Some(sum) = asymptotic.sum(parameters, &argument)?.filter(sharp) {
                return Ok(sum.value);
            }
        }
        let contour = self.contour.get_or_init(|| Contour::new(parameters));
        let mut sum = contour.sum(parameters, &argument)?;
        if !enough(&sum) {
            sum = contour::wide_sum(parameters, &argument)?;
        }
        enough(&sum)
            .then_some(sum.value)
            .ok_or(Error::IllConditioned)
    }
}

#[derive(Clone, Copy, Debug)]
struct Parameters {
    alpha: f64,
    beta: f64,
}

impl Parameters {
    /// Whether the transform is rational, and so has no branch cut.
    fn are_whole(self) -> bool {
        self.alpha.fract() == 0.0 && self.beta.fract() == 0.0
    }
}

struct Argument {
    z: Complex64,
    ln: Complex64,
    /// `|z|^(1/α)`, the distance of the poles from the origin.
    radius: f64,
}

impl Argument {
    fn new(z: Complex64, alpha: f64) -> Self {
        let mut ln = z.ln();
        if ln.re == f64::INFINITY {
            ln.re = (0.5 * z).norm().ln() + std::f64::consts::LN_2;
        }
        Self {
            z,
            ln,
            radius: (ln.re / alpha).exp(),
        }
    }
}

/// A value and its estimated absolute error.
#[derive(Clone, Copy, Default)]
struct Estimate {
    value: Complex64,
    error: f64,
}

impl Estimate {
    fn is_within(&self, bound: f64) -> bool {
        self.value.is_finite() && self.error <= bound
    }
}
