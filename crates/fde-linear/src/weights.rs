//! The weights of product integration, without cancellation.

use std::f64::consts::{LN_2, PI};
use std::ops::Range;

use crate::{Error, Result};

/// Enough binomial coefficients for 17 digits at the smallest argument of each series.
const TERMS: usize = 64;

/// The weights of the product trapezoidal rule for the fractional integral of order `α`:
///
/// `I^α g(t_j) ≈ h^α/Γ(α+2) · (c_j·g_0 + Σ_{k=1..j} w_{j−k}·g_k)`
///
/// (Diethelm, Ford and Freed, 2002). Written as differences of powers they lose `p²` units of
/// rounding, which is every digit by `p = 2^27`. Here they are binomial series, good to a few
/// units at any index.
#[derive(Clone, Debug)]
pub struct Weights {
    alpha: f64,
    /// `C(α+1, m)`.
    binomials: [f64; TERMS],
}

impl Weights {
    /// The weights of order `alpha`.
    ///
    /// # Errors
    /// Unless `alpha` is positive and finite.
    pub fn new(alpha: f64) -> Result<Self> {
        Error::require(
            alpha > 0.0 && alpha.is_finite(),
            "alpha",
            alpha,
            "positive and finite",
        )?;
        Ok(Self::of_order(alpha))
    }

    /// Likewise for any order above −1. A negative one differentiates the broken line.
    pub(crate) fn of_order(alpha: f64) -> Self {
        let mut binomials = [1.0; TERMS];
        for m in 1..TERMS {
            binomials[m] = binomials[m - 1] * (alpha - (m as f64 - 2.0)) / m as f64;
        }
        Self { alpha, binomials }
    }

    /// `w_p = (p−1)^(α+1) − 2p^(α+1) + (p+1)^(α+1)`, with `w_0 = 1`.
    pub fn lag(&self, p: u64) -> f64 {
        self.lag_at(p as f64)
    }

    /// `w_p − w_(p−1)` from `p = 2` on, and 0 before: what
    /// [`Inversion::differences`](qvolt_tt::Inversion::differences) needs for a stiff column.
    pub fn lag_difference(&self, p: u64) -> f64 {
        self.lag_difference_at(p as f64)
    }

    /// `c_j = (j−1)^(α+1) − (j−α−1)·j^α`, with `c_0 = 0`.
    pub fn start(&self, j: u64) -> f64 {
        self.start_at(j as f64)
    }

    /// Fills `values` with [`Self::lag`] from `first` on, at a few nanoseconds each for large `p`.
    pub fn fill_lags(&self, first: u64, values: &mut [f64]) {
        self.fill(Self::lag_at, first, values);
    }

    /// Fills `values` with [`Self::start`] from `first` on, as fast as [`Self::fill_lags`].
    pub fn fill_starts(&self, first: u64, values: &mut [f64]) {
        self.fill(Self::start_at, first, values);
    }

    fn fill(&self, weight: impl Fn(&Self, f64) -> f64, first: u64, values: &mut [f64]) {
        if self.alpha <= 10.0 {
            return fill_smooth(|p| weight(self, p), first, values);
        }
        for (value, offset) in values.iter_mut().zip(0u64..) {
            *value = weight(self, first as f64 + offset as f64);
        }
    }

    /// Fills `values` with `weight(first), weight(first + 1), …` for the weights of any other rule.
    ///
    /// From about 600 on, `weight` must be a sum of powers up to the tenth. There it is read at
    /// a few real points and interpolated, which is exact to rounding.
    #[doc(hidden)]
    pub fn fill_with(weight: impl Fn(f64) -> f64, first: u64, values: &mut [f64]) {
        fill_smooth(weight, first, values);
    }

    /// The weights of any other product rule on one panel: the integrals
    ///
    /// `1/Γ(order) · ∫ (target − u)^(order−1)·ℓ_k(u) du` over `panel`,
    ///
    /// where `ℓ_k` is the Lagrange basis on the distinct `nodes`. They are good to a few units of
    /// rounding of the largest, however far the target is. An order from −1 to 0 gives Hadamard's
    /// finite part, which is a derivative.
    ///
    /// The target is the panel's end, or at least 1/100 of its length beyond, and the order is above −1.
    /// Otherwise the weights are NaN.
    #[doc(hidden)]
    pub fn panel<const N: usize>(
        order: f64,
        target: f64,
        panel: Range<f64>,
        nodes: [f64; N],
    ) -> [f64; N] {
        let length = panel.end - panel.start;
        let moments: [f64; N] = moments(order, (target - panel.end) / length);
        let nodes = nodes.map(|node| (node - panel.start) / length);
        let scale = length.powf(order);
        std::array::from_fn(|k| {
            // Each factor (u − node) of ℓ_k turns the moments into those of one degree less.
            let mut reduced = moments;
            for (i, node) in nodes.iter().enumerate().filter(|&(i, _)| i != k) {
                for p in 0..N - 1 {
                    reduced[p] = (reduced[p + 1] - node * reduced[p]) / (nodes[k] - nodes[i]);
                }
            }
            scale * reduced[0]
        })
    }

