//! Power series and a ratio of gamma functions in 31 digits.

pub(super) use qd::Quad;

/// The Bernoulli numbers `B_2, B_4, …` as fractions.
const BERNOULLI: [(f64, f64); 10] = [
    (1.0, 6.0),
    (-1.0, 30.0),
    (1.0, 42.0),
    (-1.0, 30.0),
    (5.0, 66.0),
    (-691.0, 2730.0),
    (7.0, 6.0),
    (-3617.0, 510.0),
    (43867.0, 798.0),
    (-174_611.0, 330.0),
];
/// From here on, those terms of Stirling's series give every digit.
const STIRLING_FROM: f64 = 40.0;

pub(super) fn whole(k: usize) -> Quad {
    Quad::from(k as f64)
}

pub(super) fn sum(terms: impl Iterator<Item = Quad>) -> Quad {
    terms.fold(Quad::ZERO, Quad::add_accurate)
}

/// `base^exponent` for a base of at least 0, with `0^0 = 1`.
pub(super) fn pow(base: Quad, exponent: Quad) -> Quad {
    match (base.0, exponent.0) {
        (_, 0.0) => Quad::ONE,
        (0.0, _) => Quad::ZERO,
        _ => (base.ln() * exponent).exp(),
    }
}

/// `Γ(a)/Γ(b)`, for `a > 0`. It is zero where `b` is a pole.
pub(super) fn gamma_ratio(a: Quad, b: Quad) -> Quad {
    // Γ(x) = exp(logarithm)/divisor, but for a constant.
    let stirling = |mut x: Quad| {
        let mut divisor = Quad::ONE;
        while x.0 < STIRLING_FROM {
            divisor *= x;
            x = x.add_accurate(Quad::ONE);
        }
        let (mut logarithm, mut power) = ((x - Quad::from(0.5)) * x.ln() - x, x);
        for ((top, bottom), k) in BERNOULLI.into_iter().zip(1..) {
            logarithm +=
                Quad::from(top) / (Quad::from(bottom) * whole(2 * k * (2 * k - 1)) * power);
            power *= x * x;
        }
        (logarithm, divisor)
    };
    let (a, b) = (stirling(a), stirling(b));
    a.0.sub_accurate(b.0).exp() * b.1 / a.1
}

/// The first `len` coefficients of a product.
pub(super) fn multiply(a: &[Quad], b: &[Quad], len: usize) -> Vec<Quad> {
    let coefficient = |n: usize| {
        let terms = a.iter().zip(0..=n);
        sum(terms.filter_map(|(a, k)| Some(a * b.get(n - k)?)))
    };
    (0..len).map(coefficient).collect()
}

/// The first `len` coefficients of a power of a series that starts above 0, by Miller's recurrence.
pub(super) fn raise(series: &[Quad], exponent: Quad, len: usize) -> Vec<Quad> {
    let mut result = vec![pow(series[0], exponent)];
    for n in 1..len {
        let term =
            |k: usize| (exponent * whole(k)).sub_accurate(whole(n - k)) * series[k] * result[n - k];
        result.push(sum((1..series.len().min(n + 1)).map(term)) / (whole(n) * series[0]));
    }
    result
}

/// The first `len` coefficients of a polynomial in a series.
pub(super) fn compose(polynomial: &[Quad], series: &[Quad], len: usize) -> Vec<Quad> {
    polynomial
        .iter()
        .rev()
        .fold(Vec::new(), |result, &coefficient| {
            let mut result = multiply(&result, series, len);
            result[0] = result[0].add_accurate(coefficient);
            result
        })
}
