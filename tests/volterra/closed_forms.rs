//! Each class of equation against its exact solution, and the order of the rule.

use std::f64::consts::PI;

use crate::*;

/// `∫₀ᵗ (t − s)^(−β)·exp(s) ds`.
fn abel_of_exp(beta: f64, t: f64) -> f64 {
    gamma(1.0 - beta) * t.powf(1.0 - beta) * mittag_leffler(1.0, 2.0 - beta, t)
}

/// The order at which the error at the end falls from 512 to 1024 steps.
fn order(equation: impl Fn(u64) -> VolterraProblem, exact: f64) -> f64 {
    let error = |n| solved(&equation(n), Method::Fft).at_index(n).unwrap() - exact;
    (error(512) / error(1024)).abs().log2()
}

#[test]
fn kernels_that_decay_grow_oscillate_and_jump() {
    let cases: [(Function, f64, Function); 6] = [
        (|t| -(-t).exp(), 10.0, |t| (-2.0 * t).exp().midpoint(1.0)),
        (|t| -t, 30.0, f64::cos),
        (|_| 1.0, 100.0, f64::exp),
        (f64::exp, 20.0, |t| (2.0 * t).exp().midpoint(1.0)),
        (
            |t| 4.0 - 29.0 * t,
            8.0,
            |t| (2.0 * t).exp() * ((5.0 * t).cos() + 0.4 * (5.0 * t).sin()),
        ),
        (
            |t| if t > 3.3 { 0.5 } else { 0.0 },
            6.0,
            |t| 1.0 + 0.5 * (t - 3.3).max(0.0),
        ),
    ];
    for (case, (kernel, t_end, exact)) in cases.into_iter().enumerate() {
        for (method, steps, bound) in [(Method::Fft, 1 << 16, 3e-5), (Method::Qtt, 1 << 28, 1e-10)]
        {
            let y = solved(&unit_rhs(Kernel::function(kernel), t_end, steps), method);
            let error = error(&y, exact);
            assert!(error < bound, "case {case}, {method}: {error:e}");
            assert_eq!(y.report().warnings, [""; 0]);
        }
    }
}

#[test]
fn a_tempered_singular_kernel_on_any_number_of_steps() {
    for (sign, steps) in [(-1.0, 1 << 28), (1.0, 1_000_000_007), (-1.0, 1 << 40)] {
        let kernel = Kernel::function(move |t| sign * (-t).exp() / t.sqrt());
        let rhs = Forcing::function(|t| (-t).exp());
        let y = solved(
            &VolterraProblem::second_kind(kernel, rhs, 5.0, steps),
            Method::Auto,
        );
        let exact = |t: f64| (-t).exp() * mittag_leffler(0.5, 1.0, sign * (PI * t).sqrt());
        assert!(error(&y, exact) < 2e-10, "{steps}: {:e}", error(&y, exact));
        assert_eq!(y.report().method, Method::Qtt);
    }
}

#[test]
fn a_straight_solution_is_exact_under_any_singularity() {
    let power = |beta: f64, t: f64| t.powf(1.0 - beta) / (1.0 - beta) * (1.0 + t / (2.0 - beta));
    let logarithm = |t: f64| match t {
        0.0 => 0.0,
        _ => (t + t * t / 2.0) * t.ln() - t - 0.75 * t * t,
    };
    // Each kernel comes with its convolution with 1 + t.
    let cases: [(Kernel, &dyn Fn(f64) -> f64); 5] = [
        (Kernel::function(f64::ln), &logarithm),
        (Kernel::function(|t| -t.powf(-0.99)), &|t| -power(0.99, t)),
        (Kernel::singular(0.3, |_| -1.0), &|t| -power(0.3, t)),
        (Kernel::singular(0.2, |t| -t.powf(-0.5)), &|t| {
            -power(0.7, t)
        }),
        (Kernel::function(|t| -t.powf(-0.5) - t.powf(-0.25)), &|t| {
            -power(0.5, t) - power(0.25, t)
        }),
    ];
    for (case, (kernel, integral)) in cases.into_iter().enumerate() {
        for (method, steps) in [(Method::Fft, 1), (Method::Fft, 37), (Method::Qtt, 1000)] {
            let rhs = Forcing::samples(sample(|t| 1.0 + t - integral(t), 2.0, steps));
            let y = solved(
                &VolterraProblem::second_kind(kernel.clone(), rhs, 2.0, steps),
                method,
            );
            let error = error(&y, |t| 1.0 + t);
            assert!(error < 1e-11, "case {case}, {method}, {steps}: {error:e}");
        }
    }
}

#[test]
fn abel_equations_of_the_first_kind() {
    for beta in [0.2, 0.5, 0.9] {
        let kernel = Kernel::function(move |t| (-t).exp() * t.powf(-beta));
        // The convolution with exp(−t)·(1 + t).
        let rhs = Forcing::function(move |t| {
            (-t).exp() * t.powf(1.0 - beta) / (1.0 - beta) * (1.0 + t / (2.0 - beta))
        });
        for (method, steps) in [(Method::Fft, 1 << 15), (Method::Qtt, 1 << 20)] {
            let equation = VolterraProblem::first_kind(kernel.clone(), rhs.clone(), 2.0, steps);
            let y = solve(&equation, &Options::new().method(method).tol(1e-8)).unwrap();
            let error = error(&y, |t| (-t).exp() * (1.0 + t));
            assert!(error < 1e-8, "{beta}, {method}: {error:e}");
            assert_eq!(y.report().warnings, [""; 0]);
        }
    }
}

