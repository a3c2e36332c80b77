//! Collocation at the Chebyshev-Lobatto nodes of each step (Bu, 2022).
//!
//! The past is a block Toeplitz convolution: the samples at each of the `p` nodes have a memory,
//! with a kernel for each node that they act on.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;
use std::sync::Arc;

use qvolt_toeplitz::Lu;

use super::cell::Cell;
use super::{Chebyshev, add_multiple};
use crate::error::Attempt;
use crate::history::{Kernel, Memory, Sequence};
use crate::newton::{Newton, Stages};
use crate::schemes::Scheme;
use crate::system::{System, max_abs};
use crate::{Cause, Error, Options, Result};

const MAX_DEGREE: usize = 16;

/// The weights of one order, scaled to the grid.
struct Weights {
    scale: f64,
    current: Cell,
    /// The polynomials of a past step, each with the nodes that it spans.
    panels: Vec<(Range<usize>, Cell)>,
}

impl Weights {
    fn new(alpha: f64, scale: f64, nodes: &[f64], panel_degree: usize) -> Self {
        let panel = |first: usize| {
            let own = &nodes[first..=first + panel_degree];
            let local = |node: &f64| (node - own[0]) / (own[panel_degree] - own[0]);
            let cell = Cell::new(alpha, own.iter().map(local).collect());
            (first..first + panel_degree, cell)
        };
        let firsts = (0..nodes.len() - 1).step_by(panel_degree);
        Self {
            scale,
            current: Cell::new(alpha, nodes.to_vec()),
            panels: firsts.map(panel).collect(),
        }
    }

    /// Of node `source`, `lag` steps back, on node `target`.
    fn get(&self, lag: f64, target: usize, source: usize) -> f64 {
        let nodes = &self.current.nodes;
        if lag == 0.0 {
            return self.scale * self.current.weights(nodes[target], &(0.0..1.0))[source];
        }
        let share = |(ends, cell): &(Range<usize>, Cell)| {
            let span = nodes[ends.start]..nodes[ends.end];
            let is_inside = (ends.start..=ends.end).contains(&source);
            is_inside.then(|| cell.weights(lag + nodes[target], &span)[source - ends.start])
        };
        self.scale * self.panels.iter().filter_map(share).sum::<f64>()
    }

    fn kernel(self: &Arc<Self>, target: usize, source: usize) -> Kernel {
        let (own, same) = (self.clone(), self.clone());
        if source + 1 < self.current.nodes.len() {
            let lag = Sequence::smooth(move |k| own.get(k, target, source));
            return Kernel::new(lag, Sequence::zero());
        }
        // The end of one step is the start of the next.
        let lag = move |k| own.get(k, target, source) + own.get(k - 1.0, target, 0);
        let end = move |k| same.get(k - 1.0, target, 0);
        Kernel::new(Sequence::smooth(lag), Sequence::smooth(end))
    }
}

/// Refuses a step across a pole of the solution. Several stages have a root even there, which one
/// stage would reject by the sign of `det(I − w·∂f/∂y)`; so that sign is checked after a large change.
struct Guard {
    /// `w` of each component: that of the trapezoidal rule, for two nodes.
    weights: Vec<f64>,
    sizes: Vec<f64>,
    lu: Lu,
}

impl Guard {
    /// The share of a component's size from which a change is large.
    const LARGE: f64 = 0.1;

    fn new(system: &mut System, degree: usize) -> Result<Self> {
        system.claim(8 * (system.dim() as u128).pow(2))?;
        let share = 2.0 / degree.max(2) as f64;
        Ok(Self {
            weights: system
                .by_component(|alpha| share * system.scale(alpha) / libm::tgamma(alpha + 2.0)),
            sizes: system.zeros(),
            lu: Lu::new(system.dim()),
        })
    }

    fn check(
        &mut self,
        system: &mut System,
        t: f64,
        previous: &[f64],
        (y, slope): (&[f64], &[f64]),
    ) -> Attempt {
        let dim = y.len();
        if (0..dim).all(|c| (y[c] - previous[c]).abs() <= Self::LARGE * system.watch.peak(c)) {
            return Ok(());
        }
        let least = 1e-3 * max_abs(y) + 1e-200;
        for (c, size) in self.sizes.iter_mut().enumerate() {
            *size = y[c].abs().max(1e-3 * system.watch.peak(c));
            if *size < 1e-200 {
                *size = least;
            }
        }
        system.jacobian(t, (y, slope), &self.sizes, &mut self.lu.entries)?;
        for (index, entry) in self.lu.entries.iter_mut().enumerate() {
            *entry = f64::from(index % (dim + 1) == 0) - self.weights[index / dim] * *entry;
        }
        if self.lu.factor() && self.lu.determinant_sign < 0.0 {
            return Err(Cause::NewtonFailed);
        }
        Ok(())
    }
}

