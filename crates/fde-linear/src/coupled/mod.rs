//! Systems, multi-term equations, orders from 1 on and tempering, all in one form.
//!
//! For `u = y − y₀`, equation `r` is
//!
//! `u_r = Σ a·I^q u_c + Σ b·t^q/Γ(q+1) + g·I^α f_r`,
//!
//! and the product trapezoidal rule for each integral makes that block lower triangular Toeplitz.
//! A tempered equation is this for `exp(λt)·y`, with the forcing `exp(λt)·f`.
//!
//! Entry `k` of a vector belongs to grid index `k + 1`. It carries the factor `exp(−λt)`, and
//! `exp(−rate·k)` if the solution grows. Both leave the convolutions as they are.

mod compressed;
mod contour;
mod dense;
mod poles;
mod problems;
mod symbol;

pub(crate) use self::problems::system_of_one;
pub use self::problems::{MultiTermProblem, SystemProblem};

use self::poles::Patch;
use crate::attempt::{Attempt, Outcome};
use crate::check::{Quality, worse};
use crate::equation::{Discrete, unsuitable};
use crate::forcing::Form;
use crate::symbol::Generating;
use crate::system::LARGEST_EXPONENT;
use crate::{Error, Forcing, Grid, Method, Result, Weights};

/// The steps up to which the dense solve is the faster, without and with a forcing to sample.
const CONSTANT_CROSSOVER: u64 = 55_000;
const FORCED_CROSSOVER: u64 = 115_000;
/// Beyond this row sum the dense solve seldom reaches the default tolerance.
const LARGEST_DENSE_ROW_SUM: f64 = 1e4;
/// The logarithms of the growth, from the rule alone, that earns a warning and an error.
const NOTABLE_INSTABILITY: f64 = 0.5;
const FATAL_INSTABILITY: f64 = 7.0;

/// The rule for the integral of one order.
struct Rule {
    order: f64,
    weights: Weights,
    generating: Generating,
    /// `h^q/Γ(q+2)`.
    scale: f64,
}

/// `coefficient·I^q` of something in one equation. The coefficient includes the rule's scale.
#[derive(Clone, Copy)]
struct Term {
    row: usize,
    rule: usize,
    coefficient: f64,
}

/// The equations while they are put together.
pub(crate) struct Equations {
    grid: Grid,
    y0: Vec<f64>,
    /// `λ·h`.
    tempering: f64,
    rules: Vec<Rule>,
    /// Integrals of components of `u`.
    couplings: Vec<(Term, usize)>,
    /// Integrals of 1.
    powers: Vec<Term>,
    /// Integrals of forcings.
    inputs: Vec<(Term, Forcing)>,
    order_and_mass: Option<(f64, f64)>,
}

impl Equations {
    fn new(grid: Grid, y0: Vec<f64>, tempering: f64) -> Self {
        Self {
            grid,
            y0,
            tempering: tempering * grid.step_size(),
            rules: Vec::new(),
            couplings: Vec::new(),
            powers: Vec::new(),
            inputs: Vec::new(),
            order_and_mass: None,
        }
    }

    fn term(&mut self, row: usize, order: f64, factor: f64) -> Result<Term> {
        let known = self.rules.iter().position(|rule| rule.order == order);
        if known.is_none() {
            let weights = Weights::new(order)?;
            self.rules.push(Rule {
                order,
                generating: Generating::new(order, &weights),
                weights,
                scale: self.grid.step_size().powf(order) / libm::tgamma(order + 2.0),
            });
        }
        let rule = known.unwrap_or(self.rules.len() - 1);
        let scale = self.rules[rule].scale;
        Error::require(
            scale.is_normal(),
            "t_end",
            self.grid.t_end(),
            "of a size at which the powers of the step stay in range",
        )?;
        if !(factor * scale).is_finite() {
            return Err(Error::Overflow);
        }
        Ok(Term {
            row,
            rule,
            coefficient: factor * scale,
        })
    }

    /// Adds `factor·I^order u_column` to an equation.
    fn couple(&mut self, row: usize, column: usize, order: f64, factor: f64) -> Result<()> {
        if factor != 0.0 {
            let term = self.term(row, order, factor)?;
            self.couplings.push((term, column));
        }
        Ok(())
    }

