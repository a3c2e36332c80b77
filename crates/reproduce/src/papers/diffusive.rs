//! What the papers on diffusive representations share.

use qvolt::nonlinear::diffusive::{Drive, Modes, Representation, Stepping};

use crate::Result;
use crate::chart::Point;
use crate::models::derivative_of_power;
use crate::reference::{Row, unknown};

pub fn stepping(method: &str) -> Stepping {
    match method {
        name if name.contains("euler") => Stepping::BackwardEuler,
        name if name.contains("trapezoidal") => Stepping::Trapezoidal,
        _ => Stepping::Exponential,
    }
}

/// The modes of a method such as `ya-jacobi`.
pub fn modes(method: &str, alpha: f64, count: usize) -> Result<Modes> {
    let form = match method.starts_with("chatterjee") {
        true => Representation::Chatterjee,
        false => Representation::YuanAgrawal,
    };
    Ok(match method.split('-').nth(1) {
        Some("laguerre") => Modes::laguerre(form, alpha, count),
        Some("generalised") => Modes::generalized_laguerre(alpha, count),
        Some("jacobi") => Modes::jacobi(form, alpha, count),
        Some("galerkin") => Modes::galerkin(form, alpha, count),
        Some("collocation") => Modes::collocation(form, alpha, count),
        _ => return unknown(method),
    }?)
}

/// The power in a problem such as `derivative-t^3`.
pub fn power(row: &Row) -> Result<f64> {
    match row.problem.strip_prefix("derivative-t") {
        Some("") => Ok(1.0),
        Some(power) => Ok(power.trim_start_matches('^').parse()?),
        None => unknown(&row.problem),
    }
}

/// The whole number of steps of size `h` in a length.
pub fn steps_in(length: f64, h: f64) -> Result<u32> {
    match (length / h).round() {
        steps if (1.0..=1e7).contains(&steps) => Ok(steps as u32),
        steps => Err(format!("{steps} steps are too few or too many").into()),
    }
}

/// The errors of the derivative of `t^power`, at the times `h, 2h, …`.
pub fn errors(
    modes: &Modes,
    (stepping, drive): (Stepping, Drive),
    power: f64,
    h: f64,
    steps: u32,
) -> Result<Vec<Point>> {
    let times = Vec::from_iter((0..=steps).map(|n| f64::from(n) * h));
    let sample =
        |order| Vec::from_iter(times.iter().map(|&t| derivative_of_power(order, power, t)));
    let alpha = modes.alpha();
    let [values, slopes, exact] = [alpha.floor(), alpha.ceil(), alpha].map(sample);
    let found = modes.differentiate(stepping, drive, &times, &values, Some(&slopes))?;
    Ok((1..times.len())
        .map(|n| (times[n], (found[n] - exact[n]).abs()))
        .collect())
}
