//! Coefficients of a generating function on a dyadic block, by inverting a Laplace transform.
//!
//! With `z = exp(−s)`, coefficient `k` of `F` is the integral of `F·exp(s·k)/2πi` around the cut
//! along the negative axis of `s`, plus residues. The midpoint rule on a hyperbola converges
//! geometrically (Weideman and Trefethen, 2007). One hyperbola serves every `k` of a block, and
//! the next block takes the same one at half the size.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use num_complex::Complex64;

/// The hyperbola is `s = SCALE·(1 + sin(iu − ANGLE))` for the block `[1, 2]`, with nodes `STEP` apart
/// in `u`. These values put all three errors of the rule below `exp(−38)`, while no term exceeds
/// the sum by more than a few times.
const SCALE: f64 = 3.0;
const ANGLE: f64 = 0.8;
const STEP: f64 = 0.1;
/// The nodes above the real axis; the others are their mirror images.
pub(super) const NODES: usize = 37;
/// Enough for 16 digits of any power of `k` from −2 to 1.
const DEGREES: usize = 22;

struct Rule {
    nodes: [Complex64; NODES],
    /// The Chebyshev points of `[1, 2]`.
    points: [f64; DEGREES],
    /// For each point, the weight of each node.
    weights: [[Complex64; NODES]; DEGREES],
    /// For each degree, the weight of each point.
    cosines: [[f64; DEGREES]; DEGREES],
}

static RULE: LazyLock<Rule> = LazyLock::new(|| {
    use std::array::from_fn;
    let argument = |n: usize| Complex64::new(-ANGLE, STEP * (n as f64 + 0.5));
    let nodes: [Complex64; NODES] = from_fn(|n| SCALE * (1.0 + argument(n).sin()));
    // Whole turns are taken off exactly: they would cost digits.
    let cosine = |degree: usize, i: usize| {
        (PI * (degree * (2 * i + 1) % (4 * DEGREES)) as f64 / (2 * DEGREES) as f64).cos()
    };
    let points: [f64; DEGREES] = from_fn(|i| 1.5 + 0.5 * cosine(1, i));
    let share = |degree| if degree == 0 { 1.0 } else { 2.0 } / DEGREES as f64;
    Rule {
        nodes,
        points,
        weights: points
            .map(|x| from_fn(|n| SCALE * STEP / PI * argument(n).cos() * (nodes[n] * x).exp())),
        cosines: from_fn(|degree| from_fn(|i| share(degree) * cosine(degree, i))),
    }
});

/// The nodes for the block that begins at `start`.
pub(super) fn nodes(start: f64) -> [Complex64; NODES] {
    RULE.nodes.map(|node| node / start)
}

/// How much of the residue of a simple pole at `s > 0` the rule misses: all if the pole is well
/// outside the hyperbola, and none if it is well inside.
pub(super) fn missed_share(s: f64, start: f64) -> f64 {
    let sine = 1.0 - s * start / SCALE;
    if sine < 0.0 {
        1.0
    } else if sine > 0.999 {
        // So near the cut the residue can be huge, and then the cut cancels it.
        0.0
    } else {
        (1.0 + (TAU * (sine.asin() - ANGLE) / STEP).exp()).recip()
    }
}

/// A polynomial on one dyadic block.
pub(super) struct Block {
    start: f64,
    coefficients: [f64; DEGREES],
}

impl Block {
    /// The integral of a function with these `values` at the nodes, plus `extra(k)`.
    pub fn new(start: f64, values: &[Complex64; NODES], extra: impl Fn(f64) -> f64) -> Self {
        let at_points: [f64; DEGREES] = std::array::from_fn(|i| {
            let terms = RULE.weights[i].iter().zip(values).rev();
            let sum: f64 = terms.map(|(w, f)| w.re * f.re - w.im * f.im).sum();
            sum / start + extra(start * RULE.points[i])
        });
        let transform = |row: &[f64; DEGREES]| row.iter().zip(&at_points).map(|(c, y)| c * y).sum();
        Self {
            start,
            coefficients: RULE.cosines.each_ref().map(transform),
        }
    }

    /// Clenshaw's recurrence, on the even and the odd degrees side by side.
    pub fn at(&self, k: f64) -> f64 {
        let x = 2.0 * k / self.start - 3.0;
        let double = 4.0 * x * x - 2.0;
        let (mut last, mut before) = ([0.0; 2], [0.0; 2]);
        for pair in self.coefficients.rchunks_exact(2) {
            (last, before) = ([0, 1].map(|i| pair[i] - before[i] + double * last[i]), last);
        }
        last[0] - 0.5 * double * before[0] + x * (last[1] - before[1])
    }
}
