//! Systems, shifted intervals, histories, stiffness and the fitted functions.

use qvolt_fde_nonlinear::collocation::*;
use qvolt_fde_nonlinear::{History, Method, Options, Problem, solve};

use crate::models::*;

const FULL: Method = Method::ChebyshevFull(Chebyshev::new());
const HYBRID: Method = Method::Hybrid(Hybrid::new());
const BASELINE: Method = Method::Nonpolynomial(Nonpolynomial::new());
const EULER: Method = Method::EulerPolynomial(EulerPolynomial::new());
const KERNELIZED: Method = Method::Kernelized(Kernelized::new());

#[test]
fn a_coupled_system_from_any_start_agrees_with_another_method() {
    // The matrix is full, and its first diagonal entry makes elimination pivot.
    let from = |start: f64| {
        let f = move |t: f64, y: &[f64], out: &mut [f64]| {
            out[0] = 9.0 * y[1] - y[2] + (t - start).sin();
            out[1] = -0.2 * y[0] - y[1] + 0.1 * y[2];
            out[2] = y[0] - 3.0 * y[2] + 1.0;
        };
        Problem::system(&[0.7], &[1.0, 0.0, -1.0], start + 1.5, f).t_start(start)
    };
    let fine = solve(&from(0.0), &with(Method::Bdf4, 4000)).unwrap();
    let bounds = [
        (FULL, 1e-5),
        (HYBRID, 1e-7),
        (BASELINE, 1e-4),
        (EULER, 1e-6),
        (KERNELIZED, 1e-3),
    ];
    for (method, bound) in bounds {
        for start in [0.0, -3.3] {
            let solution = solve(&from(start), &with(method, 100)).unwrap();
            let error = max_abs(solution.last().iter().zip(fine.last()).map(|(a, b)| a - b));
            assert!(error < bound, "{method} from {start}: {error:e}");
            assert_eq!(solution.report().warnings, [""; 0]);
            assert_eq!(
                (solution.times().len(), solution.times()[100]),
                (101, start + 1.5)
            );
        }
        for steps in [1, 2, 3] {
            let problem = relaxation(0.7, -1.0, 0.1);
            assert!(
                problem.max_error(&with(method, steps)) < 0.1,
                "{method} on {steps}"
            );
        }
    }
}

#[test]
fn each_component_keeps_its_own_order() {
    for method in [FULL, EULER, KERNELIZED] {
        let run = |alpha: &[f64]| {
            let problem = Problem::system(alpha, &vec![0.0; alpha.len()], 1.0, |t, y, out| {
                (out.iter_mut().zip(y)).for_each(|(out, y)| *out = t.cos() - y * y);
            });
            solve(&problem, &with(method, 20)).unwrap().last().to_vec()
        };
        let orders = [0.9, 0.6, 1.4, 0.6];
        for (together, alpha) in run(&orders).into_iter().zip(orders) {
            assert!(
                (together - run(&[alpha])[0]).abs() < 1e-11,
                "{method} at {alpha}"
            );
        }
    }
}

#[test]
fn the_block_history_by_fft_is_the_direct_sum() {
    let run = |history| solve(&brusselator(20.0), &with(FULL, 4000).history(history)).unwrap();
    assert!(distance(&run(History::Fft), &run(History::Direct)) < 1e-11);
}

#[test]
fn the_stiff_methods_follow_a_fast_decay() {
    for (method, alpha) in [FULL, HYBRID]
        .into_iter()
        .flat_map(|m| [(m, 0.3), (m, 0.6), (m, 0.9)])
    {
        for mass in [-1e2, -1e4, -1e7] {
            let model = relaxation(alpha, mass, 1.0);
            let error = model.end_error(&with(method, 400)).abs();
            assert!(error < 1e-3, "{method} at {alpha}, {mass}: {error:e}");
        }
    }
}

#[test]
fn the_spline_has_its_shape_between_the_knots() {
    let model = relaxation(0.5, -1.0, 1.0);
    let spline = Spline::new(&model.problem, &Options::new().steps(50)).unwrap();
    for (t, y) in spline.knots().iter() {
        assert!((spline.at_time(t).unwrap()[0] - y[0]).abs() < 1e-14);
    }
    assert!((spline.at_time(0.01).unwrap()[0] - 1.0 + 0.1 / libm::tgamma(1.5)).abs() < 1e-15);
    assert!(spline.at_time(1.1).is_err());
}

#[test]
fn euler_coefficients_are_those_of_the_derivative() {
    let f =
        |t: f64, _| 2.0 - (t - 0.5) + 3.0 * (t * t - t) + 5.0 * (t.powi(3) - 1.5 * t * t + 0.25);
    let fitted =
        Expansion::new(&Problem::scalar(0.5, 0.0, 1.0, f), &Options::new().steps(4)).unwrap();
    let found = fitted.euler_coefficients().remove(0);
    assert!(
        max_abs(
            found
                .iter()
                .zip([2.0, -1.0, 3.0, 5.0, 0.0])
                .map(|(a, b)| a - b)
        ) < 1e-11
    );
}
