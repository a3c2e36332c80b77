//! Newton's iteration for `y_i = known_i + Σ_j W_ij·f(t_j, y_j)`, over one stage or several.
//!
//! A cheap iteration with the last factors comes first. If it falters, a damped one with a new
//! Jacobian at every iterate starts again from the last accepted state.

use qvolt_toeplitz::Lu;

use crate::error::Attempt;
use crate::system::{System, all_finite, max_abs};
use crate::{Cause, Result};

/// The error that may remain, relative to the largest value of each component so far.
const TOL: f64 = 1e-14;
/// A relative correction that rounding alone explains.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A relative correction at which a stalled iteration is blamed on noise in `f`.
const NOISE: f64 = 1e-9;
/// The relative move that tests the factors, and the least part of it that they must take back.
const PROBE: f64 = 1e-7;
const LEAST_RESPONSE: f64 = 0.01;
const QUICK_ITERATIONS: usize = 10;
const DAMPED_ITERATIONS: usize = 60;
const HALVINGS: usize = 30;
/// The factor on the steps of finite differences near a singularity of `f`.
const FINER: f64 = 1e-4;

/// The equations of one solve. Vectors hold stage after stage.
#[derive(Clone, Copy)]
pub(crate) struct Stages<'a> {
    pub times: &'a [f64],
    pub known: &'a [f64],
}

pub(crate) struct Newton {
    /// `W_ij` of component `c` is at `(i·stages + j)·dim + c`.
    weights: Vec<f64>,
    lu: Lu,
    is_factored: bool,
    /// Iterations beyond two a solve, since the last factorisation.
    wasted: usize,
    /// Whether only a root with `det(I − W·J) > 0` continues the solution from a zero step.
    checks_branch: bool,
    /// The last resort, for an `f` like a root next to its zero, where damping only creeps: full
    /// steps and finer differences.
    is_near_singularity: bool,
    /// `y − known`, kept apart because it has digits that the sum loses.
    pub increment: Vec<f64>,
    slopes: Vec<f64>,
    correction: Vec<f64>,
    /// The moduli of the last residual and of the one before, by row.
    defects: Vec<[f64; 2]>,
    sizes: Vec<f64>,
    jacobian: Vec<f64>,
    /// Where a damped step starts, and its full length.
    base: Vec<f64>,
    base_increment: Vec<f64>,
    direction: Vec<f64>,
}

/// Separates the failures that another iterate may avoid from those that end the run.
fn recoverable(attempt: Attempt) -> Attempt<Option<Cause>> {
    match attempt {
        Err(Cause::Callback(error)) => Err(Cause::Callback(error)),
        other => Ok(other.err()),
    }
}

impl Newton {
    pub fn new(system: &mut System, stages: usize, weights: Vec<f64>) -> Result<Self> {
        let (dim, size) = (system.dim(), stages * system.dim());
        system.claim(8 * ((size as u128).pow(2) + (dim as u128).pow(2)))?;
        Ok(Self {
            weights,
            lu: Lu::new(size),
            is_factored: false,
            wasted: 0,
            checks_branch: stages == 1,
            is_near_singularity: false,
            increment: vec![0.0; size],
            slopes: vec![0.0; size],
            correction: vec![0.0; size],
            defects: vec![[0.0; 2]; size],
            sizes: vec![0.0; size],
            jacobian: vec![0.0; dim * dim],
            base: vec![0.0; size],
            base_increment: vec![0.0; size],
            direction: vec![0.0; size],
        })
    }

    /// Sets other weights, and returns the old ones.
    pub fn replace_weights(&mut self, weights: Vec<f64>) -> Vec<f64> {
        self.is_factored = false;
        std::mem::replace(&mut self.weights, weights)
    }

    /// Replaces the guess `y` by the root. `accepted` is the last state, a safe guess.
    #[inline]
    pub fn solve(
        &mut self,
        system: &mut System,
        stages: Stages,
        accepted: &[f64],
        y: &mut [f64],
    ) -> Attempt {
        if recoverable(self.iterate_quickly(system, stages, y))?.is_none() {
            return Ok(());
        }
        self.restart(system, stages, accepted, y)
    }

    #[cold]
    fn restart(
        &mut self,
        system: &mut System,
        stages: Stages,
        accepted: &[f64],
        y: &mut [f64],
    ) -> Attempt {
        let mut first_failure = None;
        for is_near_singularity in [false, true] {
            for stage in y.chunks_exact_mut(accepted.len()) {
                stage.copy_from_slice(accepted);
            }
            self.is_near_singularity = is_near_singularity;
            let outcome = self.iterate_with_damping(system, stages, y);
            self.is_near_singularity = false;
            let Some(cause) = recoverable(outcome)? else {
                return Ok(());
            };
            first_failure.get_or_insert(cause);
        }
        Err(first_failure.unwrap_or(Cause::NewtonFailed))
    }

