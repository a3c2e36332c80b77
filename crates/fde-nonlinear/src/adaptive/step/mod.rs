//! One step: `f` is the polynomial that satisfies the equation at Radau's nodes.
//!
//! The unknowns are the values of `f`, so that stiffness never multiplies an error of the iteration.
//! The iteration stops at the tolerance, and fails early: a shorter step is cheaper than damping.

mod estimate;
mod jacobian;
mod rest;

use std::array::from_fn;

use self::rest::Rest;
pub(super) use self::rest::Shaking;
use super::linear::Linear;
use super::past::{Length, Past};
use super::radau::{RADAU, STAGES, Series, Stages, apply, legendre_at};
use super::rhs::Rhs;
use crate::Cause;
use crate::error::Attempt;
use crate::system::{System, max_abs};

const ITERATIONS: usize = 12;
/// The share of the tolerance that the iteration may leave.
const ITERATION_SHARE: f64 = 0.01;
/// What rounding does to a state, relative to the terms that make it.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
const MIDDLE: usize = STAGES / 2;
const LAST: usize = STAGES - 1;

/// A step may err by `absolute + relative·|y|`.
#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
}

/// Which Jacobians an iteration takes.
#[derive(Clone, Copy, PartialEq)]
enum Jacobians {
    Kept,
    /// That of the middle stage for all.
    Shared,
    Each,
}

struct Component {
    /// What the fractional integral is added to, and then the value of each whole integral.
    levels: Vec<f64>,
    /// The state at the stages if `f` were zero on this step.
    known: Stages,
    /// `f` and its fractional integral at the start of the step.
    slope: f64,
    innermost: f64,
    /// The state on the last step.
    last: Series,
    peak: f64,
    rest: Rest,
}

impl Component {
    /// The size of the terms whose sum is the state `y`.
    fn size(&self, y: f64) -> f64 {
        y.abs().max(self.levels[self.levels.len() - 1].abs())
    }
}

pub(super) struct Collocation {
    past: Past,
    linear: Linear,
    components: Vec<Component>,
    span: f64,
    last_length: f64,
    shaking: Shaking,
    /// The state at the start of the step.
    pub y: Vec<f64>,
    /// On the step under way: the state, and the same as polynomials.
    pub states: Vec<Stages>,
    pub series: Vec<Series>,
    slopes: Vec<Stages>,
    slope_series: Vec<Series>,
    history: Vec<Stages>,
    residuals: Vec<Stages>,
    /// Where a Jacobian is in doubt: the last defects of `f`, and the corrections before the last.
    defects: Vec<Stages>,
    earlier: Vec<Stages>,
    pub tolerances: Vec<f64>,
    /// The state, `f` and the scales of finite differences at one stage.
    point: Vec<f64>,
    value: Vec<f64>,
    sizes: Vec<f64>,
}

impl Collocation {
    pub fn new(system: &System, shaking: Shaking) -> Self {
        let linear = Linear::new(&system.orders, &system.group);
        let (dim, span) = (system.dim(), system.grid.t_end - system.grid.t_start);
        let component = |c: usize| {
            let derivative = |k: usize| {
                let row = system.equations.taylor.get(k);
                row.map_or(0.0, |row| row[c] * libm::tgamma(k as f64 + 1.0))
            };
            let orders = (0..=linear.integral(c).whole).rev();
            Component {
                levels: orders.map(derivative).collect(),
                known: [0.0; STAGES],
                slope: 0.0,
                innermost: derivative(linear.integral(c).whole),
                last: [0.0; STAGES + 1],
                peak: system.y0()[c].abs(),
                rest: Rest::default(),
            }
        };
        let fractions = linear.integrals.iter().map(|integral| integral.fraction);
        let stages = vec![[0.0; STAGES]; dim];
        Self {
            past: Past::new(fractions, &system.group, span),
            components: (0..dim).map(component).collect(),
            linear,
            span,
            last_length: 0.0,
            shaking,
            y: system.y0().to_vec(),
            series: vec![[0.0; STAGES + 1]; dim],
            slope_series: vec![[0.0; STAGES + 1]; dim],
            states: stages.clone(),
            slopes: stages.clone(),
            history: stages.clone(),
            defects: stages.clone(),
            earlier: stages.clone(),
            residuals: stages,
            tolerances: system.zeros(),
            point: system.zeros(),
            value: system.zeros(),
            sizes: system.zeros(),
        }
    }

    /// The largest size of any component so far.
    pub fn peak(&self) -> f64 {
        self.components.iter().fold(0.0, |max, c| c.peak.max(max))
    }

