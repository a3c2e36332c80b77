//! The first two steps of the explicit methods of order 3, by way of the times ¼ and ½.

use std::ops::Range;

use qvolt_fde_linear::Weights;

use crate::Derivative;
use crate::error::Attempt;
use crate::system::System;

/// The times at which `f` is kept, in steps.
const NODES: [f64; 5] = [0.0, 0.25, 0.5, 1.0, 2.0];

/// An interval, and the nodes of the polynomial that stands for `f` on it.
type Panel<'a> = (Range<f64>, &'a [f64]);

pub(super) struct QuadraticStart {
    slopes: [Vec<f64>; NODES.len()],
}

fn slot(node: f64) -> usize {
    NODES.partition_point(|&other| other < node)
}

fn weights(alpha: f64, target: f64, (panel, nodes): Panel) -> Vec<f64> {
    match *nodes {
        [a, b, c] => Weights::panel(alpha, target, panel, [a, b, c]).to_vec(),
        [a, b] => Weights::panel(alpha, target, panel, [a, b]).to_vec(),
        _ => Weights::panel(alpha, target, panel, [nodes[0]]).to_vec(),
    }
}

impl QuadraticStart {
    pub fn new(system: &System) -> Self {
        Self {
            slopes: NODES.map(|_| system.zeros()),
        }
    }

    /// Takes step 1 or 2, and replaces `slope` by `f` at its end.
    pub fn step(
        &mut self,
        system: &mut System,
        index: u64,
        y: &mut [f64],
        slope: &mut [f64],
    ) -> Attempt {
        let targets = if index == 1 {
            self.slopes[0].copy_from_slice(slope);
            &NODES[1..4]
        } else {
            &NODES[4..]
        };
        for &x in targets {
            let t = system.grid.time_at(x);
            if system.start_value(t, y)? {
                system.eval(t, y, &mut self.slopes[slot(x)])?;
            } else if system.derivative == Derivative::Caputo {
                self.reach_in_halves(system, x, y)?;
            } else {
                self.reach_at_once(system, x, y)?;
            }
        }
        slope.copy_from_slice(&self.slopes[slot(index as f64)]);
        Ok(())
    }

    /// `f` at 0, ½ and 1.
    pub fn first_cell(&self) -> Vec<f64> {
        [0.0, 0.5, 1.0]
            .map(|node| &self.slopes[slot(node)][..])
            .concat()
    }

    /// The procedure of Nguyen and Jang (2017).
    fn reach_in_halves(&mut self, system: &mut System, x: f64, y: &mut [f64]) -> Attempt {
        let m = x / 2.0;
        if x == NODES[1] {
            self.iterate(system, x, &[(0.0..x, &[0.0])], y)?;
            return self.iterate(system, x, &[(0.0..x, &[0.0, x])], y);
        }
        let early: &[f64] = if x == 2.0 {
            &[0.0, 0.5, 1.0]
        } else {
            &[0.0, m]
        };
        self.iterate(system, x, &[(0.0..m, early), (m..x, &[m])], y)?;
        self.iterate(system, x, &[(0.0..m, early), (m..x, &[m, x])], y)?;
        if x == 2.0 {
            self.iterate(system, x, &[(0.0..m, early), (m..x, &[0.0, m, x])], y)
        } else {
            self.iterate(system, x, &[(0.0..x, &[0.0, m, x])], y)
        }
    }

    /// The procedure of Aljhani et al., which needs a first value of `f` at the target itself.
    fn reach_at_once(&mut self, system: &mut System, x: f64, y: &mut [f64]) -> Attempt {
        let m = x / 2.0;
        if x == NODES[1] {
            y.copy_from_slice(system.y0());
            system.eval(system.grid.time_at(x), y, &mut self.slopes[1])?;
            return self.reach_in_halves(system, x, y);
        }
        for c in 0..y.len() {
            let f = |node| self.slopes[slot(node)][c];
            self.slopes[slot(x)][c] = match x {
                0.5 => 2.0 * f(m) - f(0.0),
                _ => 6.0 * f(m) - 8.0 * f(m / 2.0) + 3.0 * f(0.0),
            };
        }
        for nodes in [&[m][..], &[m, x], &[0.0, m, x]] {
            self.iterate(system, x, &[(0.0..x, nodes)], y)?;
        }
        Ok(())
    }

    /// Computes `y` at `x` from the slopes as they stand, and then the slope at `x` anew.
    fn iterate(&mut self, system: &mut System, x: f64, panels: &[Panel], y: &mut [f64]) -> Attempt {
        let t = system.grid.time_at(x);
        system.taylor(t, y);
        for (c, &alpha) in system.equations.alpha.iter().enumerate() {
            y[c] += system.local(alpha) * self.slopes[slot(x)][c];
            for panel in panels {
                for (weight, &node) in weights(alpha, x, panel.clone()).iter().zip(panel.1) {
                    y[c] += system.scale(alpha) * weight * self.slopes[slot(node)][c];
                }
            }
        }
        system.eval(t, y, &mut self.slopes[slot(x)])
    }
}
