use std::f64::consts::{PI, TAU};

use qvolt_special::{Complex64, Error, MittagLeffler, mittag_leffler, mittag_leffler_complex};

fn assert_close(value: Complex64, exact: Complex64, case: impl std::fmt::Debug) {
    let error = (value - exact).norm() / (1.0 + exact.norm());
    assert!(error < 1e-12, "{case:?}: {value} for {exact}");
}

/// Checks every row, more strictly than the promise.
fn check_table(table: &str, rows: usize) {
    assert_eq!(table.lines().count(), rows + 1);
    for line in table.lines().skip(1) {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let value = mittag_leffler_complex(row[0], row[1], Complex64::new(row[2], row[3])).unwrap();
        let exact = Complex64::new(row[4], row[5]);
        assert!(
            (value - exact).norm() <= 1e-12 * exact.norm() + 1e-15,
            "{line}: {value}"
        );
    }
}

/// The table comes from the power series in high precision or, for large negative z, from Laplace
/// inversion. It includes α = 0.125 at z = −1, and α = 0.5 at z = −27 and −28.
#[test]
fn the_reference_table_is_met() {
    check_table(include_str!("../../../../data/mittag-leffler.csv"), 180);
}

/// Stokes lines, poles on the contour, extreme parameters and large phases. The values are the
/// power series summed by mpmath with `120 + |z|^(1/α)` digits.
#[test]
fn hard_cases_are_met() {
    check_table(include_str!("hard-cases.csv"), 31);
}

/// Points on 48 rays, the axes among them, from modulus 0.01 to `largest`.
fn plane(largest: f64) -> impl Iterator<Item = Complex64> {
    (0..=60).flat_map(move |ring| {
        let modulus = 0.01 * (100.0 * largest).powf(f64::from(ring) / 60.0);
        (0..48).map(move |ray| Complex64::from_polar(modulus, TAU * f64::from(ray) / 48.0))
    })
}

#[test]
fn elementary_cases_hold_in_the_plane() {
    for z in plane(600.0) {
        let at = |alpha, beta| mittag_leffler_complex(alpha, beta, z).unwrap();
        assert_close(at(1.0, 1.0), z.exp(), z);
        assert_close(at(1.0, 2.0), (z.exp() - 1.0) / z, z);
        assert_close(at(1.0, -3.0), z.powi(4) * z.exp(), z);
        assert_close(at(2.0, 1.0), z.sqrt().cosh(), z);
        assert_close(at(2.0, 2.0), z.sqrt().sinh() / z.sqrt(), z);
    }
}

#[test]
fn order_one_half_is_the_scaled_error_function() {
    let function = MittagLeffler::new(0.5, 1.0).unwrap();
    for x in (-26 * 16..=26 * 16).map(|j| f64::from(j) / 16.0) {
        let exact = (x * x).exp() * libm::erfc(-x);
        assert!(
            (function.at(x).unwrap() / exact - 1.0).abs() < 1e-13,
            "at {x}"
        );
    }
}

/// The two sides take different series, contours and poles.
#[test]
fn doubling_the_order_keeps_the_even_terms() {
    for (alpha, beta) in [
        (0.07, 1.0),
        (0.35, 0.35),
        (0.75, -1.5),
        (0.95, 2.5),
        (1.6, 9.0),
    ] {
        let [single, double] = [alpha, 2.0 * alpha].map(|a| MittagLeffler::new(a, beta).unwrap());
        for z in plane(200.0_f64.powf(alpha)) {
            // Few bits, so that the square is exact.
            let z = Complex64::new((z.re * 2048.0).round(), (z.im * 2048.0).round()) / 2048.0;
            let [plus, minus] = [z, -z].map(|z| single.at_complex(z).unwrap());
            let error = (0.5 * (plus + minus) - double.at_complex(z * z).unwrap()).norm();
            assert!(
                error < 1e-12 * (1.0 + plus.norm() + minus.norm()),
                "{alpha}, {beta}, {z}"
            );
        }
    }
}

#[test]
fn tails_and_large_phases_keep_their_digits() {
    let relative =
        |alpha, beta, x, exact: f64| (mittag_leffler(alpha, beta, x).unwrap() / exact - 1.0).abs();
    assert!(relative(1.0, 1.0, -700.0, (-700.0_f64).exp()) < 1e-15);
    assert!(relative(1.0, 1.0, 709.0, 709.0_f64.exp()) < 1e-15);
    assert!(relative(0.5, 1.0, -1e300, 1e-300 / PI.sqrt()) < 1e-15);
    assert!(relative(0.5, 0.5, -1e100, 0.5e-200 / PI.sqrt()) < 1e-15);
    assert!(relative(2.0, 1.0, -(2.0_f64.powi(90)), 2.0_f64.powi(45).cos()) < 1e-15);
}

#[test]
fn failures_are_typed() {
    for (alpha, beta, x) in [
        (0.0, 1.0, 1.0),
        (-1.0, 1.0, 1.0),
        (f64::NAN, 1.0, 1.0),
        (1.0, f64::INFINITY, 1.0),
        (1.0, -200.0, 1.0),
        (1.0, 1.0, f64::NAN),
    ] {
        assert!(matches!(
            mittag_leffler(alpha, beta, x),
            Err(Error::InvalidParameter { .. })
        ));
    }
    for (alpha, x) in [
        (1.0, 710.0),
        (0.5, 27.0),
        (0.001, 10.0),
        (3.0, -1e12),
        (0.5, f64::MAX),
    ] {
        assert_eq!(
            mittag_leffler(alpha, 1.0, x),
            Err(Error::Overflow),
            "{alpha}, {x}"
        );
    }
    assert_eq!(mittag_leffler(2.0, 1.0, -1e60), Err(Error::IllConditioned));
}

#[test]
fn extreme_input_gives_a_finite_value_or_an_error() {
    let sizes = [
        5e-324,
        1e-200,
        1e-9,
        0.5,
        1.0,
        2.0,
        171.0,
        999.0,
        1e4,
        1e18,
        f64::MAX,
    ];
    for alpha in sizes {
        for beta in sizes
            .into_iter()
            .filter(|&beta| beta < 1e9)
            .chain([0.0, -1.0, -169.5, -170.0])
        {
            let function = MittagLeffler::new(alpha, beta).unwrap();
            let at_zero = if beta > 1e-300 || beta == -169.5 {
                libm::tgamma(beta).recip()
            } else {
                0.0
            };
            assert_close(
                function.at(0.0).unwrap().into(),
                at_zero.into(),
                (alpha, beta),
            );
            for z in sizes
                .into_iter()
                .flat_map(|x| [(x, 0.0), (-x, 0.0), (x, -x), (0.0, x)])
            {
                let value = function.at_complex(Complex64::new(z.0, z.1));
                assert!(
                    value.map_or(true, |v| v.is_finite()),
                    "{alpha}, {beta}, {z:?}"
                );
            }
        }
    }
}
