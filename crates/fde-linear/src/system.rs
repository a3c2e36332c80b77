//! The Abel system: the discrete equation, in the form that both solvers use.
//!
//! With `γ = h^α/Γ(α+2)` and `g = m·y + f`, the rule is `y_j = y₀ + γ·(Σ w_(j−k)·g_k + c_j·g₀)`.
//! Entry `k` of a vector here belongs to grid index `k + 1`. Divided by its diagonal `a₀ = 1 − γm`,
//! the system for `u = y − y₀` has the first column `(1, −μ·w₁, −μ·w₂, …)`, with `μ = γm/a₀`.
//!
//! Its inverse has the first column `e₀ + μ·K`. With the *drive* `p = γ·(m·y₀ + f)/a₀`,
//!
//! `u = p + p₀·c + K ∗ (p/a₀ + μ·p₀·c)`.
//!
//! No term of this is much larger than `y`. Forming the right-hand side `W·f` first would cancel
//! by a factor of `|m|·T^α`.
//!
//! A solution that grows like `exp(s·k)` is computed with every vector divided by that, which
//! leaves the convolutions as they are and keeps all the entries of one size.

use std::sync::OnceLock;

use crate::attempt::{Attempt, Outcome};
use crate::equation::Discrete;
use crate::forcing::Form;
use crate::function::Values;
use crate::symbol::{Generating, Pole};
use crate::{
    Error, Forcing, Grid, GridFunction, Method, Problem, Result, Weights, choice, compressed, dense,
};

/// The natural logarithm of the largest double.
pub(crate) const LARGEST_EXPONENT: f64 = 709.0;

pub(crate) struct System {
    pub grid: Grid,
    pub weights: Weights,
    pub forcing: Forcing,
    pub alpha: f64,
    pub mass: f64,
    pub y0: f64,
    /// `a₀`.
    pub diagonal: f64,
    /// `μ`.
    pub coupling: f64,
    /// `γ/a₀`.
    pub gain: f64,
    /// `p₀`, the drive at `t = 0`.
    pub first_drive: f64,
    /// The growth `s` in each step that is divided out; zero if there is little.
    pub rate: f64,
    /// Whether `y` stays at `y₀`.
    pub at_rest: bool,
    /// The mass as it was given. A system at rest drops it.
    given_mass: f64,
    /// Whether the inverse has a growing mode.
    pub grows: bool,
    /// For how many steps the inverse alternates in sign before that dies away; at least 1.
    pub ringing: f64,
    /// The mode of the inverse that grows, or that alternates for long enough to matter.
    pub pole: Option<Pole>,
    /// Making this costs more than a short dense solve, which seldom needs it.
    generating: OnceLock<Generating>,
}

impl System {
    pub fn new(problem: &Problem) -> Result<Self> {
        let &Problem {
            alpha,
            mut mass,
            y0,
            ..
        } = problem;
        let weights = Weights::new(alpha)?;
        let grid = Grid::new(problem.t_end, problem.steps)?;
        Error::require(mass.is_finite(), "mass", mass, "finite")?;
        Error::require(y0.is_finite(), "y0", y0, "finite")?;
        let mut forcing = problem.forcing.clone();
        forcing.check(&grid)?;
        let first_slope = mass.mul_add(y0, forcing.at(&grid, 0)?);

        let gamma = grid.step_size().powf(alpha) / libm::tgamma(alpha + 2.0);
        if (1.0 - gamma * mass).abs() <= 8.0 * f64::EPSILON {
            return Err(Error::SingularDiagonal {
                step: grid.step_size(),
            });
        }
        let at_rest = first_slope == 0.0 && matches!(forcing.0, Form::Constant(_));
        if at_rest {
            // An equilibrium stays put, however unstable it is.
            (mass, forcing) = (0.0, Forcing::constant(0.0));
        }
        let stiffness = gamma * mass;
        let diagonal = 1.0 - stiffness;
        let (coupling, gain) = (stiffness / diagonal, gamma / diagonal);

        let steps = grid.steps() as f64;
        let generating = OnceLock::new();
        let series = || generating.get_or_init(|| Generating::new(alpha, &weights));
        // With less damping than this the pole is beyond the reach of the series.
        let has_pole = coupling.is_finite() && !(-1.0..=0.0).contains(&stiffness);
        let pole = has_pole.then(|| Pole::find(series(), coupling)).flatten();
        let growth = pole.map_or(0.0, |pole| pole.rate.max(0.0));
        if growth * steps > LARGEST_EXPONENT || !(coupling * gain * first_slope).is_finite() {
            return Err(Error::Overflow);
        }
        let at_nyquist = if stiffness.abs() > 1.0 {
            diagonal.recip() - coupling * series().at_nyquist()
        } else {
            1.0
        };
        Ok(Self {
            grid,
            weights,
            forcing,
            alpha,
            mass,
            y0,
            diagonal,
            coupling,
            gain,
            first_drive: gain * first_slope,
            rate: if growth * steps > 1.0 { growth } else { 0.0 },
            at_rest,
            given_mass: problem.mass,
            grows: growth > 0.0 || (stiffness > 0.0 && stiffness < 1.0),
            ringing: at_nyquist.abs().recip().clamp(1.0, steps),
            pole,
            generating,
        })
    }

