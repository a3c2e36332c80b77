//! The Simpson 3/8 schemes: a cubic on each step, through two inner stages.
//!
//! The values of `f` at the starts of the steps and at their two inner points are three sequences,
//! each with a memory of its own.

use qvolt_fde_linear::Weights;

use super::Scheme;
use super::product::cell;
use crate::error::Attempt;
use crate::history::{Kernel, Memory, Sequence};
use crate::system::System;
use crate::{Method, Options, Result};

const NODES: [f64; 4] = [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0];

/// One estimate of `y` inside a step, after which `f` is evaluated there.
struct Pass {
    /// The node that it aims at: 1, 2 or 3.
    target: usize,
    /// The memory and the kernel of each sum over the finished steps.
    sums: Vec<(usize, usize)>,
    /// For each order, the weights of the current step's nodes.
    weights: Vec<[f64; 4]>,
}

/// A pass for one order: its target, its kernel on the first few sequences, and its weights.
type Recipe = (usize, Vec<Kernel>, [f64; 4]);

pub(super) struct Simpson {
    memories: Vec<Memory>,
    passes: Vec<Pass>,
    slopes: [Vec<f64>; 4],
}

/// The weights of the first `N` nodes over the current step as far as the target.
fn current<const N: usize>(alpha: f64, target: usize) -> [f64; 4] {
    let (x, nodes) = (NODES[target], std::array::from_fn(|i| NODES[i]));
    let weights: [f64; N] = Weights::panel(alpha, x, 0.0..x, nodes);
    std::array::from_fn(|i| weights.get(i).copied().unwrap_or(0.0))
}

/// The kernels of the polynomial through the first `N` nodes of every finished step.
///
/// The first sequence is one sample ahead, as it already holds the start of the current step.
fn finished<const N: usize>(alpha: f64, target: usize) -> Vec<Kernel> {
    let nodes: [f64; N] = std::array::from_fn(|i| NODES[i]);
    let weight = move |steps_back: f64, node: usize| match steps_back {
        0.0 => 0.0,
        _ => cell(alpha, steps_back + NODES[target], nodes)
            .get(node)
            .copied()
            .unwrap_or(0.0),
    };
    let ends = Kernel::new(
        Sequence::smooth(move |k| weight(k - 1.0, 0) + weight(k, 3)),
        Sequence::smooth(move |k| weight(k - 1.0, 0)),
    );
    let inner = |node| Kernel::uniform(Sequence::smooth(move |k| weight(k, node)));
    [ends].into_iter().chain((1..N.min(3)).map(inner)).collect()
}

fn recipes(method: Method, alpha: f64) -> Vec<Recipe> {
    let predict = |target| {
        (
            target,
            finished::<1>(alpha, target),
            current::<1>(alpha, target),
        )
    };
    let correct = |target, weights| (target, finished::<4>(alpha, target), weights);
    let mut recipes = if method == Method::Simpson38Main {
        // Rectangles that are shifted by a third of a step, so that the last ends at the target.
        let third = NODES[1];
        let shifted = Kernel::new(
            Sequence::smooth(move |k| cell(alpha, k, [0.0])[0]),
            Sequence::smooth(move |k| Weights::panel(alpha, k - 1.0 + third, 0.0..third, [0.0])[0]),
        );
        let lines = (2, finished::<2>(alpha, 2), current::<2>(alpha, 2));
        vec![(1, vec![shifted], [0.0; 4]), lines]
    } else {
        let (line, parabola) = (current::<2>(alpha, 1), current::<3>(alpha, 2));
        vec![
            predict(1),
            correct(1, line),
            predict(2),
            correct(2, parabola),
        ]
    };
    recipes.extend([predict(3), correct(3, current::<4>(alpha, 3))]);
    recipes
}

impl Simpson {
    pub fn new(system: &mut System, options: &Options) -> Result<Self> {
        let mut kernels = [(); 3].map(|()| vec![Vec::new(); system.orders.len()]);
        let mut passes: Vec<Pass> = Vec::new();
        for (group, &alpha) in system.orders.iter().enumerate() {
            let (scale, recipes) = (system.scale(alpha), recipes(system.report.method, alpha));
            for (index, (target, own, weights)) in recipes.into_iter().enumerate() {
                let mut sums = Vec::new();
                for (sequence, kernel) in own.into_iter().enumerate() {
                    sums.push((sequence, kernels[sequence][group].len()));
                    kernels[sequence][group].push(kernel.scaled(scale));
                }
                if group == 0 {
                    passes.push(Pass {
                        target,
                        sums,
                        weights: Vec::new(),
                    });
                }
                passes[index]
                    .weights
                    .push(weights.map(|weight| scale * weight));
            }
        }
        let memories = kernels.map(|kernels| Memory::new(system, options.history, kernels));
        Ok(Self {
            memories: memories.into_iter().collect::<Result<_>>()?,
            passes,
            slopes: NODES.map(|_| system.zeros()),
        })
    }
}

impl Scheme for Simpson {
    fn step(
        &mut self,
        system: &mut System,
        index: u64,
        _: f64,
        _: &[f64],
        y: &mut [f64],
    ) -> Attempt {
        let Self {
            memories,
            passes,
            slopes,
        } = self;
        if index == 1 {
            system.eval_at_start(&mut slopes[0])?;
        }
        memories[0].push(&slopes[0]);
        for pass in passes {
            let t = system.grid.time_at((index - 1) as f64 + NODES[pass.target]);
            for (c, y) in y.iter_mut().enumerate() {
                let mut value = system.taylor_of(c, t);
                for &(sequence, kernel) in &pass.sums {
                    value += memories[sequence].sums(kernel)[c];
                }
                for (weight, slopes) in pass.weights[system.group[c]].iter().zip(&*slopes) {
                    value += weight * slopes[c];
                }
                system.watch.note_gap(c, value - *y);
                *y = value;
            }
            system.eval(t, y, &mut slopes[pass.target])?;
        }
        memories[1].push(&slopes[1]);
        memories[2].push(&slopes[2]);
        slopes.swap(0, 3);
        Ok(())
    }
}
