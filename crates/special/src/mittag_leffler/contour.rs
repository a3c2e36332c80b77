//! The trapezoidal rule on a parabola round the branch cut.
//!
//! With `s = w²` the parabola is a vertical line, and the function is
//! `(1/π)·∫ w^(1−2β)·e^(w²)·s^α/(s^α − z) d Im w` plus the residues to the right of it. A rule of
//! step `h` through `w₀` misses the share `1/(1 − exp(2π·(w₀ − w)/h))` of the residue at `w`, which
//! goes smoothly from 0 on the left to 1 on the right. With that added, only the cut limits the step.

use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

use num_complex::Complex64;

use super::poles::{Pole, add_residues, poles};
use super::{Argument, Estimate, Parameters};
use crate::error::Error;
use crate::wide::{self, WIDE_EPSILON, Wide, WideComplex};

/// The logarithm of the integrand's peak over the rule's error, for doubles and for 32 digits.
const DECAY: f64 = 39.0;
const WIDE_DECAY: f64 = 74.0;
/// Beyond it the integrand underflows on the whole line.
const LARGEST_BETA: f64 = 200.0;

/// The nodes `abscissa + i·step·(j + offset)`, as far as `±i·reach`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    abscissa: f64,
    step: f64,
    /// 0 or ½, whichever keeps the nodes farther from the poles.
    offset: f64,
    reach: f64,
    /// The left edge of the strip on which the error is bounded.
    edge: f64,
}

/// `ln max |w^(1−2β)·e^(w²)|` over the line `Re w = x`.
fn ln_peak(x: f64, beta: f64) -> f64 {
    ln_size(x, (0.5 - beta - x * x).max(0.0).sqrt(), beta)
}

fn ln_size(x: f64, y: f64, beta: f64) -> f64 {
    x * x - y * y + (0.5 - beta) * (x * x + y * y).ln()
}

impl Grid {
    fn new(Parameters { alpha, beta }: Parameters, decay: f64) -> Self {
        let beta = beta.min(LARGEST_BETA);
        // Through the saddle point, where the terms cancel least.
        let abscissa = (beta - 0.5).max(1.5).sqrt();
        // Where |s^α| < |z| the integrand grows as if β were less by α.
        let outer_beta = beta - alpha.min(4.0);
        let step_for = |x: f64, beta: f64| {
            let growth = (ln_peak(x, beta) - ln_peak(abscissa, beta)).max(0.0);
            TAU * (x - abscissa).abs() / (decay + growth)
        };
        let (left_step, edge) = (1..24)
            .map(|j| abscissa * (f64::from(j) / 24.0).powi(2))
            .map(|x| (step_for(x, beta), x))
            .fold(
                (0.0, 0.0),
                |best, next| if next.0 > best.0 { next } else { best },
            );
        let right_step = step_for(abscissa + (0.6 * decay).sqrt(), outer_beta);
        // Few bits, so that the nodes are exact.
        let step = (left_step.min(right_step) * 1024.0).floor() / 1024.0;
        let floor = ln_peak(abscissa, outer_beta) - decay;
        let mut reach = (-outer_beta).max(0.0).sqrt();
        while ln_size(abscissa, reach, outer_beta) > floor {
            reach += step;
        }
        Self {
            abscissa,
            step,
            offset: 0.0,
            reach,
            edge,
        }
    }

    fn node(&self, index: u32) -> Complex64 {
        Complex64::new(self.abscissa, self.step * (f64::from(index) + self.offset))
    }

    /// The nodes with `Im w ≥ 0` and their steps, halved for the one that is its own mirror image.
    fn upper_nodes(&self) -> impl Iterator<Item = (Complex64, f64)> {
        (0..)
            .map(|index| self.node(index))
            .take_while(|w| w.im <= self.reach)
            .map(|w| {
                (
                    w,
                    if w.im == 0.0 {
                        0.5 * self.step
                    } else {
                        self.step
                    },
                )
            })
    }

    fn avoiding_poles(self, alpha: f64, argument: &Argument) -> Self {
        let (mut to_whole, mut to_half) = (0.25_f64, 0.25_f64);
        for pole in poles(alpha, argument) {
            let place = (pole.root - self.abscissa) / self.step;
            if place.re.abs() < 0.5 {
                let along = (place.im - place.im.round()).abs();
                to_whole = to_whole.min(place.re.powi(2) + along.powi(2));
                to_half = to_half.min(place.re.powi(2) + (0.5 - along).powi(2));
            }
        }
        Self {
            offset: if to_whole > to_half { 0.0 } else { 0.5 },
            ..self
        }
    }

    /// Whether the pole lies within the strip or to the right of it.
    pub fn feels(&self, pole: &Pole) -> bool {
        pole.root.re > self.edge
    }

    pub fn missed_share(&self, root: Complex64) -> Complex64 {
        (1.0 - ((self.node(0) - root) * (TAU / self.step)).exp()).finv()
    }

    pub fn wide_missed_share(&self, root: WideComplex) -> WideComplex {
        let exponent = (root * -1.0 + self.node(0)) * (wide::TAU / self.step);
        (exponent.exp() * -1.0 + 1.0).recip()
    }

