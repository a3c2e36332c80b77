//! Runs on which two passes could agree and both be wrong.

use std::f64::consts::{PI, TAU};

use libm::tgamma as gamma;
use qvolt_fde_nonlinear::{Event, Options, Problem, Solution, solve};

fn solved(problem: &Problem) -> Solution {
    solve(problem, &Options::new()).unwrap()
}

fn warns(solution: &Solution, phrase: &str) -> bool {
    let warnings = &solution.report().warnings;
    warnings.iter().any(|text| text.contains(phrase))
}

fn assert_ends_at(problem: &Problem, end: f64) {
    let solution = solved(problem);
    let error = (solution.last()[0] - end).abs() / (1.0 + end.abs());
    assert!(
        error < 1e-7 && solution.report().warnings.is_empty(),
        "{solution:?} for {end}"
    );
}

#[test]
fn growth_from_below_rounding_is_reported() {
    for problem in [
        Problem::scalar(1.0, 1.0, 18.0, |t, y| (t - 9.0) * y),
        Problem::scalar(1.0, 1.0, TAU, |t, y| -25.0 * t.sin() * y),
        Problem::scalar(1.0, 2.0, 18.0, |t, y| (t - 9.0) * (y - 1.0)),
        Problem::scalar(1.0, 0.0, 18.0, |t, y| 2.0 * (t - 9.0) * (y - 1.0)),
        Problem::scalar(1.0, 1.0, 18.0, |t, y| 1e6 * (t - 9.0) * y),
        Problem::system(&[1.0], &[1.0, -9.0], 18.0, |_, y, out| {
            (out[0], out[1]) = (30.0 * y[1] * y[0], 1.0);
        }),
    ] {
        let outcome = solve(&problem, &Options::new());
        let solution = outcome
            .as_ref()
            .unwrap_or_else(|error| error.solution_so_far().unwrap());
        assert!(warns(solution, "tolerance may be missed"), "{solution:?}");
    }
    assert_ends_at(&Problem::scalar(1.0, 1.0, 100.0, |_, y| y - 1.0), 1.0);
    assert_ends_at(
        &Problem::scalar(1.0, 1.0, 100.0, |_, y| -y - y.powf(1.5)),
        0.0,
    );
    assert_ends_at(&Problem::scalar(1.0, 0.1, 1e3, |_, y| y * (1.0 - y)), 1.0);
}

#[test]
fn a_condition_that_is_faster_than_the_state_is_resolved() {
    let clock = Event::when(|t, _| (TAU * t).sin());
    let decay = Problem::scalar(0.7, 1.0, 1000.2, |_, y| -y).event(clock);
    let ramp = |event| Problem::scalar(1.0, 0.0, 100.0, |_, _| 1.0).event(event);
    for (problem, count, last) in [
        (decay, 2000, 1000.0),
        (
            ramp(Event::when(|_, y| (50.0 * y[0]).sin())),
            1591,
            1591.0 * PI / 50.0,
        ),
        (
            ramp(Event::when(|_, y| y[0].sin() - 0.9999)),
            32,
            31.0 * PI - 0.9999f64.asin(),
        ),
        (
            ramp(Event::when(|t, _| (9.0 * t).cos().signum())),
            286,
            285.5 * PI / 9.0,
        ),
    ] {
        let solution = solved(&problem);
        assert_eq!(solution.crossings().len(), count);
        assert!((solution.crossings()[count - 1].time - last).abs() < 1e-8);
        assert!(solution.report().warnings.is_empty(), "{solution:?}");
    }
    let blur = ramp(Event::when(|t, _| (1e6 * t).sin()));
    let solution = solve(&blur, &Options::new().max_steps(100)).unwrap();
    assert!(warns(&solution, "varies too fast") && warns(&solution, "count different"));
}

#[test]
fn crossings_of_noise_are_reported() {
    let decay = Problem::scalar(1.0, 1.0, 100.0, |_, y| -y).event(Event::when(|_, y| y[0]));
    assert!(warns(&solved(&decay), "may be noise"));
}

