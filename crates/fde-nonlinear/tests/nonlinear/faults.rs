//! Runs that cannot succeed must say so, and bad input must be refused.

use std::ops::ControlFlow;

use qvolt_fde_nonlinear::{
    Cause, Derivative, Error, History, Method, Normalization, Options, Problem, Reduction,
    Remainder, Richardson, Stepper, Stopped, solve,
};

use crate::models::*;

fn stopped(problem: &Problem, options: &Options) -> Stopped {
    match solve(problem, options) {
        Err(Error::Stopped(stopped)) => *stopped,
        other => panic!("{options:?} gave {other:?}"),
    }
}

fn order_for(method: Method) -> f64 {
    if is_classical(method) { 1.0 } else { 0.9 }
}

#[test]
fn a_blow_up_is_an_error_with_the_solution_so_far() {
    // The cube has a root of the wrong sign at every step, on which Newton's iteration could go on.
    for (power, end) in [(2, 1.0), (3, 0.5)] {
        for &method in general() {
            let problem = fitted(
                Problem::scalar(1.0, 1.0, 2.0, move |_, y| y.powi(power)),
                method,
            );
            let stop = stopped(&problem, &with(method, 2000));
            assert!(
                matches!(stop.cause, Cause::BlowUp | Cause::NewtonFailed),
                "{stop}"
            );
            assert!((stop.time - end).abs() < 0.03, "{method}: {stop}");
            let (message, solution) = (stop.to_string(), stop.solution.unwrap());
            assert!(message.contains("blows up") && message.contains(&format!("{:?}", stop.time)));
            assert!(message.contains(stop.alternative.unwrap().name()));
            assert!((solution.times().last().unwrap() - stop.time).abs() < 1.1e-3);
            assert!(solution.values().iter().all(|y| y.is_finite()));
            let exact = (1.0 - 0.1 / end).powf(-end);
            assert!(
                (solution.at_time(0.1).unwrap()[0] - exact).abs() < 2e-3,
                "{method}"
            );
        }
    }
    let exponential = Problem::scalar(0.7, 1.0, 2.0, |_, y| y.exp());
    assert!(matches!(
        stopped(&exponential, &with(Method::Pece, 500)).cause,
        Cause::BlowUp
    ));
}

#[test]
fn a_nan_from_f_is_an_error_that_names_its_time_and_equation() {
    for &method in general() {
        let problem = Problem::system(&[order_for(method)], &[1.0, 1.0], 2.0, |t, y, out| {
            (out[0], out[1]) = (-y[0], (1.0 - t).sqrt());
        });
        let stop = stopped(&fitted(problem, method), &with(method, 200));
        assert!(
            matches!(stop.cause, Cause::NotFinite { component: 1, .. }),
            "{method}: {stop}"
        );
        assert!(stop.time > 1.0 && stop.time < 1.011 && stop.to_string().contains("equation 2"));
        assert!(stop.solution.unwrap().times().len() >= 101);
    }
}

#[test]
fn a_forcing_that_is_infinite_at_the_start_gets_a_method_that_works() {
    let problem = Problem::scalar(0.5, 0.0, 1.0, |t, _| derivative_of_power(0.5, 0.25, t));
    let stop = stopped(&problem, &Options::new().steps(10_000));
    assert_eq!((stop.time, stop.solution.unwrap().times().len()), (0.0, 1));
    let solution = solve(&problem, &with(stop.alternative.unwrap(), 10_000)).unwrap();
    assert!((solution.last()[0] - 1.0).abs() < 1e-3);
}

#[test]
fn a_step_that_does_not_converge_is_never_kept() {
    let relay = Problem::scalar(0.6, 1.0, 5.0, |_, y| -y.signum());
    let stop = stopped(&relay, &Options::new().steps(100));
    assert!(matches!(stop.cause, Cause::NewtonFailed) && stop.solution.unwrap().last()[0] > 0.0);

    let too_long = stopped(
        &relaxation(0.5, 50.0, 1.0).problem,
        &Options::new().steps(10),
    );
    assert!(matches!(too_long.cause, Cause::NewtonFailed));
    for method in [Method::Pece, Method::IrkPicard] {
        let stiff = relaxation(1.0, -1000.0, 1.0).problem;
        let stop = stopped(&stiff, &with(method, 10).corrector_tol(1e-10));
        assert!(matches!(stop.cause, Cause::CorrectorFailed), "{stop}");
    }
}

#[test]
fn a_wrong_jacobian_costs_time_but_no_accuracy() {
    let (problem, options) = (brusselator(5.0), Options::new().steps(500));
    let wanted = solve(&problem, &options).unwrap();
    for entry in [0.0, -3.0, f64::NAN] {
        let wrong = problem.clone().jacobian(move |_, _, out| out.fill(entry));
        assert!(
            distance(&solve(&wrong, &options).unwrap(), &wanted) < 1e-10,
            "{entry}"
        );
    }
}

