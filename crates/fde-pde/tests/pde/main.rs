//! Advection and diffusion, against closed forms.

mod advection;
mod diffusion;
mod refusals;

use qvolt_fde_pde::Solution;

/// Caputo's derivative of `x^power`.
fn derivative(alpha: f64, power: f64, x: f64) -> f64 {
    libm::tgamma(power + 1.0) / libm::tgamma(power + 1.0 - alpha) * x.powf(power - alpha)
}

/// The largest error over the points at these times.
fn error_at(solution: &Solution, times: &[f64], exact: impl Fn(f64, f64) -> f64) -> f64 {
    let mut worst: f64 = 0.0;
    for &t in times {
        for (u, &x) in solution.profile(t).unwrap().iter().zip(solution.points()) {
            assert!(exact(x, t).is_finite());
            worst = worst.max((u - exact(x, t)).abs());
        }
    }
    worst
}

/// The largest error over the whole mesh.
fn error(solution: &Solution, exact: impl Fn(f64, f64) -> f64) -> f64 {
    error_at(solution, solution.times().unwrap(), exact)
}
