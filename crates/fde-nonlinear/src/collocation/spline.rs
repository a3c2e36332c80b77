//! Fractional splines (Sherif and Alsubaie): the consistent one, and the one in print.

use std::sync::Arc;

use super::{check_time, checked, refuse_history, wrong_method};
use crate::error::Attempt;
use crate::schemes::Scheme;
use crate::solve::{Kept, run};
use crate::system::System;
use crate::{Error, Method, Options, Outcome, Problem, Result, Solution};

/// The function that [`Method::Spline`] fits, with `f_k = f(t_k, S(t_k))` and `f_(−1) = 0`:
///
/// `S(t) = y₀ + Σ_(t_k < t) (f_k − f_(k−1))·(t − t_k)^α/Γ(α + 1)`
#[derive(Clone, Debug)]
pub struct Spline {
    knots: Solution,
    alpha: Vec<f64>,
    /// `f_k − f_(k−1)`, by knot and then component.
    jumps: Vec<f64>,
}

impl Spline {
    /// Solves the problem. The method is [`Method::Spline`] or left out.
    ///
    /// # Errors
    /// Those of [`solve`](crate::solve()), and a multi-term equation with hidden unknowns.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self> {
        let mut system = checked(problem, options, Method::Spline)?;
        if system.report.method != Method::Spline {
            return Err(wrong_method(&system, "spline", Method::Spline));
        }
        let (equations, dim) = (system.equations.clone(), system.dim());
        let is_valid = equations.visible == dim;
        let expected = "free of hidden unknowns for a spline; call solve instead";
        Error::require(is_valid, "the equation", format_args!("reduced"), expected)?;
        system.claim(8 * u128::from(system.grid.steps()) * dim as u128)?;
        let mut sampler = checked(problem, options, Method::Spline)?;
        let knots = run(system, options, Kept::Every(1), 0.0..1.0)?;
        let mut jumps = vec![0.0; (knots.times().len() - 1) * dim];
        for ((t, y), slope) in knots.iter().zip(jumps.chunks_exact_mut(dim)) {
            (sampler.eval(t, y, slope)).map_err(|cause| super::stopped(&sampler, cause, t))?;
        }
        (dim..jumps.len())
            .rev()
            .for_each(|i| jumps[i] -= jumps[i - dim]);
        Ok(Self {
            knots,
            alpha: equations.alpha,
            jumps,
        })
    }

    /// The values at the knots, with the report.
    pub fn knots(&self) -> &Solution {
        &self.knots
    }

    /// `S(time)`, at the cost of one power for each earlier knot and component.
    ///
    /// # Errors
    /// If the time is outside the run.
    pub fn at_time(&self, time: f64) -> Result<Vec<f64>> {
        let (times, dim) = (self.knots.times(), self.alpha.len());
        check_time(time, times[0], times[times.len() - 1])?;
        let component = |(c, &alpha): (usize, &f64)| {
            let earlier = times.iter().take_while(|&&t| t < time);
            let terms = earlier.zip(self.jumps[c..].iter().step_by(dim));
            let sum: f64 = terms.map(|(t, jump)| jump * (time - t).powf(alpha)).sum();
            self.knots.values()[[0, c]] + sum / libm::tgamma(alpha + 1.0)
        };
        Ok(self.alpha.iter().enumerate().map(component).collect())
    }
}

/// [`Method::SplineDivergent`] with the paper's higher terms. **It does not converge for `α < 1`.**
///
/// A step adds `Σ_(i=0..terms) M_i·h^((i+1)α)/Γ((i+1)α + 1)`, where `M_0 = f`. There is no chain rule
/// to give the others, so `iterated(i, t, y, out)` writes `M_i`: `D^α` applied `i` times to `f` along
/// the solution. At `α = 1` this is Taylor's method of order `terms + 1`.
///
/// # Errors
/// Those of [`solve`](crate::solve()), and more than 50 terms.
pub fn divergent_spline<R: Outcome<()>>(
    problem: &Problem,
    options: &Options,
    terms: usize,
    iterated: impl Fn(usize, f64, &[f64], &mut [f64]) -> R + Send + Sync + 'static,
) -> Result<Solution> {
    Error::require(terms <= 50, "terms", terms, "at most 50")?;
    let mut system = checked(problem, options, Method::SplineDivergent)?;
    if system.report.method != Method::SplineDivergent {
        return Err(wrong_method(
            &system,
            "such spline",
            Method::SplineDivergent,
        ));
    }
    let (rhs, step) = (system.equations.rhs.clone(), system.grid.step_size());
    let alpha = system.equations.alpha.clone();
    // The higher terms join f, divided by its own weight.
    system.equations.rhs = Arc::new(move |t, y, out| {
        rhs(t, y, out)?;
        let mut term = vec![0.0; y.len()];
        for i in 1..=terms {
            iterated(i, t, y, &mut term).into_result()?;
            for ((out, term), alpha) in out.iter_mut().zip(&term).zip(&alpha) {
                let power = i as f64 * alpha;
                let ratio = libm::tgamma(alpha + 1.0) / libm::tgamma(power + alpha + 1.0);
                *out += term * ratio * step.powf(power);
            }
        }
        Ok(())
    });
    run(system, options, Kept::Every(1), 0.0..1.0)
}

/// Every knot restarts the derivative, so there is no history.
pub(crate) struct Forgetful {
    weights: Vec<f64>,
}

impl Forgetful {
    pub fn new(system: &System, options: &Options) -> Result<Self> {
        refuse_history(system, options)?;
        let weights = system.by_component(|alpha| system.scale(alpha) / libm::tgamma(alpha + 1.0));
        Ok(Self { weights })
    }
}

impl Scheme for Forgetful {
    fn step(
        &mut self,
        system: &mut System,
        index: u64,
        _: f64,
        previous: &[f64],
        y: &mut [f64],
    ) -> Attempt {
        system.eval(system.grid.time(index - 1), previous, y)?;
        for ((y, previous), weight) in y.iter_mut().zip(previous).zip(&self.weights) {
            *y = previous + weight * *y;
        }
        Ok(())
    }
}