#[test]
fn an_unstable_run_that_stays_finite_warns() {
    let warns = |method, alpha, z: f64| {
        let solution = solve(&relaxation(alpha, z, 60.0).problem, &with(method, 60)).unwrap();
        solution
            .report()
            .warnings
            .iter()
            .any(|text| text.contains("do not resolve"))
    };
    for (method, alpha, stable, unstable) in [
        (Method::Pece, 0.5, -0.5, -1.4),
        (Method::Pc3, 0.5, -0.3, -1.0),
        (Method::RectangleExplicit, 0.5, -0.5, -1.25),
        (Method::Trapezoid, 1.5, -0.1, -12.0),
        (Method::MePicard, 1.0, -0.5, -2.1),
    ] {
        assert!(
            !warns(method, alpha, stable) && warns(method, alpha, unstable),
            "{method}"
        );
    }
}

#[test]
fn an_initial_layer_that_spoils_the_run_warns() {
    let problem = Problem::scalar(0.4, 5.0, 5.0, |_, y| 1.0 - (3.0 * y).exp());
    let wanted = solve(&problem, &with(Method::L1, 20_000)).unwrap().last()[0];
    for &method in general().filter(|method| method.info().suits_stiff) {
        let solution = match solve(&fitted(problem.clone(), method), &with(method, 300)) {
            // A polynomial through the layer can leave the first steps without a root.
            Err(Error::Stopped(stopped)) if method.order(0.4) > 2.0 => {
                assert!(matches!(stopped.cause, Cause::NewtonFailed), "{stopped}");
                continue;
            }
            outcome => outcome.unwrap(),
        };
        let warns = solution
            .report()
            .warnings
            .iter()
            .any(|text| text.contains("initial layer"));
        let is_wrong = (solution.last()[0] - wanted).abs() > 1e-3;
        assert!(
            warns == is_wrong || method.is_atangana_baleanu(),
            "{solution:?}"
        );
    }
}

#[test]
fn known_defects_are_warnings() {
    use Method::*;
    let warnings = |method, alpha| {
        let problem = fitted(Problem::scalar(alpha, 0.0, 1.0, |t, y| t - y), method);
        solve(&problem, &with(method, 100))
            .unwrap()
            .report()
            .warnings
            .join("\n")
    };
    for method in [Simpson38Main, Jacobi, AbcPc3, DengIncremental] {
        assert!(
            warnings(method, 0.9).contains(method.info().limits),
            "{method}"
        );
    }
    assert!(warnings(Bdf6, 1.5).contains("negative axis"));
    assert!(warnings(Bdf4, 0.1).contains("t^0.8"));
    assert!(warnings(Trapezoid, 1.5).contains("initial derivative"));
    for method in [Trapezoid, Pece, Bdf2, L1, Pc2, Pc3, AbcImplicit] {
        assert_eq!(warnings(method, 0.5), "");
    }
    let runaway = solve(
        &relaxation(0.9, -1.0, 100.0).problem,
        &with(Simpson38Main, 1000),
    );
    assert!(runaway.unwrap().last()[0] < -1e9);
}

#[test]
fn an_error_of_a_callback_comes_back_unchanged() {
    for &method in general() {
        let problem = Problem::scalar(order_for(method), 1.0, 1.0, |t, y| {
            if t > 0.5 { "x".parse::<f64>() } else { Ok(-y) }
        });
        let Cause::Callback(error) = stopped(&fitted(problem, method), &with(method, 50)).cause
        else {
            panic!("{method} lost the error");
        };
        assert!(error.is::<std::num::ParseFloatError>());
    }
    let problem = brusselator(1.0).jacobian(|_, _, _| Err("no Jacobian"));
    let mut stepper = Stepper::new(&problem, &Options::new().steps(10)).unwrap();
    assert!(
        stepper
            .step()
            .unwrap_err()
            .to_string()
            .contains("no Jacobian")
    );
    assert!(stepper.step().is_err() && stepper.t() == 0.0 && stepper.y() == [1.2, 2.8]);
}

