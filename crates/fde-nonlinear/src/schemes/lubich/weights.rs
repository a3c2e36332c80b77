//! The weights of a convolution quadrature, and its errors on powers, at any index.
//!
//! The error on `j^γ` is a difference of terms `n^(γ+1)` times its size. So the first indices come
//! from the definitions in 31 digits, and the rest from asymptotic series, in which the large terms
//! have cancelled already. A singularity `y^s` of a generating function at `ξ = ±e^(−y)` gives
//! the term `(±1)^n·n^(−s−1)/Γ(−s)`.

use std::sync::Arc;

use qvolt_special::zeta;

use super::extended::{Quad, compose, gamma_ratio, multiply, pow, raise, sum, whole};
use crate::Method;
use crate::history::Sequence;

/// Terms of each asymptotic series.
const TERMS: usize = 17;

/// The generating function `ω(ξ) = x^(−β)·q(x)^e` of a rule of order `β`, where `x = 1 − ξ`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Generator {
    Bdf(usize),
    Trapezoid,
    NewtonGregory,
}

impl Generator {
    pub fn of(method: Method) -> Option<Self> {
        match method {
            Method::LubichTrapezoid => Some(Self::Trapezoid),
            Method::NewtonGregory => Some(Self::NewtonGregory),
            _ => method.bdf_order().map(Self::Bdf),
        }
    }

    pub fn order(self) -> usize {
        match self {
            Self::Bdf(order) => order,
            Self::Trapezoid | Self::NewtonGregory => 2,
        }
    }

    /// The coefficients of `q`, and `e`.
    pub fn factor(self, beta: f64) -> (Vec<Quad>, f64) {
        match self {
            Self::Bdf(order) => ((1..=order).map(|j| Quad::ONE / whole(j)).collect(), -beta),
            Self::Trapezoid => (vec![Quad::ONE, (-0.5).into()], beta),
            Self::NewtonGregory => (vec![Quad::ONE, (-0.5 * beta).into()], 1.0),
        }
    }

    /// Where the series take over: the other zeros of `q` have left no trace by then.
    fn head(self, beta: f64) -> usize {
        [32, 40, 48, 80, 128, 300][self.order() - 1] + 4 * beta.abs() as usize
    }
}

/// `n^power·Σ coefficients[q]·n^(−q)`.
#[derive(Clone)]
struct Series {
    power: f64,
    coefficients: [f64; TERMS],
    /// Whether it has the factor `(−1)^n` too.
    alternates: bool,
}

impl Series {
    /// What `factor·y^s·Σ regular[q]·y^q` gives.
    fn of_singularity(s: f64, factor: f64, regular: &[Quad], alternates: bool) -> Self {
        let coefficient =
            |q: usize| factor * (regular[q] * gamma_ratio(Quad::ONE, (-s - q as f64).into())).0;
        Self {
            power: -s - 1.0,
            coefficients: std::array::from_fn(coefficient),
            alternates,
        }
    }
}

/// A sequence given by a table, and beyond it by series.
#[derive(Clone)]
pub(super) struct Expansion {
    head: Vec<f64>,
    series: Vec<Series>,
}

impl Expansion {
    pub fn combine(parts: &[Self], factors: &[f64]) -> Self {
        let (mut head, mut series) = (vec![0.0; parts[0].head.len()], Vec::<Series>::new());
        let add = |sums: &mut [f64], terms: &[f64], factor: f64| {
            sums.iter_mut()
                .zip(terms)
                .for_each(|(sum, term)| *sum += factor * term);
        };
        for (part, &factor) in parts.iter().zip(factors) {
            add(&mut head, &part.head, factor);
            for own in &part.series {
                let is_alike =
                    |other: &Series| (other.power, other.alternates) == (own.power, own.alternates);
                let at = series.iter().position(is_alike).unwrap_or_else(|| {
                    series.push(Series {
                        coefficients: [0.0; TERMS],
                        ..*own
                    });
                    series.len() - 1
                });
                add(&mut series[at].coefficients, &own.coefficients, factor);
            }
        }
        Self { head, series }
    }

    /// The term at `n`, if `(−1)^n` were `sign`.
    pub fn at(&self, n: f64, sign: f64) -> f64 {
        let (reciprocal, mut total) = (n.recip(), 0.0);
        if let Some(&value) = self.head.get(n as usize) {
            return value;
        }
        for series in &self.series {
            let sum = series
                .coefficients
                .iter()
                .rev()
                .fold(0.0, |sum, c| sum * reciprocal + c);
            total += n.powf(series.power) * if series.alternates { sign * sum } else { sum };
        }
        total
    }

    pub fn into_sequence(self) -> Sequence {
        let shared = Arc::new(self);
        let with_sign = |sign: f64| {
            let expansion = shared.clone();
            Sequence::smooth(move |n| expansion.at(n, sign))
        };
        if shared.series.iter().any(|series| series.alternates) {
            Sequence::by_parity(with_sign(1.0), with_sign(-1.0))
        } else {
            with_sign(1.0)
        }
    }
}

