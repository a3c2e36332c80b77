//! The fractional integral of a polynomial on one cell, for any degree and any target.
//!
//! `Weights::panel` goes through monomials, which suits the low degrees of the product rules only.

use std::ops::Range;

use qvolt_special::GaussRule;

use super::add_multiple;

/// The most nodes of a cell. This many Gauss nodes interpolate to rounding a function whose nearest
/// singularity is one cell away.
pub(super) const NODES: usize = 20;
/// Of the series in the cell's half-length over the target's distance, which is at most ½.
const TERMS: usize = 60;

/// A number for each node, and then zeros.
pub(super) type Row = [f64; NODES];

/// The nodes and weights of the Gauss rule for `(1 − s)^a·s^b` on `[0, 1]`.
pub(super) fn unit_rule(points: usize, a: f64, b: f64) -> (Vec<f64>, Vec<f64>) {
    let rule = GaussRule::jacobi(points, a, b).expect("the order was checked");
    let scale = (-a - b - 1.0).exp2();
    let nodes = rule.nodes().iter().map(|x| 0.5 + 0.5 * x);
    let weights = rule.weights().iter().map(|weight| scale * weight);
    (nodes.collect(), weights.collect())
}

pub(super) struct Cell {
    order: f64,
    /// In `[0, 1]`.
    pub nodes: Vec<f64>,
    /// The leading coefficient of each Lagrange polynomial, over `Γ(order)`.
    leads: Vec<f64>,
    singular: (Vec<f64>, Vec<f64>),
    regular: (Vec<f64>, Vec<f64>),
    /// Each binomial coefficient of the kernel times the moments about the middle.
    series: Vec<Row>,
}

impl Cell {
    /// For an order from 1e-15 to 10.
    pub fn new(order: f64, nodes: Vec<f64>) -> Self {
        let lead = |&node: &f64| {
            let others = nodes.iter().filter(|&&other| other != node);
            let product: f64 = others.map(|other| node - other).product();
            (product * libm::tgamma(order)).recip()
        };
        let mut cell = Self {
            order,
            leads: nodes.iter().map(lead).collect(),
            singular: unit_rule(nodes.len() / 2 + 1, order - 1.0, 0.0),
            regular: unit_rule(NODES, 0.0, 0.0),
            series: vec![[0.0; NODES]; TERMS],
            nodes,
        };
        let (points, weights) = unit_rule((TERMS + NODES) / 2, 0.0, 0.0);
        for (s, mut factor) in points.into_iter().zip(weights) {
            let basis = cell.basis(s);
            for (row, q) in cell.series.iter_mut().zip(1..) {
                add_multiple(row, factor, &basis);
                factor *= (1.0 - 2.0 * s) * (order - f64::from(q)) / f64::from(q);
            }
        }
        cell
    }

    /// With the Gauss nodes, for any smooth function.
    pub fn fine(order: f64) -> Self {
        Self::new(order, unit_rule(NODES, 0.0, 0.0).0)
    }

    fn basis(&self, s: f64) -> Row {
        let (mut row, mut before, mut after) = ([0.0; NODES], 1.0, 1.0);
        for (k, node) in self.nodes.iter().enumerate() {
            row[k] = before * self.leads[k];
            before *= s - node;
        }
        for (k, node) in self.nodes.iter().enumerate().rev() {
            row[k] *= after;
            after *= s - node;
        }
        row
    }

    /// `1/Γ(order)·∫ (target − u)^(order−1)·ℓ_k(u) du` over the part of `span` before the target,
    /// where `ℓ_k` is the Lagrange basis on the nodes, stretched to the span.
    pub fn weights(&self, target: f64, span: &Range<f64>) -> Row {
        let length = span.end - span.start;
        let (reach, gap) = (target - span.start, (target - span.end) / length);
        let mut sums = [0.0; NODES];
        if gap >= 0.5 {
            let distance = reach - 0.5 * length;
            let first = length * distance.powf(self.order) / distance;
            let (ratio, mut power) = (0.5 * length / distance, 1.0);
            for row in &self.series {
                add_multiple(&mut sums, first * power, row);
                power *= ratio;
                if power < 1e-18 {
                    break;
                }
            }
        } else if gap > 0.0 {
            // No piece is longer than its distance from the target.
            let (mut from, scale) = (0.0, length.powf(self.order));
            while from < 1.0 {
                let to = f64::min(2.0 * from + gap, 1.0);
                for (x, weight) in self.regular.0.iter().zip(&self.regular.1) {
                    let back = from + (to - from) * x;
                    let factor = scale * (to - from) * weight * (gap + back).powf(self.order - 1.0);
                    add_multiple(&mut sums, factor, &self.basis(1.0 - back));
                }
                from = to;
            }
        } else if reach > 0.0 {
            let scale = reach.powf(self.order);
            for (x, weight) in self.singular.0.iter().zip(&self.singular.1) {
                add_multiple(&mut sums, scale * weight, &self.basis(x * reach / length));
            }
        }
        sums
    }
}
