//! Modes, streams and the oscillator, against closed forms and the adaptive solver.

use ndarray::array;
use qvolt_fde_nonlinear::diffusive::Representation::{Chatterjee, YuanAgrawal};
use qvolt_fde_nonlinear::diffusive::*;
use qvolt_fde_nonlinear::{Options, Problem, solve};

use crate::models::{derivative_of_power, max_abs, relaxation};

#[test]
fn a_sum_of_exponentials_meets_its_tolerance_everywhere() {
    for alpha in [1e-4, 0.1, 0.5, 0.9, 0.9999, 1.3] {
        for (first, last, tol) in [
            (1.0, 1.0, 1e-2),
            (1e-3, 1e3, 1e-6),
            (1e-9, 1e9, 1e-12),
            (1e-40, 1e-30, 1e-9),
        ] {
            let modes = Modes::to_tolerance(alpha, first..=last, tol).unwrap();
            let (q, decades) = (alpha.fract(), (last / first).log10());
            let error = |k: i32| {
                let t = first * 10f64.powf(decades * f64::from(k) / 997.0);
                let pairs = modes.terms().filter(|(rate, _)| rate.is_finite());
                let sum: f64 = pairs.map(|(rate, weight)| weight * (-rate * t).exp()).sum();
                sum * t.powf(q) * libm::tgamma(1.0 - q) - 1.0
            };
            assert!(max_abs((0..=997).map(error)) <= 1.01 * tol, "{alpha} {tol}");
            assert!((modes.terms().count() as f64) < (decades + 3.0) * (5.0 - tol.ln()) / 3.5);
            // The modes that are too fast for the kernel still count in a derivative.
            let slope = Stream::new(&modes, Stepping::Exponential)
                .push(first, first)
                .unwrap();
            assert!((slope / derivative_of_power(q, 1.0, first) - 1.0).abs() < 2.0 * tol);
        }
    }
}

#[test]
fn each_stepping_has_its_order_on_an_uneven_mesh() {
    let modes = Modes::to_tolerance(0.4, 1e-6..=1.0, 1e-10).unwrap();
    let cases = [
        (Stepping::BackwardEuler, 1.0),
        (Stepping::Trapezoidal, 2.0),
        (Stepping::Exponential, 1.6),
    ];
    for (stepping, order) in cases {
        let error = |steps: u32| {
            let times: Vec<f64> = (0..=steps)
                .map(|n| (f64::from(n) / f64::from(steps)).powf(1.3))
                .collect();
            let values: Vec<f64> = times.iter().map(|t| 5.0 + t.powi(3)).collect();
            let found = modes.differentiate(stepping, Drive::Increments, &times, &values, None);
            found.unwrap()[steps as usize] - derivative_of_power(0.4, 3.0, 1.0)
        };
        let measured = (error(400) / error(800)).log2();
        assert!((measured - order).abs() < 0.1, "{stepping:?}: {measured}");
    }
}

#[test]
fn rates_beyond_the_range_of_a_double_and_time_scales_work() {
    let ramp_error = |modes: Modes, t: f64| {
        let found = Stream::new(&modes, Stepping::Exponential)
            .push(t, t)
            .unwrap();
        (found / derivative_of_power(modes.alpha(), 1.0, t) - 1.0).abs()
    };
    assert!(ramp_error(Modes::diethelm(0.99, 160).unwrap(), 1.0) < 2.4e-4);
    assert!(ramp_error(Modes::diethelm_truncated(0.5, 160, 48).unwrap(), 1.0) < 3.2e-9);
    assert!(ramp_error(Modes::laguerre(YuanAgrawal, 0.3, 300).unwrap(), 1.0) < 1e-2);
    // With SciPy's Gauss-Jacobi rule the same sum is off by 0.01427225.
    assert!(
        (ramp_error(Modes::jacobi(Chatterjee, 0.02, 32).unwrap(), 1.0) - 0.014_272_25).abs() < 1e-8
    );
    for alpha in [0.1, 0.9] {
        assert!(ramp_error(Modes::galerkin(Chatterjee, alpha, 30).unwrap(), 1.0) < 1e-3);
    }
    let rules = [
        Modes::jacobi(YuanAgrawal, 0.6, 32),
        Modes::infinite_state(0.4, PanelRule::Gauss, 10, 25),
    ];
    for modes in rules.map(Result::unwrap) {
        assert!(ramp_error(modes.clone(), 1e8) > 1e-2);
        let scaled = modes.time_scale(1e8).unwrap();
        assert!(scaled.kernel_error(1e8..=2e8).unwrap() < 1e-6 && ramp_error(scaled, 1e8) < 1e-6);
    }
}

