//! Polynomials on the unit step: Radau's nodes, Legendre's basis and fractional integration.

use std::array::from_fn;
use std::sync::LazyLock;

use qvolt_special::GaussRule;
use qvolt_toeplitz::Lu;

use crate::collocation::Points;
use crate::interpolation::lagrange;

/// Collocation points in a step.
pub(crate) const STAGES: usize = 10;

/// A value at each stage.
pub(super) type Stages = [f64; STAGES];
/// A linear map of such values, by columns.
pub(super) type Matrix = [Stages; STAGES];
/// The Legendre coefficients of the polynomial through the start of a step and its stages.
pub(super) type Series = [f64; STAGES + 1];

pub(super) struct Radau {
    /// In `(0, 1]`. The last is 1.
    pub nodes: Stages,
    /// From values at the stages to the Legendre coefficients of their polynomial.
    pub analysis: Matrix,
    /// The integral from 0 to each node.
    pub integral: Matrix,
}

pub(super) static RADAU: LazyLock<Radau> = LazyLock::new(|| {
    let nodes: Stages = (Points::Radau.of(STAGES).try_into()).expect("there is one for each stage");
    let basis = Lu::of(STAGES, |i, k| legendre(nodes[i])[k]).expect("the nodes differ");
    Radau {
        nodes,
        analysis: from_fn(|i| basis.inverse_column(i).try_into().expect("it is square")),
        integral: integration(&nodes, 1.0),
    }
});

/// Legendre's polynomials at many positions, by degree.
#[inline(always)]
pub(super) fn legendre_at(positions: Stages) -> [Stages; STAGES + 1] {
    let mut values = [[1.0; STAGES]; STAGES + 1];
    values[1] = from_fn(|i| 2.0 * positions[i] - 1.0);
    for k in 1..STAGES {
        let share = k as f64 / (k + 1) as f64;
        values[k + 1] =
            from_fn(|i| (1.0 + share) * values[1][i] * values[k][i] - share * values[k - 1][i]);
    }
    values
}

/// Legendre's polynomials, shifted to `[0, 1]`.
#[inline]
pub(super) fn legendre(position: f64) -> Series {
    let x = 2.0 * position - 1.0;
    let mut values = [1.0; STAGES + 1];
    values[1] = x;
    for k in 1..STAGES {
        let share = k as f64 / (k + 1) as f64;
        values[k + 1] = (1.0 + share) * x * values[k] - share * values[k - 1];
    }
    values
}

#[inline]
pub(super) fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    let mut lanes = [0.0; 2];
    for (a, b) in a.as_chunks::<2>().0.iter().zip(b.as_chunks::<2>().0) {
        lanes = [lanes[0] + a[0] * b[0], lanes[1] + a[1] * b[1]];
    }
    let odd = if N % 2 == 1 { a[N - 1] * b[N - 1] } else { 0.0 };
    lanes[0] + lanes[1] + odd
}

/// `base + factor·matrix·x`.
#[inline(always)]
pub(super) fn apply(base: Stages, factor: f64, matrix: &Matrix, x: &Stages) -> Stages {
    let mut sum = [0.0; STAGES];
    for (column, x) in matrix.iter().zip(x) {
        for (sum, entry) in sum.iter_mut().zip(column) {
            *sum += entry * x;
        }
    }
    for (sum, base) in sum.iter_mut().zip(base) {
        *sum = base + factor * *sum;
    }
    sum
}

/// The Riemann-Liouville integral of an order in `(0, 1]`, from 0 to each node.
pub(super) fn integration(nodes: &Stages, order: f64) -> Matrix {
    let exponent = (order - 1.0).max(f64::EPSILON - 1.0);
    let rule = GaussRule::jacobi(STAGES.div_ceil(2), exponent, 0.0).expect("the rule exists");
    let unit = (rule.integrate(|_| 1.0) * libm::tgamma(order + 1.0)).recip();
    let scales = nodes.map(|node| unit * node.powf(order));
    from_fn(|j| {
        let basis = |position| lagrange(|k| nodes[k], STAGES, j, position);
        from_fn(|i| scales[i] * rule.integrate(|x| basis(nodes[i] * (0.5 + 0.5 * x))))
    })
}

impl Radau {
    /// The polynomial through `start` at 0 and `values` at the nodes.
    #[inline]
    pub fn series(&self, start: f64, values: &Stages) -> Series {
        let changes = values.map(|value| value - start);
        let low = apply([0.0; STAGES], 1.0, &self.analysis, &changes);
        // P_s − P_(s−1) vanishes at every node, and is ±2 at 0.
        let signs = from_fn(|k| {
            if (STAGES - k).is_multiple_of(2) {
                -0.5
            } else {
                0.5
            }
        });
        let top = dot(&low, &signs);
        let mut series: Series = from_fn(|k| low.get(k).copied().unwrap_or(top));
        series[0] += start;
        series[STAGES - 1] -= top;
        series
    }
}
