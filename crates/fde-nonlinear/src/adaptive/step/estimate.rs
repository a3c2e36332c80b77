//! The error of a step, from the last terms of its polynomials.

use super::{Collocation, LAST};
use crate::adaptive::radau::{RADAU, STAGES, Series, dot, legendre};
use crate::adaptive::rhs::Rhs;
use crate::error::Attempt;
use crate::system::max_abs;

/// A defect at one time overstates the error of a smooth step by up to this factor.
const OVERSTATEMENT: f64 = 100.0;

fn tail(series: &Series, top: usize) -> f64 {
    series[top].abs() + 0.3 * series[top - 1].abs()
}

/// The error of the mean over a step. It is negligible where the series falls fast, as Radau's
/// quadrature has twice the degree.
fn quadrature_error(series: &Series) -> f64 {
    let (high, low) = (tail(series, STAGES), tail(series, STAGES - 3));
    0.3 * high * (2.0 * high / low).min(1.0).powi(3)
}

impl Collocation {
    /// The largest of three estimates, in units of the tolerance.
    pub(super) fn error(&mut self, h: f64) -> f64 {
        let mut error: f64 = 0.0;
        for (c, component) in self.components.iter().enumerate() {
            let slopes = RADAU.series(component.slope, &self.slopes[c]);
            self.slope_series[c] = slopes;
            // What the polynomial of the state misses between the stages.
            let worst = tail(&self.series[c], STAGES).max(self.drift(c, h, &slopes));
            error = error.max(worst / self.tolerances[c]);
            // By how much the polynomial of f misses its value at the start, which no stage sees.
            self.residuals[c] = [0.0; STAGES];
            self.residuals[c][0] = 2.0 * slopes[STAGES];
        }
        self.propagate();
        error.max(self.largest_residual())
    }

    /// Widens the tolerances by what this much noise in `f` does, as no shorter step would help.
    pub(super) fn allow_for(&mut self, noise: &[f64]) {
        if noise.iter().all(|&size| size == 0.0) {
            return;
        }
        for (residuals, &size) in self.residuals.iter_mut().zip(noise) {
            *residuals = [size; STAGES];
        }
        self.propagate();
        for (tolerance, effect) in self.tolerances.iter_mut().zip(&self.residuals) {
            *tolerance += 2.0 * max_abs(effect);
        }
    }

    /// The error that a pulse between the stages could make, from `f` at these offsets into the step.
    pub fn search(&mut self, rhs: &mut Rhs, offsets: impl Iterator<Item = f64>) -> Attempt<f64> {
        self.residuals.fill([0.0; STAGES]);
        for offset in offsets {
            let basis = legendre(offset / rhs.length);
            for (y, series) in self.point.iter_mut().zip(&self.series) {
                *y = dot(series, &basis);
            }
            rhs.eval(offset, &self.point, &mut self.value)?;
            for (c, defects) in self.residuals.iter_mut().enumerate() {
                let defect = self.value[c] - dot(&self.slope_series[c], &basis);
                if defect.abs() > defects[0].abs() {
                    *defects = [defect; STAGES];
                }
            }
        }
        let matters = |(c, tolerance): (usize, &f64)| {
            (self.residuals[c][0] * self.linear.integral(c).scale).abs() > OVERSTATEMENT * tolerance
        };
        if !self.tolerances.iter().enumerate().any(matters) {
            return Ok(0.0);
        }
        self.propagate();
        Ok(self.largest_residual() / OVERSTATEMENT)
    }

    /// Replaces the changes of `f` in `residuals` by the changes of the state that they cause.
    fn propagate(&mut self) {
        self.linear.solve(&mut self.residuals, &self.tolerances);
        for (c, effect) in self.residuals.iter_mut().enumerate() {
            *effect = self.linear.integral(c).of([0.0; STAGES], effect);
        }
    }

    /// Above order 1, an error in an inner integral grows until the equation pulls it back.
    fn drift(&self, c: usize, h: f64, slopes: &Series) -> f64 {
        let integral = self.linear.integral(c);
        if integral.whole == 0 {
            return 0.0;
        }
        let pull = (-self.linear.gradient(LAST, c)[c]).max(0.0);
        let horizon = pull.powf(-integral.alpha.recip()).min(self.span);
        if horizon <= h {
            return 0.0;
        }
        let mut drift = quadrature_error(slopes) * horizon.powf(integral.alpha - 1.0);
        if integral.whole > 1 {
            let inner = RADAU.series(self.components[c].innermost, &self.innermost(c, h));
            drift += quadrature_error(&inner) * horizon.powi(integral.whole as i32 - 1);
        }
        h * drift
    }
}