#[test]
fn the_solver_takes_systems_and_the_infinite_state_scheme() {
    let problem = Problem::system(&[0.5, 0.8], &[1.0, 1.0], 1.0, |_, y, out| {
        (out[0], out[1]) = (-y[0], -y[1])
    });
    let modes =
        [0.8, 0.5].map(|alpha| Modes::infinite_state(alpha, PanelRule::Gauss, 10, 25).unwrap());
    let mut solver = Solver::new(&problem, &modes, Stepping::BackwardEuler).unwrap();
    for n in 1..=100 {
        assert!(solver.step_to(solver.t()).is_err());
        solver.step_to(f64::from(n) / 100.0).unwrap();
    }
    let error = |c: usize, alpha| (solver.y()[c] - (relaxation(alpha, -1.0, 1.0).exact)(1.0)).abs();
    assert!((error(0, 0.5) - 7.28e-4).abs() < 1e-6 && error(1, 0.8) < 2e-3);
    assert!(Solver::new(&problem, &modes[..1], Stepping::Exponential).is_err());
}

fn one_mass() -> Oscillator {
    let (one, zero) = (ndarray::Array2::eye(1), ndarray::Array2::zeros((1, 1)));
    let gap = Freeplay::new(1.0, -1.0, 2.0).preload(1.0);
    Oscillator::new(one.view(), one.view(), zero.view(), gap).forcing(1.0, &[5.0], &[0.0])
}

#[test]
fn the_oscillator_finds_every_switch_whatever_its_step() {
    let modes = Modes::jacobi(YuanAgrawal, 0.5, 30).unwrap();
    for steps in [1, 50, 1000] {
        let motion = one_mass().solve(&modes, 100.0, steps).unwrap();
        assert_eq!(motion.switches().len(), 63);
        assert!((motion.switches()[0] - 1.414_900_75).abs() < 1e-8);
        assert!((motion.positions()[[steps, 0]] + 6.936_587_62).abs() < 1e-8);
    }
}

#[test]
fn the_oscillator_agrees_with_the_adaptive_solver_for_every_kind_of_modes() {
    let force = |x: f64| 3.0 * (0.5 + x + 0.2 - 0.75 * (x + 0.2).clamp(0.0, 0.7));
    let f = move |t: f64, y: &[f64]| ((1.3 * t).cos() - 0.4 * y[1] - y[0] - force(y[0])) / 2.0;
    let problem = Problem::multi_term(&[0.3, 2.0], &[1.0, -0.5], 20.0, f);
    let reference = solve(&problem, &Options::new().tol(1e-10)).unwrap();
    let gap = Freeplay::new(3.0, -0.2, 0.7).slope(0.25).preload(0.5);
    let [mass, damping, stiffness] = [2.0, 0.4, 1.0].map(|value| array![[value]]);
    let oscillator = Oscillator::new(mass.view(), damping.view(), stiffness.view(), gap)
        .forcing(1.3, &[0.0], &[1.0])
        .initial(&[1.0], &[-0.5]);
    let rules = [
        (Modes::to_tolerance(0.3, 1e-5..=20.0, 1e-8), 1e-8),
        (Modes::diethelm_truncated(0.3, 80, 34), 1e-4),
        (
            Modes::infinite_state(0.3, PanelRule::ClenshawCurtis, 6, 11),
            2e-2,
        ),
    ];
    for (modes, bound) in rules {
        let motion = oscillator.solve(&modes.unwrap(), 20.0, 40).unwrap();
        let exact = motion
            .times()
            .iter()
            .map(|&t| reference.at_time(t).unwrap()[0]);
        let error = max_abs(exact.zip(motion.positions()).map(|(a, b)| a - b));
        assert!(error < bound && motion.switches().len() > 2, "{error:e}");
    }
}

