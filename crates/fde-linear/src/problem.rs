//! The equation and its grid.

use crate::coupled::system_of_one;
use crate::equation::{Checked, Discretise};
use crate::system::System;
use crate::{Equation, Forcing, Result};

/// `D^α y = mass·y + f(t)` on `[0, t_end]` with `y(0) = y0`, where `D^α` is Caputo's derivative.
///
/// With an order of 1 or more, or with tempering, it is solved as a [`SystemProblem`](crate::SystemProblem)
/// of one equation. The values are checked by [`solve`](crate::solve()).
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) alpha: f64,
    pub(crate) t_end: f64,
    pub(crate) steps: u64,
    pub(crate) mass: f64,
    pub(crate) y0: f64,
    pub(crate) dy0: f64,
    pub(crate) tempering: f64,
    pub(crate) forcing: Forcing,
}

impl Problem {
    /// The problem of order `0 < alpha < 2` on `steps` equal steps. The mass, the initial values and
    /// the forcing start as zero.
    pub fn new(alpha: f64, t_end: f64, steps: u64) -> Self {
        Self {
            alpha,
            t_end,
            steps,
            mass: 0.0,
            y0: 0.0,
            dy0: 0.0,
            tempering: 0.0,
            forcing: Forcing::constant(0.0),
        }
    }

    /// Sets the coefficient of `y`. A negative mass damps; a positive one makes `y` grow like
    /// `exp(mass^(1/α)·t)`.
    #[must_use]
    pub fn mass(self, mass: f64) -> Self {
        Self { mass, ..self }
    }

    /// Sets `y(0)`.
    #[must_use]
    pub fn y0(self, y0: f64) -> Self {
        Self { y0, ..self }
    }

    /// Sets `y′(0)`, for an order above 1.
    #[must_use]
    pub fn dy0(self, dy0: f64) -> Self {
        Self { dy0, ..self }
    }

    /// Replaces `D^α y` by the tempered derivative `exp(−λt)·D^α (exp(λt)·y)`, for `λ ≥ 0`.
    #[must_use]
    pub fn tempering(self, tempering: f64) -> Self {
        Self { tempering, ..self }
    }

    /// Sets `f`.
    #[must_use]
    pub fn forcing(self, forcing: Forcing) -> Self {
        Self { forcing, ..self }
    }
}

impl Equation for Problem {}

impl Discretise for Problem {
    fn discretise(&self) -> Result<Checked> {
        let is_plain =
            self.alpha > 0.0 && self.alpha < 1.0 && self.dy0 == 0.0 && self.tempering == 0.0;
        Ok(Checked(if is_plain {
            Box::new(System::new(self)?)
        } else {
            Box::new(system_of_one(self)?)
        }))
    }
}
