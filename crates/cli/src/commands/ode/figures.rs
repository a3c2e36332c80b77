//! The time plot and the phase plot of a run.

use std::borrow::Cow;

use qvolt_fde_nonlinear::{Method, Solution};

use super::equations::Equations;
use crate::output::{Axis, Figure, Panel, Series, Style, units};
use crate::points::{between, envelope};

/// A phase curve can be far longer than the page is wide.
const PHASE_SAMPLES: usize = 1 << 18;
/// The most lines that stand for one adaptive step.
const STEP_PARTS: usize = 32;
/// A failed run is drawn until it is this much larger than in its first nine tenths.
const OFF_SCALE: f64 = 20.0;

pub struct Figures<'a> {
    equations: &'a Equations,
    method: Method,
    steps: u64,
    times: Cow<'a, [f64]>,
    /// By time and then unknown.
    values: Cow<'a, [f64]>,
    is_cut_short: bool,
    /// How many of the points are drawn.
    shown: usize,
}

/// The times and states to join by lines. An adaptive step is too long for one.
fn trace(solution: &Solution) -> (Cow<'_, [f64]>, Cow<'_, [f64]>) {
    let times = solution.times();
    if solution.report().method != Method::Adaptive {
        let values = solution.values().to_slice().expect("the rows are adjacent");
        return (times.into(), values.into());
    }
    let parts = (PHASE_SAMPLES / times.len()).clamp(1, STEP_PARTS) as u64;
    let within = |ends: &[f64]| between(ends[0], ends[1], parts + 1).skip(1);
    let times: Vec<_> = [times[0]]
        .into_iter()
        .chain(times.windows(2).flat_map(within))
        .collect();
    let state = |&t: &f64| solution.at_time(t).expect("the time is within the run");
    let values = times.iter().flat_map(state).collect();
    (times.into(), values)
}

impl<'a> Figures<'a> {
    pub fn new(
        equations: &'a Equations,
        solution: &'a Solution,
        steps: u64,
        is_cut_short: bool,
    ) -> Self {
        let (times, values) = trace(solution);
        let size = |y: &[f64]| y.iter().fold(0.0, |most, y| y.abs().max(most));
        let sizes = || values.chunks_exact(solution.dim()).map(size);
        let first_off_scale = || {
            let late = 0.1 * times[0] + 0.9 * times[times.len() - 1];
            let early = times.partition_point(|&t| t < late);
            let usual = sizes().take(early.max(2)).fold(0.0, f64::max);
            sizes().position(|size| size > OFF_SCALE * usual)
        };
        Self {
            equations,
            method: solution.report().method,
            steps,
            is_cut_short,
            shown: (is_cut_short.then(first_off_scale).flatten()).unwrap_or(times.len()),
            times,
            values,
        }
    }

    fn value(&self, index: usize, component: usize) -> f64 {
        self.values[index * self.equations.names.len() + component]
    }

    pub fn time(&self) -> Figure {
        let names = &self.equations.names;
        let curve = |(k, name): (usize, &String)| Series {
            name: (names.len() > 1).then(|| name.clone()),
            ..Series::line(self.outline(k)).colour(k)
        };
        let series = names.iter().enumerate().map(curve).collect();
        self.figure(Panel::new(Axis::tight("t"), Axis::linear("y"), series))
    }

    fn outline(&self, component: usize) -> Vec<(f64, f64)> {
        let value = |index| self.value(index, component);
        let indices = envelope(self.shown, value).into_iter();
        indices.map(|j| (self.times[j], value(j))).collect()
    }

    pub fn phase(&self, [x, y]: [usize; 2]) -> Figure {
        let names = &self.equations.names;
        let point = |index: usize| (self.value(index, x), self.value(index, y));
        let (stride, last) = (self.shown.div_ceil(PHASE_SAMPLES), self.shown - 1);
        let curve = (0..last).step_by(stride).chain([last]).map(point).collect();
        let dot = |index| Series::new(Style::Dots, vec![point(index)]);
        let series = vec![
            Series::line(curve),
            dot(0).named("start").colour(2),
            dot(last).named("end").colour(1),
        ];
        self.figure(Panel::new(
            Axis::linear(&names[x]),
            Axis::linear(&names[y]),
            series,
        ))
    }

    fn figure(&self, panel: Panel) -> Figure {
        let orders =
            Vec::from_iter(self.equations.alpha.iter().copied().map(units::real)).join(", ");
        let (times, method) = (&self.times, self.method);
        let steps = units::steps(self.steps);
        let mut figure = Figure::new(
            format!("α = {orders}; {method}, {steps} steps"),
            vec![panel],
        );
        if self.is_cut_short {
            let [last, end] =
                [times[times.len() - 1], *self.equations.interval.end()].map(units::real);
            figure.note = format!("The run failed after t = {last}, short of {end}.");
        }
        if let Some(&time) = times.get(self.shown) {
            figure.note += &format!(" From t = {} it is off the scale.", units::real(time));
        }
        figure
    }
}
