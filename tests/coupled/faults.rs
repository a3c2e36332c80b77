//! Bad input, and steps at which the rule is unstable.

use qvolt::linear::{
    Equation, Error, Forcing, Method, MultiTermProblem, Options, Problem, SystemProblem, solve,
};

use crate::{BOTH, solved};

#[test]
fn a_bad_parameter_is_named() {
    let (pair, terms) = (
        SystemProblem::new(0.5, 1.0, 8, &[[1.0, 0.0], [0.0, 1.0]]),
        MultiTermProblem::new(1.0, 8).term(1.0, 1.5),
    );
    let cases: [(&dyn Equation, &str); 12] = [
        (&Problem::new(0.5, 1.0, 8).dy0(1.0), "dy0"),
        (&Problem::new(0.5, 1.0, 8).tempering(-1.0), "tempering"),
        (&Problem::new(1.5, 1.0, 8).mass(f64::NAN), "mass"),
        (
            &SystemProblem::new(0.5, 1.0, 8, &[[1.0, 2.0]]),
            "the length of a row of the matrix",
        ),
        (
            &SystemProblem::new(0.5, 1.0, 8, &[[0.0; 0]; 0]),
            "the number of rows of the matrix",
        ),
        (&pair.clone().y0(&[1.0]), "the length of y0"),
        (&pair.clone().alpha(&[0.5, 2.0]), "alpha"),
        (
            &pair.clone().forcing(&[Forcing::constant(1.0)]),
            "the number of forcings",
        ),
        (
            &terms.clone().initial(&[1.0]),
            "the number of initial values",
        ),
        (&terms.clone().term(1.0, -0.5), "an order"),
        (&terms.clone().term(f64::INFINITY, 0.5), "a coefficient"),
        (&terms.clone().term(-1.0, 1.5), "the highest order"),
    ];
    for (problem, expected) in cases {
        let error = solve(problem, &Options::new()).unwrap_err();
        assert!(
            matches!(error, Error::InvalidParameter { name, .. } if name == expected),
            "{error}"
        );
    }
    assert!(
        solve(&pair, &Options::new().method(Method::QttBini))
            .unwrap_err()
            .is_bad_input()
    );
}

#[test]
fn the_limit_of_stability_is_where_the_theory_puts_it() {
    // At order 1.5 the rule is unstable for m·h^1.5 below −9.458.
    let problem = |mass| Problem::new(1.5, 2000.0, 2000).mass(mass).y0(1.0);
    for method in BOTH {
        let options = Options::new().method(method).tol(1e-6);
        assert!(
            solve(&problem(-9.3), &options)
                .unwrap()
                .at_index(2000)
                .unwrap()
                .abs()
                < 1e-4
        );
        assert!(
            solve(&problem(-9.47), &options).unwrap().report().warnings[0].contains("unstable")
        );
        for mass in [-9.7, -1e9] {
            let outcome = solve(&problem(mass), &options);
            assert!(
                matches!(outcome, Err(Error::Unstable { .. })),
                "{outcome:?}"
            );
        }
    }
    let growing = Problem::new(1.5, 5000.0, 50_000).mass(1e-3).y0(1.0);
    assert!(solved(&growing, Method::Auto).report().warnings.is_empty());
}

#[test]
fn what_cannot_be_delivered_is_an_error() {
    for method in BOTH {
        let failure =
            |problem: &dyn Equation| solve(problem, &Options::new().method(method)).unwrap_err();
        assert!(matches!(
            failure(&Problem::new(1.5, 1e3, 10_000).mass(1.0).y0(1.0)),
            Error::Overflow
        ));
        assert!(matches!(
            failure(&Problem::new(1.0, 4.0, 4).mass(2.0).y0(1.0)),
            Error::SingularDiagonal { .. }
        ));
        let undefined =
            Problem::new(1.5, 2.0, 1000).forcing(Forcing::function(|t| (1.0 - t).sqrt()));
        assert!(matches!(
            failure(&undefined),
            Error::ForcingNotFinite { index: 501, .. }
        ));
        // After a billion radians no phase has ten digits.
        let endless = MultiTermProblem::new(1e9, 1 << 50)
            .term(1.0, 2.0)
            .term(1.0, 0.0)
            .initial(&[1.0, 0.0]);
        assert!(matches!(failure(&endless), Error::ToleranceTooTight { .. }));
    }
    let huge = solve(
        &Problem::new(1.5, 1.0, 1 << 50).y0(1.0),
        &Options::new().method(Method::Fft),
    );
    assert!(matches!(huge, Err(Error::OutOfMemory { .. })));
}

#[test]
fn a_grid_that_misses_a_layer_or_the_tempering_warns() {
    let layer =
        |steps| SystemProblem::new(0.5, 10.0, steps, &[[-1e3, 0.0], [1.0, -1.0]]).y0(&[1.0, 1.0]);
    let tempered = |steps| {
        Problem::new(0.5, 100.0, steps)
            .tempering(100.0)
            .forcing(Forcing::constant(1.0))
    };
    let warnings = |problem: &dyn Equation| {
        solve(problem, &Options::new())
            .unwrap()
            .report()
            .warnings
            .concat()
    };
    assert!(warnings(&layer(1 << 12)).contains("initial layer"));
    assert!(warnings(&tempered(1000)).contains("tempering"));
    assert_eq!(
        warnings(&layer(1 << 30)) + &warnings(&tempered(1 << 30)),
        ""
    );
}
