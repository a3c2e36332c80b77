//! Finds where the conditions of events change sign.

use super::dense::evaluate;
use super::radau::{RADAU, Series};
use super::time::Time;
use crate::error::Attempt;
use crate::event::Action;
use crate::{Cause, Crossing, Direction, Event};

/// Resets accumulate once their intervals have shrunk steadily to this share of the longest.
const ACCUMULATION: f64 = 1e-6;

#[derive(Clone, Copy, Default)]
struct Watch {
    /// The sign of the condition, or 0 while it has not left `band` around zero.
    side: f64,
    band: f64,
}

/// A crossing within the step under way.
pub(super) struct Hit {
    event: usize,
    pub position: f64,
    state: Vec<f64>,
    /// How far from zero the condition may be there.
    band: f64,
}

#[derive(Clone, Copy, Default)]
struct Rhythm {
    last_time: Option<Time>,
    interval: f64,
    longest: f64,
    shrinkings: u32,
}

pub(super) struct Detector<'a> {
    events: &'a [Event],
    watches: Vec<Watch>,
    /// The same at the end of the step under way.
    pending: Vec<Watch>,
    hits: Vec<Hit>,
    rhythms: Vec<Rhythm>,
    state: Vec<f64>,
    pub found: Vec<Crossing>,
}

/// What the events of a step ask for.
pub(super) enum Verdict {
    Continue,
    Stop,
    /// The new state, and the time since the same event last happened.
    Reset(Vec<f64>, f64),
}

fn condition(event: &Event, t: f64, y: &[f64]) -> Attempt<f64> {
    let mut value = [0.0];
    (event.condition)(t, y, &mut value).map_err(Cause::Callback)?;
    if value[0].is_nan() {
        return Err(Cause::Callback("the condition of an event is NaN".into()));
    }
    Ok(value[0])
}

impl<'a> Detector<'a> {
    pub fn new(events: &'a [Event], dim: usize) -> Self {
        Self {
            events,
            watches: vec![Watch::default(); events.len()],
            pending: Vec::new(),
            hits: Vec::new(),
            rhythms: vec![Rhythm::default(); events.len()],
            state: vec![0.0; dim],
            found: Vec::new(),
        }
    }

    /// Reads the signs anew, at the start or after a reset. A jump across zero is no crossing.
    pub fn arm(&mut self, t: f64, y: &[f64]) -> Attempt {
        for (event, watch) in self.events.iter().zip(&mut self.watches) {
            let value = condition(event, t, &y[..self.state.len()])?;
            watch.side = if value.abs() > watch.band {
                value.signum()
            } else {
                0.0
            };
        }
        Ok(())
    }

    /// Searches a step, and returns the position at which an event cuts it short.
    pub fn scan(&mut self, start: Time, h: f64, series: &[Series]) -> Attempt<Option<f64>> {
        self.hits.clear();
        self.pending.clone_from(&self.watches);
        for (index, event) in self.events.iter().enumerate() {
            let mut read = |position: f64| {
                evaluate(series, position, &mut self.state);
                let value = condition(event, start.plus(position * h).rounded, &self.state)?;
                Ok((value, self.state.clone()))
            };
            let (watch, mut previous) = (&mut self.pending[index], 0.0);
            for node in RADAU.nodes {
                let (value, mut state) = read(node)?;
                let is_wanted = match event.direction {
                    Direction::Any => true,
                    Direction::Rising => watch.side < 0.0,
                    Direction::Falling => watch.side > 0.0,
                };
                if watch.side != 0.0 && watch.side * value <= 0.0 {
                    if is_wanted {
                        let (mut low, mut high, mut beyond) = (previous, node, value);
                        while high - low > 2.0 * f64::EPSILON * node {
                            let middle = 0.5 * (low + high);
                            match read(middle)? {
                                (value, _) if watch.side * value > 0.0 => low = middle,
                                found => (high, (beyond, state)) = (middle, found),
                            }
                        }
                        self.hits.push(Hit {
                            event: index,
                            position: high,
                            state,
                            band: 4.0 * (read(low)?.0 - beyond).abs() + 1e-14 * value.abs(),
                        });
                    }
                    *watch = Watch::default();
                }
                if watch.side == 0.0 && value.abs() > watch.band {
                    (watch.side, watch.band) = (value.signum(), 0.0);
                }
                previous = node;
            }
        }
        self.hits.sort_by(|a, b| a.position.total_cmp(&b.position));
        let cuts = |hit: &&Hit| !matches!(self.events[hit.event].action, Action::Record);
        let cut = self.hits.iter().find(cuts).map(|hit| hit.position);
        // Events that differ only by rounding all happen.
        self.hits
            .retain(|hit| cut.is_none_or(|cut| hit.position <= cut * (1.0 + 1e-12)));
        Ok(cut)
    }

    /// Carries out the events of the step last scanned, which was kept up to `end`.
    pub fn commit(&mut self, start: Time, h: f64, end: Time) -> Attempt<Verdict> {
        std::mem::swap(&mut self.watches, &mut self.pending);
        let (mut new_state, mut interval, mut stops) = (None, f64::INFINITY, false);
        for hit in &self.hits {
            let time = start.plus(hit.position * h).rounded.min(end.rounded);
            self.found.push(Crossing {
                event: hit.event,
                time,
                state: hit.state.clone(),
            });
            match &self.events[hit.event].action {
                Action::Record => {}
                Action::Stop => stops = true,
                Action::Reset(reset) => {
                    let state = new_state.get_or_insert_with(|| hit.state.clone());
                    reset(time, &[], state).map_err(Cause::Callback)?;
                    if !crate::system::all_finite(state) {
                        return Err(Cause::Callback("the reset state is not finite".into()));
                    }
                    interval = interval.min(self.rhythms[hit.event].beat(end)?);
                }
            }
        }
        Ok(match new_state {
            _ if stops => Verdict::Stop,
            None => Verdict::Continue,
            Some(state) => {
                for hit in &self.hits {
                    self.watches[hit.event].band = hit.band;
                }
                self.arm(end.rounded, &state)?;
                Verdict::Reset(state, interval)
            }
        })
    }
}

impl Rhythm {
    /// Notes a reset, and returns the time since the last.
    fn beat(&mut self, time: Time) -> Attempt<f64> {
        let Some(last) = self.last_time.replace(time) else {
            return Ok(f64::INFINITY);
        };
        let interval = time.since(last);
        self.shrinkings = if interval < self.interval {
            self.shrinkings + 1
        } else {
            0
        };
        (self.interval, self.longest) = (interval, self.longest.max(interval));
        if self.shrinkings >= 2 && interval < ACCUMULATION * self.longest {
            return Err(Cause::EventsAccumulate);
        }
        Ok(interval)
    }
}
