//! Gauss rules for the Jacobi weight.

use crate::error::{Error, require};
use crate::wide::Wide;

const MOST_POINTS: usize = 4096;
/// Beyond it the outer weights of a long rule underflow.
const LARGEST_EXPONENT: f64 = 50.0;

/// Nodes and weights for `∫ (1−s)^a·(1+s)^b·f(s) ds` over `[−1, 1]`.
///
/// The nodes are the eigenvalues of the Jacobi matrix (Golub and Welsch, 1969), polished in 32
/// digits. They are right to 2e-16, and every weight to about 1e-14 of itself. The cost is `O(n²)`.
///
/// ```
/// // ∫ s²/√(1−s²) ds = π/2
/// let rule = qvolt_special::GaussRule::jacobi(2, -0.5, -0.5)?;
/// assert!((rule.integrate(|s| s * s) - std::f64::consts::FRAC_PI_2).abs() < 1e-15);
/// # Ok::<(), qvolt_special::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct GaussRule {
    nodes: Vec<f64>,
    weights: Vec<f64>,
}

impl GaussRule {
    /// The Gauss-Jacobi rule, exact to degree `2·points − 1`; Gauss-Legendre for `a = b = 0`.
    ///
    /// # Errors
    /// Unless there are 1 to 4096 points, and both exponents lie in `(−1, 50]`.
    pub fn jacobi(points: usize, a: f64, b: f64) -> Result<Self, Error> {
        let fits = (1..=MOST_POINTS).contains(&points);
        require(fits, "points", points as f64, "1 to 4096")?;
        Ok(Recurrence::jacobi(points, a, b)?.rule())
    }

    /// The Gauss-Jacobi-Lobatto rule, exact to degree `2·points − 3`. The points include ±1.
    ///
    /// # Errors
    /// Unless there are 2 to 4096 points, and both exponents lie in `(−1, 50]`.
    pub fn jacobi_lobatto(points: usize, a: f64, b: f64) -> Result<Self, Error> {
        let fits = (2..=MOST_POINTS).contains(&points);
        require(fits, "points", points as f64, "2 to 4096")?;
        let mut recurrence = Recurrence::jacobi(points, a, b)?;
        // The last row that makes ±1 eigenvalues.
        let last = points - 1;
        let k = Wide::from(last as f64);
        let span = k + k + a + b;
        let ratio = if last == 1 {
            1.0.into()
        } else {
            (span - k) / (span - 1.0)
        };
        recurrence.rows[last] = Row {
            centre: (Wide::from(a) - b) / span,
            coupling: (k + a) * (k + b) * 4.0 * ratio / (span * span),
        };
        let mut rule = recurrence.rule();
        (rule.nodes[0], rule.nodes[last]) = (-1.0, 1.0);
        Ok(rule)
    }

    /// The nodes, ascending.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// The weight of each node.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// `Σ weight·f(node)`.
    pub fn integrate(&self, mut f: impl FnMut(f64) -> f64) -> f64 {
        self.nodes
            .iter()
            .zip(&self.weights)
            .map(|(&s, w)| w * f(s))
            .sum()
    }
}

/// One step of `p_(k+1) = (s − centre)·p_k − coupling·p_(k−1)`.
struct Row {
    centre: Wide,
    coupling: Wide,
}

/// The monic orthogonal polynomials of a weight, and its integral.
struct Recurrence {
    rows: Vec<Row>,
    mass: f64,
}

impl Recurrence {
    fn jacobi(points: usize, a: f64, b: f64) -> Result<Self, Error> {
        for (name, value) in [("the exponent a", a), ("the exponent b", b)] {
            let fits = value > -1.0 && value <= LARGEST_EXPONENT;
            require(fits, name, value, "a number above -1 and at most 50")?;
        }
        let (sum, difference) = (Wide::from(a) + b, Wide::from(b) - a);
        let first = Row {
            centre: difference / (sum + 2.0),
            coupling: 0.0.into(),
        };
        let later = (1..points).map(|index| {
            let k = Wide::from(index as f64);
            let span = k + k + sum;
            let ratio = if index == 1 {
                1.0.into()
            } else {
                (k + sum) / (span - 1.0)
            };
            Row {
                centre: difference * sum / (span * (span + 2.0)),
                coupling: k * (k + a) * (k + b) * 4.0 * ratio / (span * span * (span + 1.0)),
            }
        });
        let beta = libm::tgamma(a + 1.0) * libm::tgamma(b + 1.0) / libm::tgamma((sum + 2.0).high);
        Ok(Self {
            rows: std::iter::once(first).chain(later).collect(),
            mass: (sum.high + 1.0).exp2() * beta,
        })
    }

    fn rule(&self) -> GaussRule {
        // The polynomials are scaled by 2^k below, lest they underflow.
        let mut inverse_norms = vec![Wide::from(1.0)];
        for (k, row) in self.rows[1..].iter().enumerate() {
            inverse_norms.push(inverse_norms[k] / (row.coupling * 4.0));
        }
        let polish = |rough: f64| {
            let mut node = Wide::from(rough);
            for _ in 0..2 {
                let (value, slope) = self.evaluate(node, |_, _| ());
                node = node - value / slope;
            }
            let mut squares = 0.0;
            self.evaluate(node, |k, p| squares += p * p * inverse_norms[k].high);
            (node.high, self.mass / squares)
        };
        let (nodes, weights) = self.bisect().into_iter().map(polish).unzip();
        GaussRule { nodes, weights }
    }

    /// The last polynomial and its slope at `s`; `visit` sees those before it.
    fn evaluate(&self, s: Wide, mut visit: impl FnMut(usize, f64)) -> (f64, f64) {
        let (mut value, mut earlier) = (Wide::from(1.0), Wide::default());
        let (mut slope, mut earlier_slope) = (0.0, 0.0);
        for (k, row) in self.rows.iter().enumerate() {
            visit(k, value.high);
            let (factor, coupling) = ((s - row.centre) * 2.0, row.coupling * 4.0);
            let next_slope = 2.0 * value.high + factor.high * slope - coupling.high * earlier_slope;
            (slope, earlier_slope) = (next_slope, slope);
            (value, earlier) = (factor * value - coupling * earlier, value);
        }
        (value.high, slope)
    }

    /// All the zeros of the last polynomial at once, by Sturm's count.
    fn bisect(&self) -> Vec<f64> {
        let n = self.rows.len();
        let mut nodes = vec![0.0; n];
        for halvings in 1..=50 {
            let (mut pivots, mut below) = (vec![1.0; n], vec![0_usize; n]);
            for row in &self.rows {
                for ((pivot, count), node) in pivots.iter_mut().zip(&mut below).zip(&nodes) {
                    *pivot = row.centre.high - node - row.coupling.high / *pivot;
                    *count += usize::from(pivot.is_sign_negative());
                }
            }
            let step = 0.5_f64.powi(halvings);
            for (index, (node, count)) in nodes.iter_mut().zip(below).enumerate() {
                *node += if count > index { -step } else { step };
            }
        }
        nodes
    }
}
