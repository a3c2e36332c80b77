//! The error over the whole interval, and the work that it takes.

use libm::tgamma as gamma;
use qvolt_fde_nonlinear::{Method, Options, Problem, solve};

use super::cases::*;
use crate::models::{brusselator, max_abs, nonlinear_power, relaxation, with};

#[test]
fn relaxation_at_every_order_and_stiffness() {
    let settings = [(-1.0, 10.0), (-1e3, 1.0), (1.0, 5.0), (-1e-3, 1e4)];
    let cases = ORDERS
        .into_iter()
        .flat_map(|alpha| settings.map(|(mass, end)| (alpha, mass, end)));
    assert_promise(cases.map(|(a, mass, end)| ((a, mass, end), relaxation(a, mass, end).into())));
}

#[test]
fn extreme_orders_stiffness_and_intervals() {
    let cases = [
        (0.05, -1.0, 10.0),
        (0.1, -1e6, 1.0),
        (0.5, -1e9, 1.0),
        (0.9, -1.0, 1e12),
        (0.5, -1e6, 1e-12),
        (1.0 - 1e-9, -1.0, 10.0),
        (1.0 + 1e-9, -1.0, 10.0),
        (1.5, -1e6, 1.0),
        (1.8, -1.0, 1e6),
        (2.0, -1.0, 100.0),
        (2.5, -1.0, 10.0),
        (3.7, 1.0, 5.0),
    ];
    assert_promise(cases.map(|(a, mass, end)| ((a, mass, end), relaxation(a, mass, end).into())));
}

#[test]
fn the_benchmark_problems() {
    assert_promise(ORDERS.map(|alpha| (alpha, nonlinear_power(alpha).into())));
    assert_promise([
        ("multi-term", Case::multi_term()),
        ("multi-order", Case::multi_order()),
        ("very stiff", Case::very_stiff()),
    ]);
}

#[test]
fn the_brusselator_everywhere_and_at_its_end() {
    let end_error = |y: &[f64]| max_abs([y[0] - 1.009_768_417_1, y[1] - 2.158_126_403_1]);
    let finest = solve(&brusselator(220.0), &Options::new().tol(1e-12)).unwrap();
    assert!(end_error(finest.last()) < 1e-10);
    let fixed = solve(&brusselator(220.0), &with(Method::Bdf4, 1 << 16)).unwrap();
    assert!(worst(&finest, 1e-5, |t| fixed.at_time(t).unwrap()).0 < 10.0);
    assert_promise([(
        (),
        Case::new(brusselator(220.0), move |t| finest.at_time(t).unwrap()),
    )]);
}

#[test]
fn jumps_kinks_and_cusps_in_time() {
    let switches = [
        (1.0, 1.0, 0.0),
        (0.3, -50.0, 0.0),
        (2.1, 1e-6, 0.0),
        (0.7, 2.0, 1.0),
        (1.7, 1.0, 0.5),
    ];
    let cases = ORDERS
        .into_iter()
        .flat_map(|alpha| switches.map(|switch| (alpha, switch)));
    assert_promise(cases.map(|(a, switch)| ((a, switch), Case::switched(a, -1.0, switch, 3.0))));
    let hard = [
        (0.4, -1e4, 1.0, 3.0),
        (1.3, -1e4, 1.0, 3.0),
        (1.0, -1.0, 1e-7, 9.0),
        (1.7, 0.0, 0.5, 1e3),
    ];
    assert_promise(
        hard.map(|(a, mass, at, end)| ((a, mass), Case::switched(a, mass, (at, 1e3, 0.0), end))),
    );
}

#[test]
fn a_square_wave_and_a_pulse_too_narrow_to_be_seen() {
    let wave = |alpha: f64| {
        let f = |t: f64, y: f64| 1.0 - 2.0 * (t.floor() % 2.0) - y;
        let edge =
            move |t: f64, k: i32| (-1f64).powi(k) * response(alpha, -1.0, 0.0, t - f64::from(k));
        let exact = move |t| edge(t, 0) + 2.0 * (1..6).map(|k| edge(t, k)).sum::<f64>();
        Case::scalar(Problem::scalar(alpha, 0.0, 6.0, f), exact)
    };
    assert_promise([0.3, 1.0, 1.6].map(|alpha| (alpha, wave(alpha))));
    let (on, off) = (4.0, 4.000_001);
    let pulse = move |t: f64, _| 1e6 * f64::from(t >= on && t < off);
    let problem = Problem::scalar(0.7, 0.0, 10.0, pulse).breakpoints(&[off, on, 99.0]);
    let exact =
        move |t: f64| 1e6 * (response(0.7, 0.0, 0.0, t - on) - response(0.7, 0.0, 0.0, t - off));
    let solution = solve(&problem, &Options::new().tol(1e-7)).unwrap();
    assert!(worst(&solution, 1e-7, |t| vec![exact(t)]).0 < 10.0);

    let bump = Problem::scalar(1.0, 0.0, 10.0, |t, _| {
        1e3 * (-(1e3 * (t - 4.2)).powi(2)).exp()
    });
    let solution = solve(&bump, &Options::new().max_step_size(0.01)).unwrap();
    assert!((solution.last()[0] - std::f64::consts::PI.sqrt()).abs() < 1e-7);
}

#[test]
fn pulses_between_the_stages_are_found() {
    let pulse = |alpha: f64, on: f64| {
        let off = on + 0.25;
        let f = move |t: f64, y: f64| f64::from((on..off).contains(&t)) - y;
        let exact =
            move |t: f64| response(alpha, -1.0, 0.0, t - on) - response(alpha, -1.0, 0.0, t - off);
        Case::scalar(Problem::scalar(alpha, 0.0, 1e3, f), exact)
    };
    assert_promise(
        [(0.5, 503.0), (1.0, 77.7), (1.3, 940.1)].map(|(a, on)| ((a, on), pulse(a, on))),
    );
}

