//! The explicit counterpart of Newton's iteration: sweeps of `y ← known + w·f(t, y)`.

use crate::error::Attempt;
use crate::system::{System, max_abs};
use crate::{Cause, Options, Result};

/// The most sweeps towards a tolerance, unless the caller sets a number.
const DEFAULT_LIMIT: usize = 100;

/// When the sweeps of a step end.
#[derive(Clone, Copy)]
pub(crate) struct Sweeps {
    pub limit: usize,
    pub tol: Option<f64>,
}

impl Sweeps {
    pub fn new(options: &Options) -> Self {
        let tol = options.corrector_tol;
        let limit = options
            .corrections
            .unwrap_or(tol.map_or(1, |_| DEFAULT_LIMIT));
        Self { limit, tol }
    }

    /// Whether sweep number `count`, from 1, which went from `old` to `new`, is the last.
    #[inline]
    pub fn are_done(self, count: usize, old: &[f64], new: &[f64]) -> Attempt<bool> {
        let Some(tol) = self.tol else {
            return Ok(count == self.limit);
        };
        let is_settled = |(old, new): (&f64, &f64)| (new - old).abs() <= tol * old.abs().max(1.0);
        let is_done = old.iter().zip(new).all(is_settled);
        let diverges = || max_abs(new) > 1e100 && max_abs(new) > 2.0 * max_abs(old);
        if !is_done && (count == self.limit || diverges()) {
            return Err(Cause::CorrectorFailed);
        }
        Ok(is_done)
    }
}

pub(crate) struct Corrector {
    sweeps: Sweeps,
    /// Whether each sweep ends with `y ← p − w·J·(y − p)`, the feedback of Wang et al. (2024).
    has_feedback: bool,
    /// The prediction, which the caller writes.
    pub guess: Vec<f64>,
    /// `f` at the corrected value.
    pub slope: Vec<f64>,
    feedback: Vec<f64>,
}

impl Corrector {
    pub fn new(system: &System, options: &Options) -> Self {
        Self {
            sweeps: Sweeps::new(options),
            has_feedback: false,
            guess: system.zeros(),
            slope: system.zeros(),
            feedback: system.zeros(),
        }
    }

    pub fn add_feedback(&mut self, system: &mut System) -> Result<()> {
        self.has_feedback = true;
        system.prepare_products()
    }

    /// Corrects the guess into `y`, and evaluates the slope there.
    #[inline]
    pub fn correct(
        &mut self,
        system: &mut System,
        t: f64,
        (known, weights): (&[f64], &[f64]),
        y: &mut [f64],
    ) -> Attempt {
        for count in 1.. {
            system.eval(t, &self.guess, &mut self.slope)?;
            system.report.work.iterations += 1;
            for (c, y) in y.iter_mut().enumerate() {
                *y = known[c] + weights[c] * self.slope[c];
                self.feedback[c] = self.guess[c] - *y;
                system.watch.note_gap(c, self.feedback[c]);
            }
            if self.has_feedback {
                system.jacobian_times(t, (&self.guess, &self.slope), &mut self.feedback)?;
                for (c, y) in y.iter_mut().enumerate() {
                    *y -= weights[c] * self.feedback[c];
                }
            }
            if self.sweeps.are_done(count, &self.guess, y)? {
                break;
            }
            self.guess.copy_from_slice(y);
        }
        system.eval(t, y, &mut self.slope)
    }
}
