//! Fractional integrals and derivatives against closed forms, plain sums and each other.

mod compressed;
mod even;
mod guards;
mod uneven;

use qvolt::linear::Operator;

type Make = fn(f64) -> Operator;

const ALL: [(&str, Make); 4] = [
    ("integral", Operator::integral),
    ("caputo", Operator::caputo),
    ("riemann-liouville", Operator::riemann_liouville),
    ("grunwald-letnikov", Operator::grunwald_letnikov),
];

/// `1/Γ(x)`.
fn over_gamma(x: f64) -> f64 {
    if x <= 0.0 {
        return x * over_gamma(x + 1.0);
    }
    qvolt::special::mittag_leffler(1.0, x, 0.0).unwrap()
}

/// The operator of this name on `exp(t)`, term by term of its series.
fn of_exp(name: &str, alpha: f64, t: f64) -> f64 {
    let (first, shift) = match name {
        "integral" => (0, alpha),
        "caputo" => (alpha.ceil() as i32, -alpha),
        _ => (0, -alpha),
    };
    let term = |k| t.powf(f64::from(k) + shift) * over_gamma(f64::from(k) + shift + 1.0);
    (first..30).map(term).sum()
}

/// `n` equal steps on `[0, 1]`.
fn even_times(n: usize) -> Vec<f64> {
    (0..=n).map(|j| j as f64 / n as f64).collect()
}

/// `n` steps on `[0, 1]`, of which neighbours differ by a factor of up to 4.
fn jittered_times(n: usize) -> Vec<f64> {
    let jitter = |j: usize| 0.3 * ((j * j) as f64).sin() * f64::from(j + 2 < n && j > 2);
    (0..=n).map(|j| (j as f64 + jitter(j)) / n as f64).collect()
}

fn sample(times: &[f64], f: impl Fn(f64) -> f64) -> Vec<f64> {
    times.iter().copied().map(f).collect()
}

fn largest(values: &[f64]) -> f64 {
    assert!(values.iter().all(|x| x.is_finite()));
    values.iter().fold(0.0, |most, x| x.abs().max(most))
}

/// The largest difference. The first values may be the same infinity.
fn distance(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let differences = found.iter().zip(expected).filter(|(x, y)| x != y);
    largest(&differences.map(|(x, y)| x - y).collect::<Vec<_>>())
}
