//! Whole derivatives by finite differences of second order, on any grid.

use std::ops::Range;

use super::Operator;
use super::input::MAX_ORDER;
use super::rule::Start;

/// Room for the samples of any stencil.
pub(super) type Table = [f64; MAX_ORDER + 2];

/// The `k + 2` of `count` samples from which derivative `k` at sample `j` comes.
pub(super) fn stencil(k: usize, j: usize, count: usize) -> Range<usize> {
    let first = j.saturating_sub(k.div_ceil(2)).min(count - k - 2);
    first..first + k + 2
}

/// Newton's divided differences over `nodes`, each times the factorial of its order.
#[inline]
pub(super) fn divided(
    nodes: Range<usize>,
    time: impl Fn(usize) -> f64,
    y: impl Fn(usize) -> f64,
) -> Table {
    let mut table = Table::default();
    for (entry, node) in table.iter_mut().zip(nodes.clone()) {
        *entry = y(node);
    }
    for order in 1..nodes.len() {
        for i in (order..nodes.len()).rev() {
            let span = time(nodes.start + i) - time(nodes.start + i - order);
            table[i] = (table[i] - table[i - 1]) * order as f64 / span;
        }
    }
    table
}

/// Derivative `k` at sample `j` of the polynomial through its stencil in `y`.
#[inline]
pub(super) fn derivative(k: usize, j: usize, time: impl Fn(usize) -> f64, y: &[f64]) -> f64 {
    if k == 0 {
        return y[j];
    }
    let nodes = stencil(k, j, y.len());
    let table = divided(nodes.clone(), &time, |i| y[i]);
    let offsets: f64 = nodes.take(k + 1).map(|i| time(j) - time(i)).sum();
    table[k] + table[k + 1] * offsets / (k + 1) as f64
}

/// The most that errors of size `error(i)` in the samples change [`derivative`].
pub(super) fn derivative_error(
    k: usize,
    j: usize,
    times: &[f64],
    error: impl Fn(usize) -> f64,
) -> f64 {
    if k == 0 {
        return error(j);
    }
    let nodes = stencil(k, j, times.len());
    let width = times[nodes.end - 1] - times[nodes.start];
    // Derivative `k` of a Lagrange polynomial, over `k!` and in units of the width.
    let weight = |i: usize| {
        let others = nodes.clone().filter(move |&l| l != i);
        let gaps = |from: usize| {
            others
                .clone()
                .map(move |l| (times[from] - times[l]) / width)
        };
        gaps(j).sum::<f64>() / gaps(i).product::<f64>()
    };
    let sum: f64 = nodes.clone().map(|i| weight(i).abs() * error(i)).sum();
    (1..=k).fold(sum, |sum, order| sum * order as f64 / width)
}

/// The start of the samples `y`, whose times are in multiples of `unit`.
pub(super) fn start(op: &Operator, time: impl Fn(usize) -> f64, unit: f64, y: &[f64]) -> Start {
    let given = &op.initial_derivatives;
    let at_start = |k: usize| match given.get(k.wrapping_sub(1)) {
        Some(known) => known * unit.powi(k as i32),
        None => derivative(k, 0, &time, y),
    };
    let derivatives = (0..=op.rule.differences()).map(at_start).collect();
    let second = (time(1) - time(0), y[1]);
    Start::new(op.rule, derivatives, given.len() + 1, second)
}
