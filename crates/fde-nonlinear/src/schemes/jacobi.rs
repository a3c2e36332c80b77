//! The Jacobi predictor-corrector: one Gauss-Lobatto rule, stretched over the whole past.

use qvolt_special::GaussRule;

use super::Scheme;
use crate::corrector::Corrector;
use crate::error::Attempt;
use crate::grid::Grid;
use crate::solve::{Kept, run};
use crate::system::System;
use crate::{Cause, Error, Method, Options, Result, Solution};

const MAX_STENCIL: usize = 8;
const MAX_NODES: usize = 2000;
/// Steps of the starter for each step that it stands in for, and over a split interval.
const REFINEMENT: u64 = 256;
const SPLIT_STEPS: u64 = 1 << 14;

/// The quadrature for the components of one order.
struct Group {
    alpha: f64,
    over_gamma: f64,
    components: Vec<usize>,
    rule: GaussRule,
}

pub(super) struct Jacobi {
    stencil: usize,
    /// The reciprocal denominators of the Lagrange basis on `0, 1, …`.
    denominators: Vec<f64>,
    groups: Vec<Group>,
    /// The time and weight of each node before the origin, and `f` there.
    early: Vec<(f64, f64)>,
    early_slopes: Vec<f64>,
    /// `f` at every step from the origin on.
    slopes: Vec<f64>,
    /// A run of `pc3` on a fine grid, before and after it is made.
    starter: Option<Box<System>>,
    started: Option<Solution>,
    corrector: Corrector,
    known: Vec<f64>,
    diagonal: Vec<f64>,
}

fn lobatto(name: &'static str, nodes: usize, alpha: f64) -> Result<GaussRule> {
    let expected = format_args!("from 3 to {MAX_NODES} nodes");
    Error::require((3..=MAX_NODES).contains(&nodes), name, nodes, expected)?;
    GaussRule::jacobi_lobatto(nodes, alpha - 1.0, 0.0)
        .map_err(|_| Error::invalid("alpha", alpha, "from 1e-15 to 51 for a Gauss-Jacobi rule"))
}

impl Jacobi {
    pub fn new(system: &mut System, options: &Options) -> Result<Self> {
        let (stencil, grid) = (options.stencil.unwrap_or(3), system.grid);
        let expected = format_args!("from 2 to {MAX_STENCIL}");
        Error::require(
            (2..=MAX_STENCIL).contains(&stencil),
            "stencil",
            stencil,
            expected,
        )?;
        let mut groups = Vec::new();
        for (group, &alpha) in system.orders.iter().enumerate() {
            groups.push(Group {
                alpha,
                over_gamma: libm::tgamma(alpha).recip(),
                components: (0..system.dim())
                    .filter(|&c| system.group[c] == group)
                    .collect(),
                rule: lobatto("nodes", options.nodes.unwrap_or(27), alpha)?,
            });
        }
        let (mut early, mut fine_steps) = (Vec::new(), REFINEMENT * (stencil as u64 - 1));
        if let Some((_, nodes)) = options.split {
            let (rule, half) = (
                lobatto("split", nodes, 1.0)?,
                (grid.origin - grid.t_start) / 2.0,
            );
            let place = |(s, weight): (&f64, &f64)| {
                (
                    (grid.t_start + half * (1.0 + s)).min(grid.origin),
                    half * weight,
                )
            };
            early = rule.nodes().iter().zip(rule.weights()).map(place).collect();
            fine_steps = SPLIT_STEPS;
        }
        let mut starter = None;
        if options.start_values.is_none() {
            let end = grid.time(grid.steps().min(grid.lead() + stencil as u64 - 1));
            let fine = Grid::even(grid.t_start, grid.t_start, end, fine_steps)?;
            let mut equations = system.equations.clone();
            equations.visible = system.dim();
            let inner = System::new(
                equations,
                system.derivative,
                fine,
                Method::Pc3,
                &Options::new(),
            );
            starter = Some(Box::new(inner?));
        }
        system.claim(8 * system.dim() as u128 * u128::from(grid.steps() + 1))?;
        let denominator = |k: usize| {
            let others = (0..stencil).filter(|&i| i != k);
            others.map(|i| k as f64 - i as f64).product::<f64>().recip()
        };
        Ok(Self {
            stencil,
            denominators: (0..stencil).map(denominator).collect(),
            groups,
            early_slopes: vec![0.0; early.len() * system.dim()],
            early,
            slopes: Vec::with_capacity((grid.steps() as usize + 1) * system.dim()),
            starter,
            started: None,
            corrector: Corrector::new(system, options),
            known: system.zeros(),
            diagonal: system.zeros(),
        })
    }

