//! Notices a run that its grid does not resolve, from values that the steps compute anyway.
//!
//! An unstable mode that has not yet overflowed shows as a jagged solution, or as a predictor far
//! from its corrector. Either is judged against the largest value of its component in the run.

use crate::Method;

/// A solution may jump over its first steps, as a stiff one does.
const SETTLING_STEPS: u64 = 4;
/// The share of a component's size from which a defect is reported.
const TOLERATED: f64 = 0.2;
/// The same for the change of `f` over the first step, which is large at any start like `t^α`.
const TOLERATED_LAYER: f64 = 0.5;
/// Components this much smaller than the largest may be nothing but rounding.
const NOISE: f64 = 1e-9;

#[derive(Clone, Default)]
struct Track {
    value: f64,
    change: f64,
    peak: f64,
    gap: f64,
    layer: f64,
    worst: f64,
    worst_time: f64,
}

pub(crate) struct Watch {
    tracks: Vec<Track>,
}

impl Watch {
    pub fn new(y0: &[f64]) -> Self {
        let track = |&value: &f64| Track {
            value,
            peak: value.abs(),
            ..Track::default()
        };
        Self {
            tracks: y0.iter().map(track).collect(),
        }
    }

    /// The largest size of a component so far.
    #[inline]
    pub fn peak(&self, component: usize) -> f64 {
        self.tracks[component].peak
    }

    /// Notes by how much the current step corrected its prediction.
    #[inline]
    pub fn note_gap(&mut self, component: usize, gap: f64) {
        self.tracks[component].gap = gap.abs();
    }

    /// Notes the first two values of `f` in an implicit rule with these diagonal weights. If the first
    /// belongs to a layer far thinner than a step, the rule gives it a whole step's weight for ever.
    pub fn note_layer(&mut self, first: &[f64], second: &[f64], weights: &[f64]) {
        for (c, track) in self.tracks.iter_mut().enumerate() {
            track.layer = (weights[c] * (second[c] - first[c])).abs();
        }
    }

    #[inline]
    pub fn note_step(&mut self, index: u64, t: f64, y: &[f64]) {
        for (track, &value) in self.tracks.iter_mut().zip(y) {
            let change = value - track.value;
            let bend = (change - track.change).abs();
            if (bend > track.worst || track.gap > track.worst) && index > SETTLING_STEPS {
                (track.worst, track.worst_time) = (bend.max(track.gap), t);
            }
            if value.abs() > track.peak {
                track.peak = value.abs();
            }
            (track.value, track.change) = (value, change);
        }
    }

    pub fn warnings(&self, method: Method, alternative: Method) -> impl Iterator<Item = String> {
        let floor = NOISE * self.tracks.iter().fold(0.0, |max, t| t.peak.max(max));
        let is_rough = |track: &&Track| track.worst > TOLERATED * track.peak.max(floor);
        let rough = self.tracks.iter().find(is_rough).map(|track| {
            format!(
                "the steps do not resolve the solution near t = {:?}, so it may be far off: \
                 {method} is unstable at this step size, or the solution changes faster than the \
                 grid; use more steps or the {alternative} method",
                track.worst_time
            )
        });
        let has_layer = |track: &Track| track.layer > TOLERATED_LAYER * track.peak.max(floor);
        let layer = self.tracks.iter().any(has_layer).then(|| {
            format!(
                "the solution has an initial layer thinner than a step, and {method} carries the \
                 error of that step through the whole run; use more steps or the {alternative} method"
            )
        });
        rough.into_iter().chain(layer)
    }
}
