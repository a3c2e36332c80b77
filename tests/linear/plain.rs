//! The solvers against step-by-step substitution, against each other, and against closed forms.

use std::f64::consts::PI;

use qvolt::linear::{Forcing, Grid, Method, Problem, Weights};
use qvolt::tt::Qtt;

use crate::{EXACT, distance, solved};

/// Orders with `Γ(α + 2)`.
pub const ORDERS: [(f64, f64); 3] = [
    (0.1, 1.046_485_846_853_560_5),
    (0.5, 1.329_340_388_179_137),
    (0.9, 1.827_355_080_624_036),
];

/// A step, a kink, an oscillation, a chirp, a pulse and an infinite slope.
const ROUGH: [fn(f64) -> f64; 6] = [
    |t| f64::from(t > 3.3),
    |t| (t - 3.3).abs(),
    |t| (2000.0 * t).sin(),
    |t| (20.0 * t * t).sin(),
    |t| (-((t - 3.7123) / 5e-4).powi(2)).exp(),
    |t| (10.0 - t).sqrt(),
];

pub fn substitute(
    (alpha, gamma): (f64, f64),
    mass: f64,
    grid: Grid,
    f: fn(f64) -> f64,
) -> Vec<f64> {
    let (weights, scale) = (
        Weights::new(alpha).unwrap(),
        grid.step_size().powf(alpha) / gamma,
    );
    let lags: Vec<f64> = (0..grid.steps()).map(|p| weights.lag(p)).collect();
    let (mut y, mut slopes) = (vec![1.0], vec![mass + f(0.0)]);
    for j in 1..=grid.steps() {
        let history: f64 = slopes[1..]
            .iter()
            .rev()
            .zip(&lags[1..])
            .map(|(g, w)| g * w)
            .sum();
        let forcing = f(grid.time(j));
        let next = (1.0 + scale * (history + weights.start(j) * slopes[0] + forcing))
            / (1.0 - scale * mass);
        y.push(next);
        slopes.push(mass * next + forcing);
    }
    y
}

#[test]
fn weights_match_their_definition_and_their_limit() {
    for (alpha, _) in ORDERS {
        let (weights, power) = (Weights::new(alpha).unwrap(), |x: f64| x.powf(alpha + 1.0));
        for p in 1..20u32 {
            let x = f64::from(p);
            assert!(
                (weights.lag(p.into()) - (power(x - 1.0) - 2.0 * power(x) + power(x + 1.0))).abs()
                    < 1e-12
            );
            assert!(
                (weights.start(p.into()) - (power(x - 1.0) - (x - alpha - 1.0) * x.powf(alpha)))
                    .abs()
                    < 1e-12
            );
        }
        let limit = alpha * (alpha + 1.0) * (60.0 * (alpha - 1.0)).exp2();
        assert!((weights.lag(1 << 60) / limit - 1.0).abs() < 2e-14);
        assert!((2.0 * weights.start(1 << 60) / limit - 1.0).abs() < 2e-14);
    }
}

#[test]
fn any_steps_and_any_mass_match_substitution() {
    let f: fn(f64) -> f64 = |t| (3.0 * t).cos();
    for order in ORDERS {
        for mass in [-1e3, -1.0, 0.0, 1e-30, 0.7, 1.2] {
            for steps in [1, 2, 3, 63, 65, 777] {
                let expected = substitute(order, mass, Grid::new(5.0, steps).unwrap(), f);
                let problem = Problem::new(order.0, 5.0, steps)
                    .mass(mass)
                    .y0(1.0)
                    .forcing(Forcing::function(f));
                for method in EXACT {
                    let error = distance(&solved(&problem, method).to_vec().unwrap(), &expected);
                    assert!(error < 1e-10, "{method} on {problem:?}: {error:e}");
                }
            }
        }
    }
}

