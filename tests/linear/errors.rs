//! Bad input, and solves that cannot deliver.

use std::ops::ControlFlow;

use qvolt::linear::{Error, Forcing, Method, Options, Problem, solve};

use crate::{EXACT, solved};

fn failure(problem: &Problem, method: Method) -> Error {
    solve(problem, &Options::new().method(method)).unwrap_err()
}

#[test]
fn a_bad_parameter_is_named() {
    let good = Problem::new(0.5, 1.0, 8);
    for (problem, expected) in [
        (Problem::new(2.0, 1.0, 8), "alpha"),
        (Problem::new(f64::NAN, 1.0, 8), "alpha"),
        (Problem::new(0.5, 0.0, 8), "t_end"),
        (Problem::new(0.5, 1.0, 0), "steps"),
        (Problem::new(0.5, 1.0, u64::MAX), "steps"),
        (good.clone().mass(f64::NAN), "mass"),
        (good.clone().y0(f64::INFINITY), "y0"),
        (
            good.clone().forcing(Forcing::samples(vec![0.0; 8])),
            "the number of forcing samples",
        ),
        (
            good.forcing(Forcing::piecewise(f64::sin, &[2.0])),
            "a breakpoint",
        ),
    ] {
        assert!(
            matches!(failure(&problem, Method::Auto), Error::InvalidParameter { name, .. } if name == expected)
        );
    }
}

#[test]
fn all_solvers_find_the_same_faults() {
    for method in EXACT {
        let singular = Problem::new(0.5, 4.0, 4)
            .mass(1.329_340_388_179_137)
            .y0(1.0);
        assert!(matches!(
            failure(&singular, method),
            Error::SingularDiagonal { .. }
        ));
        let undefined =
            Problem::new(0.5, 10.0, 1 << 20).forcing(Forcing::function(|t| (5.0 - t).sqrt()));
        assert!(matches!(
            failure(&undefined, method),
            Error::ForcingNotFinite { index: 524_289, .. }
        ));
        for (mass, y0) in [(9.0, 1.0), (5.0, 1e250)] {
            let growing = Problem::new(0.5, 10.0, 100_000).mass(mass).y0(y0);
            assert!(matches!(failure(&growing, method), Error::Overflow));
        }
        let stop = Options::new().method(method).progress(|done| {
            if done > 0.2 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        assert!(matches!(
            solve(&Problem::new(0.5, 1.0, 1 << 14).mass(-1.0).y0(1.0), &stop),
            Err(Error::Cancelled)
        ));
    }
}

#[test]
fn impossible_requests_are_refused_before_any_work() {
    let huge = Problem::new(0.5, 1.0, 1 << 50).mass(-1.0).y0(1.0);
    assert!(
        matches!(failure(&huge, Method::Fft), Error::OutOfMemory { needed, .. } if needed > 1 << 54)
    );
    assert!(matches!(
        solve(&huge, &Options::new().tol(1e-16)),
        Err(Error::ToleranceTooTight { .. })
    ));
}

#[test]
fn noise_stops_qtt_and_sends_auto_to_fft() {
    let noise = Forcing::function(|t| ((t * 1e7).sin() * 4e7).fract());
    let problem = |steps| {
        Problem::new(0.5, 1.0, steps)
            .mass(-1.0)
            .forcing(noise.clone())
    };
    assert!(matches!(
        failure(&problem(1 << 28), Method::Qtt),
        Error::RankLimit { limit: 256, .. }
    ));
    assert!(matches!(
        failure(&problem(1 << 50), Method::Auto),
        Error::RankLimit { .. }
    ));
    let solution = solved(&problem(1 << 20), Method::Auto);
    assert_eq!(
        (solution.report().method, solution.report().warnings.len()),
        (Method::Fft, 1)
    );
}

#[test]
fn an_equilibrium_stays_put_at_any_scale() {
    for y0 in [2e-300, 1.0] {
        let problem = Problem::new(0.5, 1e6, 1000)
            .mass(4.0)
            .y0(y0)
            .forcing(Forcing::constant(-4.0 * y0));
        for method in EXACT {
            assert_eq!(solved(&problem, method).at_index(1000).unwrap(), y0);
        }
    }
}

#[test]
fn a_pulse_that_is_never_seen_earns_a_warning() {
    let pulse = |t: f64| f64::from((0.1234..0.1234 + 1e-10).contains(&t));
    let found = |forcing| {
        solved(
            &Problem::new(0.5, 1.0, 1 << 40).forcing(forcing),
            Method::Auto,
        )
    };
    assert!(
        found(Forcing::function(pulse))
            .report()
            .warnings
            .concat()
            .contains("breakpoints")
    );
    let hinted = found(Forcing::piecewise(pulse, &[0.1234, 0.1234 + 1e-10]));
    assert!(hinted.report().warnings.is_empty() && hinted.at_time(1.0).unwrap() > 0.0);
}
