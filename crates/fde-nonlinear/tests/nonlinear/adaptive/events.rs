//! Events, against closed forms.

use std::f64::consts::PI;

use libm::tgamma as gamma;
use qvolt_fde_nonlinear::{Cause, Direction, Error, Event, Options, Problem, Solution, solve};

use super::cases::*;

fn assert_times(solution: &Solution, wanted: &[f64], bound: f64) {
    let times: Vec<f64> = solution
        .crossings()
        .iter()
        .map(|crossing| crossing.time)
        .collect();
    let is_near = times.iter().zip(wanted).all(|(a, b)| (a - b).abs() < bound);
    assert!(
        is_near && times.len() == wanted.len(),
        "{times:?} for {wanted:?}"
    );
    let warnings = &solution.report().warnings;
    assert!(
        !warnings.iter().any(|text| text.contains("tolerance")),
        "{warnings:?}"
    );
}

#[test]
fn a_run_stops_where_the_state_crosses_a_level() {
    for (alpha, tol) in ORDERS.into_iter().zip(TOLERANCES.into_iter().cycle()) {
        let problem = Problem::scalar(alpha, 0.0, 1e3, |_, _| 1.0)
            .event(Event::when(|_, y| y[0] - 1.0).stop());
        let solution = solve(&problem, &Options::new().tol(tol)).unwrap();
        assert_times(
            &solution,
            &[gamma(alpha + 1.0).powf(alpha.recip())],
            20.0 * tol / alpha,
        );
        assert_eq!(solution.times().last(), Some(&solution.crossings()[0].time));
        assert!((solution.last()[0] - 1.0).abs() < tol);
    }
}

#[test]
fn crossings_are_recorded_by_direction_but_not_at_the_start() {
    let sine = Problem::scalar(2.0, 0.0, 10.0, |_, y| -y).dy0(&[1.0]);
    let cases = [
        (Direction::Any, &[PI, 2.0 * PI, 3.0 * PI][..]),
        (Direction::Rising, &[2.0 * PI]),
        (Direction::Falling, &[PI, 3.0 * PI]),
    ];
    for (direction, wanted) in cases {
        let problem = sine
            .clone()
            .event(Event::when(|_, y| y[0]).direction(direction));
        assert_times(&solve(&problem, &Options::new()).unwrap(), wanted, 1e-8);
    }
    let (late, early) = (
        Event::when(|t, _| t - 2.001).stop(),
        Event::when(|t, _| t - 2.0),
    );
    let solution = solve(&sine.event(late).event(early), &Options::new()).unwrap();
    assert_times(&solution, &[2.0, 2.001], 1e-14);
    assert_eq!(solution.crossings()[0].event, 1);
    assert!((solution.crossings()[0].state[0] - 2f64.sin()).abs() < 1e-8);
}

#[test]
fn a_neuron_fires_and_keeps_its_memory() {
    for (alpha, tol) in [
        (0.3, 1e-8),
        (0.7, 1e-10),
        (1.0, 1e-6),
        (0.9, 1e-4),
        (1.4, 1e-8),
    ] {
        // Each reset lowers the initial value by 1 from then on, and relaxes from there.
        let exact = |spikes: &[f64], t: f64| {
            let fall = |&at: &f64| f64::from(t > at) - response(alpha, -1.0, 0.0, t - at);
            2.0 * response(alpha, -1.0, 0.0, t) - spikes.iter().map(fall).sum::<f64>()
        };
        let spike = Event::when(|_, y| y[0] - 1.0).reset(|_, y| y[0] = 0.0);
        let problem = Problem::scalar(alpha, 0.0, 8.0, |_, y| 2.0 - y).event(spike);
        let solution = solve(&problem, &Options::new().tol(tol)).unwrap();
        let spikes: Vec<f64> = solution
            .crossings()
            .iter()
            .map(|crossing| crossing.time)
            .collect();
        assert!(!spikes.is_empty() && solution.values().iter().all(|&y| y < 1.0 + tol));
        assert_times(&solution, &spikes, tol);
        assert!(
            spikes
                .iter()
                .all(|&t| (exact(&spikes, t) - 1.0).abs() < 10.0 * tol)
        );
        let error = worst(&solution, tol, |t| vec![exact(&spikes, t)]);
        assert!(error.0 < 10.0, "{alpha}: {error:?}");
    }
}

#[test]
fn a_reset_that_leaves_its_condition_alone_happens_once() {
    let dose = Event::when(|t, _| t - 1.0).reset(|_, y| y[0] += 1.0);
    let count = Event::when(|t, _| t - 1.0).reset(|_, y| y[0] *= 3.0);
    let problem = Problem::scalar(0.5, 1.0, 2.0, |_, _| 0.0)
        .event(dose)
        .event(count);
    let solution = solve(&problem, &Options::new()).unwrap();
    assert_times(&solution, &[1.0, 1.0], 1e-15);
    assert_eq!(solution.last(), [6.0]);
}

#[test]
fn a_ball_bounces_until_its_bounces_accumulate() {
    let ball = |floor: f64, t_end| {
        let bounce = Event::when(move |_, y| y[0] - floor).reset(|_, y| y[1] *= -0.5);
        let fall = |_, y: &[f64], out: &mut [f64]| (out[0], out[1]) = (y[1], -2.0);
        Problem::system(&[1.0], &[floor + 1.0, 0.0], t_end, fall).event(bounce)
    };
    for floor in [0.0, 1.0] {
        let solution = solve(&ball(floor, 2.8), &Options::new()).unwrap();
        assert_times(&solution, &[1.0, 2.0, 2.5, 2.75], 1e-10);
        let Err(Error::Stopped(stop)) = solve(&ball(floor, 5.0), &Options::new()) else {
            panic!("the ball fell through the floor");
        };
        assert!(matches!(stop.cause, Cause::EventsAccumulate) && (stop.time - 3.0).abs() < 1e-4);
    }
}
