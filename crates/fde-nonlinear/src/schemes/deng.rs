//! Deng's scheme: the trapezoidal rule with the last `f` as its prediction.
//!
//! In its incremental form the equation at the last step is subtracted, which leaves a kernel that
//! decays for every order below 2.

use super::volterra::Volterra;
use super::{Scheme, product};
use crate::corrector::Corrector;
use crate::error::Attempt;
use crate::history::{Kernel, Tail};
use crate::system::System;
use crate::{History, Method, Options, Result};

/// A component in the incremental form.
struct Increments {
    component: usize,
    /// The weight of the last `f` in the first step, and in the later ones.
    weights: [f64; 2],
    /// The sum over the samples before the last.
    older_sum: f64,
}

pub(super) struct Deng {
    volterra: Volterra,
    corrector: Corrector,
    increments: Vec<Increments>,
    taylor: Vec<f64>,
    last_taylor: Vec<f64>,
}

impl Deng {
    pub fn new(system: &mut System, options: &Options) -> Result<Self> {
        let is_forced = system.report.method == Method::DengIncremental
            || matches!(options.history, History::Fixed { .. });
        let (mut rules, mut weights) = (Vec::new(), Vec::new());
        for &alpha in &system.orders {
            let mut rule = product::trapezoid(system, alpha);
            let Kernel { lag, end, .. } = rule.kernel.clone();
            let is_incremental = is_forced || alpha > 1.0;
            weights
                .push(is_incremental.then(|| [end.table(1)[0], lag.table(1)[0] - rule.diagonal]));
            if is_incremental {
                let (lag, end, tail) = (lag.differences(), end.differences(), Tail::Dropped);
                rule.kernel = Kernel { lag, end, tail };
            }
            rules.push(rule);
        }
        let increments = |(component, &group): (usize, &usize)| {
            weights[group].map(|weights| Increments {
                component,
                weights,
                older_sum: 0.0,
            })
        };
        Ok(Self {
            increments: system
                .group
                .iter()
                .enumerate()
                .filter_map(increments)
                .collect(),
            volterra: Volterra::new(system, options.history, rules, Vec::new())?,
            corrector: Corrector::new(system, options),
            taylor: system.y0().to_vec(),
            last_taylor: system.zeros(),
        })
    }
}

impl Scheme for Deng {
    fn step(
        &mut self,
        system: &mut System,
        index: u64,
        t: f64,
        previous: &[f64],
        y: &mut [f64],
    ) -> Attempt {
        let Self {
            volterra,
            corrector,
            taylor,
            last_taylor,
            ..
        } = self;
        if index == 1 {
            system.eval_at_start(&mut corrector.slope)?;
        }
        volterra.memory.push(&corrector.slope);
        volterra.advance(system, t);
        std::mem::swap(taylor, last_taylor);
        system.taylor(t, taylor);
        for form in &mut self.increments {
            let (c, weight) = (form.component, form.weights[usize::from(index > 1)]);
            let change =
                (taylor[c] - last_taylor[c]) + form.older_sum + weight * corrector.slope[c];
            volterra.known[c] = previous[c] + change;
            form.older_sum = volterra.memory.sums(0)[c];
        }
        for (c, guess) in corrector.guess.iter_mut().enumerate() {
            *guess = volterra.known[c] + volterra.diagonal[c] * corrector.slope[c];
        }
        corrector.correct(system, t, (&volterra.known, &volterra.diagonal), y)
    }
}
