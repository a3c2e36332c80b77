//! Stability regions against time stepping.

use std::f64::consts::PI;

use qvolt_fde_nonlinear::stability::{Classical, Region};
use qvolt_fde_nonlinear::{Complex64, Method, Problem, solve};

use crate::models::*;

/// Whether `D^α y = z·y`, as a real system, stays bounded over 1500 unit steps.
fn stays_bounded(method: Method, alpha: f64, z: Complex64) -> bool {
    let problem = Problem::system(&[alpha], &[1.0, 0.0], 1500.0, move |_, y, out| {
        (out[0], out[1]) = (z.re * y[0] - z.im * y[1], z.im * y[0] + z.re * y[1]);
    });
    let mut options = with(method, 1500);
    if method.name().starts_with("abm") {
        options = options.start_values(|_, y| y.fill(1.0));
    }
    solve(&problem, &options).is_ok_and(|solution| max_abs(solution.last().iter().copied()) < 1.0)
}

#[test]
fn the_point_test_agrees_with_time_stepping() {
    let mut misses = Vec::new();
    for &method in Method::FIXED_STEP {
        for alpha in [0.4, 0.85, 1.0, 1.5] {
            let Ok(region) = Region::new(method, alpha) else {
                continue;
            };
            let spiral =
                (0..24).map(|k| Complex64::from_polar(0.4 * 1.17f64.powi(k), 2.4 * f64::from(k)));
            // Near the boundary, a short run cannot tell.
            let is_clear = |z: &Complex64| {
                let around =
                    (0..6).map(|k| z * (1.0 + 0.08 * Complex64::cis(f64::from(k) * PI / 3.0)));
                around
                    .into_iter()
                    .all(|near| region.contains(near) == region.contains(*z))
            };
            let points: Vec<_> = spiral.filter(is_clear).collect();
            assert!(points.len() > 14, "{method} at {alpha}");
            let differs =
                |z: &&Complex64| region.contains(**z) != stays_bounded(method, alpha, **z);
            misses.extend(
                points
                    .iter()
                    .filter(differs)
                    .map(|z| format!("{method} at {alpha}: {z:.3} {}", region.contains(*z))),
            );
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn the_real_limits_are_the_known_ones() {
    use Method::*;
    let known = [
        (Pc2, 0.5, 1.22),
        (Pc2, 1.0, 1.47),
        (Pc3, 0.2, 0.78),
        (Pc3, 0.8, 1.05),
        (Pece, 1.8, 3.69),
        (Trapezoid, 1.5, 9.458),
        (MePicard, 1.0, 2.0),
        (MeFapi1, 1.0, 2.51),
        (AbmPicard, 1.0, 1.28),
        (AbmFapi1, 1.0, 1.41),
        (AbmFapi2, 1.0, 1.21),
    ];
    for (method, alpha, limit) in known {
        let found = Region::new(method, alpha).unwrap().real_limit().unwrap();
        assert!(
            (found + limit).abs() < 0.012,
            "{method} at {alpha}: {found}"
        );
    }
    for (method, edge) in [(Bdf3, 1.916), (Bdf4, 1.688), (Bdf5, 1.404), (Bdf6, 1.110)] {
        let limit = |alpha| Region::new(method, alpha).unwrap().real_limit();
        assert!(
            limit(edge - 0.01).is_none() && limit(edge + 0.01).is_some(),
            "{method}"
        );
    }
    assert_eq!(Region::classical(Classical::Gauss2).real_limit(), None);
}

#[test]
fn the_catalogue_tells_which_methods_suit_stiff_problems() {
    for &method in Method::FIXED_STEP {
        let regions = [0.1, 0.5, 0.99].map(|alpha| Region::new(method, alpha).ok());
        if let [Some(_), ..] = regions {
            let is_unlimited = regions
                .iter()
                .flatten()
                .all(|region| region.real_limit().is_none());
            assert_eq!(is_unlimited, method.info().suits_stiff, "{method}");
        }
    }
    let limit = |alpha| {
        Region::new(Method::Pc3Implicit, alpha)
            .unwrap()
            .real_limit()
    };
    assert!(limit(0.65).is_none() && limit(0.66).is_some());
}

#[test]
fn the_hadamard_scheme_just_misses_a_stability() {
    for (alpha, degrees) in [(0.3, 0.8), (0.5, 0.5), (0.7, 0.2)] {
        let locus = Region::new(Method::Hadamard, alpha)
            .unwrap()
            .boundary(4000)
            .concat();
        let excess = max_abs(locus.into_iter().map(Complex64::arg)).to_degrees() - 90.0 * alpha;
        assert!((excess - degrees).abs() < 0.1, "{alpha}: {excess}");
    }
}

#[test]
fn boundaries_are_unbroken_curves_across_which_stability_changes() {
    for (method, alpha, branches) in [
        (Method::Pece, 0.7, 2),
        (Method::Bdf2, 0.3, 1),
        (Method::L1, 0.05, 1),
    ] {
        let region = Region::new(method, alpha).unwrap();
        let curves = region.boundary(1000);
        assert_eq!(curves.len(), branches);
        for curve in curves {
            let gaps = curve.windows(2).map(|pair| (pair[1] - pair[0]).norm());
            assert!(max_abs(gaps) < 0.3, "{method}");
            let k = curve.len() / 3;
            let across = (curve[k + 1] - curve[k - 1]) * Complex64::new(0.0, 0.1);
            assert_ne!(
                region.contains(curve[k] + across),
                region.contains(curve[k] - across)
            );
        }
    }
    for method in [
        Method::Jacobi,
        Method::AbcPc3,
        Method::Simpson38Main,
        Method::MeFapi1,
    ] {
        assert!(Region::new(method, 0.5).unwrap_err().is_bad_input());
    }
    assert!(Region::new(Method::Pece, f64::NAN).is_err());
}
