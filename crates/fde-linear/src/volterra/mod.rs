//! Convolution Volterra equations with any kernel.

mod compressed;
mod dense;
mod growth;
mod kernel;
mod quadrature;
mod read_ahead;
mod rule;

pub use self::kernel::Kernel;
use self::rule::Rule;
use crate::equation::{Checked, Discretise};
use crate::{Equation, Forcing, Result};

/// The error of compressed data that can be reached without ranks that grow on noise.
const ATTAINABLE: f64 = 5e-13;
/// Up to this magnification the grid is so small that those ranks cost little.
const HARMLESS_MAGNIFICATION: f64 = 2048.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    First,
    Second,
}

/// A linear Volterra equation with a convolution kernel, on `[0, t_end]`.
///
/// The product trapezoidal rule takes `y` as a broken line, and integrates the kernel against it to
/// rounding accuracy. Its error is of order `h²` for a smooth solution, however rough the kernel.
/// The usual solution under a kernel `t^(−β)` starts like `t^(1−β)`, and has an error of order
/// `h^(2−β)` at a fixed time.
///
/// [`solve`](crate::solve()) checks the values. Its methods are [`Fft`](crate::Method::Fft),
/// [`Qtt`](crate::Method::Qtt) and [`Auto`](crate::Method::Auto).
///
/// ```
/// use qvolt_fde_linear::{Forcing, Kernel, Options, VolterraProblem, solve};
///
/// let kernel = Kernel::function(|t| -(-t).exp());
/// let equation = VolterraProblem::second_kind(kernel, Forcing::constant(1.0), 1.0, 1 << 28);
/// let y = solve(&equation, &Options::new())?;
/// assert!((y.at_time(1.0)? - (1.0 + (-2.0_f64).exp()) / 2.0).abs() < 1e-10);
/// # Ok::<(), qvolt_fde_linear::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct VolterraProblem {
    kind: Kind,
    kernel: Kernel,
    rhs: Forcing,
    t_end: f64,
    steps: u64,
}

impl VolterraProblem {
    /// `y(t) = rhs(t) + ∫₀ᵗ kernel(t − s)·y(s) ds`, on `steps` equal steps.
    pub fn second_kind(kernel: Kernel, rhs: Forcing, t_end: f64, steps: u64) -> Self {
        Self {
            kind: Kind::Second,
            kernel,
            rhs,
            t_end,
            steps,
        }
    }

    /// Abel's equation `∫₀ᵗ kernel(t − s)·y(s) ds = rhs(t)`, on `steps` equal steps.
    ///
    /// The kernel must have an [exponent](Kernel::exponent) `0 < β < 1`, for which the rule is stable
    /// (Eggermont, 1981), and `rhs(0)` must be zero. `y(0)` is taken as `2·y₁ − y₂`.
    ///
    /// The solution is a derivative of order `1 − β`, so it magnifies errors in `rhs` by about
    /// `steps^(1−β)`. So where the options set no tolerance, a fine grid gets a power of ten near
    /// `10⁻¹²·steps^(1−β)`, up to `1e-4`, or 100 times that if it is missed. The report gives the one that
    /// was met, and warns of any above `1e-10`.
    pub fn first_kind(kernel: Kernel, rhs: Forcing, t_end: f64, steps: u64) -> Self {
        Self {
            kind: Kind::First,
            ..Self::second_kind(kernel, rhs, t_end, steps)
        }
    }

    /// About the factor by which the solve magnifies errors in the data.
    fn magnification(&self) -> f64 {
        match (self.kind, self.kernel.exponent()) {
            (Kind::First, Some(beta @ 0.0..1.0)) => (self.steps as f64).powf(1.0 - beta),
            _ => 1.0,
        }
    }
}

/// A tolerance that both methods usually meet in good time.
fn attainable_tol(magnification: f64) -> f64 {
    let digits = match magnification {
        ..=HARMLESS_MAGNIFICATION => 10.0,
        _ => -(ATTAINABLE * magnification).log10(),
    };
    10_f64.powi((digits as i32).max(4)).recip()
}

impl Equation for VolterraProblem {}

impl Discretise for VolterraProblem {
    fn discretise(&self) -> Result<Checked> {
        Ok(Checked(Box::new(Rule::new(self)?)))
    }
}
