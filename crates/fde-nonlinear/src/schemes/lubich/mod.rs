//! Lubich's convolution quadratures, with starting weights.
//!
//! The starting weights make the rule exact for some powers `j^γ`. They are never formed: the first
//! samples are fitted as `Σ d_γ·j^γ`, and step `n` gets `Σ d_γ·r_γ(n)`, where `r_γ` is the plain
//! rule's error on that power.

mod extended;
mod starting;
mod weights;

pub use self::starting::StartingWeights;
pub(crate) use self::weights::Generator;
use qvolt_toeplitz::Lu;

use self::weights::{Expansion, Quadrature};
use super::derivative::solved_for_state;
use super::implicit::{Form, Implicit};
use super::volterra::{Rule, Start};
use crate::exponents::{SAME, smallest_sums};
use crate::history::Kernel;
use crate::options::StartingTerms;
use crate::system::System;
use crate::{Error, Method, Options, Result};

/// The default limits. Beyond them the weights amplify more rounding than they remove error.
const DEFAULT_TERMS: usize = 8;
const TRUSTED_CONDITION: f64 = 1e12;
const MAX_TERMS: usize = 64;
const MAX_EXPONENT: f64 = 10.0;

fn power(j: usize, exponent: f64) -> f64 {
    (j as f64).powf(exponent)
}

/// The matrix `j^γ`, with a row for each exponent.
fn vandermonde(exponents: &[f64]) -> Option<Lu> {
    Lu::of(exponents.len(), |row, j| power(j, exponents[row]))
}

fn condition(exponents: &[f64]) -> f64 {
    let count = exponents.len();
    let norm: f64 = exponents.iter().map(|&e| power(count - 1, e)).sum();
    vandermonde(exponents).map_or(f64::INFINITY, |lu| {
        let column_sum = |j| lu.inverse_column(j).iter().map(|entry| entry.abs()).sum();
        norm * (0..count).map(column_sum).fold(0.0, f64::max)
    })
}

/// The exponents that a rule needs to reach its order, or one more than [`MAX_TERMS`] of them.
fn needed_exponents(alphas: &[f64], order: usize) -> Vec<f64> {
    let mut needed = smallest_sums(alphas, MAX_TERMS + 1);
    needed.retain(|&exponent| exponent <= order as f64 - 1.0);
    needed
}

/// Chooses the exponents, and writes them and their price into the report.
fn choose_exponents(system: &mut System, options: &Options, order: usize) -> Result<Vec<f64>> {
    let needed = needed_exponents(&system.orders, order);
    let exponents = match &options.starting_terms {
        Some(StartingTerms::Given(exponents)) => {
            let is_valid = exponents.first() == Some(&0.0)
                && exponents.len() <= MAX_TERMS
                && exponents.is_sorted_by(|a, b| a < b && *b <= MAX_EXPONENT);
            let expected =
                format_args!("up to {MAX_TERMS} that rise from 0 to at most {MAX_EXPONENT}");
            Error::require(is_valid, "starting_exponents", exponents, expected)?;
            exponents.clone()
        }
        &Some(StartingTerms::Smallest(count)) => {
            let expected = format_args!("from 1 to {MAX_TERMS}");
            Error::require(
                (1..=MAX_TERMS).contains(&count),
                "starting_terms",
                count,
                expected,
            )?;
            needed[..count.min(needed.len())].to_vec()
        }
        None => {
            let limit = (system.grid.steps() + 1).min(DEFAULT_TERMS as u64) as usize;
            let mut chosen = Vec::new();
            for &exponent in &needed {
                chosen.push(exponent);
                if chosen.len() > limit || condition(&chosen) > TRUSTED_CONDITION {
                    chosen.pop();
                }
            }
            chosen
        }
    };
    let (report, condition) = (&mut system.report, condition(&exponents));
    let is_left_out = |needed: &&f64| exponents.iter().all(|e| (e - **needed).abs() > SAME);
    if let Some(first) = needed.iter().find(is_left_out) {
        report.warnings.push(format!(
            "the starting weights leave out the power t^{first:.3}, so the order of {} can fall to \
             {:.2} at a fixed time, and lower near the start",
            report.method,
            first + 1.0
        ));
    }
    if condition > TRUSTED_CONDITION {
        report.warnings.push(format!(
            "the starting weights have a condition number of {condition:.0e}, and can amplify \
             rounding beyond the error of the method; use fewer starting terms"
        ));
    }
    report.starting_exponents.clone_from(&exponents);
    report.starting_condition = Some(condition);
    Ok(exponents)
}

