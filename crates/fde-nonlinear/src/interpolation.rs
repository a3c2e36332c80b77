//! Local polynomial interpolation.

/// The Lagrange basis polynomial `k` on the nodes `node(0), …, node(count − 1)`, at `x`.
#[inline]
pub(crate) fn lagrange(node: impl Fn(usize) -> f64, count: usize, k: usize, x: f64) -> f64 {
    let factor = |i| (x - node(i)) / (node(k) - node(i));
    (0..count).filter(|&i| i != k).map(factor).product()
}

/// The polynomial through the points `(node(k), value(k))` for `k < count`, at `x`.
pub(crate) fn polynomial(
    node: impl Fn(usize) -> f64,
    value: impl Fn(usize) -> f64,
    count: usize,
    x: f64,
) -> f64 {
    (0..count)
        .map(|k| value(k) * lagrange(&node, count, k, x))
        .sum()
}

/// The derivative of the basis polynomial `k` at the node `at`.
pub(crate) fn lagrange_slope(nodes: &[f64], k: usize, at: usize) -> f64 {
    let others = (0..nodes.len()).filter(|&i| i != k && i != at);
    if k == at {
        return others.map(|i| (nodes[k] - nodes[i]).recip()).sum();
    }
    let factor = |i: usize| (nodes[at] - nodes[i]) / (nodes[k] - nodes[i]);
    others.map(factor).product::<f64>() / (nodes[k] - nodes[at])
}
