//! The time plot and the phase plot of a run.

use qvolt_fde_nonlinear::Solution;

use super::equations::Equations;
use crate::output::{Axis, Figure, Panel, Series, Style, units};
use crate::points::PLOT_SAMPLES;

/// A phase curve can be far longer than the page is wide.
const PHASE_SAMPLES: usize = 1 << 18;

pub fn figure(
    equations: &Equations,
    solution: &Solution,
    is_cut_short: bool,
    panel: Panel,
) -> Figure {
    let orders = Vec::from_iter(equations.alpha.iter().copied().map(units::real)).join(", ");
    let (times, method) = (solution.times(), solution.report().method);
    let steps = units::steps(times.len() as u64 - 1);
    let mut figure = Figure::new(
        format!("α = {orders}; {method}, {steps} steps"),
        vec![panel],
    );
    if is_cut_short {
        let [last, end] = [times[times.len() - 1], *equations.interval.end()].map(units::real);
        figure.note = format!("The run failed after t = {last}, short of {end}.");
    }
    figure
}

pub fn time_panel(solution: &Solution, names: &[String]) -> Panel {
    let curve = |(k, name): (usize, &String)| {
        let series = Series::line(envelope(solution, k)).colour(k);
        if names.len() > 1 {
            series.named(name)
        } else {
            series
        }
    };
    let series = names.iter().enumerate().map(curve).collect();
    Panel::new(Axis::tight("t"), Axis::linear("y"), series)
}

/// The ends, and the lowest and highest point of each run of steps, so that no peak is lost.
fn envelope(solution: &Solution, component: usize) -> Vec<(f64, f64)> {
    let (times, values) = (solution.times(), solution.values());
    let value = |index: usize| values[[index, component]];
    let length = times.len().div_ceil(PLOT_SAMPLES);
    let extremes = (0..times.len()).step_by(length).flat_map(|start| {
        let run = start..(start + length).min(times.len());
        let order = |a: &usize, b: &usize| value(*a).total_cmp(&value(*b));
        [run.clone().min_by(order), run.max_by(order)]
    });
    let mut indices: Vec<_> = extremes.flatten().chain([0, times.len() - 1]).collect();
    indices.sort_unstable();
    indices.dedup();
    (indices
        .into_iter()
        .map(|index| (times[index], value(index))))
    .collect()
}

pub fn phase_panel(solution: &Solution, names: &[String], [x, y]: [usize; 2]) -> Panel {
    let stride = solution.times().len().div_ceil(PHASE_SAMPLES);
    let states = solution.iter().step_by(stride).map(|(_, state)| state);
    let curve: Vec<_> = (states.chain([solution.last()]))
        .map(|state| (state[x], state[y]))
        .collect();
    let dot = |point, name, colour| {
        Series::new(Style::Dots, vec![point])
            .named(name)
            .colour(colour)
    };
    let (start, end) = (
        dot(curve[0], "start", 2),
        dot(curve[curve.len() - 1], "end", 1),
    );
    let series = vec![Series::line(curve), start, end];
    Panel::new(Axis::linear(&names[x]), Axis::linear(&names[y]), series)
}
