use std::f64::consts::PI;

use qvolt_fde_pde::{Boundary, Hybrid, Method, Options, Points, Problem, solve};
use qvolt_special::mittag_leffler;

use crate::{derivative, error_at};

/// `u = x⁴(length − x)·t^power`.
fn quintic(alpha: f64, length: f64, power: f64) -> (Problem, impl Fn(f64, f64) -> f64 + Copy) {
    let shape = move |x: f64| x.powi(4) * (length - x);
    let problem = Problem::diffusion(alpha, 1.0, length, 1.0)
        .separable_forcing(shape, move |t| derivative(alpha, power, t))
        .separable_forcing(
            move |x| x * x * (20.0 * x - 12.0 * length),
            move |t| t.powf(power),
        );
    (problem, move |x, t: f64| shape(x) * t.powf(power))
}

/// The exact solution of the equations that are discrete in space only, on `[0, 2]` with `D = 0.7`.
fn by_mittag_leffler(
    alpha: f64,
    m: usize,
    initial: fn(f64) -> f64,
    t: f64,
) -> impl Fn(f64, f64) -> f64 {
    let (h, sine) = (2.0 / m as f64, |k: usize, x: f64| {
        (PI * k as f64 * x / 2.0).sin()
    });
    let amplitude = |k: usize| {
        let sum: f64 = (1..m)
            .map(|i| initial(i as f64 * h) * sine(k, i as f64 * h))
            .sum();
        let rate = 0.7 * (2.0 * sine(k, h / 2.0) / h).powi(2);
        h * sum * mittag_leffler(alpha, 1.0, -rate * t.powf(alpha)).unwrap()
    };
    let amplitudes: Vec<_> = (1..m).map(amplitude).collect();
    move |x, _| (1..m).map(|k| amplitudes[k - 1] * sine(k, x)).sum()
}

#[test]
fn a_field_of_255_by_2_to_the_28_is_the_mittag_leffler_solution() {
    let initial = |x: f64| x.exp() * f64::from(x < 1.3);
    let problem = Problem::diffusion(0.6, 0.7, 2.0, 1.5).initial(initial);
    let solution = solve(&problem, &Options::new(256, 1 << 28)).unwrap();
    assert_eq!(
        (solution.report().method, solution.report().modes),
        (Method::Sine, Some(255))
    );
    assert!(solution.report().error_estimate.unwrap() < 1e-9);
    assert!(solution.report().solves.unwrap() < 90);
    for t in [0.0, 0.123, 1.5] {
        let error = error_at(&solution, &[t], by_mittag_leffler(0.6, 256, initial, t));
        assert!(error < 1e-9, "{t}: {error:e}");
    }
}

#[test]
fn interpolated_modes_are_those_of_a_plain_sum_in_time() {
    const M: usize = 600;
    const N: usize = 40;
    let (initial, shape, pulse) = (
        |x: f64| f64::from(x < 0.3),
        |x: f64| x.exp(),
        |t: f64| (9.0 * t).cos(),
    );
    for alpha in [0.1, 0.5, 0.95, 1.0] {
        let problem = Problem::diffusion(alpha, 0.01, 1.0, 2.0)
            .initial(initial)
            .separable_forcing(shape, pulse);
        let solution = solve(
            &problem.left(Boundary::function(f64::sqrt)),
            &Options::new(M, N as u64),
        )
        .unwrap();
        assert!(solution.report().solves.unwrap() < 400, "{solution:?}");

        // The residual of the product trapezoidal rule, written out on the points themselves.
        let times: Vec<_> = (0..=N).map(|j| 2.0 * j as f64 / N as f64).collect();
        let u: Vec<_> = times
            .iter()
            .map(|&t| solution.profile(t).unwrap())
            .collect();
        let (coupling, power) = (0.01 * (M * M) as f64, |p: f64| p.max(0.0).powf(alpha + 1.0));
        let gain = times[1].powf(alpha) / libm::tgamma(alpha + 2.0);
        for (j, i) in (1..=N).flat_map(|j| (1..M).map(move |i| (j, i))) {
            let x = solution.points()[i];
            let term = |k: usize| {
                let p = (j - k) as f64;
                let weight = match k {
                    0 => power(p - 1.0) - (p - alpha - 1.0) * p.powf(alpha),
                    _ => power(p - 1.0) - 2.0 * power(p) + power(p + 1.0),
                };
                let bend = u[k][i - 1] - 2.0 * u[k][i] + u[k][i + 1];
                weight * (coupling * bend + shape(x) * pulse(times[k]))
            };
            let residual = u[j][i] - initial(x) - gain * (0..=j).map(term).sum::<f64>();
            assert!(
                residual.abs() < 1e-12 * coupling,
                "{alpha}, {j}, {i}: {residual:e}"
            );
        }
    }
}

