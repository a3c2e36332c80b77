//! The methods of Nguyen and Jang: one sum serves both stages, with `f` extrapolated to predict.

use super::quadratic_start::QuadraticStart;
use super::volterra::Volterra;
use super::{Scheme, product};
use crate::corrector::Corrector;
use crate::error::Attempt;
use crate::system::System;
use crate::{Method, Options, Result};

pub(super) struct Extrapolating {
    volterra: Volterra,
    corrector: Corrector,
    /// For the method of order 3.
    start: Option<QuadraticStart>,
    /// For each component, the two values of `f` before the last, the later one first.
    older: Vec<[f64; 2]>,
}

impl Extrapolating {
    pub fn new(system: &mut System, options: &Options) -> Result<Self> {
        let is_linear = system.report.method == Method::Pc2;
        let rule = if is_linear {
            product::trapezoid
        } else {
            product::quadratic
        };
        let rules = system
            .orders
            .iter()
            .map(|&alpha| rule(system, alpha))
            .collect();
        Ok(Self {
            volterra: Volterra::new(system, options.history, rules, Vec::new())?,
            corrector: Corrector::new(system, options),
            start: (!is_linear).then(|| QuadraticStart::new(system)),
            older: vec![[0.0; 2]; system.dim()],
        })
    }
}

impl Scheme for Extrapolating {
    fn step(
        &mut self,
        system: &mut System,
        index: u64,
        t: f64,
        _: &[f64],
        y: &mut [f64],
    ) -> Attempt {
        let Self {
            volterra,
            corrector,
            older,
            ..
        } = self;
        if index == 1 {
            system.eval_at_start(&mut corrector.slope)?;
        }
        volterra.memory.push(&corrector.slope);
        volterra.advance(system, t);
        // A constant makes the first step of the linear method one of the Adams method.
        let weights = match self.start {
            Some(_) => [3.0, -3.0, 1.0],
            None if index == 1 => [1.0, 0.0, 0.0],
            None => [2.0, -1.0, 0.0],
        };
        for (c, (older, &last)) in older.iter_mut().zip(&corrector.slope).enumerate() {
            let slope = weights[0] * last + weights[1] * older[0] + weights[2] * older[1];
            corrector.guess[c] = volterra.known[c] + volterra.diagonal[c] * slope;
            *older = [last, older[0]];
        }
        match &mut self.start {
            Some(start) if index <= 2 => {
                start.step(system, index, y, &mut corrector.slope)?;
                if index == 2 {
                    volterra.set_columns(system, &start.first_cell(), 3);
                }
                Ok(())
            }
            None if index == 1 && system.start_value(t, y)? => {
                system.eval(t, y, &mut corrector.slope)
            }
            _ => corrector.correct(system, t, (&volterra.known, &volterra.diagonal), y),
        }
    }
}
