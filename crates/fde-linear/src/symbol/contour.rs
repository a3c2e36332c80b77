//! Coefficients of a generating function on a dyadic block, by inverting a Laplace transform.
//!
//! With `z = exp(−s)`, coefficient `k` of `F` is the integral of `F·exp(s·k)/2πi` around the cut
//! along the negative axis of `s`, plus residues. The midpoint rule on a hyperbola converges
//! geometrically (Weideman and Trefethen, 2007). One hyperbola serves every `k` of a block, and
//! the next block takes the same one at half the size.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use num_complex::Complex64;

use super::block::{Block, DEGREES, chebyshev_points};

/// The hyperbola is `s = SCALE·(1 + sin(iu − ANGLE))` for the block `[1, 2]`, with nodes `STEP` apart
/// in `u`. These values put all three errors of the rule below `exp(−38)`, while no term exceeds
/// the sum by more than a few times.
const SCALE: f64 = 3.0;
const ANGLE: f64 = 0.8;
const STEP: f64 = 0.1;
/// The nodes above the real axis; the others are their mirror images.
pub(super) const NODES: usize = 37;

struct Rule {
    nodes: [Complex64; NODES],
    /// For each point, the weight of each node.
    weights: [[Complex64; NODES]; DEGREES],
}

static RULE: LazyLock<Rule> = LazyLock::new(|| {
    use std::array::from_fn;
    let argument = |n: usize| Complex64::new(-ANGLE, STEP * (n as f64 + 0.5));
    let nodes: [Complex64; NODES] = from_fn(|n| SCALE * (1.0 + argument(n).sin()));
    let weights =
        |x: f64| from_fn(|n| SCALE * STEP / PI * argument(n).cos() * (nodes[n] * x).exp());
    Rule {
        nodes,
        weights: chebyshev_points().map(weights),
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

/// The integral of a function with these `values` at the nodes, plus `extra(k)`.
pub(super) fn integral(
    start: f64,
    values: &[Complex64; NODES],
    extra: impl Fn(f64) -> f64,
) -> Block<f64> {
    let points = chebyshev_points();
    let at_point = |i: usize| {
        let terms = RULE.weights[i].iter().zip(values).rev();
        let sum: f64 = terms.map(|(w, f)| w.re * f.re - w.im * f.im).sum();
        sum / start + extra(start * points[i])
    };
    Block::through(start, &std::array::from_fn(at_point))
}
