//! Seeded families of problems with known solutions.

use std::f64::consts::PI;
use std::ops::Range;

use qvolt_fde_nonlinear::{Complex64, Problem};
use qvolt_special::mittag_leffler_complex;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::cases::*;
use crate::models::derivative_of_power;

fn decades(rng: &mut SmallRng, range: Range<f64>) -> f64 {
    10f64.powf(rng.random_range(range))
}

/// `size·((t − onset)/span)^power` from its onset on.
#[derive(Clone, Copy, Debug)]
struct Term {
    size: f64,
    onset: f64,
    power: f64,
}

/// The derivative of this order of their sum.
fn sum(terms: &[Term], order: f64, span: f64, t: f64) -> f64 {
    let begun = terms.iter().filter(|term| t >= term.onset);
    let value =
        |term: &Term| term.size * derivative_of_power(order, term.power, (t - term.onset) / span);
    begun.map(value).sum::<f64>() / span.powf(order)
}

/// Leaves out the few times right after an onset. There `f` can be so steep that its values at the
/// times of an `f64` do not define it, and what it does before the first of them fades slowly.
fn judged(Case { problem, exact }: Case, terms: Vec<Term>) -> Case {
    let is_near = move |t: f64| {
        terms
            .iter()
            .any(|term| (t / term.onset - 1.0).abs() < 1e-12)
    };
    Case::new(
        problem,
        move |t| if is_near(t) { Vec::new() } else { exact(t) },
    )
}

/// A nonlinear, stiff system of mixed orders, whose forcing jumps and kinks.
fn system(rng: &mut SmallRng) -> (String, Case) {
    let (dim, span) = (
        *[1, 1, 2, 2, 3, 7].choose(rng).unwrap(),
        decades(rng, -2.0..4.0),
    );
    let orders: Vec<f64> = (0..dim).map(|_| rng.random_range(0.1..1.9)).collect();
    let y0: Vec<f64> = (0..dim).map(|_| rng.random_range(-2.0..2.0)).collect();
    let mut terms = Vec::new();
    for alpha in &orders {
        let term = |_| Term {
            size: rng.random_range(-2.0..2.0),
            onset: span * rng.random_range(-1.0..1.0f64).max(0.0),
            power: alpha + [0.0, 0.0, 1.0, *alpha, 0.5, 3.0].choose(rng).unwrap(),
        };
        terms.push([(); 2].map(term));
    }
    let rate =
        |&alpha: &f64| decades(rng, -1.0..if alpha > 1.4 { 3.0 } else { 6.0 }) / span.powf(alpha);
    let rates: Vec<f64> = orders.iter().map(rate).collect();
    let label = format!("{orders:?} to {span}, {rates:?} {terms:?}");
    let all_terms = terms.concat();
    let (start, known) = (y0.clone(), terms.clone());
    let exact = move |t| Vec::from_iter((0..dim).map(|i| start[i] + sum(&known[i], 0.0, span, t)));
    let (wanted, alpha) = (exact.clone(), orders.clone());
    let problem = Problem::system(&orders, &y0, span, move |t, y, out| {
        let wanted = wanted(t);
        for (i, slope) in out.iter_mut().enumerate() {
            let pull = |y: &[f64]| y[i] + y[i].powi(3) / 3.0 + 0.1 * y[(i + 1) % dim].sin();
            *slope = sum(&terms[i], alpha[i], span, t) + rates[i] * (pull(&wanted) - pull(y));
        }
    });
    (label, judged(Case::new(problem, exact), all_terms))
}

/// `D^α z = λz` for a complex `λ`, which rings, decays or grows.
fn spiral(rng: &mut SmallRng) -> (String, Case) {
    let (alpha, span) = (rng.random_range(0.1..1.9), decades(rng, -3.0..9.0));
    let angle: f64 = rng.random_range(0.0..PI);
    // The solution has the factor exp(t·λ^(1/α)), which must not overflow or ring for ever.
    let damping = -(angle / alpha).min(PI).cos();
    let speed = decades(rng, -1.0..if damping > 0.1 { 8.0 } else { 1.8 });
    let lambda = Complex64::from_polar((speed / span).powf(alpha), angle);
    let size = decades(rng, -6.0..6.0);
    let problem = Problem::system(&[alpha], &[size, 0.0], span, move |_, y, out| {
        let slope = lambda * Complex64::new(y[0], y[1]);
        (out[0], out[1]) = (slope.re, slope.im);
    });
    let exact = move |t: f64| {
        let z = size * mittag_leffler_complex(alpha, 1.0, lambda * t.powf(alpha)).unwrap();
        vec![z.re, z.im]
    };
    (
        format!("{alpha} to {span}, {lambda} from {size}"),
        Case::new(problem, exact),
    )
}

/// A nonlinear equation with three derivatives of any orders.
fn multi_term(rng: &mut SmallRng) -> (String, Case) {
    let (top, span) = (rng.random_range(0.3..2.0), decades(rng, -1.0..2.0));
    let orders = [0.05..0.5, 0.55..0.98].map(|range| top * rng.random_range(range));
    let factors = [(); 3].map(|()| decades(rng, -2.0..2.0));
    let terms = [(0.0, 0.0), (0.4, 1.0), (0.7, 0.0)].map(|(onset, excess)| Term {
        size: rng.random_range(-2.0..2.0),
        onset: onset * span,
        power: top + excess,
    });
    let force = move |y: &[f64]| factors[0] * y[0].powi(3) + factors[1] * y[1] + factors[2] * y[2];
    let exact = move |t| {
        let [a, b, c] = [0.0, orders[0], orders[1]].map(|order| sum(&terms, order, span, t));
        vec![1.0 + a, b, c]
    };
    let f = move |t, y: &[f64]| sum(&terms, top, span, t) + force(&exact(t)) - force(y);
    let initial = &[1.0, 0.0][..top.ceil() as usize];
    let problem = Problem::multi_term(&[orders[0], orders[1], top], initial, span, f);
    let label = format!("{orders:?} {top} to {span}, {factors:?} {terms:?}");
    (
        label,
        judged(Case::scalar(problem, move |t| exact(t)[0]), terms.to_vec()),
    )
}

fn check(seeds: Range<u64>) {
    let families = |seed| {
        [system, spiral, multi_term].map(|family| {
            let (label, case) = family(&mut SmallRng::seed_from_u64(seed));
            (format!("{seed}: {label}"), case)
        })
    };
    assert_promise(seeds.flat_map(families));
}

#[test]
fn a_few_of_each_family() {
    check(0..3);
}

#[test]
fn rounding_left_by_a_large_swing_does_not_stall_the_steps() {
    assert_promise([spiral(&mut SmallRng::seed_from_u64(51))]);
}

#[test]
#[ignore = "takes several minutes"]
fn many_of_each_family() {
    check(3..200);
}
