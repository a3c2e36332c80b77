//! The methods. Each is a few weights on top of the shared memory, Newton solver and corrector.

mod adams;
mod deng;
mod derivative;
mod explicit;
mod extrapolating;
pub(crate) mod fapi;
mod implicit;
mod jacobi;
pub(crate) mod lubich;
mod product;
mod quadratic_start;
mod simpson;
mod volterra;

use self::implicit::{Form, Implicit};
use crate::collocation::{Block, Expansion, Forgetful, Interpolating, Piecewise, Sampled};
use crate::error::Attempt;
use crate::system::System;
use crate::{History, Method, Options, Result};

/// A method at work on one problem.
pub(crate) trait Scheme: Send {
    /// Writes to `y` the state at `t`, the end of step number `index`. Steps come in order, from 1.
    fn step(
        &mut self,
        system: &mut System,
        index: u64,
        t: f64,
        previous: &[f64],
        y: &mut [f64],
    ) -> Attempt;
}

pub(crate) fn build(system: &mut System, options: &Options) -> Result<Box<dyn Scheme>> {
    use Method::*;
    let implicit = |system: &mut System, form, nodes: &[f64], rule: fn(&System, f64) -> _| {
        let rules = system
            .orders
            .iter()
            .map(|&alpha| rule(system, alpha))
            .collect();
        Implicit::new(system, options, form, nodes.to_vec(), rules).map(Box::new)
    };
    Ok(match system.report.method {
        Adaptive => {
            let expected = "given to a stepper, as the adaptive method needs whole runs";
            return Err(crate::Error::invalid(
                "steps",
                format_args!("missing"),
                expected,
            ));
        }
        Trapezoid => implicit(system, Form::Integral, &[], product::trapezoid)?,
        // A nested mesh interpolates from the first sample, though that has no weight.
        Rectangle if matches!(options.history, History::Nested { .. }) => {
            implicit(system, Form::Integral, &[], product::right_rectangle)?
        }
        Rectangle => implicit(system, Form::RightIntegral, &[], product::right_rectangle)?,
        Pc3Implicit | AbcImplicit => {
            implicit(system, Form::Integral, &[0.5, 1.0], product::quadratic)?
        }
        L1 => implicit(system, Form::Derivative, &[], derivative::l1)?,
        Grunwald => implicit(system, Form::Derivative, &[], lubich::grunwald)?,
        Hadamard => implicit(system, Form::Derivative, &[1.0, 2.0], derivative::hadamard)?,
        Bdf1 | Bdf2 | Bdf3 | Bdf4 | Bdf5 | Bdf6 | LubichTrapezoid | NewtonGregory => {
            Box::new(lubich::scheme(system, options)?)
        }
        RectangleExplicit | AbcExplicit | Spline => {
            Box::new(explicit::Explicit::new(system, options)?)
        }
        Pece | PeceFapi | AbcPece => Box::new(adams::Adams::new(system, options)?),
        Deng | DengIncremental => Box::new(deng::Deng::new(system, options)?),
        Pc2 | Pc3 | AbcPc3 => Box::new(extrapolating::Extrapolating::new(system, options)?),
        Chebyshev(own) => Box::new(Block::new(system, options, own, false)?),
        ChebyshevFull(own) => Box::new(Block::new(system, options, own, true)?),
        Kernelized(own) => {
            let rectangle = |&alpha: &f64| vec![product::left_rectangle(system, alpha)];
            let predictors = system.orders.iter().map(rectangle).collect();
            Box::new(Interpolating::new(system, options, own, predictors)?)
        }
        SplineDivergent => Box::new(Forgetful::new(system, options)?),
        Hybrid(_) | Nonpolynomial(_) => {
            let fitted = Piecewise::fit(system, options)?;
            Box::new(Sampled(move |t, y: &mut [f64]| fitted.write(t, y)))
        }
        EulerPolynomial(own) => {
            let fitted = Expansion::fit(system, options, own)?;
            Box::new(Sampled(move |t, y: &mut [f64]| fitted.write(t, y)))
        }
        Jacobi => Box::new(jacobi::Jacobi::new(system, options)?),
        Simpson38Main | Simpson38Improved => Box::new(simpson::Simpson::new(system, options)?),
        MePicard | MeFapi1 | MeFapi2 | AbmPicard | AbmFapi1 | AbmFapi2 | IrkPicard | IrkFapi1
        | IrkFapi2 => Box::new(fapi::Fapi::new(system, options)?),
    })
}