    /// Adds `factor·t^order/Γ(order+1)` to an equation.
    fn power(&mut self, row: usize, order: f64, factor: f64) -> Result<()> {
        if factor != 0.0 {
            let term = self.term(row, order, factor)?;
            self.powers.push(term);
        }
        Ok(())
    }

    /// Adds `I^order (constant + factor·forcing)` to an equation.
    fn drive(
        &mut self,
        row: usize,
        order: f64,
        constant: f64,
        factor: f64,
        forcing: &Forcing,
    ) -> Result<()> {
        forcing.check(&self.grid)?;
        let first = forcing.at(&self.grid, 0)?;
        if matches!(forcing.0, Form::Constant(_)) && (first == 0.0 || self.tempering == 0.0) {
            return self.power(row, order, factor.mul_add(first, constant));
        }
        let term = self.term(row, order, factor)?;
        self.inputs.push((term, forcing.clone()));
        self.power(row, order, constant)
    }

    fn dim(&self) -> usize {
        self.y0.len()
    }

    /// Finds out how the solution grows and rings.
    fn analyse(mut self) -> Result<Coupled> {
        if self.powers.is_empty() && self.inputs.is_empty() {
            // An equilibrium stays put, however unstable it is.
            self.couplings.clear();
        }
        self.diagonal_solve(&mut vec![0.0; self.dim()])?;
        let (steps, poles) = (self.grid.steps() as f64, poles::discrete(&self));
        let fastest = |poles: &[Patch]| {
            poles
                .iter()
                .map(|pole| pole.centre().re - self.tempering)
                .fold(0.0, f64::max)
        };
        let growth = fastest(&poles);
        let mut instability = 0.0;
        if growth * steps > NOTABLE_INSTABILITY {
            instability = (growth - 1.5 * fastest(&poles::continuous(&self))) * steps;
        }
        if instability > FATAL_INSTABILITY {
            return Err(Error::Unstable {
                step: self.grid.step_size(),
                growth: growth.exp(),
            });
        }
        if growth * steps > LARGEST_EXPONENT {
            return Err(Error::Overflow);
        }
        // A mode's phase is off by a rounding error for each radian that it lives through.
        let radians = |pole: &Patch| {
            pole.centre().norm()
                * (self.tempering - pole.centre().re)
                    .max(steps.recip())
                    .recip()
        };
        Ok(Coupled {
            sensitivity: poles.iter().map(radians).fold(1.0, f64::max),
            rate: if growth * steps > 1.0 { growth } else { 0.0 },
            instability,
            poles,
            equations: self,
        })
    }
}

/// The equations, with their modes.
pub(crate) struct Coupled {
    equations: Equations,
    /// The zeros of the symbol in `s = −ln z`, before tempering and damping.
    poles: Vec<Patch>,
    /// The growth in each step that is divided out; zero if there is little.
    rate: f64,
    /// The logarithm of the growth that the equation does not account for.
    instability: f64,
    /// By how much relative errors in the coefficients are magnified in the solution.
    sensitivity: f64,
}

impl Coupled {
    /// The rate at which the weights are damped.
    fn shift(&self) -> f64 {
        self.equations.tempering + self.rate
    }

    /// The right-hand side at entry `k`, without the forcings from the first step on.
    fn source(&self, row: usize, k: u64, first_forcings: &[f64]) -> f64 {
        let Equations {
            rules,
            powers,
            inputs,
            tempering,
            ..
        } = &self.equations;
        let j = k as f64 + 1.0;
        let power = |term: &Term| term.coefficient * rules[term.rule].row_sum(j);
        let start = |((term, _), first): (&(Term, Forcing), &f64)| {
            term.coefficient * first * rules[term.rule].weights.start(k + 1)
        };
        let powers: f64 = powers
            .iter()
            .filter(|term| term.row == row)
            .map(power)
            .sum();
        let starts: f64 = inputs
            .iter()
            .zip(first_forcings)
            .filter(|((term, _), _)| term.row == row)
            .map(start)
            .sum();
        (powers + starts) * (-tempering - self.shift() * k as f64).exp()
    }

    /// The value of each forcing at `t = 0`.
    fn first_forcings(&self) -> Result<Vec<f64>> {
        let Equations { inputs, grid, .. } = &self.equations;
        inputs
            .iter()
            .map(|(_, forcing)| forcing.at(grid, 0))
            .collect()
    }