    #[inline]
    fn iterate_quickly(&mut self, system: &mut System, stages: Stages, y: &mut [f64]) -> Attempt {
        self.begin(stages, y);
        let mut last = f64::NAN;
        for iteration in 0..QUICK_ITERATIONS {
            self.residual(system, stages, y)?;
            if !self.is_factored {
                self.factor(system, stages, y)?;
            }
            self.solve_for_correction();
            let size = self.advance(system, y);
            // What remains is about the correction times the rate of convergence.
            if size <= ROUNDING || (size < 0.5 * last && size * size <= TOL * last) {
                // New factors cost about as much as one iteration for each unknown.
                self.wasted += iteration.saturating_sub(1);
                self.is_factored = self.wasted <= 2 * y.len() + 2;
                return self.accept(system, stages, y);
            }
            if size >= 0.5 * last || size.is_nan() {
                break;
            }
            last = size;
        }
        Err(Cause::NewtonFailed)
    }

    fn iterate_with_damping(
        &mut self,
        system: &mut System,
        stages: Stages,
        y: &mut [f64],
    ) -> Attempt {
        self.begin(stages, y);
        self.residual(system, stages, y)?;
        if max_abs(&self.correction) == 0.0 {
            return Ok(());
        }
        let mut failure = Cause::NewtonFailed;
        for _ in 0..DAMPED_ITERATIONS {
            self.factor(system, stages, y)?;
            self.solve_for_correction();
            self.base.copy_from_slice(y);
            self.base_increment.copy_from_slice(&self.increment);
            self.direction.copy_from_slice(&self.correction);
            let size = self.advance(system, y);
            if size <= TOL && system.equations.jacobian.is_none() {
                return self.check_branch();
            }
            if size <= TOL {
                return self.accept(system, stages, y);
            }
            if !all_finite(y) {
                return Err(Cause::BlowUp);
            }
            let is_noise = self.is_noise(system, stages);
            // A step is good if the next correction, by the same factors, is shorter (Deuflhard,
            // 2004). If none is, the longest on which f is finite may still leave a bad region.
            let (mut longest_finite, mut good) = (None, None);
            failure = Cause::NewtonFailed;
            for damping in (0..HALVINGS).map(|halvings| 0.5f64.powi(halvings as i32)) {
                self.move_along(damping, y);
                if let Some(cause) = recoverable(self.residual(system, stages, y))? {
                    failure = cause;
                    continue;
                }
                longest_finite = longest_finite.or(Some(damping));
                self.lu.solve(&mut self.correction);
                let next = self.relative_size(&self.correction);
                if is_noise && next > 0.25 * size {
                    return self.check_branch();
                }
                if next <= (1.0 - 0.25 * damping) * size || self.is_near_singularity {
                    good = Some(damping);
                    break;
                }
            }
            let Some(damping) = good.or(longest_finite) else {
                break;
            };
            self.move_along(damping, y);
            self.residual(system, stages, y)?;
        }
        match failure {
            Cause::NotFinite { .. } => Err(failure),
            _ => Err(Cause::NewtonFailed),
        }
    }

    #[inline]
    fn begin(&mut self, stages: Stages, y: &[f64]) {
        for ((increment, y), known) in self.increment.iter_mut().zip(y).zip(stages.known) {
            *increment = y - known;
        }
        self.defects.fill([0.0; 2]);
    }

    #[inline]
    fn solve_for_correction(&mut self) {
        for (defect, residual) in self.defects.iter_mut().zip(&self.correction) {
            *defect = [residual.abs(), defect[0]];
        }
        self.lu.solve(&mut self.correction);
    }

    /// Whether a row's residual is neither negligible nor falling.
    #[inline]
    fn is_stuck(&self, row: usize) -> bool {
        let [last, before] = self.defects[row];
        last > 100.0 * TOL * self.sizes[row] && last >= 0.5 * before
    }

    /// Ends an iteration whose correction is negligible.
    #[inline]
    fn accept(&mut self, system: &mut System, stages: Stages, y: &mut [f64]) -> Attempt {
        if (0..y.len()).any(|row| self.is_stuck(row)) {
            self.check_factors(system, stages, y)?;
        }
        self.check_branch()
    }

    /// A stuck row is stiff, and its residual is rounding; or the factors are far stiffer than `f`,
    /// and shrink any residual to nothing. Then they also fail to take back a small move.
    fn check_factors(&mut self, system: &mut System, stages: Stages, y: &mut [f64]) -> Attempt {
        self.base.copy_from_slice(y);
        self.base_increment.copy_from_slice(&self.increment);
        self.direction.copy_from_slice(&self.sizes);
        self.move_along(PROBE, y);
        let outcome = self.residual(system, stages, y);
        self.move_along(0.0, y);
        if recoverable(outcome)?.is_some() {
            return Ok(());
        }
        self.lu.solve(&mut self.correction);
        let is_numb =
            |row: usize| self.correction[row].abs() < LEAST_RESPONSE * PROBE * self.sizes[row];
        if (0..y.len()).any(|row| self.is_stuck(row) && is_numb(row)) {
            return Err(Cause::NewtonFailed);
        }
        Ok(())
    }

