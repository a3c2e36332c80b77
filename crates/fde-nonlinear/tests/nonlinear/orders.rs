//! Each method's measured order against the one that it declares.

use qvolt_fde_nonlinear::{Method, Options, Problem, Richardson, solve};

use crate::models::*;

/// A smooth `y` along which `f` is smooth too, and zero near the start.
fn smooth(method: Method, alpha: f64) -> Model {
    if !method.is_atangana_baleanu() {
        return powers(alpha, &[(1.0, 7.0 + alpha), (-0.5, 8.0 + alpha)], 2, 1.0);
    }
    let exact =
        move |t: f64| (1.0 - alpha) * t.powi(4) + alpha * derivative_of_power(-alpha, 4.0, t);
    let problem = Problem::scalar(alpha, 0.0, 1.0, move |t, y| t.powi(4) + exact(t) - y);
    Model::new(fitted(problem, method), exact)
}

fn measured(model: &Model, options: &Options, steps: u64) -> f64 {
    let error = |steps| model.max_error(&options.clone().steps(steps));
    (error(steps) / error(2 * steps)).log2()
}

fn measured_after_start(model: &Model, options: &Options, steps: u64) -> f64 {
    let error = |steps| {
        let errors = model.errors(&solve(&model.problem, &options.clone().steps(steps)).unwrap());
        max_abs(errors.into_iter().skip(steps as usize / 4))
    };
    (error(steps) / error(2 * steps)).log2()
}

#[test]
fn every_method_has_its_declared_order() {
    let mut misses = Vec::new();
    for &method in general() {
        let orders: &[f64] = match method {
            // These reach rounding on such grids, and are measured in `collocation`.
            Method::Chebyshev(_) | Method::ChebyshevFull(_) => &[],
            _ if is_classical(method) => &[1.0],
            _ if method.is_atangana_baleanu() => &[0.6, 0.8, 1.0],
            Method::L1 | Method::Hadamard => &[0.4, 0.75, 1.0],
            // At small orders its two leading errors cancel on these grids.
            Method::Simpson38Main => &[0.75, 1.0, 1.5, 2.5],
            // At small orders its large starting weights add an error of higher order.
            Method::Bdf6 => &[1.0, 1.5, 2.5],
            Method::NewtonGregory => &[0.4, 0.75, 1.0, 1.5],
            _ => &[0.4, 0.75, 1.0, 1.5, 2.5],
        };
        for &alpha in orders {
            let declared = method.order(alpha);
            let steps = [8192, 8192, 4096, 1024, 256, 256, 128][declared as usize];
            let order = measured(
                &smooth(method, alpha),
                &Options::new().method(method),
                steps,
            );
            // Terms of higher order fade slowly.
            if !(declared - 0.2..declared + 0.45).contains(&order) {
                misses.push(format!("{method} at {alpha}: {order:.2}, not {declared}"));
            }
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn starting_weights_keep_the_order_on_relaxation() {
    use Method::*;
    for method in [Bdf1, Bdf2, Bdf3, Bdf4, LubichTrapezoid, NewtonGregory] {
        for alpha in [0.5, 0.7, 1.4] {
            let options = Options::new().method(method);
            let steps = if method == Bdf4 { 512 } else { 2048 };
            let order = measured_after_start(&relaxation(alpha, -1.0, 2.0), &options, steps);
            // The next term of the error is only half an order higher.
            assert!(
                order > method.order(alpha) - 0.3,
                "{method} at {alpha}: {order}"
            );
        }
    }
    let plain = Options::new().method(Bdf4).starting_terms(1);
    assert!(measured_after_start(&relaxation(0.5, -1.0, 2.0), &plain, 256) < 1.7);
}

#[test]
fn starting_weights_do_not_amplify_a_poor_start_on_a_long_run() {
    // With the errors on the powers computed as plain differences, this gives 1e-2.
    let model = nonlinear_power(0.5);
    let exact = model.exact.clone();
    let options = with(Method::Bdf4, 30_000).start_values(move |t, y| {
        y[0] = exact(t) + 1e-4 * (t * 30_000.0 * std::f64::consts::PI).cos();
    });
    assert!(model.end_error(&options).abs() < 1e-7);
}

#[test]
fn lubich_methods_reach_rounding_level() {
    for method in [Method::Bdf3, Method::Bdf4, Method::Bdf5, Method::Bdf6] {
        let error = relaxation(0.5, -1.0, 1.0).end_error(&with(method, 50_000));
        assert!(error.abs() < 1e-13, "{method}: {error:e}");
    }
}

#[test]
fn corrections_raise_the_order_and_converge_to_the_trapezoidal_rule() {
    let (model, pece) = (smooth(Method::Pece, 0.25), with(Method::Pece, 1000));
    let order = measured(&model, &pece.clone().corrections(2), 8192);
    assert!((1.45..1.65).contains(&order), "{order}");
    let iterated = solve(&model.problem, &pece.corrector_tol(1e-15)).unwrap();
    let implicit = solve(&model.problem, &Options::new().steps(1000)).unwrap();
    assert!(distance(&iterated, &implicit) < 1e-13);
}

#[test]
fn the_jacobi_method_has_the_order_of_its_stencil_and_starts_itself() {
    let model = smooth(Method::Jacobi, 0.8);
    for points in 2..=5 {
        let options = Options::new().method(Method::Jacobi).stencil(points);
        let order = measured(&model, &options, 160);
        assert!((order - points as f64).abs() < 0.5, "{points}: {order}");
    }
    let model = relaxation(0.5, -1.0, 1.1);
    let split = with(Method::Jacobi, 40).split(0.1, 53);
    let (own, given) = (
        model.max_error(&split),
        model.max_error(&model.exact_start(split)),
    );
    assert!((own / given - 1.0).abs() < 0.1, "{own:e} {given:e}");
}

#[test]
fn richardson_needs_the_complete_exponents() {
    let model = relaxation(0.3, -1.0, 1.0);
    let options = |richardson| with(Method::Pece, 80).richardson(richardson);
    let published = model.end_error(&options(Richardson::published(4)));
    let complete = model.end_error(&options(Richardson::new(4)));
    assert!(
        (published.abs() / 1.5e-8 - 1.0).abs() < 0.05,
        "{published:e}"
    );
    assert!((complete.abs() / 1.7e-9 - 1.0).abs() < 0.05, "{complete:e}");
    let solution = solve(&model.problem, &options(Richardson::new(4))).unwrap();
    let estimate = solution.report().error_estimate.unwrap() * (1.0 + solution.last()[0].abs());
    assert!(
        (complete.abs()..100.0 * complete.abs()).contains(&estimate),
        "{estimate:e}"
    );
    assert_eq!(
        (solution.times().len(), solution.report().work.steps),
        (81, 31 * 80)
    );
}
