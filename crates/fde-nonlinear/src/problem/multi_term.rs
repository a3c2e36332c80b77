//! A multi-term equation as a system.

use std::sync::Arc;

use super::{Callback, Derivative, Equations, Problem};
use crate::{Error, Result};

/// The most equations that [`Reduction::Commensurate`] makes.
const MAX_EQUATIONS: f64 = 1000.0;

/// How a [multi-term equation](Problem::multi_term) becomes a system.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reduction {
    /// An unknown for each term and each whole derivative below the top order. Each is the integral
    /// of the next whole derivative above it, or of `f`. The orders may be any real numbers.
    #[default]
    MultiOrder,
    /// A chain of `α_n/γ` equations of the one order `γ = gcd(1, α_1, …, α_n)` (Diethelm, Ford and
    /// Freed, 2002). The orders must be fractions that make at most 1000 equations, and the order of
    /// accuracy falls to about `1 + γ`.
    Commensurate,
}

/// The unknown `D^level y`, whose derivative of order `alpha` is another unknown or `f`.
struct Link {
    level: f64,
    alpha: f64,
    source: Option<usize>,
}

pub(super) fn reduce(problem: &Problem, reduction: Reduction) -> Result<Equations> {
    let (orders, initial) = (&problem.alpha, &problem.y0);
    let (visible, top) = (orders.len(), orders[orders.len() - 1]);
    let is_sorted = orders.is_sorted_by(|a, b| a < b);
    Error::require(is_sorted, "alpha", orders, "strictly increasing")?;
    let count = top.ceil() as usize;
    let expected = format_args!("{count} values for order {top}: y and its whole derivatives");
    Error::require(initial.len() == count, "initial", initial, expected)?;
    if let Some((_, values)) = problem.derivatives.first() {
        let expected = "part of the initial values of a multi-term equation";
        return Err(Error::invalid("dy0", values, expected));
    }
    let (derivative, expected) = (problem.derivative, "Caputo's in a multi-term equation");
    Error::require(
        derivative == Derivative::Caputo,
        "derivative",
        derivative,
        expected,
    )?;

    let links = match reduction {
        Reduction::MultiOrder => multi_order(orders),
        Reduction::Commensurate => commensurate(orders)?,
    };
    let start = |link: &Link| match link.level.fract() {
        0.0 => initial[link.level as usize],
        _ => 0.0,
    };
    let mut warnings = Vec::new();
    if reduction == Reduction::Commensurate && links.len() > 2 * visible.max(count) {
        warnings.push(format!(
            "the commensurate reduction has {} equations, and an explicit method can hold y still \
             for half as many steps; use the multi-order reduction, or as many corrections",
            links.len()
        ));
    }
    let sources: Arc<[_]> = links.iter().map(|link| link.source).collect();
    let jacobian = problem.jacobian.clone();
    Ok(Equations {
        alpha: links.iter().map(|link| link.alpha).collect(),
        taylor: vec![links.iter().map(start).collect()],
        rhs: system_rhs(problem.rhs.clone(), sources.clone(), visible),
        delays: 0,
        jacobian: jacobian.map(|gradient| system_jacobian(gradient, sources, visible)),
        visible,
        warnings,
    })
}

/// The arguments of `f`, and then those of the `others` that are not among them.
fn unknowns(orders: &[f64], others: impl Iterator<Item = f64>) -> Vec<f64> {
    let lower = &orders[..orders.len() - 1];
    let others = others.filter(|level| !lower.contains(level));
    [0.0].iter().chain(lower).copied().chain(others).collect()
}

fn multi_order(orders: &[f64]) -> Vec<Link> {
    let top = orders[orders.len() - 1];
    let levels = unknowns(orders, (1..top.ceil() as u32).map(f64::from));
    let link = |&level: &f64| {
        let above = top.min(level.floor() + 1.0);
        Link {
            level,
            alpha: above - level,
            source: levels.iter().position(|&other| other == above),
        }
    };
    levels.iter().map(link).collect()
}

fn commensurate(orders: &[f64]) -> Result<Vec<Link>> {
    let top = orders[orders.len() - 1];
    let in_units = |denominator: f64| {
        let units: Vec<_> = orders.iter().map(|a| (a * denominator).round()).collect();
        let is_exact = |(a, units): (&f64, &f64)| (a * denominator / units - 1.0).abs() < 1e-14;
        let fits = orders.iter().zip(&units).all(is_exact) && units.is_sorted_by(|a, b| a < b);
        fits.then_some((denominator, units))
    };
    let denominators = (1..100_000).map(f64::from);
    let mut denominators = denominators.take_while(|q| q * top <= MAX_EQUATIONS);
    let Some((denominator, units)) = denominators.find_map(in_units) else {
        let expected = format!(
            "fractions that make at most {MAX_EQUATIONS} equations; round the orders, or use the \
             multi-order reduction"
        );
        return Err(Error::invalid("alpha", orders, expected));
    };
    let levels = unknowns(&units, (1..units[units.len() - 1] as u32).map(f64::from));
    let link = |&level: &f64| Link {
        level: level / denominator,
        alpha: denominator.recip(),
        source: levels.iter().position(|&other| other == level + 1.0),
    };
    Ok(levels.iter().map(link).collect())
}

fn system_rhs(f: Callback, sources: Arc<[Option<usize>]>, visible: usize) -> Callback {
    Arc::new(move |t, y, out| {
        let mut top = [0.0];
        f(t, &y[..visible], &mut top)?;
        for (slope, source) in out.iter_mut().zip(sources.iter()) {
            *slope = source.map_or(top[0], |source| y[source]);
        }
        Ok(())
    })
}

fn system_jacobian(gradient: Callback, sources: Arc<[Option<usize>]>, visible: usize) -> Callback {
    Arc::new(move |t, y, out| {
        for (row, source) in out.chunks_exact_mut(y.len()).zip(sources.iter()) {
            match *source {
                Some(source) => row[source] = 1.0,
                None => gradient(t, &y[..visible], &mut row[..visible])?,
            }
        }
        Ok(())
    })
}
