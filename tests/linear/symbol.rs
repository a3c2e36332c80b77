//! The symbol route wherever its pole can be: growing, alternating, or both.

use qvolt::linear::{Forcing, Grid, Method, Problem};

use crate::plain::{ORDERS, substitute};
use crate::{distance, solved};

#[test]
fn every_place_of_the_pole_matches_substitution() {
    let zero: fn(f64) -> f64 = |_| 0.0;
    let forcings = [
        (Forcing::constant(0.0), zero),
        (Forcing::constant(0.7), |_| 0.7),
        (Forcing::function(f64::cos), f64::cos),
    ];
    let mut compared = 0;
    for order in ORDERS {
        // The mass in units of the one that makes the diagonal zero.
        for stiffness in [
            -1e6, -30.0, -1.1, -0.9, -1e-2, 1e-9, 1e-3, 0.01, 0.1, 0.3, 0.6, 0.9, 1.1, 2.0, 10.0,
            1e4,
        ] {
            for steps in [32, 33, 70, 1500] {
                let grid = Grid::new(5.0, steps).unwrap();
                let mass = stiffness * order.1 / grid.step_size().powf(order.0);
                for (forcing, f) in &forcings {
                    let expected = substitute(order, mass, grid, *f);
                    if !expected.iter().all(|y| y.abs() < 1e290) {
                        continue;
                    }
                    let problem = Problem::new(order.0, 5.0, steps)
                        .mass(mass)
                        .y0(1.0)
                        .forcing(forcing.clone());
                    let error = distance(
                        &solved(&problem, Method::QttSymbol).to_vec().unwrap(),
                        &expected,
                    );
                    assert!(error < 1e-10, "{problem:?}: {error:e}");
                    compared += 1;
                }
            }
        }
    }
    assert!(compared > 500, "{compared}");
}

#[test]
fn orders_near_one_keep_their_relative_accuracy() {
    let rows = include_str!("../../data/linear-ringing.csv")
        .lines()
        .skip(1);
    for row in rows {
        let fields: Vec<f64> = row.split(',').map(|field| field.parse().unwrap()).collect();
        let [alpha, mass, index, exact] = fields[..] else {
            panic!("{row}")
        };
        let problem = Problem::new(alpha, 4096.0, 4096).mass(mass).y0(1.0);
        let found = solved(&problem, Method::QttSymbol)
            .at_index(index as u64)
            .unwrap();
        assert!((found / exact - 1.0).abs() < 1e-9, "{row}: {found:e}");
        assert!((found - exact).abs() < 1e-10, "{row}: {found:e}");
    }
}

#[test]
fn the_far_tail_follows_its_asymptotic_law() {
    // E_0.5(−x) = (1 − 1/(2x²) + …)/(x·√π).
    let solution = solved(
        &Problem::new(0.5, 1.0, 1 << 60).mass(-1e7).y0(1.0),
        Method::Auto,
    );
    for time in [0.01, 0.3, 1.0_f64] {
        let law = (1e7 * (time * std::f64::consts::PI).sqrt()).recip();
        assert!((solution.at_time(time).unwrap() / law - 1.0).abs() < 1e-11);
    }
}

#[test]
fn auto_goes_dense_only_for_few_steps() {
    let method = |bits: u32, forcing| {
        let problem = Problem::new(0.5, 1.0, 1 << bits)
            .mass(-1.0)
            .y0(1.0)
            .forcing(forcing);
        solved(&problem, Method::Auto).report().method
    };
    for forcing in [Forcing::constant(0.0), Forcing::function(f64::sqrt)] {
        assert_eq!(
            [10, 20].map(|bits| method(bits, forcing.clone())),
            [Method::Fft, Method::QttSymbol]
        );
    }
}
