//! A power law as a sum of exponentials whose rates form a geometric lattice.

use std::f64::consts::PI;

/// The trapezoidal rule for `t^(−q)/Γ(1−q) = (sin πq/π)·∫ exp(qx − t·e^x) dx` (Beylkin and Monzón,
/// 2010), for times up to 1. Its relative error is about `20·exp(−π²/spacing)`.
///
/// Mode 0 has rate zero, mode `slow` has [`Self::SLOW_RATE`], and there is no last one: a caller
/// takes as many as its shortest time needs. The solvers of this workspace share it, and it checks
/// no input; users have `diffusive::Modes::to_tolerance`.
#[derive(Clone, Debug)]
pub struct ExponentialSum {
    q: f64,
    spacing: f64,
    /// `spacing·sin(πq)/π`.
    factor: f64,
    /// The weights up to mode `slow`, which stand in for the endless tail of slower modes.
    folded: Vec<f64>,
}

impl ExponentialSum {
    /// Below this rate an exponential is nearly a polynomial in its rate, for times up to 1.
    pub const SLOW_RATE: f64 = 0.5;

    /// For `0 ≤ q < 1`, given with its `complement` `1 − q` since either may be tiny, and with
    /// `spacing` between the logarithms of the rates. Each `slow` mode gives nearly two digits.
    pub fn new(q: f64, complement: f64, spacing: f64, slow: usize) -> Self {
        let mut sum = Self {
            q,
            spacing,
            factor: spacing * (PI * q.min(complement)).sin() / PI,
            folded: vec![0.0; slow + 1],
        };
        if q == 0.0 {
            sum.folded[0] = 1.0;
            return sum;
        }
        // The weights match the tail's moments, which are geometric series.
        let top = sum.factor * Self::SLOW_RATE.powf(q);
        let moment = |power: usize| -top / (-spacing * (q + power as f64)).exp_m1();
        let mut weights: Vec<f64> = (0..=slow).map(moment).collect();
        let nodes: Vec<f64> = (0..=slow).map(|k| sum.rate(k) / Self::SLOW_RATE).collect();
        // The Vandermonde solver of Björck and Pereyra (1970).
        for (k, node) in nodes.iter().enumerate() {
            for i in (k + 1..=slow).rev() {
                weights[i] -= node * weights[i - 1];
            }
        }
        for k in (0..slow).rev() {
            for i in k + 1..=slow {
                weights[i] /= nodes[i] - nodes[i - k - 1];
            }
            for i in k..slow {
                weights[i] -= weights[i + 1];
            }
        }
        sum.folded = weights;
        sum
    }

    /// The rate of a mode. They rise.
    pub fn rate(&self, mode: usize) -> f64 {
        let place = mode as f64 + 1.0 - self.folded.len() as f64;
        match mode {
            0 => 0.0,
            _ => Self::SLOW_RATE * (self.spacing * place).exp(),
        }
    }

    /// Its weight.
    pub fn weight(&self, mode: usize) -> f64 {
        let plain = || self.factor * self.rate(mode).powf(self.q);
        self.folded.get(mode).copied().unwrap_or_else(plain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_power_law_to_rounding() {
        for q in [1e-12, 1e-3, 0.1, 0.5, 0.9, 1.0 - 1e-9] {
            let sum = ExponentialSum::new(q, 1.0 - q, 0.27, 8);
            for t in (0..200).map(|k| 0.87f64.powi(k)) {
                let value: f64 = (0..140)
                    .map(|k| sum.weight(k) * (-sum.rate(k) * t).exp())
                    .sum();
                let error = value * t.powf(q) * libm::tgamma(1.0 - q) - 1.0;
                assert!(error.abs() < 2e-14, "{q} at {t}: {error:e}");
            }
        }
    }
}