#[test]
fn rough_forcings_and_extreme_masses_agree_at_every_index() {
    let forced = ROUGH.map(|f| {
        Problem::new(0.5, 10.0, 300_001)
            .mass(-1.0)
            .forcing(Forcing::function(f))
    });
    let extremes = [
        (0.001, -30.0),
        (0.5, -1e300),
        (0.95, -1e12),
        (0.5, 8.0),
        (0.9, 40.0),
    ];
    let unforced =
        extremes.map(|(alpha, mass)| Problem::new(alpha, 10.0, 300_001).mass(mass).y0(1.0));
    for problem in forced.iter().chain(&unforced) {
        let [dense, compressed @ ..] =
            EXACT.map(|method| solved(problem, method).to_vec().unwrap());
        assert!(
            compressed
                .iter()
                .all(|found| distance(found, &dense) < 1e-10),
            "{problem:?}"
        );
    }
}

#[test]
fn rough_forcings_on_a_fine_grid_match_a_dense_solve_to_its_discretisation_error() {
    for f in ROUGH {
        let problem = |bits: u32| {
            Problem::new(0.5, 10.0, 1 << bits)
                .mass(-1.0)
                .forcing(Forcing::function(f))
        };
        let at_common_times = |bits: u32, method| -> Vec<f64> {
            let solution = solved(&problem(bits), method);
            // The odd stride meets every phase of an oscillation, and the pulse.
            let indices = (0..=1 << 20).step_by(101);
            indices
                .map(|j| solution.at_index(j << (bits - 20)).unwrap())
                .collect()
        };
        let dense = at_common_times(22, Method::Fft);
        let discretisation =
            [20, 21].map(|bits| distance(&at_common_times(bits, Method::Fft), &dense));
        for method in [Method::Qtt, Method::QttSymbol] {
            let error = distance(&at_common_times(28, method), &dense);
            assert!(
                error <= discretisation[0].max(discretisation[1]),
                "{method}: {error:e} against {discretisation:?}"
            );
        }
    }
}

#[test]
fn every_form_of_a_forcing_gives_the_same_solution() {
    let grid = Grid::new(2.0, 3000).unwrap();
    let expected = substitute(ORDERS[1], -2.0, grid, f64::exp);
    let rest = Qtt::exponential(13, grid.step_size())
        .unwrap()
        .scale(grid.step_size().exp())
        .unwrap();
    let samples = (0..=3000).map(|j| grid.time(j).exp()).collect();
    for forcing in [
        Forcing::samples(samples),
        Forcing::qtt(1.0, rest),
        Forcing::piecewise(f64::exp, &[0.0, 0.3, 2.0]),
    ] {
        let problem = Problem::new(0.5, 2.0, 3000)
            .mass(-2.0)
            .y0(1.0)
            .forcing(forcing);
        for method in EXACT {
            assert!(distance(&solved(&problem, method).to_vec().unwrap(), &expected) < 1e-10);
        }
    }
}

#[test]
fn the_rule_has_order_two_on_a_smooth_solution() {
    // y = t³.
    let forcing = Forcing::function(|t| 3.2 / PI.sqrt() * t.powf(2.5) + t.powi(3));
    for &method in Method::ALL {
        let [coarse, fine] = [128, 256].map(|steps| {
            let problem = Problem::new(0.5, 1.0, steps)
                .mass(-1.0)
                .forcing(forcing.clone());
            solved(&problem, method).at_time(1.0).unwrap() - 1.0
        });
        assert!(
            ((coarse / fine).log2() - 2.0).abs() < 0.05,
            "{method}: {coarse:e}, {fine:e}"
        );
    }
}

#[test]
fn a_growing_solution_has_its_closed_form() {
    // E_0.5(x) = exp(x²)·erfc(−x), which is 2·exp(x²) to all digits at x = 20.
    for method in [Method::Qtt, Method::QttSymbol] {
        let solution = solved(
            &Problem::new(0.5, 100.0, 1_000_000_000_000)
                .mass(2.0)
                .y0(1.0),
            method,
        );
        assert!((solution.at_time(100.0).unwrap() / (2.0 * 400f64.exp()) - 1.0).abs() < 1e-10);
    }
}
