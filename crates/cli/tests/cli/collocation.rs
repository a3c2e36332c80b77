//! The parameters of the collocation methods reach `ode`.

use qvolt_fde_nonlinear::collocation::*;
use qvolt_fde_nonlinear::{Method, Options, Problem, solve};

use crate::support::run;

const DECAY: &str = "ode --alpha 0.5 --rhs -y --y0 1 --t-end 1 --steps 16 --samples 1";

#[test]
fn each_flag_sets_its_parameter() {
    let euler = EulerPolynomial::new().degree(5).points(Points::Equispaced);
    for (flags, method) in [
        (
            "chebyshev --degree 4",
            Method::Chebyshev(Chebyshev::new().degree(4)),
        ),
        (
            "chebyshev-full --degree 3",
            Method::ChebyshevFull(Chebyshev::new().degree(3)),
        ),
        (
            "hybrid --order 2 --collocation-points ferras",
            Method::Hybrid(Hybrid::new().order(2).points(Points::Ferras)),
        ),
        (
            "nonpolynomial --order 3",
            Method::Nonpolynomial(Nonpolynomial::new().order(3)),
        ),
        (
            "euler-polynomial --degree 5 --collocation-points equispaced --projected",
            Method::EulerPolynomial(euler.projected(true)),
        ),
        (
            "kernelized --smoothness 2 --support 3",
            Method::Kernelized(Kernelized::new().smoothness(2).support(3.0)),
        ),
    ] {
        let problem = Problem::scalar(0.5, 1.0, 1.0, |_, y| -y);
        let wanted = solve(&problem, &Options::new().method(method).steps(16)).unwrap();
        let found = run(&format!("{DECAY} --method {flags}")).column::<f64>("y");
        assert_eq!(found, wanted.last(), "{flags}");
    }
}

#[test]
fn refusals_name_the_flag_or_a_method() {
    for (flags, phrases) in [
        ("--degree 4", ["--degree", "chebyshev"]),
        ("--method hybrid --support 1", ["--support", "kernelized"]),
        ("--method chebyshev --degree 3", ["--degree is 3", "even"]),
        ("--method hybrid --order 9", ["--order is 9", "1 to 8"]),
        (
            "--method kernelized --support 50 --smoothness 6",
            ["ill-conditioned", "--method pc3"],
        ),
    ] {
        run(&format!("{DECAY} {flags}")).fails(2, &phrases);
    }
    let square = DECAY.replace("--rhs -y", "--rhs -y^2");
    run(&format!("{square} --method hybrid")).fails(2, &["linear", "--method chebyshev-full"]);
    let printed = run(&format!("{DECAY} --method spline-divergent --quiet"));
    assert!(printed.stderr.contains("does not converge"));
}
