//! The times at which the solution is not smooth. Steps end there and start afresh.

use super::rhs::Rhs;
use super::time::Time;
use crate::Cause;
use crate::error::Attempt;
use crate::system::System;

/// Each delay smooths a break by the order. Past this smoothness the error control copes alone.
const SMOOTH: f64 = 6.0;
/// With this many breaks ahead, only the roughest echoes are added.
const CROWD: usize = 64;

#[derive(Clone, Copy)]
struct Break {
    time: Time,
    /// How many delays lie between it and its origin.
    echoes: u32,
}

pub(super) struct Breaks {
    pub last: Time,
    /// The latest first, which is the end time.
    ahead: Vec<Break>,
    lags: Vec<f64>,
    smallest_order: f64,
}

impl Breaks {
    pub fn new(start: f64, end: f64, given: &[f64], lags: &[f64], smallest_order: f64) -> Self {
        let mut times: Vec<f64> = given
            .iter()
            .copied()
            .filter(|&t| t > start && t < end)
            .collect();
        times.push(end);
        times.sort_by(|a, b| b.total_cmp(a));
        times.dedup();
        let original = |t: f64| Break {
            time: t.into(),
            echoes: 0,
        };
        let mut breaks = Self {
            last: start.into(),
            ahead: times.into_iter().map(original).collect(),
            lags: lags.to_vec(),
            smallest_order,
        };
        breaks.begin_at(start.into(), 0);
        breaks
    }

    pub fn next(&self) -> Time {
        self.ahead[self.ahead.len() - 1].time
    }

    pub fn insert(&mut self, time: Time, echoes: u32) {
        let place = self.ahead.partition_point(|other| other.time > time);
        let is_same =
            |other: &&mut Break| other.time.since(time).abs() <= 1e-28 * time.rounded.abs();
        let around = place.saturating_sub(1)..self.ahead.len().min(place + 1);
        if let Some(same) = self.ahead[around].iter_mut().find(is_same) {
            same.echoes = same.echoes.min(echoes);
        } else if place > 0 {
            self.ahead.insert(place, Break { time, echoes });
        }
    }

    /// Notes a break at the present time, and its echoes.
    pub fn begin_at(&mut self, time: Time, echoes: u32) {
        self.last = time;
        let limit = if self.ahead.len() < CROWD {
            SMOOTH
        } else {
            1.0
        };
        if f64::from(echoes) * self.smallest_order < limit {
            for index in 0..self.lags.len() {
                let echo = time.plus(self.lags[index]);
                if echo > time {
                    self.insert(echo, echoes + 1);
                }
            }
        }
    }

    /// Passes the next break, unless it is the end time.
    pub fn pass(&mut self) {
        if let [_, .., next] = self.ahead[..] {
            self.ahead.pop();
            self.begin_at(next.time, next.echoes);
        }
    }
}

/// Looks for a jump of `t ↦ f(t, y)` between two times, by halving while the change does not shrink.
pub(super) fn find_jump(rhs: &mut Rhs, y: &[f64], from: f64, to: f64) -> Attempt<Option<f64>> {
    let (mut left, mut right) = (rhs.confined(from), rhs.confined(to));
    let mut eval = |t: f64| {
        let mut value = vec![0.0; y.len()];
        rhs.system.eval(t, y, &mut value).map(|()| value)
    };
    let change = |a: &[f64], b: &[f64]| {
        let parts = a.iter().zip(b).zip(y);
        parts.fold(0.0, |sum, ((a, b), y)| {
            sum + (a - b).abs() / (1.0 + y.abs())
        })
    };
    let (mut before, mut after) = (eval(left)?, eval(right)?);
    let (mut halvings, mut shrinkings) = (0, 0);
    while left.next_up() < right {
        let whole = change(&before, &after);
        let middle = if left < 0.0 && right > 0.0 {
            0.0
        } else {
            left + 0.5 * (right - left)
        };
        let value = match eval(middle) {
            // A singularity may be integrable, and f is never read at a break.
            Err(Cause::NotFinite { .. } | Cause::BlowUp) => return Ok(Some(middle)),
            other => other?,
        };
        if change(&before, &value) > change(&value, &after) {
            (right, after) = (middle, value);
        } else {
            (left, before) = (middle, value);
        }
        halvings += 1;
        shrinkings += usize::from(change(&before, &after) <= 0.8 * whole);
        if shrinkings > 4 || whole == 0.0 {
            return Ok(None);
        }
    }
    // Between neighbouring numbers any slope is a jump, and so is rounding in f.
    let is_jump = halvings >= 8 && change(&before, &after) > 0.0;
    // `t > 1` and `t ≥ 1` both mean a jump at 1. Only a round number tells which was written.
    let is_round = format!("{left:.12e}").parse() == Ok(left);
    Ok(is_jump.then_some(if is_round { left } else { right }))
}

/// Whether `t ↦ f(t, y)` grows so fast towards this time that the solution cannot pass it. Its values
/// at the times of an `f64` are all finite, so steps would.
pub(super) fn is_pole(system: &mut System, y: &[f64], t: f64) -> Attempt<bool> {
    let (start, end) = (system.grid.t_start, system.grid.t_end);
    const RATIO: f64 = 30.0;
    let mut values = [(); 3].map(|()| system.zeros());
    for distance in [-1e4, 1e4].map(|units| units * f64::EPSILON * t.abs()) {
        if t == end || !(start..=end).contains(&(t + RATIO * RATIO * distance)) {
            continue;
        }
        let read =
            |(k, value): (i32, &mut Vec<f64>)| system.eval(t + distance * RATIO.powi(k), y, value);
        match (0..).zip(&mut values).try_for_each(read) {
            Err(Cause::Callback(error)) => return Err(Cause::Callback(error)),
            Err(_) => continue,
            Ok(()) => {}
        }
        let is_steep = |(c, alpha): (usize, &f64)| {
            // Differences leave out the regular part of f, and a pulse has no two that are large.
            let [near, middle, far] = values.each_ref().map(|value| value[c]);
            let power = ((near - middle) / (middle - far)).ln() / RATIO.ln();
            let order = alpha.min(1.0);
            let effect = (middle - far).abs() * (RATIO * distance.abs()).powf(order);
            (0.99 * order..10.0).contains(&power) && effect > 1e-6
        };
        if system.equations.alpha.iter().enumerate().any(is_steep) {
            return Ok(true);
        }
    }
    Ok(false)
}