#[test]
fn each_method_has_its_order_in_time_and_in_space() {
    let initial = |x: f64| (PI * x / 2.0).sin();
    let problem = Problem::diffusion(0.5, 0.7, 2.0, 1.5).initial(initial);
    let hybrid = Method::Hybrid(Hybrid::new().order(3).points(Points::Ferras));
    for (method, steps, declared) in [(Method::Sine, 4096, 1.5), (hybrid, 128, 3.0)] {
        let error = |steps| {
            let solution = solve(&problem, &Options::new(8, steps).method(method)).unwrap();
            error_at(&solution, &[1.5], by_mittag_leffler(0.5, 8, initial, 1.5))
        };
        let order = (error(steps) / error(2 * steps)).log2();
        assert!((order - declared).abs() < 0.15, "{method}: {order}");

        let (problem, exact) = quintic(0.5, 1.0, 2.5);
        let error = |m| {
            error_at(
                &solve(&problem, &Options::new(m, steps).method(method)).unwrap(),
                &[1.0],
                exact,
            )
        };
        let order = (error(8) / error(16)).log2();
        assert!((order - 2.0).abs() < 0.1, "{method}: {order}");
    }
}

#[test]
fn boundary_values_and_forcing_give_a_solution_that_is_exact_in_space() {
    // Central differences are exact on u = 1 + 3x + x²·t^1.5 and on its mirror image.
    for is_mirrored in [false, true] {
        let from = move |x: f64| if is_mirrored { 2.0 - x } else { x };
        let exact = move |x: f64, t: f64| 1.0 + 3.0 * from(x) + from(x).powi(2) * t.powf(1.5);
        let problem = Problem::diffusion(0.5, 0.7, 2.0, 1.5)
            .initial(move |x| exact(x, 0.0))
            .separable_forcing(move |x| from(x).powi(2), |t| derivative(0.5, 1.5, t))
            .separable_forcing(|_| -1.4, |t| t.powf(1.5));
        let moving = Boundary::function(move |t| exact(from(2.0), t));
        let problem = match is_mirrored {
            false => problem.left(1.0).right(moving),
            true => problem.left(moving).right(1.0),
        };
        for (method, steps) in [
            (Method::Sine, 1 << 30),
            (Method::Hybrid(Hybrid::new()), 200),
        ] {
            for intervals in [2, 13] {
                let solution =
                    solve(&problem, &Options::new(intervals, steps).method(method)).unwrap();
                let error = error_at(&solution, &[0.0, 0.4, 1.5], exact);
                assert!(error < 1e-7, "{method}: {error:e}");
                assert_eq!(solution.report().warnings, [""; 0]);
            }
        }
    }
}

#[test]
fn a_narrow_pulse_is_found_at_its_breakpoints() {
    let (from, to) = (0.3, 0.3 + 1e-6);
    let problem = Problem::diffusion(0.5, 1.0, 1.0, 1.0)
        .separable_forcing(|_| 1.0, move |t| f64::from((from..to).contains(&t)))
        .breakpoints(&[from, to]);
    let solution = solve(&problem, &Options::new(2, 1 << 40)).unwrap();
    let response = |t: f64| (1.0 - mittag_leffler(0.5, 1.0, -8.0 * t.sqrt()).unwrap()) / 8.0;
    let exact = response(0.31 - from) - response(0.31 - to);
    assert!((solution.at(0.5, 0.31).unwrap() / exact - 1.0).abs() < 1e-4);
    let hybrid = Options::new(2, 20).method(Method::Hybrid(Hybrid::new()));
    let missed = solve(&problem, &hybrid).unwrap();
    assert!(missed.report().warnings.concat().contains("breakpoints"));
}

#[test]
fn rough_initial_values_on_few_steps_are_reported() {
    let problem = Problem::diffusion(0.9, 1.0, 1.0, 1.0).initial(|_| 1.0);
    let warnings = |steps| {
        solve(&problem, &Options::new(32, steps))
            .unwrap()
            .report()
            .warnings
            .concat()
    };
    assert!(warnings(16).contains("rings"));
    assert_eq!(warnings(1 << 20), "");
}