    /// [`Self::lag`] at 0, 1 or any real number from 2 on.
    pub(crate) fn lag_at(&self, p: f64) -> f64 {
        if p < 2.0 {
            return if p == 0.0 {
                1.0
            } else {
                2.0 * (self.alpha * LN_2).exp_m1()
            };
        }
        if p < self.alpha {
            // The series is long here, and the powers differ too much to cancel.
            let power = |x: f64| x.powf(self.alpha + 1.0);
            return power(p - 1.0) - 2.0 * power(p) + power(p + 1.0);
        }
        2.0 * p.powf(self.alpha) / p * self.series(2, 2, p.recip())
    }

    /// [`Self::start`] at 0, 1 or any real number from 2 on.
    pub(crate) fn start_at(&self, j: f64) -> f64 {
        if j < 2.0 {
            return j * self.alpha;
        }
        if j < self.alpha {
            return (j - 1.0).powf(self.alpha + 1.0) - (j - self.alpha - 1.0) * j.powf(self.alpha);
        }
        j.powf(self.alpha) / j * self.series(2, 1, -j.recip())
    }

    /// `w_p − w_(p−1)`, as a third central difference of `x^(α+1)` about `p − 1/2`.
    pub(crate) fn lag_difference_at(&self, p: f64) -> f64 {
        if p < 4.0 + self.alpha.floor() {
            return if p < 2.0 {
                0.0
            } else {
                self.lag_at(p) - self.lag_at(p - 1.0)
            };
        }
        let x = p - 0.5;
        let sum = 6.75 * self.series(3, 2, 1.5 / x) - 0.75 * self.series(3, 2, 0.5 / x);
        x.powf(self.alpha) / (x * x) * sum
    }

    /// `Σ C(α+1, m)·x^(m − first)` over `m = first, first + stride, …`, for `|x| ≤ 1/2`.
    fn series(&self, first: usize, stride: usize, x: f64) -> f64 {
        let ratio = if stride == 2 { x * x } else { x };
        let (mut tail, mut power) = (0.0, ratio);
        for binomial in self.binomials[first + stride..].iter().step_by(stride) {
            tail += binomial * power;
            power *= ratio;
            if power.abs() * binomial.abs().max(1.0) < 1e-17 {
                break;
            }
        }
        self.binomials[first] + tail
    }
}

/// `1/Γ(x)`, which is zero at the poles.
pub(crate) fn over_gamma(x: f64) -> f64 {
    let is_pole = x <= 0.0 && x.fract() == 0.0;
    if is_pole {
        0.0
    } else {
        libm::tgamma(x).recip()
    }
}

/// `1/Γ(order) · ∫₀¹ (gap + 1 − u)^(order−1)·u^p du` for `p < N`.
fn moments<const N: usize>(order: f64, gap: f64) -> [f64; N] {
    if gap == 0.0 {
        let at_end = |p: f64| libm::tgamma(p + 1.0) * over_gamma(order + p + 1.0);
        return std::array::from_fn(|p| at_end(p as f64));
    }
    let ratio = (gap + 1.0).recip();
    let factor = gap.powf(order) * ratio * over_gamma(order);
    if gap < 0.01 || order < -1.0 || !factor.is_finite() {
        return [f64::NAN; N];
    }
    // After Euler's transformation, the hypergeometric series has no negative term.
    std::array::from_fn(|p| {
        let mut k = p as f64 + 1.0;
        let (mut sum, mut term) = (0.0, k.recip());
        while term > 1e-18 * sum {
            sum += term;
            term *= ratio * (k + order) / (k + 1.0);
            k += 1.0;
        }
        factor * sum
    })
}

/// Fills `values` with `f(start), f(start + 1), …` for a function like the weights, whose nearest
/// singularity is at 0. Far from it a short run is a polynomial, which is much cheaper than `f`.
pub(crate) fn fill_smooth(f: impl Fn(f64) -> f64, start: u64, values: &mut [f64]) {
    const NODES: usize = 8;
    /// On a run this much shorter than its start, the polynomial is exact to rounding.
    const SHORTER: u64 = 48;
    let (mut start, mut rest) = (start, values);
    while !rest.is_empty() {
        let length = ((start / SHORTER).clamp(1, 1 << 30) as usize).min(rest.len());
        let (run, after) = rest.split_at_mut(length);
        if length <= NODES + 4 {
            run.iter_mut()
                .zip(0..)
                .for_each(|(value, i)| *value = f(start.saturating_add(i) as f64));
        } else {
            let node = |i: usize| {
                (PI / 2.0 * (i as f64 + 0.5) / NODES as f64).sin().powi(2) * length as f64
            };
            let nodes: [f64; NODES] = std::array::from_fn(node);
            let mut newton = nodes.map(|x| f(start as f64 + x));
            for order in 1..NODES {
                for i in (order..NODES).rev() {
                    newton[i] = (newton[i] - newton[i - 1]) / (nodes[i] - nodes[i - order]);
                }
            }
            for (value, i) in run.iter_mut().zip(0i32..) {
                let horner = |sum, k: usize| newton[k] + (f64::from(i) - nodes[k]) * sum;
                *value = (0..NODES - 1).rev().fold(newton[NODES - 1], horner);
            }
        }
        (start, rest) = (start.saturating_add(length as u64), after);
    }
}
