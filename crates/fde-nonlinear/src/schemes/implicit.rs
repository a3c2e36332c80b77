//! Any implicit rule: its first steps solved together, and every later one by Newton's iteration.

use super::Scheme;
use super::volterra::{Rule, Volterra};
use crate::error::Attempt;
use crate::newton::{Newton, Stages};
use crate::system::System;
use crate::{Error, Options, Result};

/// What the history holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// Values of `f`.
    Integral,
    /// The same, but the one at the start time has no weight and may be infinite.
    RightIntegral,
    /// Values of `y − P(t)`.
    Derivative,
}

pub(super) struct Implicit {
    form: Form,
    volterra: Volterra,
    newton: Newton,
    /// The positions of the start's nodes, in steps, and the iteration that couples them.
    nodes: Vec<f64>,
    coupled: Option<Newton>,
    /// The states of the steps that the start covers.
    started: Vec<f64>,
    covered: u64,
    /// The state before the previous one.
    older: Vec<f64>,
    sample: Vec<f64>,
    /// The sample at the start time.
    first: Vec<f64>,
}

impl Implicit {
    pub fn new(
        system: &mut System,
        options: &Options,
        form: Form,
        nodes: Vec<f64>,
        rules: Vec<Rule>,
    ) -> Result<Self> {
        let (count, covered) = (nodes.len(), nodes.last().map_or(0, |&node| node as u64));
        let (steps, method) = (system.grid.steps(), system.report.method);
        let expected = format_args!("at least {covered} for the start of {method}");
        Error::require(steps >= covered, "steps", steps, expected)?;
        let volterra = Volterra::new(system, options.history, rules, Vec::new())?;
        let mut weights = Vec::new();
        for (i, j) in (0..count * count).map(|index| (index / count, index % count)) {
            let weight = |&group: &usize| volterra.starts[group].weights[i][j + 1];
            weights.extend(system.group.iter().map(weight));
        }
        let coupled = (count > 0).then(|| Newton::new(system, count, weights));
        Ok(Self {
            form,
            coupled: coupled.transpose()?,
            newton: Newton::new(system, 1, volterra.diagonal.clone())?,
            volterra,
            nodes,
            started: Vec::new(),
            covered,
            older: system.y0().to_vec(),
            sample: system.zeros(),
            first: system.zeros(),
        })
    }

    /// Sets `sample` to the first one, and `older` to the state just after the start time.
    fn sample_start_time(&mut self, system: &mut System) -> Attempt {
        if self.form != Form::Integral {
            return Ok(());
        }
        system.eval_at_start(&mut self.sample)?;
        if system.jumps {
            let (times, known) = ([system.grid.t_start], system.y0().to_vec());
            let stages = Stages {
                times: &times,
                known: &known,
            };
            let weights = system.by_component(|alpha| system.local(alpha));
            let usual = self.newton.replace_weights(weights);
            self.newton.solve(system, stages, &known, &mut self.older)?;
            self.newton.replace_weights(usual);
            system.report.state_after_jump = Some(self.older.clone());
            system.eval(times[0], &self.older, &mut self.sample)?;
        }
        Ok(())
    }

    /// The states at the start's nodes.
    fn solve_start(&mut self, system: &mut System, times: &[f64]) -> Attempt<Vec<f64>> {
        let dim = system.dim();
        let mut states = self.older.repeat(times.len());
        let mut known = states.clone();
        let mut are_given = false;
        for (i, &t) in times.iter().enumerate() {
            are_given = system.start_value(t, &mut states[i * dim..][..dim])?;
            let known = &mut known[i * dim..][..dim];
            system.taylor(t, known);
            for (c, &group) in system.group.iter().enumerate() {
                known[c] += self.volterra.starts[group].weights[i][0] * self.sample[c];
            }
        }
        if let Some(mut coupled) = self.coupled.take().filter(|_| !are_given) {
            let stages = Stages {
                times,
                known: &known,
            };
            coupled.solve(system, stages, &self.older, &mut states)?;
        }
        Ok(states)
    }

    #[cold]
    fn start(&mut self, system: &mut System) -> Attempt {
        self.sample_start_time(system)?;
        self.first.copy_from_slice(&self.sample);
        self.volterra.memory.push(&self.sample);
        let times: Vec<_> = self.nodes.iter().map(|&x| system.grid.time_at(x)).collect();
        let states = self.solve_start(system, &times)?;
        let mut samples = self.sample.clone();
        for (i, state) in states.chunks_exact(system.dim()).enumerate() {
            if self.form == Form::Derivative {
                self.sample_state(system, times[i], state);
            } else {
                system.eval(times[i], state, &mut self.sample)?;
            }
            samples.extend(&self.sample);
            if self.nodes[i].fract() == 0.0 {
                self.keep_sample(system, self.nodes[i] as u64);
                self.started.extend(state);
            }
        }
        self.volterra
            .set_columns(system, &samples, self.covered + 1);
        Ok(())
    }

    #[inline]
    fn keep_sample(&mut self, system: &mut System, index: u64) {
        if index == 1 && self.form == Form::Integral {
            system
                .watch
                .note_layer(&self.first, &self.sample, &self.volterra.diagonal);
        }
        self.volterra.memory.push(&self.sample);
    }

    #[inline]
    fn sample_state(&mut self, system: &System, t: f64, y: &[f64]) {
        system.taylor(t, &mut self.sample);
        for (sample, y) in self.sample.iter_mut().zip(y) {
            *sample = y - *sample;
        }
    }
}

impl Scheme for Implicit {
    fn step(
        &mut self,
        system: &mut System,
        index: u64,
        t: f64,
        previous: &[f64],
        y: &mut [f64],
    ) -> Attempt {
        if index == 1 {
            self.start(system)?;
        }
        for ((y, older), &previous) in y.iter_mut().zip(&mut self.older).zip(previous) {
            (*y, *older) = (2.0 * previous - *older, previous);
        }
        if index <= self.covered {
            y.copy_from_slice(&self.started[(index as usize - 1) * y.len()..][..y.len()]);
            return Ok(());
        }
        self.volterra.advance(system, t);
        let stages = Stages {
            times: &[t],
            known: &self.volterra.known,
        };
        self.newton.solve(system, stages, previous, y)?;
        if self.form == Form::Derivative {
            self.sample_state(system, t, y);
        } else {
            // A new evaluation of f would multiply the iteration's error by the stiffness.
            let parts = self.newton.increment.iter().zip(&self.volterra.diagonal);
            for (sample, (increment, diagonal)) in self.sample.iter_mut().zip(parts) {
                *sample = increment / diagonal;
            }
        }
        self.keep_sample(system, index);
        Ok(())
    }
}
