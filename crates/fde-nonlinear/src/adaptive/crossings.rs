//! Finds where the conditions of events change sign.

use super::samples::{Trace, condition};
use super::step::Collocation;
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
    /// The time of a recorded crossing and the error of the condition there, until it exceeds that.
    faint: Option<(f64, f64)>,
    /// The first crossing after which it never did.
    doubt: Option<f64>,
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
    /// How many more pieces of steps may be halved, and the time at which that was too few.
    halvings: u64,
    unresolved: Option<f64>,
    pub found: Vec<Crossing>,
}

/// What the events of a step ask for.
pub(super) enum Verdict {
    Continue,
    Stop,
    /// The new state, and the time since the same event last happened.
    Reset(Vec<f64>, f64),
}

impl<'a> Detector<'a> {
    pub fn new(events: &'a [Event], dim: usize, halvings: u64) -> Self {
        Self {
            events,
            watches: vec![Watch::default(); events.len()],
            pending: Vec::new(),
            hits: Vec::new(),
            rhythms: vec![Rhythm::default(); events.len()],
            state: vec![0.0; dim],
            halvings,
            unresolved: None,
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
    pub fn scan(&mut self, start: Time, h: f64, step: &Collocation) -> Attempt<Option<f64>> {
        if self.events.is_empty() {
            return Ok(None);
        }
        self.hits.clear();
        self.pending.clone_from(&self.watches);
        let (mut samples, mut pieces) = (Vec::new(), Vec::new());
        for (index, event) in self.events.iter().enumerate() {
            let mut trace = Trace {
                event,
                start,
                h,
                series: &step.series,
                tolerances: &step.tolerances,
                state: &mut self.state,
            };
            pieces.push((0.0, 1.0));
            while let Some((from, to)) = pieces.pop() {
                if !trace.sample((from, to), &mut samples)? {
                    if self.halvings > 0 {
                        self.halvings -= 1;
                        pieces.extend([(0.5 * (from + to), to), (from, 0.5 * (from + to))]);
                        continue;
                    }
                    self.unresolved.get_or_insert(trace.time(from));
                }
                let mut previous = from;
                for &(position, value) in &samples {
                    let watch = &mut self.pending[index];
                    if let Some(hit) =
                        watch.follow(&mut trace, index, (previous, position), value)?
                    {
                        self.hits.push(hit);
                        if !matches!(event.action, Action::Record) {
                            pieces.clear();
                            break;
                        }
                    }
                    previous = position;
                }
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

    /// What casts doubt on the crossings of a run over these times.
    pub fn warnings(&self, start: f64, end: f64) -> Vec<String> {
        let unresolved = self.unresolved.map(|t| {
            format!(
                "events may be missed from t = {t:?} on, where a condition varies too fast to be \
                 followed; smooth it, shorten the interval, or allow more steps"
            )
        });
        let doubts = self
            .watches
            .iter()
            .enumerate()
            .filter_map(|(index, watch)| {
                let lasting = watch.faint.filter(|(t, _)| end - t > 1e-3 * (end - start));
                let t = watch.doubt.or(lasting.map(|(t, _)| t))?;
                Some(format!(
                    "the crossings of event {} may be noise from t = {t:?} on, where its condition \
                 stays within the error of the solution; test for a level further from where the \
                 solution settles, or tighten the tolerance",
                    index + 1
                ))
            });
        unresolved.into_iter().chain(doubts).collect()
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
                        let text = "an event resets the state to NaN or infinity; check the reset";
                        return Err(Cause::Callback(text.into()));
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

impl Watch {
    /// Moves on to a position at which the condition has this value, and locates any crossing.
    fn follow(
        &mut self,
        trace: &mut Trace,
        event: usize,
        (mut low, position): (f64, f64),
        value: f64,
    ) -> Attempt<Option<Hit>> {
        let mut hit = None;
        if self.side != 0.0 && self.side * value <= 0.0 {
            let is_wanted = match trace.event.direction {
                Direction::Any => true,
                Direction::Rising => self.side < 0.0,
                Direction::Falling => self.side > 0.0,
            };
            let mut high = position;
            while is_wanted && high - low > 2.0 * f64::EPSILON * position {
                let middle = 0.5 * (low + high);
                if self.side * trace.read(middle)? > 0.0 {
                    low = middle;
                } else {
                    high = middle;
                }
            }
            if is_wanted {
                let jump = trace.read(low)? - trace.read(high)?;
                hit = Some(Hit {
                    event,
                    position: high,
                    state: trace.state.to_vec(),
                    band: 4.0 * jump.abs() + 1e-14 * value.abs(),
                });
            }
            if matches!(trace.event.action, Action::Record) {
                self.doubt = self.doubt.or(self.faint.map(|(t, _)| t));
                self.faint = Some((trace.time(high), trace.noise(position)?));
            }
            (self.side, self.band) = (0.0, 0.0);
        }
        self.faint = self.faint.filter(|&(_, noise)| value.abs() <= noise);
        if self.side == 0.0 && value.abs() > self.band {
            (self.side, self.band) = (value.signum(), 0.0);
        }
        Ok(hit)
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