#[test]
fn progress_can_cancel() {
    let until_half = |done| {
        if done < 0.5 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let stop = stopped(
        &brusselator(10.0),
        &Options::new().steps(10_000).progress(until_half),
    );
    assert!(matches!(stop.cause, Cause::Cancelled) && (5.0..5.1).contains(&stop.time));
    assert_eq!(stop.solution.unwrap().times().last(), Some(&stop.time));
}

fn is_refused(problem: &Problem, options: &Options, word: &str) {
    let error = solve(problem, options).unwrap_err();
    assert!(
        error.is_bad_input() && error.to_string().contains(word),
        "{word}: {error}"
    );
}

#[test]
fn bad_problems_are_refused() {
    let scalar = |alpha, y0, t_end| Problem::scalar(alpha, y0, t_end, |_, y| -y);
    let system =
        |alpha: &[f64], y0: &[f64]| Problem::system(alpha, y0, 1.0, |_, _, out| out.fill(0.0));
    let terms =
        |alpha: &[f64], initial: &[f64]| Problem::multi_term(alpha, initial, 1.0, |_, y| y[0]);
    let abc = Derivative::AtanganaBaleanu(Normalization::One);
    for (problem, word) in [
        (scalar(0.0, 1.0, 1.0), "alpha"),
        (scalar(f64::NAN, 1.0, 1.0), "alpha"),
        (scalar(1e9, 1.0, 1.0), "alpha"),
        (scalar(99.0, 1.0, 1e-9), "alpha"),
        (scalar(1.5, 1.0, 1.0).derivative(abc), "alpha"),
        (scalar(0.5, f64::INFINITY, 1.0), "y0"),
        (scalar(0.5, 1.0, 0.0), "t_end"),
        (scalar(0.5, 1.0, f64::NAN), "t_end"),
        (scalar(0.5, 1.0, 1.0).t_start(2.0), "t_end"),
        (scalar(0.5, 1.0, 1.0).t_start(f64::NAN), "t_start"),
        (scalar(0.5, 1.0, 1e16 + 4.0).t_start(1e16), "steps"),
        (scalar(0.5, 1.0, 1.0).dy0(&[1.0]), "dy0"),
        (scalar(1.5, 1.0, 1.0).dy0(&[1.0, 2.0]), "dy0"),
        (
            scalar(1.5, 1.0, 1.0).initial_derivative(0, &[1.0]),
            "order 1",
        ),
        (system(&[], &[1.0]), "alpha"),
        (system(&[0.5], &[]), "y0"),
        (system(&[0.5, 0.5], &[1.0; 3]), "alpha"),
        (system(&[0.5], &vec![0.0; 1 << 20]), "memory"),
        (terms(&[1.0, 0.5], &[1.0]), "increasing"),
        (terms(&[0.5, 1.5], &[1.0]), "2 values"),
    ] {
        is_refused(&problem, &Options::new().steps(100), word);
    }
}

#[test]
fn bad_options_are_refused() {
    use Method::*;
    let problem = relaxation(0.5, -1.0, 1.0).problem;
    for (options, word) in [
        (Options::new().method(Pece), "steps"),
        (with(Pece, 0), "steps"),
        (with(Pece, u64::MAX), "steps"),
        (with(Pece, 1 << 42), "memory"),
        (with(Jacobi, 1 << 42), "memory"),
        (
            with(Pece, 1 << 22).richardson(Richardson::new(20)),
            "memory",
        ),
        (with(Hadamard, 1), "at least 2"),
        (Options::new().step_size(-1.0), "step_size"),
        (with(Pece, 9).corrections(0), "corrections"),
        (with(Pece, 9).corrector_tol(f64::NAN), "corrector_tol"),
        (with(Pece, 9).history(History::fixed(0)), "window"),
        (
            with(Pece, 9).history(History::nested(1, 8, Remainder::Panel)),
            "ratio",
        ),
        (with(Pece, 9).richardson(Richardson::new(0)), "levels"),
        (
            with(Pece, 9).reduction(Reduction::Commensurate),
            "multi-term",
        ),
        (with(Pece, 9).stencil(3), "use jacobi"),
        (with(Pece, 9).starting_terms(3), "use bdf2"),
        (with(Trapezoid, 9).corrections(2), "use pece"),
        (with(L1, 9).richardson(Richardson::new(2)), "exponents"),
        (
            with(Bdf2, 9).starting_exponents(&[0.5]),
            "starting_exponents",
        ),
        (with(Jacobi, 9).stencil(1), "stencil"),
        (with(Jacobi, 9).split(1.0, 9), "split"),
        (with(Jacobi, 9).history(History::Direct), "history"),
        (with(AbcPc3, 9), "use trapezoid"),
        (with(MeFapi1, 9), "use pece-fapi"),
    ] {
        is_refused(&problem, &options, word);
    }
    is_refused(&brusselator(1.0), &with(L1, 9), "use bdf2");
    assert!(
        "euler"
            .parse::<Method>()
            .unwrap_err()
            .to_string()
            .contains("pece")
    );
}

#[test]
fn a_stiffness_that_vanishes_does_not_freeze_the_solution() {
    // The first component is held at 1 until t = 0.5, and then driven by a unit step.
    let problem = Problem::system(&[0.5], &[1.0, 1.0], 1.0, |t, y, out| {
        out[0] = if t < 0.5 { -1e18 * (y[0] - 1.0) } else { 1.0 };
        out[1] = -y[1].powi(3);
    });
    let exact = 1.0 + (2.0 / std::f64::consts::PI).sqrt();
    for method in [
        Method::Trapezoid,
        Method::Bdf2,
        Method::L1,
        "chebyshev-full".parse().unwrap(),
    ] {
        let found = solve(&problem, &with(method, 1000)).unwrap().last()[0];
        assert!((found - exact).abs() < 2e-3, "{method}: {found}");
    }
}

#[test]
fn a_jacobian_that_is_far_too_large_is_an_error() {
    let problem = Problem::scalar(0.5, 1.0, 3.0, |_, y| -y).jacobian(|_, _, out| out[0] = -1e16);
    let stop = stopped(&problem, &with(Method::Trapezoid, 100));
    assert!(matches!(stop.cause, Cause::NewtonFailed) && stop.to_string().contains("Jacobian"));
}