#[test]
fn the_first_kind_meets_its_attainable_tolerance_on_a_fine_grid() {
    for (beta, bits, tol) in [(0.5, 28, 1e-8), (0.2, 22, 1e-7), (0.9, 30, 1e-10)] {
        let rhs = Forcing::function(move |t| t.powf(1.0 - beta) / (1.0 - beta));
        let equation =
            VolterraProblem::first_kind(Kernel::singular(beta, |_| 1.0), rhs, 3.0, 1 << bits);
        let y = solve(&equation, &Options::new()).unwrap();
        assert_eq!(y.report().tol, Some(tol));
        assert_eq!(y.report().warnings.len(), usize::from(tol > 1e-10));
        // Compression errs most next to the multiples of large powers of two.
        for index in (1..64).flat_map(|k| [0, 1, 2].map(|next| (k << (bits - 6)) + next)) {
            assert!((y.at_index(index).unwrap() - 1.0).abs() < tol, "{beta}");
        }
    }
}

#[test]
fn a_declared_exponent_is_used_and_checked() {
    let abel = |kernel: Kernel| {
        let rhs = Forcing::function(|t| 6.0 * t.sqrt());
        solve(
            &VolterraProblem::first_kind(kernel, rhs, 1.0, 100),
            &Options::new(),
        )
    };
    let power = |exponent: f64| sample(|t| t.powf(-exponent), 1.0, 100);
    for kernel in [
        Kernel::samples(power(0.5)),
        Kernel::singular_samples(0.2, power(0.3)),
        Kernel::function(|t| t.sqrt().recip()),
    ] {
        let y = abel(kernel.declare_exponent(0.5)).unwrap();
        assert!(error(&y, |_| 3.0) < 1e-12 && y.report().warnings.is_empty());
    }
    let doubted = abel(Kernel::samples(power(0.5)).declare_exponent(0.1)).unwrap();
    assert!(doubted.report().warnings[0].contains("do not follow t^-0.1"));
    for (kernel, exponent) in [
        (Kernel::singular(0.5, |_| 1.0), 0.25),
        (Kernel::samples(power(0.5)), f64::NAN),
        (Kernel::samples(Vec::new()), 0.5),
    ] {
        assert!(
            abel(kernel.declare_exponent(exponent))
                .unwrap_err()
                .is_bad_input()
        );
    }
}

#[test]
fn a_smooth_solution_has_order_two() {
    let decay = |t: f64| -(-t).exp();
    let exact = (-4.0_f64).exp().midpoint(1.0);
    let mut orders = vec![
        order(|n| unit_rhs(Kernel::function(decay), 2.0, n), exact),
        order(
            |n| unit_rhs(Kernel::samples(sample(decay, 2.0, n)), 2.0, n),
            exact,
        ),
    ];
    for beta in [0.2, 0.5] {
        // Under exp(−t)·t^(−β) the convolution with 1 is that of exp(t) under t^(−β), damped.
        let integral = move |t: f64| (-t).exp() * abel_of_exp(beta, t);
        let sampled = |n| Kernel::singular_samples(beta, sample(decay, 2.0, n));
        let rhs = Forcing::function(move |t| 1.0 + integral(t));
        orders.push(order(
            |n| VolterraProblem::second_kind(sampled(n), rhs.clone(), 2.0, n),
            1.0,
        ));

        let power = |sign: f64| Kernel::singular(beta, move |_| sign);
        let rhs = Forcing::function(move |t| t.exp() + abel_of_exp(beta, t));
        let second = |n| VolterraProblem::second_kind(power(-1.0), rhs.clone(), 2.0, n);
        let rhs = Forcing::function(move |t| abel_of_exp(beta, t));
        let first = |n| VolterraProblem::first_kind(power(1.0), rhs.clone(), 2.0, n);
        orders.extend([order(second, 2_f64.exp()), order(first, 2_f64.exp())]);
    }
    assert!(orders.iter().all(|p| (p - 2.0).abs() < 0.05), "{orders:?}");
}

#[test]
fn a_solution_that_starts_like_a_root_has_a_lower_order() {
    for beta in [0.3, 0.5, 0.7] {
        let alpha = 1.0 - beta;
        let factor = -gamma(alpha).recip();
        let second = |n| unit_rhs(Kernel::singular(beta, move |_| factor), 1.0, n);
        let measured = order(second, mittag_leffler(alpha, 1.0, -1.0));
        assert!((measured - (2.0 - beta)).abs() < 0.1, "{beta}: {measured}");
    }
    let (kernel, rhs) = (Kernel::singular(0.5, |_| 1.0), Forcing::function(|t| t));
    let first = |n| VolterraProblem::first_kind(kernel.clone(), rhs.clone(), 1.0, n);
    let measured = order(first, 2.0 / PI);
    assert!(measured > 1.45, "{measured}");
}
