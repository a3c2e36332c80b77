//! The fractional Adams method: the rectangle rule predicts, and the trapezoidal rule corrects.

use super::volterra::Volterra;
use super::{Scheme, product};
use crate::corrector::Corrector;
use crate::error::Attempt;
use crate::system::System;
use crate::{Method, Options, Result};

pub(super) struct Adams {
    volterra: Volterra,
    corrector: Corrector,
    local: Vec<f64>,
}

impl Adams {
    pub fn new(system: &mut System, options: &Options) -> Result<Self> {
        let both = |&alpha| {
            (
                product::trapezoid(system, alpha),
                product::left_rectangle(system, alpha),
            )
        };
        let (rules, predictors) = system.orders.iter().map(both).unzip();
        let mut corrector = Corrector::new(system, options);
        if system.report.method == Method::PeceFapi {
            corrector.add_feedback(system)?;
        }
        Ok(Self {
            volterra: Volterra::new(system, options.history, rules, predictors)?,
            corrector,
            local: system.by_component(|alpha| system.local(alpha)),
        })
    }
}

impl Scheme for Adams {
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
            local,
        } = self;
        if index == 1 {
            system.eval_at_start(&mut corrector.slope)?;
        }
        volterra.memory.push(&corrector.slope);
        volterra.advance(system, t);
        system.taylor(t, &mut corrector.guess);
        for (c, sum) in volterra.memory.sums(1).iter().enumerate() {
            corrector.guess[c] += sum + local[c] * corrector.slope[c];
        }
        corrector.correct(system, t, (&volterra.known, &volterra.diagonal), y)
    }
}
