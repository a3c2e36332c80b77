//! The ways to sum the past, against one another.

use qvolt_fde_nonlinear::{History, Method, Options, Problem, Remainder, solve};

use crate::models::*;

/// Two components of one order, between which stands one of another.
fn coupled(method: Method) -> Problem {
    let problem = Problem::system(&[0.9, 0.65, 0.9], &[1.0, -0.5, 0.2], 3.0, |t, y, out| {
        out[0] = 0.5 * (y[1] - y[0] * y[2]);
        out[1] = 0.5 * ((3.0 * t).sin() - y[0]);
        out[2] = 0.5 * (y[0] * y[1] - y[2]);
    });
    // Finite differences would magnify the rounding that sets two histories apart.
    let problem = problem.jacobian(|_, y, out| {
        let entries = [-y[2], 1.0, -y[0], -1.0, 0.0, 0.0, y[1], y[0], -1.0];
        out.copy_from_slice(&entries.map(|entry| 0.5 * entry));
    });
    fitted(problem, method)
}

fn apart(method: Method, steps: u64, a: History, b: History) -> f64 {
    let run = |history| solve(&coupled(method), &with(method, steps).history(history)).unwrap();
    distance(&run(a), &run(b))
}

#[test]
fn the_fft_history_equals_the_direct_sum() {
    for &method in general().filter(has_history) {
        for steps in [20, 32, 33, 34, 1025, 4500] {
            let error = apart(method, steps, History::Fft, History::Direct);
            assert!(error < 1e-12, "{method} on {steps} steps: {error:e}");
        }
    }
    assert!(apart(Method::Pece, 20_000, History::Fft, History::Direct) < 1e-12);
}

#[test]
fn a_window_that_holds_the_whole_run_is_exact() {
    for &method in general().filter(has_history) {
        let fixed = (method != Method::Deng).then_some(History::fixed(usize::MAX));
        let nested = [(2, 100), (usize::MAX, usize::MAX)]
            .map(|(ratio, window)| History::nested(ratio, window, Remainder::Drop));
        for history in nested.into_iter().chain(fixed) {
            let error = apart(method, 200, history, History::Direct);
            assert!(error < 1e-12, "{method} with {history:?}: {error:e}");
        }
    }
}

#[test]
fn short_memories_improve_with_their_window_and_warn() {
    for &method in general().filter(has_history) {
        let error = |history| apart(method, 600, history, History::Fft);
        let nested = |window| error(History::nested(2, window, Remainder::Panel));
        assert!(
            nested(64) < 0.2 * nested(8) && nested(64) < 1e-3,
            "{method}"
        );
        let fixed = |window| error(History::fixed(window));
        assert!(
            fixed(500) < 0.3 * fixed(50) && fixed(500) < 0.02,
            "{method}: {}",
            fixed(500)
        );
    }
    for history in [History::fixed(8), History::nested(2, 8, Remainder::Panel)] {
        let options = Options::new().steps(100).history(history);
        let solution = solve(&coupled(Method::Trapezoid), &options).unwrap();
        assert!(solution.report().warnings[0].contains("adds an error"));
    }
}

#[test]
fn the_remainders_of_a_nested_mesh_have_their_known_errors() {
    let model = relaxation(0.5, -1.0, 10.0);
    let known = [
        (Remainder::Drop, 1.9e-2),
        (Remainder::Steps, 6.9e-3),
        (Remainder::Panel, 4.6e-3),
    ];
    for (remainder, wanted) in known {
        let history = History::nested(2, 16, remainder);
        let error = |steps| model.end_error(&with(Method::Deng, steps).history(history));
        let worst = max_abs([640, 650, 670].map(error));
        assert!(
            (worst / wanted - 1.0).abs() < 0.03,
            "{remainder:?}: {worst:e}"
        );
    }
}

#[test]
fn a_fixed_memory_loses_nothing_at_order_one() {
    let problem = Problem::scalar(1.0, 1.0, 5.0, |t, y| t.cos() - y);
    for method in [
        Method::Trapezoid,
        Method::Pece,
        Method::L1,
        Method::DengIncremental,
    ] {
        let run = |history| solve(&problem, &with(method, 300).history(history)).unwrap();
        assert!(
            distance(&run(History::fixed(2)), &run(History::Fft)) < 1e-12,
            "{method}"
        );
    }
}

#[test]
fn the_trapezoidal_rule_agrees_with_the_linear_solver() {
    use qvolt_fde_linear as linear;
    let steps = 600_000;
    let problem = linear::Problem::new(0.7, 10.0, steps).mass(-3.0).y0(1.0);
    let wanted = linear::solve(&problem, &linear::Options::new().tol(1e-12)).unwrap();
    let solution = solve(
        &relaxation(0.7, -3.0, 10.0).problem,
        &Options::new().steps(steps),
    )
    .unwrap();
    for (t, y) in solution.iter().step_by(9973) {
        assert!((y[0] - wanted.at_time(t).unwrap()).abs() < 2e-12, "at {t}");
    }
}

#[test]
fn a_very_high_order_keeps_the_digits_of_its_early_steps() {
    for alpha in [11.5, 30.5, 99.5] {
        let problem = Problem::scalar(alpha, 0.0, 30.0, |_, _| 1.0);
        let solution = solve(&problem, &Options::new().steps(64)).unwrap();
        for (t, y) in solution.iter().skip(20) {
            let exact = t.powf(alpha) / libm::tgamma(alpha + 1.0);
            assert!((y[0] / exact - 1.0).abs() < 1e-11, "{alpha} at {t}");
        }
    }
}
