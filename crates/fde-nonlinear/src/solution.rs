//! A solution and its report.

use std::fmt;

use ndarray::ArrayView2;

use crate::adaptive::Dense;
use crate::interpolation::polynomial;
use crate::{Crossing, Error, Method, Result};

/// Counts of the work that a run did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Steps finished. The adaptive method counts those of the pass that it returns, and the rest
    /// of its work over all passes.
    pub steps: u64,
    /// Steps that the adaptive method tried and did not keep.
    pub rejected_steps: u64,
    /// Calls of the right-hand side, those for finite differences included.
    pub rhs_evaluations: u64,
    /// Jacobians, and products with one, whether given or by finite differences.
    pub jacobian_evaluations: u64,
    /// LU factorisations.
    pub factorizations: u64,
    /// Newton iterations and sweeps of a corrector.
    pub iterations: u64,
}

impl Work {
    pub(crate) fn add(&mut self, other: Self) {
        self.steps += other.steps;
        self.rhs_evaluations += other.rhs_evaluations;
        self.jacobian_evaluations += other.jacobian_evaluations;
        self.factorizations += other.factorizations;
        self.iterations += other.iterations;
    }
}

/// How a solution was found, and what to know before trusting it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The method that ran.
    pub method: Method,
    /// The time that it took.
    pub seconds: f64,
    /// The work that it did.
    pub work: Work,
    /// The number of equations solved. A multi-term equation can have more than it has terms.
    pub equations: usize,
    /// The tolerance of the adaptive method.
    pub tol: Option<f64>,
    /// The estimated error in units of `1 + |y|`, which is no bound. The adaptive method gives the
    /// largest distance between its last two passes, usually far above the error of the one returned.
    /// [`Richardson`](crate::Richardson) gives the change that its last level made at the end time.
    /// A single run on a given grid has none, but for `euler-polynomial`'s check at the end time.
    pub error_estimate: Option<f64>,
    /// The powers of `t` for which the starting weights of a Lubich method are exact.
    pub starting_exponents: Vec<f64>,
    /// The condition number, in the 1-norm, of the system for those weights.
    pub starting_condition: Option<f64>,
    /// The state right after the start time, where [`Method::AbcImplicit`] found that it jumps there.
    pub state_after_jump: Option<Vec<f64>>,
    /// Known defects of the method, and signs of trouble in this run.
    pub warnings: Vec<String>,
}

impl Report {
    /// That of a run which has done nothing yet.
    pub(crate) fn new(method: Method, equations: usize) -> Self {
        Self {
            method,
            seconds: 0.0,
            work: Work::default(),
            equations,
            tol: None,
            error_estimate: None,
            starting_exponents: Vec::new(),
            starting_condition: None,
            state_after_jump: None,
            warnings: Vec::new(),
        }
    }
}

/// The states of a run at its times, from the start time on.
#[derive(Clone)]
pub struct Solution {
    pub(crate) times: Vec<f64>,
    pub(crate) values: Vec<f64>,
    /// The order of each component.
    pub(crate) alpha: Vec<f64>,
    pub(crate) between: Between,
    pub(crate) crossings: Vec<Crossing>,
    pub(crate) report: Report,
}

/// What is known between the times of a solution.
#[derive(Clone)]
pub(crate) enum Between {
    Dense(Dense),
    Interpolated {
        /// How many points an interpolation takes.
        stencil: usize,
        /// Whether the first point does not belong to the even, continuous rest.
        first_is_apart: bool,
    },
    Nothing,
}

impl Solution {
    /// The number of components.
    pub fn dim(&self) -> usize {
        self.alpha.len()
    }

    /// The times, in increasing order. There is at least the start time.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The states, a row for each time.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        ArrayView2::from_shape((self.times.len(), self.dim()), &self.values)
            .expect("every time has a whole state")
    }

    /// The time and the state at an index of [`Self::times`].
    pub fn get(&self, index: usize) -> Option<(f64, &[f64])> {
        self.iter().nth(index)
    }

    /// Every time with its state.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (f64, &[f64])> + DoubleEndedIterator {
        let states = self.values.chunks_exact(self.dim());
        self.times.iter().copied().zip(states)
    }

    /// The state at the last time.
    pub fn last(&self) -> &[f64] {
        &self.values[self.values.len() - self.dim()..]
    }

    /// The state at any time of the run.
    ///
    /// The adaptive method meets its tolerance here too, and at a reset gives the state before it.
    /// Between equal steps it is a polynomial through the nearest ones, of about the method's order.
    /// Next to the start that is a polynomial in `(t − t₀)^α` where that fits better.
    ///
    /// # Errors
    /// If the time is outside the run, or equal steps were kept only at other
    /// [`output_times`](crate::Options::output_times).
    pub fn at_time(&self, time: f64) -> Result<Vec<f64>> {
        let (times, dim) = (&self.times, self.dim());
        let (start, end) = (times[0], times[times.len() - 1]);
        let expected = format_args!("from {start:?} to {end:?}");
        Error::require((start..=end).contains(&time), "time", time, expected)?;
        let after = times.partition_point(|&t| t < time);
        if times[after] == time {
            return Ok(self.values[after * dim..][..dim].to_vec());
        }
        let (stencil, skipped) = match &self.between {
            &Between::Interpolated {
                stencil,
                first_is_apart,
            } => (stencil, usize::from(first_is_apart)),
            Between::Dense(dense) => {
                let mut state = vec![0.0; dim];
                dense.at(time.into(), &mut state);
                return Ok(state);
            }
            Between::Nothing => {
                return Err(Error::invalid("time", time, "one of the output times"));
            }
        };
        let count = stencil.min(times.len() - skipped);
        let first = after
            .saturating_sub(count / 2)
            .clamp(skipped, times.len() - count);
        let component = |c: usize| {
            let value = |k: usize| match &self.report.state_after_jump {
                Some(state) if first + k == 0 => state[c],
                _ => self.values[(first + k) * dim + c],
            };
            let through = |power: f64, t: f64| {
                let node = |k: usize| (times[first + k] - start).powf(power);
                polynomial(node, value, count, (t - start).powf(power))
            };
            let miss = |power| match times.get(first + count) {
                Some(&next) => (through(power, next) - value(count)).abs(),
                None => 0.0,
            };
            let alpha = self.alpha[c];
            let is_singular = first <= count && alpha < 1.0 && miss(alpha) < 0.5 * miss(1.0);
            through(if is_singular { alpha } else { 1.0 }, time)
        };
        Ok((0..dim).map(component).collect())
    }

    /// Keeps only the first time, the last, and those of the rising `times` that lie between.
    pub(crate) fn sample(&mut self, times: &[f64]) {
        let (start, end) = (self.times[0], self.times[self.times.len() - 1]);
        let inner = times.iter().copied().filter(|&t| t > start && t < end);
        let mut times: Vec<f64> = [start].into_iter().chain(inner).chain([end]).collect();
        times.dedup();
        let state = |&t: &f64| self.at_time(t).expect("the time is within the run");
        self.values = times.iter().flat_map(state).collect();
        self.times = times;
        if !matches!(self.between, Between::Dense(_)) {
            self.between = Between::Nothing;
        }
    }

    /// The [events](crate::Event) that happened, in order.
    pub fn crossings(&self) -> &[Crossing] {
        &self.crossings
    }

    /// How it was found, and what to know before trusting it.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Solution")
            .field("points", &self.times.len())
            .field("last", &self.iter().next_back())
            .field("report", &self.report)
            .finish_non_exhaustive()
    }
}
