//! The solvers against the rule written out as plain sums, and against each other.

use qvolt::special::GaussRule;

use crate::*;

/// The rule by forward substitution: `identity·y − kernel ∗ y = rhs`, from a given `y0`.
fn plain(kernel: &dyn Fn(f64) -> f64, identity: f64, rhs: &[f64], y0: f64, h: f64) -> Vec<f64> {
    let gauss = GaussRule::jacobi(40, 0.0, 0.0).unwrap();
    // The fourth power of the node makes t^(−1/4), t^(−1/2) and t^(−3/4) smooth.
    let moment = |p: usize, hat: Function| {
        let term = |(x, w): (&f64, &f64)| {
            let u = x.midpoint(1.0);
            2.0 * w * u.powi(3) * hat(u.powi(4)) * kernel((p as f64 + u.powi(4)) * h)
        };
        h * gauss
            .nodes()
            .iter()
            .zip(gauss.weights())
            .map(term)
            .sum::<f64>()
    };
    let hats: [Function; 2] = [|x| 1.0 - x, |x| x];
    let [near, far] = hats.map(|hat| Vec::from_iter((0..rhs.len() - 1).map(|p| moment(p, hat))));
    let mut y = vec![y0];
    for j in 1..rhs.len() {
        let past: f64 = (0..j).map(|p| far[p] * y[j - p - 1]).sum::<f64>()
            + (1..j).map(|p| near[p] * y[j - p]).sum::<f64>();
        y.push((rhs[j] + past) / (identity - near[0]));
    }
    y
}

#[test]
fn the_second_kind_is_its_plain_sum() {
    let kernels: [Function; 5] = [
        |t| 5.0 * (50.0 * t).cos(),
        |t| -t * t,
        |t| 2.0 * (-t).exp() / t.sqrt(),
        |t| -(3.0 * t).cos() * t.powf(-0.75) - t.powf(-0.25),
        |t| -300.0 / t.sqrt(),
    ];
    let rhs = |t: f64| t.cos() + f64::from(t > 2.2);
    for (case, kernel) in kernels.into_iter().enumerate() {
        for steps in [700, 1024] {
            let expected = plain(
                &kernel,
                1.0,
                &sample(rhs, 5.0, steps),
                1.0,
                5.0 / steps as f64,
            );
            let equation = VolterraProblem::second_kind(
                Kernel::function(kernel),
                Forcing::function(rhs),
                5.0,
                steps,
            );
            for method in BOTH {
                let gap = distance(&solved(&equation, method).to_vec().unwrap(), &expected);
                assert!(gap < 1e-10, "case {case}, {steps}, {method}: {gap:e}");
            }
        }
    }
}

#[test]
fn sampled_kernels_are_their_broken_lines() {
    for steps in [1, 2, 3, 9, 300] {
        let (h, rhs) = (3.0 / steps as f64, sample(|t| 1.0 + t.sin(), 3.0, steps));
        let factor = sample(|t| (40.0 * t * t).sin() - 1.0, 3.0, steps);
        let line = |t: f64| {
            let p = ((t / h) as usize).min(steps as usize - 1);
            factor[p] + (t / h - p as f64) * (factor[p + 1] - factor[p])
        };
        for beta in [0.0, 0.5, 0.75] {
            let expected = plain(&|t| line(t) * t.powf(-beta), 1.0, &rhs, 1.0, h);
            let kernel = Kernel::singular_samples(beta, factor.clone());
            let equation =
                VolterraProblem::second_kind(kernel, Forcing::samples(rhs.clone()), 3.0, steps);
            for method in BOTH {
                let gap = distance(&solved(&equation, method).to_vec().unwrap(), &expected);
                assert!(gap < 1e-10, "{steps}, {beta}, {method}: {gap:e}");
            }
        }
    }
}

#[test]
fn the_first_kind_is_its_plain_sum() {
    let (kernel, rhs): (Function, Function) = (|t| t.cos() / t.sqrt(), |t| t.sqrt() * t.cos());
    let equation =
        VolterraProblem::first_kind(Kernel::function(kernel), Forcing::function(rhs), 4.0, 777);
    for method in BOTH {
        let y = solved(&equation, method).to_vec().unwrap();
        assert!((y[0] - 2.0 * y[1] + y[2]).abs() < 1e-10);
        let expected = plain(
            &|t| -kernel(t),
            0.0,
            &sample(rhs, 4.0, 777),
            y[0],
            4.0 / 777.0,
        );
        assert!(distance(&y, &expected) < 1e-10, "{method}");
    }
}

#[test]
fn a_million_compressed_steps_agree_with_the_fft() {
    let steps = 1 << 20;
    let second = |kernel: Function, t_end| {
        VolterraProblem::second_kind(
            Kernel::function(kernel),
            Forcing::function(f64::cos),
            t_end,
            steps,
        )
    };
    let (kernel, rhs) = (
        Kernel::singular(0.5, |t| 1.0 + t),
        Forcing::function(|t| t.sqrt() * t.cos()),
    );
    let equations = [
        second(|t| 5.0 * (50.0 * t).cos(), 10.0),
        second(|t| (-t).exp() / t.sqrt(), 10.0),
        second(|t| -t * t, 50.0),
        VolterraProblem::first_kind(kernel, rhs, 5.0, steps),
    ];
    for (case, equation) in equations.iter().enumerate() {
        let [dense, compressed] = BOTH.map(|method| solved(equation, method));
        let gap = distance(&compressed.to_vec().unwrap(), &dense.to_vec().unwrap());
        assert!(gap < 2e-10, "case {case}: {gap:e}");
        assert!(compressed.report().stored_values < 20_000, "case {case}");
    }
}

#[test]
fn breakpoints_reveal_a_narrow_pulse() {
    // Nearly y(t) = 1 + y(t − 1)/2, which rises in steps.
    let (from, to) = (1.0, 1.0 + 1e-7);
    let pulse = move |t| f64::from((from..to).contains(&t)) * 0.5 / (to - from);
    let kernel = Kernel::function(pulse).breakpoints(&[to, from]);
    for (method, steps) in [(Method::Fft, 1000), (Method::Qtt, 1 << 28)] {
        let y = solved(&unit_rhs(kernel.clone(), 3.7, steps), method);
        let found = [0.5, 1.5, 2.5, 3.5].map(|t| y.at_time(t).unwrap());
        assert!(
            distance(&found, &[1.0, 1.5, 1.75, 1.875]) < 1e-7,
            "{method}: {found:?}"
        );
    }
}