    /// The relative error of a share, in units of rounding.
    pub fn share_condition(&self, root: Complex64, share: Complex64) -> f64 {
        (1.0 - share).l1_norm() * root.l1_norm() * 2.0 * TAU / self.step
    }
}

/// What the term of one node needs besides `z`.
#[derive(Clone, Debug)]
struct Node {
    /// `step·w^(1−2β)·e^s·s^α/π`.
    numerator: Complex64,
    /// `s^α − 1`, which keeps the digits of `s^α − z` for a small α.
    power_less_one: Complex64,
    /// The absolute errors of the two.
    errors: [f64; 2],
}

impl Node {
    fn new(Parameters { alpha, beta }: Parameters, w: Complex64, step: f64) -> Self {
        let ln_s = 2.0 * w.ln();
        let ln_power = alpha * ln_s;
        let (sine, cosine) = (0.5 * ln_power.im).sin_cos();
        let turn_less_one = 2.0 * sine * Complex64::new(-sine, cosine);
        let power_less_one = turn_less_one + ln_power.re.exp_m1() * (turn_less_one + 1.0);
        let ln_weight = (0.5 - beta) * ln_s;
        let numerator = (w * w + ln_weight).exp() * (power_less_one + 1.0) * (step / PI);
        let power_condition = 1.0 + ln_power.l1_norm();
        let condition = power_condition + w.norm_sqr() + ln_weight.l1_norm();
        let errors = [(numerator, condition), (power_less_one, power_condition)]
            .map(|(value, condition)| f64::EPSILON * condition * value.l1_norm());
        Self {
            numerator,
            power_less_one,
            errors,
        }
    }
}

/// The rule in doubles, with the nodes of both offsets made on first use.
#[derive(Clone, Debug)]
pub(super) struct Contour {
    grid: Grid,
    nodes: [OnceLock<Vec<Node>>; 2],
}

impl Contour {
    pub fn new(parameters: Parameters) -> Self {
        Self {
            grid: Grid::new(parameters, DECAY),
            nodes: Default::default(),
        }
    }

    pub fn sum(&self, parameters: Parameters, argument: &Argument) -> Result<Estimate, Error> {
        let grid = self.grid.avoiding_poles(parameters.alpha, argument);
        let nodes = self.nodes[usize::from(grid.offset > 0.0)].get_or_init(|| {
            grid.upper_nodes()
                .map(|(w, step)| Node::new(parameters, w, step))
                .collect()
        });
        // Keeps the squares of the denominators in range.
        let scale = argument
            .z
            .re
            .abs()
            .max(argument.z.im.abs())
            .max(1.0)
            .recip();
        let upper_half = |z: Complex64| {
            let mut sum = Estimate::default();
            for node in nodes {
                let denominator = (node.power_less_one - (z - 1.0)) * scale;
                let inverse = denominator.conj() * (scale / denominator.norm_sqr());
                let term = node.numerator * inverse;
                sum.value += term;
                sum.error += (node.errors[0] + node.errors[1] * term.l1_norm()) * inverse.l1_norm();
            }
            sum
        };
        let upper = upper_half(argument.z);
        let lower = if argument.z.im == 0.0 {
            upper
        } else {
            upper_half(argument.z.conj())
        };
        let mut sum = Estimate {
            value: upper.value + lower.value.conj(),
            error: upper.error + lower.error,
        };
        add_residues(&mut sum, parameters, argument, Some(&grid))?;
        Ok(sum)
    }
}

/// The rule in 32 digits, for sums that cancel.
pub(super) fn wide_sum(parameters: Parameters, argument: &Argument) -> Result<Estimate, Error> {
    let Parameters { alpha, beta } = parameters;
    // Without a cut or a pole at the origin, the residues are everything.
    let needs_rule = !(parameters.are_whole() && beta <= 1.0);
    let grid =
        needs_rule.then(|| Grid::new(parameters, WIDE_DECAY).avoiding_poles(alpha, argument));
    let ln_z = WideComplex::from(argument.z).ln();
    let (mut sum, mut error) = (WideComplex::default(), 0.0);
    for (w, step) in grid
        .iter()
        .flat_map(Grid::upper_nodes)
        .flat_map(|(w, step)| [(w, step), (w.conj(), step)])
    {
        let w = WideComplex::from(w);
        let ln_s = w.ln() * 2.0;
        let exponent = w * w + ln_s * (Wide::from(0.5) - beta);
        let ln_ratio = ln_z + ln_s * -alpha;
        let factor = (ln_ratio.exp() * -1.0 + 1.0).recip();
        let term = exponent.exp() * factor * (Wide::from(2.0 * step) / wide::TAU);
        let ratio_condition =
            (1.0 + ln_ratio.rounded().l1_norm()) * (1.0 - factor.rounded()).l1_norm();
        let condition = 1.0 + exponent.rounded().l1_norm() + ratio_condition;
        error += WIDE_EPSILON * condition * term.rounded().l1_norm();
        sum = sum + term;
    }
    for pole in poles(alpha, argument).filter(|pole| grid.is_none_or(|grid| grid.feels(pole))) {
        let (residue, doubt) = pole.wide_residue(parameters, argument.z, grid.as_ref())?;
        sum = sum + residue;
        error += doubt;
    }
    let value = sum.rounded();
    value
        .is_finite()
        .then_some(Estimate { value, error })
        .ok_or(Error::Overflow)
}
