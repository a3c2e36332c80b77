//! The step that the convolution methods share: `y_n = known + diagonal·f_n`.

use crate::history::{Kernel, Memory, Sequence, Stream};
use crate::system::System;
use crate::{History, Result};

/// A quadrature for one order, scaled to the grid.
pub(super) struct Rule {
    pub kernel: Kernel,
    /// The weight of the new value of `f`.
    pub diagonal: f64,
    pub start: Option<Start>,
}

/// How a rule treats its samples at the start time and at `s` nodes after it.
pub(super) struct Start {
    /// `y_i = P(t_i) + Σ_{j=0..s} weights[i][j]·f_j` for each of those nodes.
    pub weights: Vec<Vec<f64>>,
    pub column: Column,
}

/// From the `s + 1` first samples, what they add to every later sum beyond the kernel's share.
pub(super) type Column = Box<dyn Fn(&[f64]) -> Sequence + Send>;

pub(super) struct Volterra {
    /// Kernel 0 is the rule's own.
    pub memory: Memory,
    pub diagonal: Vec<f64>,
    pub known: Vec<f64>,
    /// For each order, if the rule has them.
    pub starts: Vec<Start>,
    /// For each component, once the start is done.
    columns: Vec<Stream>,
}

impl Volterra {
    /// `rules` has one for each distinct order, and `predictors` a second kernel for each, or none.
    pub fn new(
        system: &mut System,
        history: History,
        rules: Vec<Rule>,
        predictors: Vec<Kernel>,
    ) -> Result<Self> {
        let diagonal = system.group.iter().map(|&g| rules[g].diagonal).collect();
        let (mut kernels, mut starts) = (Vec::new(), Vec::new());
        let mut predictors = predictors.into_iter();
        for rule in rules {
            kernels.push([rule.kernel].into_iter().chain(predictors.next()).collect());
            starts.extend(rule.start);
        }
        Ok(Self {
            memory: Memory::new(system, history, kernels)?,
            diagonal,
            known: system.zeros(),
            starts,
            columns: Vec::new(),
        })
    }

    /// Takes the samples at the start time and the start nodes, for the steps from `first` on.
    pub fn set_columns(&mut self, system: &System, samples: &[f64], first: u64) {
        let column = |(component, &group): (usize, &usize)| {
            let own: Vec<_> = samples[component..]
                .iter()
                .step_by(system.dim())
                .copied()
                .collect();
            let sequence = (self.starts.get(group)?.column)(&own);
            Some(Stream::new(sequence, first, system.grid.steps()))
        };
        self.columns = system.group.iter().enumerate().filter_map(column).collect();
    }

    /// Sets `known` for the step that ends at `t`.
    #[inline]
    pub fn advance(&mut self, system: &System, t: f64) {
        system.taylor(t, &mut self.known);
        for (known, sum) in self.known.iter_mut().zip(self.memory.sums(0)) {
            *known += sum;
        }
        for (known, column) in self.known.iter_mut().zip(&mut self.columns) {
            *known += column.take();
        }
    }
}
