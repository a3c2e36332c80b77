//! The powers of `t`, and of the step, that fractional equations bring.

/// Exponents closer than this are one.
pub(crate) const SAME: f64 = 1e-9;

/// The `count` smallest sums of any whole number and any multiples of the `orders`, from 0 up.
pub(crate) fn smallest_sums(orders: &[f64], count: usize) -> Vec<f64> {
    let mut sums = vec![0.0];
    while sums.len() < count {
        let last = sums[sums.len() - 1];
        let first_beyond = |step: &f64| {
            let mut candidates = sums.iter().map(|sum| sum + step);
            candidates.find(|&sum| sum > last + SAME)
        };
        let next = orders.iter().chain(&[1.0]).filter_map(first_beyond);
        let next = next.fold(f64::INFINITY, f64::min);
        let is_whole = (next - next.round()).abs() < SAME;
        sums.push(if is_whole { next.round() } else { next });
    }
    sums
}
