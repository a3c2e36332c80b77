//! Riemann's zeta function on the real line.

use std::f64::consts::{FRAC_PI_2, TAU};

/// `B_2k/(2k)!` for `k = 1, 2, …`.
const BERNOULLI: [f64; 8] = [
    1.0 / 12.0,
    -1.0 / 720.0,
    1.0 / 30_240.0,
    -1.0 / 1_209_600.0,
    1.0 / 47_900_160.0,
    -691.0 / 1_307_674_368_000.0,
    1.0 / 74_724_249_600.0,
    -3617.0 / 10_670_622_842_880_000.0,
];
/// The first term that the Euler-Maclaurin formula stands in for.
const FIRST_ESTIMATED: u8 = 10;

/// `ζ(x) = Σ k^(−x)`, continued to every real `x`; infinite at 1, and NaN below −170.
///
/// It is the Euler-Maclaurin formula for `x ≥ −1/100` and Riemann's functional equation below, and
/// takes about ten powers. The relative error is about `1e-14·(1 + |x|)` at most.
///
/// ```
/// let basel = std::f64::consts::PI.powi(2) / 6.0;
/// assert!((qvolt_special::zeta(2.0) - basel).abs() < 1e-15);
/// ```
pub fn zeta(x: f64) -> f64 {
    if x > 54.0 {
        return 1.0;
    }
    if x < -170.0 {
        return f64::NAN;
    }
    if x < -0.01 {
        // Reduced exactly, so that the zeros at the even integers are sharp.
        let half_turns = (x / 2.0).round();
        let sign = if half_turns % 2.0 == 0.0 { 1.0 } else { -1.0 };
        let sine = sign * (FRAC_PI_2 * (x - 2.0 * half_turns)).sin();
        return 2.0 * TAU.powf(x - 1.0) * sine * libm::tgamma(1.0 - x) * zeta(1.0 - x);
    }
    let n = f64::from(FIRST_ESTIMATED);
    let (mut tail, mut derivative) = (n / (x - 1.0) + 0.5, x / n);
    for (bernoulli, k) in BERNOULLI.iter().zip((1..).step_by(2)) {
        tail += bernoulli * derivative;
        derivative *= (x + f64::from(k)) * (x + f64::from(k + 1)) / (n * n);
    }
    let terms = (1..FIRST_ESTIMATED).rev().map(|k| f64::from(k).powf(-x));
    terms.fold(tail * n.powf(-x), |sum, term| sum + term)
}

#[cfg(test)]
mod tests {
    use super::zeta;

    #[test]
    fn known_values_are_met() {
        for (x, exact) in [
            (3.0, 1.202_056_903_159_594_2),
            (1.5, 2.612_375_348_685_488),
            (0.5, -1.460_354_508_809_586_8),
            (0.0, -0.5),
            (-0.5, -0.207_886_224_977_354_57),
            (-1.0, -1.0 / 12.0),
            (-1.5, -0.025_485_201_889_833_036),
            (-11.0, 691.0 / 32_760.0),
        ] {
            let error = (zeta(x) / exact - 1.0_f64).abs();
            assert!(error < 1e-14 * (1.0 + x.abs()), "at {x}: {error:e}");
        }
        assert_eq!((zeta(-4.0), zeta(1.0)), (0.0, f64::INFINITY));
    }
}