    /// About the sum of the moduli of a row of the damped matrix, up to entry `k`.
    fn row_sum(&self, row: usize, k: u64) -> f64 {
        let reach = (k as f64 + 1.0).min(self.shift().recip()).max(1.0);
        let terms = self
            .equations
            .couplings
            .iter()
            .filter(|(term, _)| term.row == row);
        let sizes = terms.map(|(term, _)| {
            term.coefficient.abs() * self.equations.rules[term.rule].row_sum(reach)
        });
        1.0 + sizes.sum::<f64>()
    }

    /// Whether an equation is driven from the start, and damps that within a step.
    fn has_thin_layer(&self) -> bool {
        let first_forcings = self.first_forcings().unwrap_or_default();
        (0..self.equations.dim()).any(|row| {
            let own = self
                .equations
                .couplings
                .iter()
                .filter(|(term, column)| term.row == row && *column == row);
            let stiffness: f64 = own.map(|(term, _)| term.coefficient).sum();
            stiffness < -1.0 && self.source(row, 0, &first_forcings) != 0.0
        })
    }

    /// Judges a solution by the largest residual and the largest error of its damped entries.
    fn quality(&self, residual: f64, error: f64, max_abs: f64) -> Result<Quality> {
        if !max_abs.is_finite() {
            return Err(Error::Overflow);
        }
        let growth = (self.rate * (self.equations.grid.steps() - 1) as f64).exp();
        let relative = |x: f64| {
            if x == 0.0 {
                0.0
            } else {
                x * (growth / max_abs)
            }
        };
        Ok(Quality {
            residual: relative(residual),
            error_estimate: relative(worse(error, residual)) + self.error_floor(),
            max_abs,
        })
    }
}

impl Rule {
    /// The rule's value for the integrand 1 at grid index `j`.
    fn row_sum(&self, j: f64) -> f64 {
        (self.order + 1.0) * j.powf(self.order)
    }
}

impl Discrete for Coupled {
    fn candidates(&self, asked: Method) -> Result<Vec<Method>> {
        let steps = self.equations.grid.steps();
        let is_mild =
            (0..self.equations.dim()).all(|row| self.row_sum(row, steps) < LARGEST_DENSE_ROW_SUM);
        let crossover = if self.equations.inputs.is_empty() {
            CONSTANT_CROSSOVER
        } else {
            FORCED_CROSSOVER
        };
        Ok(match asked {
            Method::Auto if steps <= crossover && is_mild => vec![Method::Fft, Method::QttSymbol],
            Method::Auto => vec![Method::QttSymbol, Method::Fft],
            Method::Fft => vec![Method::Fft],
            Method::Qtt | Method::QttSymbol => vec![Method::QttSymbol],
            other => {
                return Err(unsuitable(
                    other,
                    "auto, fft, qtt or qtt-symbol for this kind of equation",
                ));
            }
        })
    }

    fn warnings(&self) -> Vec<String> {
        let lasts = |pole: &&Patch| pole.centre().re - self.equations.tempering > -0.1;
        if self.instability > NOTABLE_INSTABILITY {
            let factor = self.instability.exp();
            vec![format!(
                "the rule is unstable at this step, and makes errors grow {factor:.0}-fold; use more steps"
            )]
        } else if self
            .poles
            .iter()
            .filter(lasts)
            .any(|pole| pole.centre().norm() > 1.0)
        {
            vec![
                "the grid does not resolve the fastest mode of the equation; use more steps".into(),
            ]
        } else if self.has_thin_layer() {
            vec!["the grid does not resolve the initial layer, and the first steps overshoot; use more steps".into()]
        } else if self.equations.tempering > 1.0 && !self.equations.inputs.is_empty() {
            vec!["the step is longer than 1/tempering, so the grid does not resolve the kernel; use more steps".into()]
        } else {
            Vec::new()
        }
    }

    fn error_floor(&self) -> f64 {
        4.0 * f64::EPSILON * self.sensitivity
    }

    fn attempt(&self, attempt: Attempt<'_, ()>) -> Result<Outcome> {
        let attempt = attempt.on(self);
        if attempt.method.is_dense() {
            dense::solve(&attempt)
        } else {
            compressed::solve(&attempt)
        }
    }

    fn order_and_mass(&self) -> Option<(f64, f64)> {
        self.equations.order_and_mass
    }
}