#[test]
fn a_reset_that_a_fractional_term_misses_is_reported() {
    let kick =
        |component: usize| Event::when(|t, _| t - 1.0).reset(move |_, y| y[component] += 1.0);
    let creep = Problem::multi_term(&[0.5, 1.0], &[0.0], 3.0, |_, y| -y[1]);
    assert!(warns(&solved(&creep.event(kick(0))), "does not reach"));
    // The velocity lies above the fractional term, which is its integral.
    let mass = Problem::multi_term(&[0.5, 1.0, 2.0], &[0.0, 0.0], 3.0, |_, _| 0.0);
    assert_ends_at(&mass.event(kick(2)), 2.0);
}

#[test]
fn a_wrong_jacobian_is_replaced() {
    let decay = Problem::scalar(0.5, 1.0, 3.0, |_, y| -y);
    let end = 3f64.exp() * libm::erfc(3f64.sqrt());
    for entry in [-1e30, -1e13, -1e6, 1e13] {
        let solution = solved(&decay.clone().jacobian(move |_, _, out| out[0] = entry));
        assert!(
            (solution.last()[0] - end).abs() < 1e-8,
            "{entry}: {solution:?}"
        );
        assert!(warns(&solution, "Jacobian") && solution.report().work.steps < 200);
    }
    assert_ends_at(&decay.jacobian(|_, _, out| out[0] = -1.0), end);
}

#[test]
fn stiffness_may_vanish_within_a_step() {
    // The state is released at about the time at which the rate is 100.
    let end = 4.0 - (1e16f64.ln() + 0.577_215_664_901_532_9) / 100.0;
    let rate = |t: f64| -1e18 * (-100.0 * t).exp();
    for dim in [1, 8] {
        let problem = Problem::system(&[1.0], &vec![1.0; dim], 3.0, move |t, y, out| {
            for (slope, y) in out.iter_mut().zip(y) {
                *slope = rate(t) * (y - 1.0) + 1.0;
            }
        });
        assert_ends_at(&problem, end);
        let diagonal = move |t, _: &[f64], out: &mut [f64]| {
            out.iter_mut()
                .step_by(dim + 1)
                .for_each(|entry| *entry = rate(t));
        };
        assert_ends_at(&problem.jacobian(diagonal), end);
    }
}

#[test]
fn the_estimate_has_the_units_of_the_tolerance() {
    let large = Problem::scalar(0.5, 1e6, 3.0, |_, y| -y * y * y);
    let late = Problem::scalar(0.5, 1.0, 1e9 + 3.0, |_, y| -y).t_start(1e9);
    for problem in [large, late] {
        let estimate = solved(&problem).report().error_estimate.unwrap();
        assert!((1e-15..1e-7).contains(&estimate), "{estimate}");
    }
}

#[test]
fn high_orders_take_few_steps() {
    for alpha in [8.0, 10.0, 10.5, 20.0] {
        let solution = solved(&Problem::scalar(alpha, 0.0, 30.0, |_, _| 1.0));
        let end = 30f64.powf(alpha) / gamma(alpha + 1.0);
        assert!(
            (solution.last()[0] / end - 1.0).abs() < 1e-7,
            "{solution:?}"
        );
        assert!(solution.report().work.steps < 500, "{solution:?}");
    }
}

#[test]
fn a_low_order_crosses_a_jump_in_the_state() {
    for alpha in [0.1, 0.2, 0.3] {
        let unit = gamma(alpha + 1.0);
        let end = (2f64.powf(alpha) + (2.0 - unit.powf(alpha.recip())).powf(alpha)) / unit;
        let problem = Problem::scalar(alpha, 0.0, 2.0, |_, y| 1.0 + f64::from(y >= 1.0));
        assert!((solved(&problem).last()[0] - end).abs() < 1e-8, "{alpha}");
    }
}