    /// Solves a step and returns its error in units of the tolerance. A step is `fresh` if `f` or
    /// the state may have jumped at its start.
    pub fn attempt(
        &mut self,
        rhs: &mut Rhs,
        length: Length,
        tolerance: Tolerance,
        fresh: bool,
    ) -> Attempt<f64> {
        let h = length.share * self.span;
        rhs.length = h;
        rhs.noise.fill(0.0);
        for integral in &mut self.linear.integrals {
            integral.scale = h.powf(integral.alpha);
        }
        self.past.integrals(length, &mut self.history);
        for (component, history) in self.components.iter_mut().zip(&mut self.history) {
            *history = history.map(|sum| sum + component.levels[0]);
            let integrate = |below, &level| apply([level; STAGES], h, &RADAU.integral, &below);
            component.known = component.levels[1..].iter().fold(*history, integrate);
        }
        if self.shaking == Shaking::On {
            self.shake();
        }
        self.predict(h, fresh);
        self.iterate(rhs, tolerance)?;
        self.allow_for(&rhs.noise);
        self.fit_series();
        if fresh {
            // Just inside the step, since f may be infinite at a break.
            rhs.eval(1e-6 * h, &self.y, &mut self.value)?;
            for (component, &slope) in self.components.iter_mut().zip(&self.value) {
                component.slope = slope;
            }
        }
        Ok(self.error(h))
    }

    /// Continues the last step's polynomials, as far as their terms fall.
    fn predict(&mut self, h: f64, fresh: bool) {
        if fresh {
            for (states, &y) in self.states.iter_mut().zip(&self.y) {
                *states = [y; STAGES];
            }
            return;
        }
        let reach = h / self.last_length;
        let bases = legendre_at(from_fn(|i| 1.0 + RADAU.nodes[i] * reach));
        for (component, states) in self.components.iter().zip(&mut self.states) {
            let term = |k: usize| (component.last[k] * bases[k][LAST]).abs();
            let (mut degree, mut least) = (1, f64::INFINITY);
            for k in 1..STAGES {
                if term(k) + term(k + 1) < least {
                    (degree, least) = (k, term(k) + term(k + 1));
                }
            }
            *states = [0.0; STAGES];
            for (coefficient, basis) in component.last[..=degree].iter().zip(&bases) {
                *states = from_fn(|i| states[i] + coefficient * basis[i]);
            }
        }
    }

    fn fit_series(&mut self) {
        for ((series, states), &y) in self.series.iter_mut().zip(&self.states).zip(&self.y) {
            *series = RADAU.series(y, states);
        }
    }

    /// Puts `f` at the stages in `residuals`, and renews the Jacobians if asked to.
    fn evaluate(&mut self, rhs: &mut Rhs, jacobians: Jacobians) -> Attempt {
        if rhs.overlaps() {
            self.fit_series();
            rhs.trial.clone_from(&self.series);
        }
        let dim = self.y.len();
        for (stage, node) in RADAU.nodes.iter().enumerate() {
            for (y, states) in self.point.iter_mut().zip(&self.states) {
                *y = states[stage];
            }
            let t = rhs.eval(node * rhs.length, &self.point, &mut self.value)?;
            for (residuals, &value) in self.residuals.iter_mut().zip(&self.value) {
                residuals[stage] = value;
            }
            if jacobians == Jacobians::Kept || (jacobians == Jacobians::Shared && stage != MIDDLE) {
                continue;
            }
            if rhs.has_blended {
                rhs.system.eval(t, &self.point, &mut self.value)?;
            }
            for (c, size) in self.sizes.iter_mut().enumerate() {
                let (y, peak) = (self.point[c], self.components[c].peak);
                // f can be singular at the initial state, so a difference must not reach that far.
                let moved = 1e4 * (y - rhs.system.y0()[c]).abs();
                let scale = y.abs().max(1e-3 * peak).max(self.tolerances[c]);
                *size = moved.max(1e-4 * scale).min(scale);
            }
            let out = &mut self.linear.jacobians[stage * dim * dim..][..dim * dim];
            let point = (&self.point[..], &self.value[..]);
            rhs.system.jacobian(t, point, &self.sizes, out)?;
        }
        if jacobians == Jacobians::Shared {
            self.linear.share_jacobian(MIDDLE);
        }
        if jacobians != Jacobians::Kept {
            rhs.system.report.work.factorizations += 1;
            if !self.linear.factor() {
                return Err(Cause::NewtonFailed);
            }
        }
        Ok(())
    }

    fn set_tolerances(&mut self, tolerance: Tolerance) {
        for (c, component) in self.components.iter().enumerate() {
            let smallest = |min: f64, y: &f64| if y.abs() < min { y.abs() } else { min };
            let least = self.states[c].iter().fold(f64::INFINITY, smallest);
            let terms = max_abs(&self.states[c]).max(component.peak) + component.known[LAST].abs();
            self.tolerances[c] = tolerance.absolute
                + tolerance.relative * least
                + ROUNDING * (terms + component.levels[component.levels.len() - 1].abs());
        }
    }

