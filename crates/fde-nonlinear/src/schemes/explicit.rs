//! Rules that need no value of `f` at the new time.

use super::{Scheme, product};
use crate::error::Attempt;
use crate::history::Memory;
use crate::system::System;
use crate::{Method, Options, Result};

pub(super) struct Explicit {
    memory: Memory,
    local: Vec<f64>,
    slope: Vec<f64>,
}

impl Explicit {
    pub fn new(system: &mut System, options: &Options) -> Result<Self> {
        let kernel = match system.report.method {
            Method::AbcExplicit => product::left_line,
            _ => product::left_rectangle,
        };
        let kernels = system
            .orders
            .iter()
            .map(|&a| vec![kernel(system, a)])
            .collect();
        Ok(Self {
            memory: Memory::new(system, options.history, kernels)?,
            local: system.by_component(|alpha| system.local(alpha)),
            slope: system.zeros(),
        })
    }
}

impl Scheme for Explicit {
    fn step(
        &mut self,
        system: &mut System,
        index: u64,
        t: f64,
        previous: &[f64],
        y: &mut [f64],
    ) -> Attempt {
        match index {
            1 => system.eval_at_start(&mut self.slope)?,
            _ => system.eval(system.grid.time(index - 1), previous, &mut self.slope)?,
        }
        self.memory.push(&self.slope);
        system.taylor(t, y);
        for (c, sum) in self.memory.sums(0).iter().enumerate() {
            y[c] += sum + self.local[c] * self.slope[c];
        }
        Ok(())
    }
}
