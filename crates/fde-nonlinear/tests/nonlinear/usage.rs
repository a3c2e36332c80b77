//! Grids, initial data, the stepper and the solution.

use qvolt_fde_nonlinear::{Method, Options, Problem, Stepper, solve};
use qvolt_special::mittag_leffler;

use crate::models::*;

#[test]
fn every_method_honours_the_start_time_and_ends_on_the_end_time() {
    for &method in general() {
        assert_eq!(method.name().parse::<Method>().unwrap(), method);
        let alpha = if is_classical(method) { 1.0 } else { 0.8 };
        let from = |start: f64| {
            let f = move |t: f64, y: f64| (t - start).sin() - 0.5 * y;
            fitted(
                Problem::scalar(alpha, 1.0, start + 0.7, f).t_start(start),
                method,
            )
        };
        for steps in [2, 3, 7, 49] {
            let [shifted, plain] =
                [-3.3, 0.0].map(|start| solve(&from(start), &with(method, steps)).unwrap());
            let times = shifted.times();
            assert_eq!((times[0], times[steps as usize]), (-3.3, -3.3 + 0.7));
            assert_eq!(times.len() as u64, steps + 1);
            assert!(
                distance(&shifted, &plain) < 1e-9,
                "{method} on {steps} steps"
            );
        }
        let single = solve(&from(0.0), &with(method, 1));
        assert_eq!(single.is_ok(), method != Method::Hadamard, "{method}");
    }
}

#[test]
fn a_step_size_that_misses_the_end_time_is_shortened() {
    let times = |t_end, size| {
        let solution = solve(
            &relaxation(0.5, -1.0, t_end).problem,
            &Options::new().step_size(size),
        );
        solution.unwrap().times().to_vec()
    };
    assert_eq!(times(1.0, 0.3), [0.0, 0.25, 0.5, 0.75, 1.0]);
    assert_eq!(times(1.0, 7.0), [0.0, 1.0]);
    assert_eq!(times(0.07, 0.01).len(), 8);
}

#[test]
fn runs_share_no_history() {
    let (problem, options) = (brusselator(5.0), with(Method::Bdf3, 700));
    let first = solve(&problem, &options).unwrap();
    let [mut ahead, mut behind] = [(); 2].map(|()| Stepper::new(&problem, &options).unwrap());
    for (t, y) in first.iter() {
        assert_eq!((behind.t(), behind.y()), (t, y));
        ahead.step().unwrap();
        ahead.step().unwrap();
        assert_eq!(behind.step().unwrap(), t < 5.0);
    }
    assert_eq!(
        (ahead.y(), ahead.report().work),
        (first.last(), first.report().work)
    );
    assert_eq!(distance(&first, &solve(&problem, &options).unwrap()), 0.0);
}

#[test]
fn the_fft_history_does_not_wrap_round() {
    // The half-integral of 1 is the half-derivative of t.
    for steps in [31, 64, 1000, 4096] {
        let solution = solve(
            &Problem::scalar(0.5, 0.0, 0.5, |_, _| 1.0),
            &with(Method::Pece, steps),
        );
        assert!((solution.unwrap().last()[0] - (2.0 / std::f64::consts::PI).sqrt()).abs() < 1e-14);
    }
}

#[test]
fn high_orders_take_every_initial_derivative() {
    use Method::*;
    let alpha = 3.4;
    let problem = Problem::scalar(alpha, 1.0, 4.0, |_, y| -y)
        .t_start(1.0)
        .dy0(&[2.0]);
    let problem = problem
        .initial_derivative(2, &[3.0])
        .initial_derivative(3, &[4.0]);
    let term = |k: f64| {
        (k + 1.0) * 3f64.powf(k) * mittag_leffler(alpha, k + 1.0, -3f64.powf(alpha)).unwrap()
    };
    let exact: f64 = [0.0, 1.0, 2.0, 3.0].map(term).iter().sum();
    for method in [
        Trapezoid,
        Pece,
        Deng,
        Pc2,
        Pc3,
        Bdf2,
        Bdf5,
        LubichTrapezoid,
        Jacobi,
        Simpson38Improved,
    ] {
        let solution = solve(&problem, &with(method, 2000)).unwrap();
        assert!(
            (solution.last()[0] / exact - 1.0).abs() < 2e-6,
            "{method}: {solution:?}"
        );
    }
}

