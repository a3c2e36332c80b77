//! Runs that cannot deliver, and requests that are refused.

use std::ops::ControlFlow;

use qvolt_fde_nonlinear::{
    Cause, Error, Event, History, Method, Options, Problem, Stepper, Stopped, solve,
};

use crate::models::relaxation;

fn stopped(problem: &Problem, options: &Options) -> Stopped {
    match solve(problem, options) {
        Err(Error::Stopped(stop)) => *stop,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_blow_up_ends_promptly_with_the_solution_so_far() {
    // A run on 2^18 equal steps blows up next to the same time.
    for (alpha, time, bound) in [
        (1.0, 1.0, 1e-9),
        (0.5, 0.1763, 2e-3),
        (0.2, 0.0, 0.01),
        (1.5, 2.0, 0.5),
    ] {
        let stop = stopped(
            &Problem::scalar(alpha, 1.0, 5.0, |_, y| y * y),
            &Options::new(),
        );
        assert!(
            matches!(stop.cause, Cause::BlowUp) && (stop.time - time).abs() < bound,
            "{stop}"
        );
        let solution = stop.solution.unwrap();
        assert_eq!(solution.times().last(), Some(&stop.time));
        assert!(solution.report().work.steps < 3000 && solution.last()[0] > 100.0);
        if alpha == 1.0 {
            assert!((solution.at_time(0.9).unwrap()[0] - 10.0).abs() < 1e-7);
        }
    }
    for f in [f64::exp, |y| 100.0 * y] {
        let stop = stopped(
            &Problem::scalar(0.8, 1.0, 50.0, move |_, y| f(y)),
            &Options::new(),
        );
        assert!(matches!(stop.cause, Cause::BlowUp), "{stop}");
    }
}

#[test]
fn a_pole_of_the_forcing_is_never_crossed() {
    let poles = [
        (f64::tan as fn(f64) -> f64, std::f64::consts::FRAC_PI_2),
        (|t| (1.0 - t).recip(), 1.0),
        (
            |t| (t - std::f64::consts::SQRT_2).powi(-2),
            std::f64::consts::SQRT_2,
        ),
    ];
    for alpha in [0.5, 1.0, 1.5] {
        for (f, pole) in poles {
            let stop = stopped(
                &Problem::scalar(alpha, 1.0, 2.0, move |t, _| f(t)),
                &Options::new(),
            );
            // A pole is recognised from ten thousand doubles away.
            assert!(
                (stop.time / pole - 1.0).abs() < 1e4 * f64::EPSILON,
                "{stop}"
            );
        }
    }
}

#[test]
fn a_state_that_sticks_to_a_jump_underflows() {
    for alpha in [0.5, 1.0] {
        let stop = stopped(
            &Problem::scalar(alpha, 1.0, 5.0, |_, y: f64| -y.signum()),
            &Options::new(),
        );
        let arrival = libm::tgamma(alpha + 1.0).powf(alpha.recip());
        assert!(matches!(stop.cause, Cause::StepUnderflow), "{stop}");
        assert!((stop.time - arrival).abs() < 1e-3, "{stop}");
    }
}

#[test]
fn a_domain_error_or_a_failed_callback_is_located() {
    for (edge, alpha) in [(2.0, 0.5), (2.0, 1.5), (0.0, 0.5)] {
        let problem = Problem::scalar(alpha, 1.0, 5.0, move |t, _| (edge - t).sqrt());
        let stop = stopped(&problem, &Options::new());
        assert!(
            matches!(stop.cause, Cause::NotFinite { component: 0, .. }),
            "{stop}"
        );
        assert!((stop.time - edge).abs() < 1e-12, "{stop}");
    }
    let failing = Problem::scalar(
        0.5,
        1.0,
        5.0,
        |t, y| if t < 2.0 { Ok(-y) } else { Err("broken") },
    );
    assert!(
        stopped(&failing, &Options::new())
            .to_string()
            .ends_with("broken")
    );
    let blind = relaxation(0.5, -1.0, 1.0)
        .problem
        .event(Event::when(|_, _| f64::NAN));
    assert!(
        stopped(&blind, &Options::new())
            .to_string()
            .contains("event")
    );
}

#[test]
fn a_run_can_be_cancelled_or_limited() {
    let problem = relaxation(1.9, -100.0, 100.0).problem;
    let stop_late = |done| {
        if done > 0.2 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    assert!(matches!(
        stopped(&problem, &Options::new().progress(stop_late)).cause,
        Cause::Cancelled
    ));
    let stop = stopped(&problem, &Options::new().max_steps(20));
    assert!(matches!(stop.cause, Cause::TooManySteps));
    assert_eq!(stop.solution.unwrap().report().work.steps, 20);
}

#[test]
fn chaos_is_reported() {
    let lorenz = Problem::system(&[0.995], &[1.0, 1.0, 1.0], 100.0, |_, y, out| {
        out[0] = 10.0 * (y[1] - y[0]);
        out[1] = y[0] * (28.0 - y[2]) - y[1];
        out[2] = y[0] * y[1] - 8.0 / 3.0 * y[2];
    });
    let solution = solve(&lorenz, &Options::new()).unwrap();
    assert!(solution.report().warnings[0].contains("chaotic"));
    assert!(solution.report().error_estimate.unwrap() > 1.0);
}

#[test]
fn options_that_do_not_fit_are_refused() {
    let problem = relaxation(0.5, -1.0, 1.0).problem;
    let new = Options::new;
    let refused = [
        new().tol(0.0),
        new().tol(1e-16),
        new().tol(f64::NAN),
        new().max_step_size(-1.0),
        new().max_step_size(1e-12),
        new().max_steps(0),
        new().tol(1e-6).steps(10),
        new().tol(1e-6).method(Method::Pece),
        new().method(Method::Adaptive).steps(10),
        new().history(History::Direct),
        new().corrections(2),
        new().output_times(&[2.0]),
    ];
    for options in refused {
        assert!(
            solve(&problem, &options).unwrap_err().is_bad_input(),
            "{options:?}"
        );
    }
    assert!(Stepper::new(&problem, &new()).unwrap_err().is_bad_input());
    assert!(
        solve(&problem.breakpoints(&[f64::NAN]), &new())
            .unwrap_err()
            .is_bad_input()
    );
    let huge = Problem::system(&[0.5], &vec![1.0; 1 << 20], 1.0, |_, y, out| {
        out.copy_from_slice(y)
    });
    assert!(matches!(
        solve(&huge, &new()),
        Err(Error::OutOfMemory { .. })
    ));
}
