//! The field's benchmark problems.

use std::f64::consts::{FRAC_PI_4, PI, SQRT_2};

use libm::tgamma as gamma;
use qvolt_fde_nonlinear::{Method, Options, Problem, Reduction, Solution, solve};

use crate::models::*;

fn worst(solution: &Solution, from: f64, exact: impl Fn(f64) -> Vec<f64>) -> f64 {
    let errors = |(t, y): (f64, &[f64])| max_abs(exact(t).iter().zip(y).map(|(a, b)| a - b));
    max_abs(solution.iter().filter(|&(t, _)| t >= from).map(errors))
}

/// Solves with each method, and asks for its bound on the error and for no warning of trouble.
fn meets(
    problem: &Problem,
    steps: u64,
    bounds: &[(Method, f64)],
    error: impl Fn(&Solution) -> f64,
) {
    let miss = |&(method, bound): &(Method, f64)| match solve(problem, &with(method, steps)) {
        Ok(solution) => {
            let (error, warnings) = (error(&solution), &solution.report().warnings);
            let is_good = error < bound && !warnings.iter().any(|text| text.contains("resolve"));
            (!is_good).then(|| format!("{method}: {error:e} {warnings:?}"))
        }
        Err(error) => Some(format!("{method}: {error}")),
    };
    let misses: Vec<_> = bounds.iter().filter_map(miss).collect();
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn relaxation_to_time_ten() {
    use Method::*;
    let bounds = [
        (Pece, 1e-7),
        (Trapezoid, 1e-7),
        (Pc2, 1e-7),
        (Pc3, 1e-8),
        (Bdf2, 1e-9),
        (L1, 1e-5),
    ];
    let problem = relaxation(0.5, -1.0, 10.0).problem;
    meets(&problem, 1 << 14, &bounds, |solution| {
        (solution.last()[0] - 0.170_577_718_325_97).abs()
    });
}

#[test]
fn nonlinear_power_at_small_and_large_orders() {
    use Method::*;
    for alpha in [0.1, 0.5, 1.25, 1.9] {
        let bounds = [
            (Trapezoid, 1e-6),
            (Bdf2, 2e-6),
            (Bdf4, 1e-10),
            (Pc3Implicit, 1e-9),
        ];
        meets(&nonlinear_power(alpha).problem, 4000, &bounds, |solution| {
            (solution.last()[0] - 0.25).abs()
        });
    }
}

#[test]
fn brusselator_to_time_220() {
    use Method::*;
    let bounds = [
        (Trapezoid, 2e-4),
        (Pece, 1e-3),
        (Pc3, 2e-6),
        (Bdf2, 1e-3),
        (Bdf4, 2e-8),
    ];
    meets(&brusselator(220.0), 1 << 18, &bounds, |solution| {
        worst(solution, 220.0, |_| vec![1.009_768_417_1, 2.158_126_403_1])
    });
}

#[test]
fn multi_term_to_time_100() {
    use Method::*;
    let f = |t: f64, y: &[f64]| 6.0 * t.cos() - y[4] - y[3] - 4.0 * y[2] - y[1] - 4.0 * y[0];
    let problem = Problem::multi_term(&[0.5, 1.0, 2.0, 2.5, 3.0], &[1.0, 1.0, -1.0], 100.0, f);
    let error =
        |solution: &Solution| worst(solution, 0.0, |t| vec![SQRT_2 * (t + FRAC_PI_4).sin()]);
    let bounds = [
        (Trapezoid, 1e-5),
        (Pece, 1e-3),
        (Pc3, 1e-6),
        (Bdf2, 4e-5),
        (Bdf4, 1e-9),
    ];
    meets(&problem, 1 << 16, &bounds, error);

    let options = Options::new().steps(1 << 14);
    let chain = solve(
        &problem,
        &options.clone().reduction(Reduction::Commensurate),
    )
    .unwrap();
    assert!(error(&chain) < 1e-3);
    assert_eq!((chain.dim(), chain.report().equations), (5, 6));
    let gradient = problem
        .clone()
        .jacobian(|_, _, out| out.copy_from_slice(&[-4.0, -1.0, -4.0, -1.0, -1.0]));
    let given = solve(&gradient, &options).unwrap();
    assert!(distance(&given, &solve(&problem, &options).unwrap()) < 1e-10);
    assert_eq!(given.report().work.factorizations, 1);
}

#[test]
fn a_multi_term_equation_may_have_irrational_orders() {
    let (low, top) = (1.0 / PI, SQRT_2);
    let problem = Problem::multi_term(&[low, top], &[0.0, 0.0], 1.0, move |t, y| {
        let slope = |alpha| derivative_of_power(alpha, 4.0, t);
        slope(top) + slope(low) * t.powi(4) - y[1] * y[0]
    });
    meets(&problem, 2000, &[(Method::Trapezoid, 2e-6)], |solution| {
        worst(solution, 0.0, |t| {
            vec![t.powi(4), derivative_of_power(low, 4.0, t)]
        })
    });
    let options = Options::new().steps(10).reduction(Reduction::Commensurate);
    assert!(
        solve(&problem, &options)
            .unwrap_err()
            .to_string()
            .contains("multi-order")
    );
}

#[test]
fn multi_order_with_a_singular_jacobian() {
    use Method::*;
    let problem = Problem::system(&[0.5, 0.2, 0.6], &[1.0, 0.5, 0.3], 5.0, |t, y, out| {
        out[0] = (((y[1] - 0.5) * (y[2] - 0.3)).powf(1.0 / 6.0) + t.sqrt()) / PI.sqrt();
        out[1] = gamma(2.2) * (y[0] - 1.0);
        out[2] = gamma(2.8) / gamma(2.2) * (y[1] - 0.5);
    });
    let error = |solution: &Solution| {
        worst(solution, 0.0, |t| {
            vec![t + 1.0, t.powf(1.2) + 0.5, t.powf(1.8) + 0.3]
        })
    };
    let bounds = [
        (Trapezoid, 1e-3),
        (Pece, 5e-2),
        (Pc2, 5e-3),
        (Pc3, 1e-3),
        (L1, 1e-3),
        (Rectangle, 0.1),
    ];
    for steps in [2000, 5000, 100_000] {
        meets(&problem, steps, &bounds, error);
    }
    meets(&problem, 5000, &[(Bdf2, 1e-3)], error);
}

#[test]
fn very_stiff_by_every_method_that_claims_to_suit_it() {
    const MATRIX: [[f64; 3]; 3] = [
        [-10000.6, 0.0, 1.2],
        [-0.15, -0.28, -0.2],
        [1.0, -0.5, -1.8],
    ];
    const TERMS: [[(f64, f64); 2]; 3] = [
        [(0.5, 0.5), (0.8, 1.0)],
        [(1.0, 1.5), (1.0, 2.5)],
        [(1.0, 2.0), (1.0, 2.5)],
    ];
    let sum = |alpha, t| {
        TERMS.map(|terms| {
            terms
                .iter()
                .map(|&(c, p)| c * derivative_of_power(alpha, p, t))
                .sum::<f64>()
        })
    };
    let exact = move |t| sum(0.0, t).map(|value| 1.0 + value).to_vec();
    let problem = Problem::system(&[0.5], &[1.0; 3], 1.0, move |t, y, out| {
        let wanted = exact(t);
        for (i, slope) in sum(0.5, t).into_iter().enumerate() {
            out[i] = slope
                + (0..3)
                    .map(|j| MATRIX[i][j] * (y[j] - wanted[j]))
                    .sum::<f64>();
        }
    });
    let suited = Method::FIXED_STEP
        .iter()
        .filter(|method| method.info().suits_stiff && !method.is_atangana_baleanu());
    let bound = |&method: &Method| (method, 10.0 * 1000f64.powf(-method.order(0.5).min(2.0)));
    meets(
        &problem,
        1000,
        &suited.map(bound).collect::<Vec<_>>(),
        |solution| worst(solution, 0.0, exact),
    );

    let message = solve(&problem, &with(Method::Pece, 1000))
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("blows up") && message.ends_with("trapezoid method"),
        "{message}"
    );
}

#[test]
fn robertson_reactions_keep_their_mass() {
    let problem = Problem::system(&[0.8], &[1.0, 0.0, 0.0], 100.0, |_, y, out| {
        out[0] = 1e4 * y[1] * y[2] - 0.04 * y[0];
        out[2] = 3e7 * y[1] * y[1];
        out[1] = -out[0] - out[2];
    });
    let fine = solve(&problem, &with(Method::L1, 50_000)).unwrap();
    use Method::*;
    let bounds = [Bdf2, Bdf3, Rectangle, L1].map(|method| (method, 1e-3));
    meets(&problem, 500, &bounds, |solution| {
        assert!((solution.last().iter().sum::<f64>() - 1.0).abs() < 1e-10);
        worst(solution, 100.0, |_| fine.last().to_vec())
    });
    let ringing = solve(&problem, &with(Trapezoid, 500)).unwrap();
    assert!(worst(&ringing, 100.0, |_| fine.last().to_vec()) < 1e-4);
    assert!(ringing.report().warnings[0].contains("do not resolve"));
}