/// Vectors hold node after node, without the one at the start of the step.
pub(crate) struct Block {
    nodes: Vec<f64>,
    memories: Vec<Memory>,
    newton: Newton,
    guard: Guard,
    /// By component: `f` at the start time, and its weight on the first node.
    first: Vec<f64>,
    first_weights: Vec<f64>,
    times: Vec<f64>,
    known: Vec<f64>,
    states: Vec<f64>,
    slopes: Vec<f64>,
}

impl Block {
    pub fn new(
        system: &mut System,
        options: &Options,
        parameters: Chebyshev,
        is_full: bool,
    ) -> Result<Self> {
        let degree = parameters.chosen_degree(is_full);
        let is_valid = (1..=MAX_DEGREE).contains(&degree) && (is_full || degree.is_multiple_of(2));
        let expected = format_args!("from 1 to {MAX_DEGREE}, and even for the quadratic history");
        Error::require(is_valid, "degree", degree, expected)?;
        let node = |j: usize| (FRAC_PI_2 * j as f64 / degree as f64).sin().powi(2);
        let nodes: Vec<_> = (0..=degree).map(node).collect();
        let panel_degree = if is_full { degree } else { 2 };
        let of_order = |&alpha: &f64| {
            let scale = system.scale(alpha);
            Arc::new(Weights::new(alpha, scale, &nodes, panel_degree))
        };
        let weights: Vec<_> = system.orders.iter().map(of_order).collect();

        let (mut memories, mut current) = (Vec::new(), Vec::new());
        for node in 1..=degree {
            let kernels = |own: &Arc<Weights>| (1..=degree).map(|j| own.kernel(j, node)).collect();
            let kernels = weights.iter().map(kernels).collect();
            memories.push(Memory::new(system, options.history, kernels)?);
            for source in 1..=degree {
                let by_order = Vec::from_iter(weights.iter().map(|own| own.get(0.0, node, source)));
                current.extend(system.group.iter().map(|&group| by_order[group]));
            }
        }
        let first_weight = |&group: &usize| weights[group].get(0.0, 1, 0);
        let stages = vec![0.0; degree * system.dim()];
        Ok(Self {
            nodes,
            memories,
            first: system.zeros(),
            first_weights: system.group.iter().map(first_weight).collect(),
            newton: Newton::new(system, degree, current)?,
            guard: Guard::new(system, degree)?,
            times: vec![0.0; degree],
            known: stages.clone(),
            states: stages.clone(),
            slopes: stages,
        })
    }
}

impl Scheme for Block {
    fn step(
        &mut self,
        system: &mut System,
        index: u64,
        t: f64,
        previous: &[f64],
        y: &mut [f64],
    ) -> Attempt {
        let dim = y.len();
        if index == 1 {
            system.eval_at_start(&mut self.first)?;
            (self.slopes.chunks_exact_mut(dim))
                .for_each(|slope| slope.copy_from_slice(&self.first));
        }
        for (memory, slope) in self.memories.iter_mut().zip(self.slopes.chunks_exact(dim)) {
            memory.push(slope);
        }
        for (j, known) in self.known.chunks_exact_mut(dim).enumerate() {
            self.times[j] = t - (1.0 - self.nodes[j + 1]) * system.grid.step_size();
            system.taylor(self.times[j], known);
            for memory in &self.memories {
                add_multiple(known, 1.0, memory.sums(j));
            }
            self.states[j * dim..][..dim].copy_from_slice(previous);
        }
        let (times, known) = (&self.times[..], &self.known[..]);
        (self.newton).solve(system, Stages { times, known }, previous, &mut self.states)?;
        for (j, slope) in self.slopes.chunks_exact_mut(dim).enumerate() {
            let state = &self.states[j * dim..][..dim];
            system.eval(times[j], state, slope)?;
            (self.guard).check(system, times[j], previous, (state, slope))?;
        }
        if index == 1 {
            (system.watch).note_layer(&self.first, &self.slopes, &self.first_weights);
        }
        y.copy_from_slice(&self.states[self.states.len() - dim..]);
        Ok(())
    }
}
