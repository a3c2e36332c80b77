//! Problems with known solutions.

use std::sync::Arc;

use libm::tgamma as gamma;
use qvolt_fde_nonlinear::{Derivative, Method, Normalization, Options, Problem, Solution, solve};
use qvolt_special::mittag_leffler;

#[derive(Clone)]
pub struct Model {
    pub problem: Problem,
    pub exact: Arc<dyn Fn(f64) -> f64 + Send + Sync>,
}

impl Model {
    pub fn new(problem: Problem, exact: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        let exact = Arc::new(exact);
        Self { problem, exact }
    }

    /// The exact value less the computed one, at every step.
    pub fn errors(&self, solution: &Solution) -> Vec<f64> {
        solution
            .iter()
            .map(|(t, y)| (self.exact)(t) - y[0])
            .collect()
    }

    pub fn end_error(&self, options: &Options) -> f64 {
        let solution = solve(&self.problem, options).unwrap();
        let (t, y) = solution.iter().next_back().unwrap();
        (self.exact)(t) - y[0]
    }

    pub fn max_error(&self, options: &Options) -> f64 {
        max_abs(self.errors(&solve(&self.problem, options).unwrap()))
    }

    pub fn exact_start(&self, options: Options) -> Options {
        let exact = self.exact.clone();
        options.start_values(move |t, y| y[0] = exact(t))
    }
}

pub fn max_abs(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .map(f64::abs)
        .max_by(f64::total_cmp)
        .unwrap()
}

pub fn distance(a: &Solution, b: &Solution) -> f64 {
    max_abs(&a.values() - &b.values())
}

pub fn with(method: Method, steps: u64) -> Options {
    Options::new().method(method).steps(steps)
}

/// The problem with the derivative that the method is made for.
pub fn fitted(problem: Problem, method: Method) -> Problem {
    match method.is_atangana_baleanu() {
        true => problem.derivative(Derivative::AtanganaBaleanu(Normalization::One)),
        false => problem,
    }
}

pub fn is_classical(method: Method) -> bool {
    ["me-", "abm-", "irk-"]
        .iter()
        .any(|prefix| method.name().starts_with(prefix))
}

/// The methods on equal steps, less those with limits of their own, which `collocation` tests.
pub fn general() -> impl Iterator<Item = &'static Method> {
    use Method::*;
    Method::FIXED_STEP.iter().filter(|method| {
        !matches!(
            method,
            Hybrid(_)
                | Nonpolynomial(_)
                | EulerPolynomial(_)
                | Kernelized(_)
                | Spline
                | SplineDivergent
        )
    })
}

pub fn has_history(method: &&Method) -> bool {
    // `Chebyshev` has the same sums as its full variant, and a quarter as many.
    !matches!(method, Method::Jacobi | Method::ChebyshevFull(_)) && !is_classical(**method)
}

/// Caputo's derivative of `t^power`, for a power above `alpha − 1`.
pub fn derivative_of_power(alpha: f64, power: f64, t: f64) -> f64 {
    gamma(power + 1.0) / gamma(power + 1.0 - alpha) * t.powf(power - alpha)
}

pub fn relaxation(alpha: f64, mass: f64, t_end: f64) -> Model {
    let exact = move |t: f64| mittag_leffler(alpha, 1.0, mass * t.powf(alpha)).unwrap();
    Model::new(
        Problem::scalar(alpha, 1.0, t_end, move |_, y| mass * y),
        exact,
    )
}

/// The solution `Σ factor·t^power` of `D^α y = g(t) − y^degree`.
pub fn powers(alpha: f64, terms: &[(f64, f64)], degree: i32, t_end: f64) -> Model {
    let (terms, same) = (terms.to_vec(), terms.to_vec());
    let exact = move |t: f64| same.iter().map(|&(c, p)| c * t.powf(p)).sum::<f64>();
    let wanted = exact.clone();
    let f = move |t: f64, y: f64| {
        let felt = terms.iter().filter(|term| term.1 != 1.0 || alpha <= 1.0);
        let slope: f64 = felt
            .map(|&(c, p)| c * derivative_of_power(alpha, p, t))
            .sum();
        slope + wanted(t).powi(degree) - y.powi(degree)
    };
    Model::new(Problem::scalar(alpha, 0.0, t_end, f), exact)
}

pub fn nonlinear_power(alpha: f64) -> Model {
    let root = move |t: f64| 1.5 * t.powf(alpha / 2.0) - t.powi(4);
    let f = move |t: f64, y: f64| {
        derivative_of_power(alpha, 8.0, t) - 3.0 * derivative_of_power(alpha, 4.0 + alpha / 2.0, t)
            + 2.25 * gamma(alpha + 1.0)
            + root(t).powi(3)
            - y.abs().powf(1.5)
    };
    Model::new(Problem::scalar(alpha, 0.0, 1.0, f), move |t| {
        root(t).powi(2)
    })
}

pub fn brusselator(t_end: f64) -> Problem {
    let f = |_, y: &[f64], out: &mut [f64]| {
        out[0] = 1.0 - 4.0 * y[0] + y[0] * y[0] * y[1];
        out[1] = 3.0 * y[0] - y[0] * y[0] * y[1];
    };
    Problem::system(&[1.3, 0.8], &[1.2, 2.8], t_end, f).dy0(&[1.0, 0.0])
}
