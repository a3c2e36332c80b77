//! Guards against a Jacobian that is not that of `f`.
//!
//! One that is far too large makes every correction small, which looks like convergence.

use super::{Collocation, MIDDLE};
use crate::Cause;
use crate::adaptive::radau::{RADAU, STAGES};
use crate::adaptive::rhs::Rhs;
use crate::adaptive::scatter;
use crate::error::Attempt;
use crate::system::all_finite;

/// The relative step of the difference that tests a Jacobian.
const DIFFERENCE: f64 = 1e-6;

impl Collocation {
    /// The stage at which a defect of `f` matters most that the corrections do not shrink.
    fn stalled_stage(&self) -> Option<usize> {
        let (mut stalled, mut worst) = (None, 0.1);
        for (c, tolerance) in self.tolerances.iter().enumerate() {
            let scale = self.linear.integral(c).scale;
            for stage in 0..STAGES {
                let correction = self.residuals[c][stage].abs();
                let effect = scale * self.defects[c][stage].abs() - 2.0 * correction;
                if effect > worst * tolerance && correction >= 0.3 * self.earlier[c][stage].abs() {
                    (stalled, worst) = (Some(stage), effect / tolerance);
                }
            }
        }
        stalled
    }

    /// Whether an iteration that seems to have converged rests on a Jacobian of another stage or
    /// state. It fails if the caller's is at fault.
    pub(super) fn is_misled(&self, rhs: &mut Rhs) -> Attempt<bool> {
        let Some(stage) = self.stalled_stage() else {
            return Ok(false);
        };
        let y: Vec<f64> = self.states.iter().map(|states| states[stage]).collect();
        let (t, size) = (time_of(rhs, stage), y.len().pow(2));
        self.check_given(rhs, t, &y)?;
        self.contradicts(rhs, t, &y, &self.linear.jacobians[stage * size..][..size])
    }

    /// Tests the caller's Jacobian after an iteration that failed.
    pub(super) fn review_failure(&self, rhs: &mut Rhs) -> Attempt {
        self.check_given(rhs, time_of(rhs, MIDDLE), &self.y)
    }

    /// If the caller's Jacobian is wrong here, fails and leaves the rest to finite differences.
    fn check_given(&self, rhs: &mut Rhs, t: f64, y: &[f64]) -> Attempt {
        let Some(given) = &rhs.system.equations.jacobian else {
            return Ok(());
        };
        let mut matrix = vec![0.0; y.len().pow(2)];
        rhs.system.report.work.jacobian_evaluations += 1;
        given(t, y, &mut matrix).map_err(Cause::Callback)?;
        if !all_finite(&matrix) || !self.contradicts(rhs, t, y, &matrix)? {
            return Ok(());
        }
        rhs.system.equations.jacobian = None;
        rhs.system.report.warnings.push(format!(
            "the Jacobian does not match the right-hand side at t = {t:?}, so finite differences \
             took its place; correct it, or leave it out"
        ));
        Err(Cause::NewtonFailed)
    }

    /// Whether differences of `f` disagree with the matrix by enough to spoil the iteration. There
    /// is one to each side, and they must agree with each other, as they do not at a kink or a jump.
    fn contradicts(&self, rhs: &mut Rhs, t: f64, y: &[f64], matrix: &[f64]) -> Attempt<bool> {
        const REACHES: [f64; 3] = [0.0, 1.0, -0.125];
        let shift = |c: usize| {
            let size = y[c].abs().max(1e-3 * self.components[c].peak);
            DIFFERENCE * size.max(self.tolerances[c]) * (0.5 + scatter(c))
        };
        let shifts: Vec<f64> = (0..y.len()).map(shift).collect();
        let mut values = REACHES.map(|_| rhs.system.zeros());
        for (reach, value) in REACHES.iter().zip(&mut values) {
            let point = Vec::from_iter(y.iter().zip(&shifts).map(|(y, shift)| y + reach * shift));
            match rhs.system.eval(t, &point, value) {
                Err(Cause::Callback(error)) => return Err(Cause::Callback(error)),
                Err(_) => return Ok(false),
                Ok(()) => {}
            }
        }
        Ok(matrix.chunks_exact(y.len()).enumerate().any(|(c, row)| {
            let terms = || row.iter().zip(&shifts).map(|(entry, shift)| entry * shift);
            let [ahead, behind] = [1, 2].map(|k| (values[k][c] - values[0][c]) / REACHES[k]);
            let miss = (terms().sum::<f64>() - ahead).abs();
            let size = terms().map(f64::abs).sum::<f64>().max(ahead.abs());
            let doubt = 10.0 * (ahead - behind).abs() + 1e-13 * values[0][c].abs();
            miss > 0.5 * size + doubt && self.linear.integral(c).scale * miss > 0.5 * shifts[c]
        }))
    }
}

fn time_of(rhs: &Rhs, stage: usize) -> f64 {
    let time = rhs.dense.end().plus(RADAU.nodes[stage] * rhs.length);
    rhs.confined(time.rounded)
}