#[test]
fn bad_input_is_refused() {
    let refused = [
        Modes::to_tolerance(1.0, 0.1..=1.0, 1e-6),
        Modes::to_tolerance(0.5, 0.0..=1.0, 1e-6),
        Modes::to_tolerance(0.5, 0.1..=1.0, 1e-17),
        Modes::laguerre(YuanAgrawal, -0.5, 8),
        Modes::jacobi(YuanAgrawal, f64::NAN, 8),
        Modes::jacobi(Chatterjee, 0.001, 8),
        Modes::galerkin(YuanAgrawal, 0.8, 9),
        Modes::collocation(Chatterjee, 0.5, 2),
        Modes::infinite_state(1.5, PanelRule::Gauss, 10, 25),
        Modes::diethelm(0.5, 0),
        Modes::diethelm_truncated(0.5, 8, 9),
    ];
    assert!(refused.iter().all(Result::is_err), "{refused:?}");
    let modes = Modes::diethelm(0.5, 8).unwrap();
    let slopes = |drive, times: &[f64], values: &[f64]| {
        modes.differentiate(Stepping::Exponential, drive, times, values, None)
    };
    assert!(slopes(Drive::Slopes, &[0.0, 1.0], &[0.0, 1.0]).is_err());
    assert!(slopes(Drive::Increments, &[0.0, 0.0], &[0.0, 1.0]).is_err());
    assert!(slopes(Drive::Increments, &[0.0, 1.0], &[0.0, f64::NAN]).is_err());
    assert!(slopes(Drive::Increments, &[0.0, 1.0], &[0.0]).is_err());
    assert!(
        one_mass()
            .initial(&[0.0, 0.0], &[0.0])
            .solve(&modes, 1.0, 1)
            .is_err()
    );
    assert!(one_mass().solve(&modes, 1.0, usize::MAX).is_err());
}

#[test]
fn modes_refuse_a_run_beyond_their_verified_times() {
    let modes = Modes::to_tolerance(0.5, 1e-3..=1.0, 1e-10).unwrap();
    let sum: f64 = modes.terms().map(|(rate, c)| c * (-rate).exp()).sum();
    assert!((sum * std::f64::consts::PI.sqrt() - 1.0).abs() < 1e-10);

    let ramp = |modes: &Modes, end: f64| {
        let line = [0.0, end];
        modes.differentiate(Stepping::Exponential, Drive::Increments, &line, &line, None)
    };
    assert!(ramp(&modes, 1.0).is_ok() && ramp(&modes, 1.1).is_err());
    assert!(ramp(&modes.clone().time_scale(2.0).unwrap(), 2.0).is_ok());
    let mut stream = Stream::new(&modes, Stepping::Exponential);
    assert_eq!(
        (0..20).filter(|_| stream.push(0.1, 1.0).is_ok()).count(),
        10
    );
    assert!(
        Stream::new(&modes, Stepping::Exponential)
            .push(1e-3, 1e308)
            .is_err()
    );
    let long = Problem::scalar(0.5, 1.0, 1000.0, |_, y| -y);
    let error = Solver::new(&long, &[modes], Stepping::Exponential).unwrap_err();
    assert!(error.to_string().contains("at most 1.0"), "{error}");
}