/// At the nodes of the start, the weights that integrate the fit exactly, times `scale`.
fn integrating(quadrature: &Quadrature, exponents: &[f64], scale: f64) -> Option<Vec<Vec<f64>>> {
    let matrix = vandermonde(exponents)?;
    let row = |n| {
        let mut row = Vec::from_iter(exponents.iter().map(|&e| scale * quadrature.exact(e, n)));
        matrix.solve(&mut row);
        row
    };
    Some((1..exponents.len()).map(row).collect())
}

/// At those nodes, the weights that give the fit from its derivative. Solving for them leaves a
/// small residual on every power, which inverting the weights of the derivative would not.
fn undifferentiating(quadrature: &Quadrature, exponents: &[f64]) -> Option<Vec<Vec<f64>>> {
    let rising = &exponents[1..];
    let matrix = Lu::of(rising.len(), |row, j| quadrature.exact(rising[row], j + 1))?;
    let row = |n| {
        let mut row = Vec::from_iter(rising.iter().map(|&e| power(n, e)));
        matrix.solve(&mut row);
        row.insert(0, 0.0);
        row
    };
    Some((1..exponents.len()).map(row).collect())
}

/// The start with these `weights`. Later steps get the rule's error on the fit, times `scale`.
fn start(
    quadrature: &Quadrature,
    exponents: &[f64],
    weights: Vec<Vec<f64>>,
    scale: f64,
) -> Option<Start> {
    let fit = Lu::of(exponents.len(), |j, column| power(j, exponents[column]))?;
    let errors: Vec<_> = exponents.iter().map(|&e| quadrature.error_on(e)).collect();
    let column = move |samples: &[f64]| {
        let mut coefficients = samples.to_vec();
        fit.solve(&mut coefficients);
        Expansion::combine(&errors, &coefficients)
            .into_sequence()
            .scaled(scale)
    };
    Some(Start {
        weights,
        column: Box::new(column),
    })
}

pub(super) fn scheme(system: &mut System, options: &Options) -> Result<Implicit> {
    let method = system.report.method;
    let generator = Generator::of(method).expect("only Lubich's methods come here");
    let is_refused = options.derivative_form && system.orders.iter().any(|&alpha| alpha > 1.0);
    method.refuse_if(
        is_refused,
        "has no derivative form above order 1",
        Method::Grunwald,
    )?;
    let exponents = choose_exponents(system, options, generator.order())?;
    let rule = |&alpha: &f64| {
        let (scale, steps) = (system.scale(alpha), system.grid.steps());
        let order = if options.derivative_form {
            -alpha
        } else {
            alpha
        };
        let quadrature = Quadrature::new(generator, order, steps);
        let (first, lag) = quadrature.weights();
        Some(if options.derivative_form {
            let weights = undifferentiating(&quadrature, &exponents)?;
            let start = start(&quadrature, &exponents, weights, 1.0)?;
            solved_for_state(scale, first, lag, Some(start))
        } else {
            let weights = integrating(&quadrature, &exponents, scale)?;
            Rule {
                kernel: Kernel::uniform(lag.scaled(scale)),
                diagonal: scale * first,
                start: Some(start(&quadrature, &exponents, weights, scale)?),
            }
        })
    };
    let rules = system
        .orders
        .iter()
        .map(rule)
        .collect::<Option<_>>()
        .ok_or_else(|| {
            Error::invalid("starting_exponents", &exponents, "further apart, or fewer")
        })?;
    let form = if options.derivative_form {
        Form::Derivative
    } else {
        Form::Integral
    };
    let nodes = (1..exponents.len()).map(|node| node as f64).collect();
    Implicit::new(system, options, form, nodes, rules)
}

/// The first BDF rule for the derivative, which needs no starting weights.
pub(super) fn grunwald(system: &System, alpha: f64) -> Rule {
    let (first, lag) = Quadrature::new(Generator::Bdf(1), -alpha, system.grid.steps()).weights();
    solved_for_state(system.scale(alpha), first, lag, None)
}
