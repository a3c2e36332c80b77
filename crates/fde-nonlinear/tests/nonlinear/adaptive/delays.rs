//! Constant delays, against the method of steps.

use qvolt_fde_nonlinear::{Error, Options, Problem, solve};

use super::cases::*;

/// `I^α` of 1, which is zero before `t = 0`.
fn ramp(alpha: f64, t: f64) -> f64 {
    if t > 0.0 {
        (alpha * t.ln() - libm::lgamma(alpha + 1.0)).exp()
    } else {
        0.0
    }
}

/// `D^α y = −y(t − lag)`, with `y = before` until the start and 1 there.
fn feedback(alpha: f64, lag: f64, before: f64, t_end: f64) -> Case {
    let past = move |_, y: &mut [f64]| y[0] = before;
    let problem = Problem::delayed(&[alpha], &[1.0], t_end, &[lag], past, |_, _, late, out| {
        out[0] = -late[0];
    });
    Case::scalar(problem, move |t| {
        let term = |k: f64| {
            let own = before * ramp(k * alpha, t - (k - 1.0) * lag);
            (-1f64).powf(k) * (own + (1.0 - before) * ramp(k * alpha, t - k * lag))
        };
        1.0 + (1..100).map(|k| term(k.into())).sum::<f64>()
    })
}

#[test]
fn delayed_feedback_at_every_order() {
    assert_promise(ORDERS.map(|alpha| (alpha, feedback(alpha, 1.0, 1.0, 4.0))));
    assert_promise([0.2, 0.7, 1.0, 1.6].map(|alpha| (alpha, feedback(alpha, 0.3, -2.0, 1.5))));
}

#[test]
fn steps_may_be_longer_than_a_delay() {
    assert_promise([0.6, 1.3].map(|alpha| (alpha, feedback(alpha, 1e-4, 1.0, 3.0))));
    let solution = solve(&feedback(0.6, 1e-4, 1.0, 3.0).problem, &Options::new()).unwrap();
    assert!(solution.report().work.steps < 1000);
}

#[test]
fn a_system_with_two_delays_and_two_orders() {
    let exact = |t: f64| [t * t, 1.0 + t.powi(3)];
    let past = move |t, y: &mut [f64]| y.copy_from_slice(&exact(t - 0.1));
    let f = move |t: f64, y: &[f64], late: &[f64], out: &mut [f64]| {
        let slope = |alpha, power| crate::models::derivative_of_power(alpha, power, t - 0.1);
        let (now, near, far) = (exact(t - 0.1), exact(t - 0.4), exact(t - 0.8));
        out[0] = slope(0.4, 2.0) + now[0] * near[1] - y[0] * late[1];
        out[1] = slope(1.2, 3.0) + late[2] - far[0] + (late[3] - far[1]).sin();
    };
    let problem =
        Problem::delayed(&[0.4, 1.2], &[0.0, 1.0], 3.0, &[0.3, 0.7], past, f).t_start(0.1);
    assert_promise([((), Case::new(problem, move |t| exact(t - 0.1).to_vec()))]);
}

#[test]
fn bad_delays_and_fixed_steps_are_refused() {
    for lag in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let error = solve(&feedback(0.5, lag, 1.0, 1.0).problem, &Options::new()).unwrap_err();
        assert!(
            matches!(error, Error::InvalidParameter { name: "delays", .. }),
            "{error}"
        );
    }
    let error = solve(
        &feedback(0.5, 1.0, 1.0, 1.0).problem,
        &Options::new().steps(10),
    )
    .unwrap_err();
    assert!(error.to_string().ends_with("use adaptive"), "{error}");
    let error = solve(&feedback(0.5, 1.0, f64::NAN, 1.0).problem, &Options::new()).unwrap_err();
    assert!(error.to_string().contains("before the start"), "{error}");
}
