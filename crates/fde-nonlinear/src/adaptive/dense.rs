//! The solution as a polynomial on each step.

use super::radau::{Series, dot, legendre};
use super::time::Time;

#[derive(Clone)]
pub(crate) struct Dense {
    /// The start time, and the end of each step.
    pub(super) knots: Vec<Time>,
    /// By step and then component.
    series: Vec<Series>,
    initial: Vec<f64>,
}

/// Writes the state at a position in `[0, 1]` of a step.
#[inline]
pub(super) fn evaluate(series: &[Series], position: f64, out: &mut [f64]) {
    let basis = legendre(position);
    for (value, series) in out.iter_mut().zip(series) {
        *value = dot(series, &basis);
    }
}

impl Dense {
    pub(super) fn new(t_start: f64, initial: &[f64]) -> Self {
        Self {
            knots: vec![t_start.into()],
            series: Vec::new(),
            initial: initial.to_vec(),
        }
    }

    /// Adds a step. Components beyond those of the initial state are left out.
    pub(super) fn push(&mut self, end: Time, series: &[Series]) {
        self.knots.push(end);
        self.series.extend(&series[..self.initial.len()]);
    }

    /// The initial state, and then each knot's two parts followed by the step that ends there.
    pub fn pack(&self) -> Vec<f64> {
        let mut numbers = self.initial.clone();
        for (knot, time) in self.knots.iter().enumerate().skip(1) {
            numbers.extend([time.rounded, time.rest]);
            numbers.extend(self.step(knot).as_flattened());
        }
        numbers
    }

    /// The reverse of [`Self::pack`].
    pub fn unpack(t_start: f64, dim: usize, numbers: &[f64]) -> Option<Self> {
        let (initial, steps) = numbers.split_at_checked(dim)?;
        let mut dense = Self::new(t_start, initial);
        let steps = steps.chunks_exact(2 + dim * Series::default().len());
        let is_whole = steps.remainder().is_empty();
        for step in steps {
            let (rounded, rest) = (step[0], step[1]);
            dense.push(Time { rounded, rest }, step[2..].as_chunks().0);
        }
        is_whole.then_some(dense)
    }

    pub(super) fn dim(&self) -> usize {
        self.initial.len()
    }

    pub(super) fn end(&self) -> Time {
        self.knots[self.knots.len() - 1]
    }

    /// The polynomials of the step that ends at this knot.
    pub(super) fn step(&self, knot: usize) -> &[Series] {
        &self.series[(knot - 1) * self.dim()..][..self.dim()]
    }

    /// Writes the state at a time of the run. Where it jumps, that is the state before.
    pub fn at(&self, time: Time, out: &mut [f64]) {
        let mut knot = self.knots.partition_point(|&knot| knot < time);
        self.at_or_after(&mut knot, time, out);
    }

    /// The same for times that rise, where `knot` starts as 0 and keeps the place.
    pub(super) fn at_or_after(&self, knot: &mut usize, time: Time, out: &mut [f64]) {
        let last = self.knots.len() - 1;
        while *knot < last && self.knots[*knot] < time {
            *knot += 1;
        }
        match (*knot).min(last) {
            0 => out.copy_from_slice(&self.initial),
            knot => {
                let (start, end) = (self.knots[knot - 1], self.knots[knot]);
                let position = time.since(start) / end.since(start);
                evaluate(self.step(knot), position.min(1.0), out);
            }
        }
    }
}