    fn move_along(&mut self, damping: f64, y: &mut [f64]) {
        for (i, step) in self.direction.iter().enumerate() {
            y[i] = self.base[i] + damping * step;
            self.increment[i] = self.base_increment[i] + damping * step;
        }
    }

    /// Evaluates the slopes, and puts `W·f − increment` in `correction`.
    #[inline]
    fn residual(&mut self, system: &mut System, stages: Stages, y: &[f64]) -> Attempt {
        let (dim, count) = (system.dim(), stages.times.len());
        for (j, &t) in stages.times.iter().enumerate() {
            let stage = j * dim..(j + 1) * dim;
            system.eval(t, &y[stage.clone()], &mut self.slopes[stage])?;
        }
        for i in 0..count {
            for c in 0..dim {
                let term = |j| self.weights[(i * count + j) * dim + c] * self.slopes[j * dim + c];
                let sum = (0..count).fold(-self.increment[i * dim + c], |sum, j| sum + term(j));
                self.correction[i * dim + c] = sum;
            }
        }
        Ok(())
    }

    /// Applies the correction, and returns its relative size.
    #[inline]
    fn advance(&mut self, system: &mut System, y: &mut [f64]) -> f64 {
        system.report.work.iterations += 1;
        let components = (0..system.dim()).cycle();
        for ((i, y), c) in y.iter_mut().enumerate().zip(components) {
            let before = y.abs();
            *y += self.correction[i];
            self.increment[i] += self.correction[i];
            self.sizes[i] = system.watch.peak(c).max(before).max(y.abs()) + f64::MIN_POSITIVE;
        }
        self.relative_size(&self.correction)
    }

    /// A norm that, unlike a maximum, passes a NaN on.
    #[inline]
    fn relative_size(&self, vector: &[f64]) -> f64 {
        let parts = vector.iter().zip(&self.sizes);
        parts.map(|(entry, size)| entry.abs() / size).sum::<f64>() * (vector.len() as f64).recip()
    }

    /// Whether rounding in `f` or in the sums can explain the whole Newton step.
    fn is_noise(&self, system: &System, stages: Stages) -> bool {
        let (dim, count) = (system.dim(), stages.times.len());
        let largest = max_abs(&self.sizes);
        self.direction.iter().enumerate().all(|(row, step)| {
            let (i, c) = (row / dim, row % dim);
            let term = |j| self.weights[(i * count + j) * dim + c] * self.slopes[j * dim + c];
            let cancelled = (0..count).map(|j| term(j).abs()).sum::<f64>()
                - (0..count).map(term).sum::<f64>().abs();
            step.abs() <= NOISE * self.sizes[row] + TOL * (largest + cancelled)
        })
    }

    fn check_branch(&self) -> Attempt {
        if self.checks_branch && self.lu.determinant_sign < 0.0 {
            return Err(Cause::NewtonFailed);
        }
        Ok(())
    }

    /// Factors `I − W·J` at `y`, where the slopes and the residual are current.
    fn factor(&mut self, system: &mut System, stages: Stages, y: &[f64]) -> Attempt {
        let (dim, count, size) = (system.dim(), stages.times.len(), y.len());
        (self.is_factored, self.wasted) = (false, 0);
        let largest = max_abs(y);
        for (i, scale) in self.sizes.iter_mut().enumerate() {
            // The residual hints at the scale of a component that is only now leaving zero.
            let hint = self.correction[i].abs().min(1.0).min(match y[i] {
                0.0 => f64::INFINITY,
                _ => largest.max(1e3 * y[i].abs()),
            });
            *scale = y[i].abs().max(1e-3 * system.watch.peak(i % dim)).max(hint);
            if *scale < 1e-290 {
                *scale = if largest < 1e-290 { 1.0 } else { largest };
            }
            if self.is_near_singularity {
                *scale *= FINER;
            }
        }
        for (j, &t) in stages.times.iter().enumerate() {
            let stage = j * dim..(j + 1) * dim;
            let point = (&y[stage.clone()], &self.slopes[stage.clone()]);
            system.jacobian(t, point, &self.sizes[stage.clone()], &mut self.jacobian)?;
            for (row, entries) in self.lu.entries.chunks_exact_mut(size).enumerate() {
                let (i, c) = (row / dim, row % dim);
                let weight = self.weights[(i * count + j) * dim + c];
                for (column, derivative) in stage.clone().zip(&self.jacobian[c * dim..]) {
                    entries[column] = f64::from(row == column) - weight * derivative;
                }
            }
        }
        system.report.work.factorizations += 1;
        self.is_factored = self.lu.factor();
        if self.is_factored {
            Ok(())
        } else {
            Err(Cause::NewtonFailed)
        }
    }
}