    pub fn generating(&self) -> &Generating {
        self.generating
            .get_or_init(|| Generating::new(self.alpha, &self.weights))
    }

    /// Whether `y` is an unforced decay.
    pub fn relaxes(&self) -> bool {
        self.mass < 0.0 && matches!(self.forcing.0, Form::Constant(0.0))
    }

    /// The factor `exp(−s·k)` that entry `k` of every vector carries.
    #[inline]
    pub fn damping(&self, k: f64) -> f64 {
        if self.rate == 0.0 {
            1.0
        } else {
            (-self.rate * k).exp()
        }
    }

    /// The drive where the forcing is `f`, before damping.
    #[inline]
    pub fn drive(&self, f: f64) -> f64 {
        self.gain * (self.mass * self.y0 + f)
    }

    /// Entry `p` of the first column, before damping.
    pub fn column_at(&self, p: f64) -> f64 {
        if p == 0.0 {
            1.0
        } else {
            -self.coupling * self.weights.lag_at(p)
        }
    }

    /// The sum of a row of the rule, `w₀ + … + w_k + c_(k+1)`.
    pub fn weight_sum(&self, k: u64) -> f64 {
        (self.alpha + 1.0) * (k as f64 + 1.0).powf(self.alpha)
    }

    /// Whether the mass is too small to matter, so that `K` is `w` without its first entry.
    pub fn is_uncoupled(&self) -> bool {
        self.coupling.abs() * self.weight_sum(self.grid.steps()) < f64::EPSILON / 16.0
    }

    /// By how much relative errors in the column are magnified in the solution.
    pub fn sensitivity(&self) -> f64 {
        self.ringing
            .max(self.rate * self.grid.steps() as f64 / self.alpha)
    }

    /// The solution with these values after `y₀`.
    pub fn solution(&self, values: Values) -> Vec<GridFunction> {
        vec![GridFunction {
            grid: self.grid,
            y0: self.y0,
            values,
        }]
    }
}

impl Discrete for System {
    fn candidates(&self, asked: Method) -> Result<Vec<Method>> {
        Ok(choice::candidates(self, asked))
    }

    fn attempt(&self, attempt: Attempt<'_, ()>) -> Result<Outcome> {
        let kernels = attempt.kernels.filter(|_| !self.at_rest);
        let attempt = Attempt {
            kernels,
            ..attempt.on(self)
        };
        if attempt.method.is_dense() {
            dense::solve(&attempt)
        } else {
            compressed::solve(&attempt)
        }
    }

    fn prepare(&self, attempt: Attempt<'_, ()>) -> Result<()> {
        let attempt = attempt.on(self);
        if attempt.method.is_dense() {
            dense::prepare(&attempt)
        } else {
            compressed::prepare(&attempt)
        }
    }

    fn order_and_mass(&self) -> Option<(f64, f64)> {
        Some((self.alpha, self.given_mass))
    }

    fn error_floor(&self) -> f64 {
        4.0 * f64::EPSILON * self.sensitivity()
    }

    fn warnings(&self) -> Vec<String> {
        let stiffness = 1.0 - self.diagonal;
        let consequence = if stiffness > 1.0 {
            "the grid cannot follow the growth, and the result does not approximate the equation"
        } else if stiffness < -1.0 && self.first_drive != 0.0 {
            "the grid does not resolve the initial layer, and the first steps overshoot"
        } else {
            return Vec::new();
        };
        vec![format!(
            "mass·h^alpha/Γ(alpha + 2) is {stiffness:.2e}: {consequence}; use more steps"
        )]
    }
}
