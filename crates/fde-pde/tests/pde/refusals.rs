use std::ops::ControlFlow;

use qvolt_fde_pde::{Boundary, Error, Hybrid, Method, Options, Problem, Thinning, solve};

const HYBRID: Method = Method::Hybrid(Hybrid::new());

fn advection() -> Problem {
    Problem::advection(0.5, 1.0, 1.0, 1.0).initial(|x| x)
}

fn diffusion() -> Problem {
    Problem::diffusion(0.5, 1.0, 1.0, 1.0).initial(|x| x * (1.0 - x))
}

fn every_kind() -> [(Problem, Options); 4] {
    let by = |method| Options::new(8, 8).method(method);
    [
        (advection(), by(Method::Uniform)),
        (
            advection(),
            by(Method::EqualArea(Thinning::new().mesh_tol(0.1))),
        ),
        (diffusion(), by(Method::Sine)),
        (diffusion(), by(HYBRID)),
    ]
}

#[test]
fn a_method_that_cannot_take_the_problem_names_one_that_can() {
    for (problem, method, steps) in [
        (advection(), Method::Sine, 8),
        (diffusion(), Method::Uniform, 8),
        (diffusion().forcing(|x, t| (x * t).sin()), Method::Sine, 8),
        (Problem::diffusion(0.01, 1.0, 1.0, 1.0), HYBRID, 8),
        (diffusion(), HYBRID, 1 << 28),
    ] {
        let by = |method| solve(&problem, &Options::new(8, steps).method(method));
        let Err(Error::Unsuitable { alternative, .. }) = by(method) else {
            panic!("{method} took {problem:?}");
        };
        let chosen = solve(&problem, &Options::new(8, steps))
            .unwrap()
            .report()
            .method;
        assert_eq!(by(alternative).unwrap().report().method, chosen);
    }
    let error = solve(&advection().right(0.0), &Options::new(8, 8)).unwrap_err();
    assert!(matches!(error, Error::RightBoundary) && error.to_string().contains("sine"));
}

#[test]
fn bad_numbers_are_named() {
    let grid = || Options::new(8, 8);
    for (problem, options, wanted) in [
        (Problem::advection(1.0, 1.0, 1.0, 1.0), grid(), "alpha"),
        (Problem::diffusion(f64::NAN, 1.0, 1.0, 1.0), grid(), "alpha"),
        (Problem::advection(0.5, -1.0, 1.0, 1.0), grid(), "speed"),
        (
            Problem::diffusion(0.5, 0.0, 1.0, 1.0),
            grid(),
            "diffusivity",
        ),
        (
            Problem::diffusion(0.5, 1.0, f64::INFINITY, 1.0),
            grid(),
            "length",
        ),
        (diffusion().breakpoints(&[2.0]), grid(), "breakpoints"),
        (diffusion(), Options::new(1, 8), "intervals"),
        (diffusion(), Options::new(8, 0), "steps"),
        (diffusion(), grid().tol(-1.0), "tol"),
        (advection(), grid().tol(1e-8), "tol"),
        (
            advection(),
            grid().method(Method::EqualHeight(Thinning::new().mesh_tol(0.0))),
            "mesh_tol",
        ),
    ] {
        let error = solve(&problem, &options).unwrap_err();
        assert!(
            matches!(error, Error::InvalidParameter { name, .. } if name == wanted),
            "{error}"
        );
    }
}

#[test]
fn data_that_are_not_finite_are_refused() {
    for (problem, options) in every_kind() {
        let late = |t: f64| (0.6 - t).sqrt();
        for spoilt in [
            problem.clone().initial(late),
            problem.clone().left(f64::NAN),
            problem.clone().left(Boundary::function(late)),
            problem.clone().separable_forcing(late, |_| 1.0),
            problem.clone().separable_forcing(|_| 1.0, late),
        ] {
            let error = solve(&spoilt, &options).unwrap_err();
            assert!(
                matches!(error, Error::NotFinite { .. }),
                "{options:?}: {error}"
            );
        }
    }
}

#[test]
fn what_cannot_fit_is_refused_and_a_run_can_be_cancelled() {
    for (problem, intervals, steps) in [
        (advection(), usize::MAX, 8),
        (advection(), 1000, 1 << 50),
        (diffusion(), 1 << 45, 1 << 28),
    ] {
        let error = solve(&problem, &Options::new(intervals, steps)).unwrap_err();
        assert!(matches!(error, Error::OutOfMemory { .. }), "{error}");
    }
    for (problem, options) in every_kind() {
        let error = solve(&problem, &options.progress(|_| ControlFlow::Break(()))).unwrap_err();
        assert!(matches!(error, Error::Cancelled), "{error}");
    }
}