/// The rule for the integral of order `beta`, on unit steps. A negative order is a derivative.
pub(super) struct Quadrature {
    beta: f64,
    head: Vec<Quad>,
    /// The series of `y^β·ω(e^(−y))`.
    at_one: Vec<Quad>,
    /// The series of `(y/4)^(−β)·ω(−e^(−y))`, where that is singular.
    at_minus_one: Option<Vec<Quad>>,
}

/// The series of `e^(−y)`.
fn decay() -> impl Iterator<Item = Quad> {
    (1..).scan(Quad::ONE, |term, k| {
        Some(std::mem::replace(term, -*term / whole(k)))
    })
}

impl Quadrature {
    pub fn new(generator: Generator, beta: f64, steps: u64) -> Self {
        let (q, exponent) = generator.factor(beta);
        let len = (generator.head(beta) as u64).min(steps) as usize + 1;
        let product = |x: &[Quad], over_y: &[Quad], len: usize| {
            let inner = compose(&q, x, (q.len() * x.len()).min(len));
            let factor = raise(&inner, exponent.into(), len);
            multiply(&raise(over_y, (-beta).into(), len), &factor, len)
        };
        let difference = [Quad::ONE, -Quad::ONE];
        let mut x: Vec<_> = decay().take(TERMS + 1).map(|term| -term).collect();
        x[0] = Quad::ZERO;
        let mut at_one = product(&x, &x[1..], TERMS);
        at_one[1..generator.order()].fill(Quad::ZERO);
        Self {
            beta,
            head: product(&difference, &difference, len),
            at_minus_one: (generator == Generator::Trapezoid)
                .then(|| raise(&at_one, -Quad::ONE, TERMS)),
            at_one,
        }
    }

    /// The series of `factor·ω·g`, for a function `g` with these expansions at `ξ = 1` and `−1`.
    fn series(&self, factor: f64, at_one: &[Quad], at_minus_one: &[Quad]) -> Vec<Series> {
        let beta = self.beta;
        let smooth =
            Series::of_singularity(-beta, factor, &multiply(&self.at_one, at_one, TERMS), false);
        let alternating = self.at_minus_one.as_ref().map(|own| {
            let regular = multiply(own, at_minus_one, TERMS);
            Series::of_singularity(beta, factor * 0.25f64.powf(beta), &regular, true)
        });
        [smooth].into_iter().chain(alternating).collect()
    }

    /// `ω_0`, and the later weights.
    pub fn weights(&self) -> (f64, Sequence) {
        let head = self.head.iter().map(|weight| weight.0).collect();
        let series = self.series(1.0, &[Quad::ONE], &[Quad::ONE]);
        (self.head[0].0, Expansion { head, series }.into_sequence())
    }

    /// The exact integral of `j^γ` as a function of `n`: its factor and its power.
    fn integral_of(&self, gamma: f64) -> (Quad, Quad) {
        let power = Quad::from(gamma).add_accurate(self.beta.into());
        let plus_one = |x: Quad| x.add_accurate(Quad::ONE);
        (gamma_ratio(plus_one(gamma.into()), plus_one(power)), power)
    }

    /// The exact integral of `j^γ` at `n`.
    pub fn exact(&self, gamma: f64, n: usize) -> f64 {
        let (factor, power) = self.integral_of(gamma);
        (factor * pow(whole(n), power)).0
    }

    /// `r_γ(n)`: that integral less `Σ ω_(n−j)·j^γ`.
    pub fn error_on(&self, gamma: f64) -> Expansion {
        let (factor, power) = self.integral_of(gamma);
        let samples: Vec<_> = (0..self.head.len())
            .map(|j| pow(whole(j), gamma.into()))
            .collect();
        let error = |n: usize| {
            let rule = sum((0..=n).map(|j| self.head[n - j] * samples[j]));
            (factor * pow(whole(n), power)).sub_accurate(rule).0
        };
        // The regular parts of Σ j^γ·ξ^j at 1 and −1.
        let regular = |alternates: bool| -> Vec<Quad> {
            let coefficient = |(k, term): (usize, Quad)| {
                let s = gamma + k as f64;
                let factor = if alternates {
                    (s + 1.0).exp2() - 1.0
                } else {
                    1.0
                };
                term * Quad::from(factor * zeta(-s) + f64::from(s == 0.0))
            };
            decay().take(TERMS).enumerate().map(coefficient).collect()
        };
        let mut series = self.series(-1.0, &regular(false), &regular(true));
        let mut singular = Series::of_singularity(
            -power.0 - 1.0,
            -libm::tgamma(gamma + 1.0),
            &self.at_one,
            false,
        );
        singular.coefficients[0] = 0.0;
        series.push(singular);
        Expansion {
            head: (0..self.head.len()).map(error).collect(),
            series,
        }
    }
}