    /// Newton's iteration, from the guess in `states`.
    fn iterate(&mut self, rhs: &mut Rhs, tolerance: Tolerance) -> Attempt {
        self.set_tolerances(tolerance);
        let mut last = f64::INFINITY;
        let mut jacobians = if self.linear.is_large() {
            Jacobians::Shared
        } else {
            Jacobians::Each
        };
        let mut is_in_doubt = self.linear.is_large() || rhs.system.equations.jacobian.is_some();
        for iteration in 0..ITERATIONS {
            if is_in_doubt {
                std::mem::swap(&mut self.earlier, &mut self.residuals);
            }
            self.evaluate(rhs, jacobians)?;
            rhs.system.report.work.iterations += 1;
            if iteration == 0 {
                self.start_from_guess();
            }
            for (residuals, slopes) in self.residuals.iter_mut().zip(&self.slopes) {
                *residuals = from_fn(|i| residuals[i] - slopes[i]);
            }
            if is_in_doubt {
                self.defects.copy_from_slice(&self.residuals);
            }
            if !self.linear.solve(&mut self.residuals, &self.tolerances) {
                break;
            }
            for (c, component) in self.components.iter().enumerate() {
                self.slopes[c] = from_fn(|i| self.slopes[c][i] + self.residuals[c][i]);
                let states = self.linear.integral(c).of(component.known, &self.slopes[c]);
                self.residuals[c] = from_fn(|i| states[i] - self.states[c][i]);
                self.states[c] = states;
            }
            if !self.states.as_flattened().iter().sum::<f64>().is_finite() {
                return Err(Cause::BlowUp);
            }
            self.set_tolerances(tolerance);
            let size = self.largest_residual();
            let rate = size / last;
            // The first correction tells nothing of the rate, and a stall this low is noise in f.
            let left = if rate < 0.5 {
                2.0 * rate * size
            } else {
                0.03 * size
            };
            if iteration > 0 && size < 1e4 && left <= ITERATION_SHARE {
                if !is_in_doubt || !self.is_misled(rhs)? {
                    return Ok(());
                }
                (jacobians, last, is_in_doubt) = (Jacobians::Each, f64::NAN, false);
                continue;
            }
            if rate >= 1.0 && (iteration > 1 || rate > 4.0) {
                break;
            }
            let is_slow = jacobians == Jacobians::Kept && rate > 0.05 && size > 1.0;
            jacobians = if is_slow {
                Jacobians::Each
            } else {
                Jacobians::Kept
            };
            last = size;
        }
        self.review_failure(rhs)?;
        Err(Cause::NewtonFailed)
    }

    /// Starts from a constant `f`, and corrects `residuals` to first order for the gap between its
    /// states and the guess at which they were evaluated.
    fn start_from_guess(&mut self) {
        for (c, component) in self.components.iter().enumerate() {
            self.slopes[c] = [component.slope; STAGES];
            let states = self.linear.integral(c).of(component.known, &self.slopes[c]);
            let gaps: Stages = from_fn(|i| states[i] - self.states[c][i]);
            for (row, residuals) in self.residuals.iter_mut().enumerate() {
                *residuals = from_fn(|i| residuals[i] + self.linear.gradient(i, row)[c] * gaps[i]);
            }
        }
    }

    fn largest_residual(&self) -> f64 {
        let parts = self.residuals.iter().zip(&self.tolerances);
        parts.fold(0.0, |max, (part, unit)| (max_abs(part) / unit).max(max))
    }

    /// The fractional integral at the stages, from which whole integrals lead to the state.
    fn innermost(&self, c: usize, h: f64) -> Stages {
        let integral = self.linear.integral(c);
        let scale = h.powf(integral.fraction);
        apply(
            self.history[c],
            scale,
            &integral.fractional,
            &self.slopes[c],
        )
    }

    /// Moves to the end of the step last attempted.
    pub fn commit(&mut self, h: f64) {
        self.past.advance(&self.slopes);
        self.last_length = h;
        for c in 0..self.y.len() {
            let inner = (self.linear.integral(c).whole > 0).then(|| self.innermost(c, h));
            let component = &mut self.components[c];
            if let Some(mut below) = inner {
                component.innermost = below[LAST];
                for level in &mut component.levels[1..] {
                    below = apply([*level; STAGES], h, &RADAU.integral, &below);
                    *level = below[LAST];
                }
            }
            let (change, size) = (self.states[c][LAST] - self.y[c], component.size(self.y[c]));
            component.rest.note(h / self.span, change, size);
            self.y[c] = self.states[c][LAST];
            component.slope = self.slopes[c][LAST];
            component.last = self.series[c];
            component.peak = component.peak.max(self.y[c].abs());
        }
    }

    /// Makes the leading components jump to `state`. The memory of `f` stays.
    pub fn jump_to(&mut self, state: &[f64]) {
        for ((component, y), &new) in self.components.iter_mut().zip(&mut self.y).zip(state) {
            let top = component.levels.len() - 1;
            component.levels[top] += new - *y;
            *y = new;
        }
    }
}