    /// Writes the state at a time of the start, and leaves `f` there in the corrector.
    fn visit(&mut self, system: &mut System, t: f64, y: &mut [f64]) -> Attempt {
        if let Some(started) = &self.started {
            y.copy_from_slice(&started.at_time(t).expect("the starter covers the start"));
        } else {
            system.start_value(t, y)?;
        }
        system.eval(t, y, &mut self.corrector.slope)
    }

    #[cold]
    fn start(&mut self, system: &mut System, y: &mut [f64]) -> Attempt {
        if system.grid.lead() == 0 {
            system.eval_at_start(&mut self.corrector.slope)?;
            self.slopes.extend(&self.corrector.slope);
        }
        if let Some(starter) = self.starter.take() {
            let started = run(*starter, &Options::new(), Kept::Every(1), 0.0..1.0);
            let started = started.map_err(|error| match error {
                Error::Stopped(stopped) => stopped.cause,
                other => Cause::Callback(other.into()),
            })?;
            system.report.work.rhs_evaluations += started.report.work.rhs_evaluations;
            self.started = Some(started);
        }
        for node in 0..self.early.len() {
            self.visit(system, self.early[node].0, y)?;
            self.early_slopes[node * y.len()..][..y.len()].copy_from_slice(&self.corrector.slope);
        }
        Ok(())
    }

    /// The first index and the weights of the interpolation at `position` among the samples up to
    /// `last`.
    #[inline]
    fn interpolation(&self, position: f64, last: usize) -> (usize, [f64; MAX_STENCIL]) {
        let first = (position as usize + 1).saturating_sub(self.stencil.div_ceil(2));
        let first = first.min(last + 1 - self.stencil);
        let x = position - first as f64;
        let (mut weights, mut before, mut after) = ([0.0; MAX_STENCIL], 1.0, 1.0);
        for (k, denominator) in self.denominators.iter().enumerate() {
            weights[k] = before * denominator;
            before *= x - k as f64;
        }
        for k in (0..self.stencil).rev() {
            weights[k] *= after;
            after *= x - k as f64;
        }
        (first, weights)
    }

    /// Sets the guess, `known` and `diagonal` for sample number `new`, at `t`.
    fn sum(&mut self, system: &System, new: usize, t: f64) {
        let dim = system.dim();
        system.taylor(t, &mut self.known);
        // Until the end, the guess is the predictor's difference from `known`.
        self.corrector.guess.fill(0.0);
        self.diagonal.fill(0.0);
        for group in &self.groups {
            for (&(time, weight), slopes) in self.early.iter().zip(self.early_slopes.chunks(dim)) {
                let weight = weight * (t - time).powf(group.alpha - 1.0) * group.over_gamma;
                for &c in &group.components {
                    self.known[c] += weight * slopes[c];
                }
            }
            let half = new as f64 / 2.0;
            let scale = (half * system.grid.step_size()).powf(group.alpha) * group.over_gamma;
            for (node, weight) in group.rule.nodes().iter().zip(group.rule.weights()) {
                let (position, weight) = ((1.0 + node) * half, scale * weight);
                let corrected = self.interpolation(position, new);
                let reaches_new = corrected.0 + self.stencil > new;
                let predicted = reaches_new.then(|| self.interpolation(position, new - 1));
                for &c in &group.components {
                    let old_part = |(first, weights): &(usize, [f64; MAX_STENCIL])| -> f64 {
                        let indices = *first..new.min(first + self.stencil);
                        indices
                            .zip(weights)
                            .map(|(i, w)| w * self.slopes[i * dim + c])
                            .sum()
                    };
                    let shared = old_part(&corrected);
                    self.known[c] += weight * shared;
                    if let Some(predicted) = &predicted {
                        self.corrector.guess[c] += weight * (old_part(predicted) - shared);
                        self.diagonal[c] += weight * corrected.1[self.stencil - 1];
                    }
                }
            }
        }
        for (guess, known) in self.corrector.guess.iter_mut().zip(&self.known) {
            *guess += known;
        }
    }
}

impl Scheme for Jacobi {
    fn step(
        &mut self,
        system: &mut System,
        index: u64,
        t: f64,
        _: &[f64],
        y: &mut [f64],
    ) -> Attempt {
        if index == 1 {
            self.start(system, y)?;
        }
        let new = (index - system.grid.lead()) as usize;
        if new < self.stencil {
            self.visit(system, t, y)?;
        } else {
            self.sum(system, new, t);
            self.corrector
                .correct(system, t, (&self.known, &self.diagonal), y)?;
        }
        self.slopes.extend(&self.corrector.slope);
        Ok(())
    }
}