#[test]
fn each_component_keeps_its_own_order() {
    for &method in general().filter(|&&method| !is_classical(method)) {
        let run = |alpha: &[f64]| {
            let problem = Problem::system(alpha, &vec![0.0; alpha.len()], 1.0, |t, y, out| {
                out.iter_mut()
                    .zip(y)
                    .for_each(|(out, y)| *out = t.powi(6) - y * y);
            });
            solve(&fitted(problem, method), &with(method, 300))
                .unwrap()
                .last()
                .to_vec()
        };
        let orders = [0.9, 0.6, 1.0, 0.6];
        for (together, alpha) in run(&orders).into_iter().zip(orders) {
            assert!(
                (together - run(&[alpha])[0]).abs() < 1e-11,
                "{method} at {alpha}"
            );
        }
    }
}

#[test]
fn newton_is_indifferent_to_units() {
    let run = |unit: f64| {
        let problem = Problem::system(&[0.7], &[0.0, 1.0], 2.0, move |_, y, out| {
            let x = y[0] / unit;
            (out[0], out[1]) = (unit * 300.0 * (y[1] - x - x.powi(3)), x - 2.0 * y[1]);
        });
        solve(&problem, &Options::new().steps(200)).unwrap().last()[0] / unit
    };
    for unit in [1e-100, 1e-12, 1e12, 1e100] {
        assert!((run(unit) / run(1.0) - 1.0).abs() < 1e-11, "{unit:e}");
    }
}

#[test]
fn interpolation_is_about_as_good_as_the_steps() {
    let smooth = powers(0.5, &[(1.0, 4.5)], 1, 1.0);
    for (model, method) in [
        (smooth, Method::Bdf5),
        (relaxation(0.5, -1.0, 1.0), Method::Bdf2),
    ] {
        let solution = solve(&model.problem, &with(method, 200)).unwrap();
        let between = (0..1000).map(|k| (f64::from(k) + 0.3) / 1000.0);
        let error = max_abs(between.map(|t| solution.at_time(t).unwrap()[0] - (model.exact)(t)));
        assert!(
            error < 5.0 * max_abs(model.errors(&solution)),
            "{method}: {error:e}"
        );
        assert_eq!(solution.at_time(0.5).unwrap(), solution.get(100).unwrap().1);
        assert!(
            [-0.1, 1.1, f64::NAN]
                .iter()
                .all(|&t| solution.at_time(t).is_err())
        );
    }
}

#[test]
fn the_jump_of_an_atangana_baleanu_solution_is_found_and_reported() {
    let problem = fitted(
        Problem::scalar(0.55, 1.0, 1.0, |_, y| -y),
        Method::AbcImplicit,
    );
    let solution = solve(&problem, &Options::new().steps(1280)).unwrap();
    for t in [1e-4_f64, 1.0 / 1280.0, 0.3, 1.0] {
        let exact = mittag_leffler(0.55, 1.0, -0.55 * t.powf(0.55) / 1.45).unwrap() / 1.45;
        assert!(
            (solution.at_time(t).unwrap()[0] - exact).abs() < 2e-6,
            "at {t}"
        );
    }
    assert!(solution.report().warnings[0].contains("jumps"));
}

#[test]
fn the_work_is_what_the_catalogue_says() {
    let work = |method| {
        solve(&brusselator(10.0), &with(method, 10_000))
            .unwrap()
            .report()
            .work
    };
    assert_eq!(work(Method::Pece).rhs_evaluations, 20_001);
    assert_eq!(work(Method::Simpson38Improved).rhs_evaluations, 60_001);
    let implicit = work(Method::Trapezoid);
    assert!(
        implicit.rhs_evaluations < 22_000 && implicit.factorizations < 200,
        "{implicit:?}"
    );
}
