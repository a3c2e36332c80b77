//! Reads the condition of an event on a step, as densely as it varies.

use super::dense::evaluate;
use super::radau::{RADAU, STAGES, Series, dot, legendre};
use super::scatter;
use super::time::Time;
use crate::error::Attempt;
use crate::system::max_abs;
use crate::{Cause, Event};

/// A polynomial resolves a condition if its last terms are this share of the others.
const RESOLVED: f64 = 1e-4;
/// Turning points are sought between this many even positions.
const GRID: usize = 32;
/// The shortest piece, as a share of the step. It ends the halving at a jump.
const NARROWEST: f64 = 1e-9;

pub(super) fn condition(event: &Event, t: f64, y: &[f64]) -> Attempt<f64> {
    let value = unchecked(event, t, y)?;
    if value.is_nan() {
        let text = "the condition of an event is NaN; write it so that it has a value at every \
                    state, as sqrt(max(y, 0)) has and sqrt(y) has not";
        return Err(Cause::Callback(text.into()));
    }
    Ok(value)
}

fn unchecked(event: &Event, t: f64, y: &[f64]) -> Attempt<f64> {
    let mut value = [0.0];
    (event.condition)(t, y, &mut value).map_err(Cause::Callback)?;
    Ok(value[0])
}

/// An event's condition along a step, by position in `[0, 1]`.
pub(super) struct Trace<'a> {
    pub event: &'a Event,
    pub start: Time,
    pub h: f64,
    pub series: &'a [Series],
    /// The error that each component may have.
    pub tolerances: &'a [f64],
    /// The state at the position last read.
    pub state: &'a mut [f64],
}

impl Trace<'_> {
    pub fn time(&self, position: f64) -> f64 {
        self.start.plus(position * self.h).rounded
    }

    pub fn read(&mut self, position: f64) -> Attempt<f64> {
        evaluate(self.series, position, self.state);
        condition(self.event, self.time(position), self.state)
    }

    /// By how much the error of the state may change the condition.
    pub fn noise(&mut self, position: f64) -> Attempt<f64> {
        let value = self.read(position)?;
        for (c, (y, tolerance)) in self.state.iter_mut().zip(self.tolerances).enumerate() {
            *y += (0.5 + scatter(c)) * tolerance;
        }
        let change = unchecked(self.event, self.time(position), self.state)? - value;
        Ok(if change.is_finite() {
            change.abs()
        } else {
            0.0
        })
    }

    /// Fills `samples` with rising positions of a piece and their values, and tells whether these
    /// show each change of sign on it.
    pub fn sample(
        &mut self,
        (from, to): (f64, f64),
        samples: &mut Vec<(f64, f64)>,
    ) -> Attempt<bool> {
        let place = |share: f64| from + share * (to - from);
        let (first, mut values) = (self.read(from)?, [0.0; STAGES]);
        samples.clear();
        for (value, node) in values.iter_mut().zip(RADAU.nodes) {
            *value = self.read(place(node))?;
            samples.push((place(node), *value));
        }
        let series = RADAU.series(first, &values);
        let swing: f64 = series[1..].iter().map(|term| term.abs()).sum();
        let tail = max_abs(&series[STAGES - 2..]);
        let is_clear = series[0].abs() > swing + 100.0 * tail;
        let is_narrow = to - from < NARROWEST
            || (to - from) * self.h < 1e3 * f64::EPSILON * self.time(to).abs();
        if is_clear || is_narrow || !swing.is_finite() {
            return Ok(true);
        }
        if tail > RESOLVED * swing {
            // What is left may be the rounding of the time, or below the error of the state.
            let blur = 4.0 * f64::EPSILON * self.time(to).abs() / ((to - from) * self.h);
            if tail > blur * swing && (tail > 1e-6 || tail > self.noise(to)?) {
                return Ok(false);
            }
        }
        for share in turning_points(&series) {
            samples.push((place(share), self.read(place(share))?));
        }
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(true)
    }
}

/// Where a polynomial turns, which is where a brief excursion across zero would be.
fn turning_points(series: &Series) -> Vec<f64> {
    let steepest = |k: usize| series[k].abs() * (k * (k + 1) / 2) as f64;
    if series[1].abs() >= (2..=STAGES).map(steepest).sum() {
        return Vec::new();
    }
    let at = |share: f64| dot(series, &legendre(share));
    let vertex = |middle: f64, reach: f64| {
        let [before, here, after] = [middle - reach, middle, middle + reach].map(at);
        middle + 0.5 * reach * (before - after) / (before - 2.0 * here + after)
    };
    let spacing = (GRID as f64).recip();
    let values: [f64; GRID + 3] = std::array::from_fn(|k| at((k as f64 - 1.0) * spacing));
    let turns = |&k: &usize| (values[k + 1] > values[k]) != (values[k + 2] > values[k + 1]);
    let refine = |k: usize| vertex(vertex(k as f64 * spacing, spacing), 0.01 * spacing);
    let shares = (0..=GRID).filter(turns).map(refine);
    shares.filter(|&share| share > 0.0 && share < 1.0).collect()
}
