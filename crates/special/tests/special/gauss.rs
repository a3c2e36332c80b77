use std::f64::consts::PI;

use qvolt_special::{Error, GaussRule};

const EXPONENTS: [(f64, f64); 7] = [
    (0.0, 0.0),
    (-0.5, -0.5),
    (-0.9, 0.0),
    (-0.999_999, -0.999_9),
    (0.8, 1.0),
    (-0.25, -0.75),
    (50.0, 3.0),
];

/// The largest relative error on `((1 + s)/2)^k` up to the degree, and the error on the next one.
fn moment_errors(rule: &GaussRule, (a, b): (f64, f64), degree: i32) -> (f64, f64) {
    let gamma = libm::tgamma;
    let mut exact =
        (a + b + 1.0).exp2() * gamma(a + 1.0) * gamma(b + 1.0) / gamma((a + 1.0) + (b + 1.0));
    let (mut worst, mut last) = (0.0_f64, 0.0);
    for k in 0..=degree + 1 {
        worst = worst.max(last);
        last = (rule.integrate(|s| (0.5 + 0.5 * s).powi(k)) / exact - 1.0).abs();
        let raised = b + 1.0 + f64::from(k);
        exact *= raised / (raised + (a + 1.0));
    }
    (worst, last)
}

#[test]
fn each_rule_has_exactly_its_degree() {
    for (a, b) in EXPONENTS {
        for n in [2, 3, 5, 27, 200] {
            let gauss = (GaussRule::jacobi(n - 1, a, b).unwrap(), "Gauss");
            let lobatto = (GaussRule::jacobi_lobatto(n, a, b).unwrap(), "Lobatto");
            for (rule, name) in [gauss, lobatto] {
                let (within, beyond) = moment_errors(&rule, (a, b), 2 * n as i32 - 3);
                assert!(within < 5e-14, "{name} {n}, {a}, {b}: {within:e}");
                assert!(n > 5 || beyond > 1e-11, "{name} {n}, {a}, {b}: {beyond:e}");
                assert!(rule.nodes().is_sorted_by(|left, right| left < right));
            }
        }
    }
}

#[test]
fn a_long_chebyshev_rule_is_right_to_its_ends() {
    let n = 1001;
    let rule = GaussRule::jacobi(n, -0.5, -0.5).unwrap();
    for (j, (node, weight)) in rule.nodes().iter().zip(rule.weights()).enumerate() {
        assert!((node - (PI * (j as f64 - 500.0) / n as f64).sin()).abs() < 4e-16);
        assert!((weight * n as f64 / PI - 1.0).abs() < 1e-14);
    }
}

/// Zhao and Deng (2012), Table 6.2.
#[test]
fn the_published_lobatto_rule_is_reproduced() {
    let rule = GaussRule::jacobi_lobatto(27, -0.5, 0.0).unwrap();
    for (j, node) in [
        (0, -1.0),
        (1, -0.989_364_355_593_391_9),
        (13, 0.014_691_367_975_716_5),
        (26, 1.0),
    ] {
        assert!((rule.nodes()[j] - node).abs() < 1e-15);
    }
    for (j, weight) in [
        (0, 0.002_052_559_597_058_2),
        (13, 0.120_587_963_523_224_9),
        (26, 0.084_637_855_728_900_7),
    ] {
        assert!((rule.weights()[j] - weight).abs() < 1e-15);
    }
}

#[test]
fn bad_rules_are_refused() {
    for (points, a, b) in [
        (0, 0.0, 0.0),
        (usize::MAX, 0.0, 0.0),
        (4, -1.0, 0.0),
        (4, 0.0, f64::NAN),
        (4, 51.0, 0.0),
    ] {
        for rule in [GaussRule::jacobi, GaussRule::jacobi_lobatto] {
            assert!(matches!(
                rule(points, a, b),
                Err(Error::InvalidParameter { .. })
            ));
        }
    }
    assert!(GaussRule::jacobi_lobatto(1, 0.0, 0.0).is_err());
}