#[test]
fn an_integrable_singularity_is_crossed() {
    let problem = Problem::scalar(1.0, 0.0, 3.0, |t: f64, _| (t - 1.0).abs().powf(-0.25));
    let end = solve(&problem, &Options::new()).unwrap().last()[0];
    assert!((end - (1.0 + 2f64.powf(0.75)) / 0.75).abs() < 1e-8, "{end}");
}

#[test]
fn other_start_times_and_a_singular_start() {
    let shifted = |alpha: f64, start: f64, power: f64| {
        let f = move |t: f64, y: f64| (t - start).powf(power) / gamma(power + 1.0) - y;
        let problem = Problem::scalar(alpha, 0.0, start + 2.0, f).t_start(start);
        Case::scalar(problem, move |t| response(alpha, -1.0, power, t - start))
    };
    let cases = [
        (0.1, 1.0, 0.0),
        (0.5, -1.0, 0.5),
        (0.7, 1e6, 1.0),
        (1.4, 2020.0, 0.0),
        (0.8, 0.0, -0.4),
    ];
    assert_promise(cases.map(|(a, start, power)| ((a, start), shifted(a, start, power))));
}

#[test]
fn a_small_seed_grows_with_its_digits() {
    let seeded = |alpha: f64, seed: f64| {
        let problem = Problem::scalar(alpha, seed, 40.0, |_, y| y);
        Case::scalar(problem, move |t| {
            seed * (1.0 + response(alpha, 1.0, 0.0, t))
        })
    };
    assert_promise(
        [(0.6, 1e-12), (1.0, 1e-15), (1.5, 1e-9), (0.6, 1e30)].map(|(a, y)| ((a, y), seeded(a, y))),
    );
}

#[test]
fn many_stiff_equations() {
    assert_promise([(0.6, 20), (1.4, 8)].map(|(a, points)| ((a, points), Case::heat(a, points))));
}

#[test]
fn stiff_nonlinear_problems_agree_with_published_values_and_fixed_steps() {
    let robertson = |alpha: f64, t_end: f64| {
        Problem::system(&[alpha], &[1.0, 0.0, 0.0], t_end, |_, y, out| {
            (out[0], out[2]) = (1e4 * y[1] * y[2] - 0.04 * y[0], 3e7 * y[1] * y[1]);
            out[1] = -out[0] - out[2];
        })
    };
    let classical = solve(&robertson(1.0, 40.0), &Options::new()).unwrap();
    assert!((classical.last()[0] - 0.715_827_068_7).abs() < 1e-8);
    let fixed = solve(&robertson(0.8, 100.0), &with(Method::L1, 20_000)).unwrap();
    for tol in TOLERANCES {
        let solution = solve(&robertson(0.8, 1e6), &Options::new().tol(tol)).unwrap();
        assert!((solution.at_time(100.0).unwrap()[0] - fixed.last()[0]).abs() < 2e-5);
        assert!(solution.report().work.steps < 300);
    }
    // The van der Pol test of Hairer and Wanner (1996).
    let oscillator = Problem::system(&[1.0], &[2.0, 0.0], 2.0, |_, y, out| {
        (out[0], out[1]) = (y[1], 1e6 * ((1.0 - y[0] * y[0]) * y[1] - y[0]));
    });
    let solution = solve(&oscillator, &Options::new().tol(1e-5)).unwrap();
    assert!((solution.last()[0] - 1.706_167_732_170_4).abs() < 1e-7);
}

#[test]
fn a_right_hand_side_that_jumps_with_the_state() {
    // y = t^α/α! until it reaches 1, where the forcing doubles.
    let case = |alpha: f64| {
        let at = gamma(alpha + 1.0).powf(alpha.recip());
        let problem = Problem::scalar(alpha, 0.0, 3.0, |_, y| if y < 1.0 { 1.0 } else { 2.0 });
        (
            problem,
            response(alpha, 0.0, 0.0, 3.0) + response(alpha, 0.0, 0.0, 3.0 - at),
        )
    };
    for (problem, end) in [0.6, 1.0, 1.5].map(case) {
        let solution = solve(&problem, &Options::new()).unwrap();
        assert!((solution.last()[0] - end).abs() < 1e-7);
    }
}

#[test]
fn the_default_is_adaptive_and_its_work_grows_slowly() {
    let long = relaxation(0.5, -1.0, 1e9);
    let solution = solve(&long.problem, &Options::new()).unwrap();
    let report = solution.report();
    assert_eq!(
        (report.method, solution.times().last()),
        (Method::Adaptive, Some(&1e9))
    );
    assert!(
        report.work.steps < 200 && report.error_estimate.unwrap() < 1e-7,
        "{report:?}"
    );
    assert!(worst(&solution, 1e-8, |t| vec![(long.exact)(t)]).0 < 10.0);

    // The measured order: how the steps on a smooth problem grow with the tolerance.
    let wave = Problem::scalar(0.5, 0.0, 1000.0, |t, y| t.sin() - y);
    let steps = |tol| {
        let solution = solve(&wave, &Options::new().tol(tol).check_error(false)).unwrap();
        assert_eq!(solution.report().error_estimate, None);
        solution.report().work.steps as f64
    };
    let order = 1e6f64.ln() / (steps(1e-11) / steps(1e-5)).ln();
    assert!((order - Method::Adaptive.order(0.5)).abs() < 2.0, "{order}");
}
