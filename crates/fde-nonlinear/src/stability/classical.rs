//! Methods for ordinary equations.

use num_complex::Complex64;

use super::characteristic::Characteristic;
use super::polynomial::Polynomial;
use super::symbols::difference;
use crate::schemes::fapi::{BASHFORTH, Feedback, Variant};

/// A textbook method for ordinary equations, of which only the [region](super::Region) is offered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Classical {
    /// The explicit Runge-Kutta methods with 2 stages and order 2.
    RungeKutta2,
    /// Those with 3 stages and order 3.
    RungeKutta3,
    /// Those with 4 stages and order 4.
    RungeKutta4,
    /// Gauss collocation with 2 stages.
    Gauss2,
    /// The Adams-Bashforth method of order 2.
    AdamsBashforth2,
    /// That of order 3.
    AdamsBashforth3,
    /// That of order 4.
    AdamsBashforth4,
    /// The Adams-Moulton method of order 3.
    AdamsMoulton3,
    /// That of order 4.
    AdamsMoulton4,
}

/// `Φ = D − ξ·N` for a step that multiplies by `N(z)/D(z)`, both starting with 1.
fn one_step(numerator: &'static [f64], denominator: &'static [f64]) -> Characteristic {
    Box::new(move |theta| {
        let coefficient = |(k, &top): (usize, &f64)| {
            denominator.get(k).unwrap_or(&0.0) - top + top * difference(theta)
        };
        Polynomial(numerator.iter().enumerate().map(coefficient).collect())
    })
}

/// `Φ` for `y_n − y_(n−1) = h·Σ weights[k]·f_(n−k)/divisor`.
fn adams(weights: &'static [f64], divisor: f64) -> Characteristic {
    Box::new(move |theta| {
        let horner = |sum, weight| sum * Complex64::cis(theta) + weight / divisor;
        let symbol = weights.iter().rev().fold(Complex64::ZERO, horner);
        Polynomial(vec![difference(theta), -symbol])
    })
}

impl Classical {
    pub(super) fn characteristic(self) -> Characteristic {
        const EXPONENTIAL: [f64; 5] = [1.0, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0];
        match self {
            Self::RungeKutta2 => one_step(&EXPONENTIAL[..3], &[1.0]),
            Self::RungeKutta3 => one_step(&EXPONENTIAL[..4], &[1.0]),
            Self::RungeKutta4 => one_step(&EXPONENTIAL, &[1.0]),
            Self::Gauss2 => one_step(&[1.0, 0.5, 1.0 / 12.0], &[1.0, -0.5, 1.0 / 12.0]),
            Self::AdamsBashforth2 => adams(&[0.0, 3.0, -1.0], 2.0),
            Self::AdamsBashforth3 => adams(&[0.0, 23.0, -16.0, 5.0], 12.0),
            Self::AdamsBashforth4 => adams(&[0.0, 55.0, -59.0, 37.0, -9.0], 24.0),
            Self::AdamsMoulton3 => adams(&[5.0, 8.0, -1.0], 12.0),
            Self::AdamsMoulton4 => adams(&[9.0, 19.0, -5.0, 1.0], 24.0),
        }
    }
}

/// `Φ = 1 − ξ·x`, where `x` is one sweep's result if the state `k` steps back is `ξ^k`.
pub(super) fn swept(variant: Variant) -> Characteristic {
    let (nodes, tableau) = (variant.nodes, variant.tableau(1.0));
    Box::new(move |theta| {
        let back = |steps: f64| Complex64::cis(steps * theta);
        let z = || Polynomial::linear(1.0);
        let bashforth = (0..4).map(|k| BASHFORTH[k] * back(3.0 - k as f64));
        // Every state is counted from the one at the start of the step, which is 1.
        let offset = |&s: &f64| match s {
            ..=0.0 => Polynomial::constant(-difference(-s * theta)),
            _ if nodes[0] < 0.0 => Polynomial::linear(bashforth.clone().sum::<Complex64>()),
            _ => Polynomial::linear(s),
        };
        let offsets: Vec<_> = nodes.iter().map(offset).collect();
        let slope = |offset: &Polynomial| z() * (Polynomial::constant(1.0) + offset.clone());
        let slopes: Vec<_> = offsets.iter().map(slope).collect();
        let combine = |row: [f64; 4], terms: &[Polynomial]| {
            let add = |sum, (weight, term): (f64, &Polynomial)| {
                sum + Polynomial::constant(weight) * term.clone()
            };
            row.into_iter()
                .zip(terms)
                .fold(Polynomial::constant(0.0), add)
        };
        let (picard, last) = (
            |i: usize| combine(tableau.integral[i], &slopes),
            nodes.len() - 1,
        );
        let feedback = match variant.feedback {
            Feedback::None => Polynomial::constant(0.0),
            Feedback::First => {
                combine(tableau.on_states[last], &offsets)
                    - combine(tableau.second_integral[last], &slopes)
            }
            Feedback::Second => {
                let misses: Vec<_> = (0..=last).map(|k| picard(k) - offsets[k].clone()).collect();
                combine(tableau.integral[last], &misses)
            }
        };
        let change = picard(last) + z() * feedback;
        Polynomial::constant(difference(theta)) - Polynomial::constant(back(1.0)) * change
    })
}
