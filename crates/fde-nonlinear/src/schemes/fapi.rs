//! Picard and feedback-accelerated Picard sweeps for ordinary equations (Wang et al., 2024).
//!
//! On nodes `s_k` with Lagrange basis `ℓ_k`, Picard's value is `p_i = x_n + h·Σ P_ik·g_k`. The first
//! feedback adds `J_i·Σ H_ik·(h·Σ Q_kl·x_l − h²·g_k)`, and the second `−h·Σ P_ik·J_k·(x_k − p_k)`,
//! where `P_ik = ∫₀^s_i ℓ_k`, `H_ik = ∫₀^s_i (s − s_i)·ℓ_k` and `Q_kl = ℓ_l′(s_k)`.

use super::Scheme;
use crate::corrector::Sweeps;
use crate::error::Attempt;
use crate::interpolation::{lagrange, lagrange_slope};
use crate::system::System;
use crate::{Method, Options, Result};

const EULER: &[f64] = &[0.0, 1.0];
const ADAMS: &[f64] = &[-2.0, -1.0, 0.0, 1.0];
const LOBATTO: &[f64] = &[0.0, 0.25, 0.75, 1.0];
/// The Adams-Bashforth weights, the oldest first.
pub(crate) const BASHFORTH: [f64; 4] = [-9.0 / 24.0, 37.0 / 24.0, -59.0 / 24.0, 55.0 / 24.0];
/// The start of the Adams methods is converged collocation.
const START_SWEEPS: Sweeps = Sweeps {
    limit: 100,
    tol: Some(1e-14),
};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Feedback {
    None,
    First,
    Second,
}

type Matrix = [[f64; 4]; 4];

#[derive(Clone, Copy)]
pub(crate) struct Variant {
    pub nodes: &'static [f64],
    pub feedback: Feedback,
}

/// `h·P`, `h²·H` and `h·H·Q`.
pub(crate) struct Tableau {
    pub integral: Matrix,
    pub second_integral: Matrix,
    pub on_states: Matrix,
}

impl Variant {
    pub fn of(method: Method) -> Option<Self> {
        use Method::*;
        let nodes = match method {
            MePicard | MeFapi1 | MeFapi2 => EULER,
            AbmPicard | AbmFapi1 | AbmFapi2 => ADAMS,
            IrkPicard | IrkFapi1 | IrkFapi2 => LOBATTO,
            _ => return None,
        };
        let feedback = match method {
            MeFapi1 | AbmFapi1 | IrkFapi1 => Feedback::First,
            MeFapi2 | AbmFapi2 | IrkFapi2 => Feedback::Second,
            _ => Feedback::None,
        };
        Some(Self { nodes, feedback })
    }

    pub fn tableau(self, h: f64) -> Tableau {
        let (positions, count) = (self.nodes, self.nodes.len());
        let matrix = |entry: &dyn Fn(usize, usize) -> f64| -> Matrix {
            let padded = |i: usize, k| if i.max(k) < count { entry(i, k) } else { 0.0 };
            std::array::from_fn(|i| std::array::from_fn(|k| padded(i, k)))
        };
        // Gauss's rule of three points is exact here.
        let moment = |i: usize, k: usize, power: i32| -> f64 {
            let (end, offset) = (positions[i], 0.15f64.sqrt());
            let at = |u: f64| {
                lagrange(|j| positions[j], count, k, u * end) * (u * end - end).powi(power)
            };
            end * (5.0 * (at(0.5 - offset) + at(0.5 + offset)) + 8.0 * at(0.5)) / 18.0
        };
        let through_slopes = |i, l| -> f64 {
            (0..count)
                .map(|k| moment(i, k, 1) * lagrange_slope(positions, l, k))
                .sum()
        };
        Tableau {
            integral: matrix(&|i, k| h * moment(i, k, 0)),
            second_integral: matrix(&|i, k| h * h * moment(i, k, 1)),
            on_states: matrix(&|i, l| h * through_slopes(i, l)),
        }
    }
}

/// The nodes of one step. Vectors hold node after node.
struct Nodes {
    positions: &'static [f64],
    /// The node at the start of the step; those after it are unknown.
    base: usize,
    feedback: Feedback,
    sweeps: Sweeps,
    tableau: Tableau,
    states: Vec<f64>,
    slopes: Vec<f64>,
    next: Vec<f64>,
    products: Vec<f64>,
}

pub(super) struct Fapi {
    nodes: Nodes,
    is_cold: bool,
    /// For the Adams methods: their starter, and the slope before the first node.
    starter: Option<Nodes>,
    oldest_slope: Vec<f64>,
}

impl Nodes {
    fn new(system: &System, variant: Variant, sweeps: Sweeps) -> Self {
        let (positions, count) = (variant.nodes, variant.nodes.len());
        let zeros = vec![0.0; count * system.dim()];
        Self {
            positions,
            base: positions.partition_point(|&s| s < 0.0),
            feedback: variant.feedback,
            sweeps,
            tableau: variant.tableau(system.grid.step_size()),
            states: zeros.clone(),
            slopes: zeros.clone(),
            next: zeros.clone(),
            products: zeros,
        }
    }

    /// Starts every unknown node on the line from `state` with `share` of the `slope`.
    fn draw_line(&mut self, h: f64, state: &[f64], slope: &[f64], share: f64) {
        self.slopes[..slope.len()].copy_from_slice(slope);
        for (node, position) in self
            .states
            .chunks_exact_mut(state.len())
            .zip(self.positions)
        {
            for (c, value) in node.iter_mut().enumerate() {
                *value = state[c] + share * position * h * slope[c];
            }
        }
    }

    /// Sweeps over the unknown nodes of step `index`, and writes the last of them to `y`.
    fn correct(&mut self, system: &mut System, index: u64, y: &mut [f64]) -> Attempt {
        let (dim, count) = (y.len(), self.positions.len());
        let time = |s: &f64| system.grid.time_at((index - 1) as f64 + s);
        let times: [f64; 4] = std::array::from_fn(|k| self.positions.get(k).map_or(0.0, time));
        let unknown = (self.base + 1) * dim..;
        for sweep in 1.. {
            for (k, &t) in times[..count].iter().enumerate().skip(self.base + 1) {
                system.eval(
                    t,
                    &self.states[k * dim..][..dim],
                    &mut self.slopes[k * dim..][..dim],
                )?;
            }
            self.sweep(system, times)?;
            let (old, new) = (
                &mut self.states[unknown.clone()],
                &self.next[unknown.clone()],
            );
            let is_done = self.sweeps.are_done(sweep, old, new)?;
            for (c, (old, new)) in old.iter().zip(new).skip(old.len() - dim).enumerate() {
                system.watch.note_gap(c, new - old);
            }
            old.copy_from_slice(new);
            if is_done {
                break;
            }
        }
        y.copy_from_slice(&self.states[(count - 1) * dim..]);
        Ok(())
    }

    fn sweep(&mut self, system: &mut System, times: [f64; 4]) -> Attempt {
        let (dim, count, base) = (system.dim(), self.positions.len(), self.base);
        let combine = |row: &[f64; 4], vectors: &[f64], c: usize, origin: f64| -> f64 {
            (0..count)
                .map(|k| row[k] * (vectors[k * dim + c] - origin))
                .sum()
        };
        system.report.work.iterations += 1;
        let first = if self.feedback == Feedback::Second {
            0
        } else {
            base
        };
        for i in (first..count).filter(|&i| i != base) {
            let node = i * dim..(i + 1) * dim;
            for (c, at) in node.clone().enumerate() {
                let start = self.states[base * dim + c];
                self.next[at] = start + combine(&self.tableau.integral[i], &self.slopes, c, 0.0);
                self.products[at] = match self.feedback {
                    Feedback::None => 0.0,
                    Feedback::First => {
                        combine(&self.tableau.on_states[i], &self.states, c, start)
                            - combine(&self.tableau.second_integral[i], &self.slopes, c, 0.0)
                    }
                    Feedback::Second => self.states[at] - self.next[at],
                };
            }
            let point = (&self.states[node.clone()], &self.slopes[node.clone()]);
            system.jacobian_times(times[i], point, &mut self.products[node])?;
        }
        for at in (base + 1) * dim..count * dim {
            self.next[at] += match self.feedback {
                Feedback::Second => -combine(
                    &self.tableau.integral[at / dim],
                    &self.products,
                    at % dim,
                    0.0,
                ),
                _ => self.products[at],
            };
        }
        Ok(())
    }
}

impl Fapi {
    pub fn new(system: &mut System, options: &Options) -> Result<Self> {
        let variant = Variant::of(system.report.method).expect("only these methods come here");
        if variant.feedback != Feedback::None {
            system.prepare_products()?;
        }
        let starter = || {
            Nodes::new(
                system,
                Variant {
                    nodes: LOBATTO,
                    feedback: Feedback::None,
                },
                START_SWEEPS,
            )
        };
        Ok(Self {
            nodes: Nodes::new(system, variant, Sweeps::new(options)),
            is_cold: options.cold_start,
            starter: (variant.nodes == ADAMS).then(starter),
            oldest_slope: system.zeros(),
        })
    }
}

impl Scheme for Fapi {
    fn step(
        &mut self,
        system: &mut System,
        index: u64,
        t: f64,
        previous: &[f64],
        y: &mut [f64],
    ) -> Attempt {
        let (nodes, dim, h) = (&mut self.nodes, y.len(), system.grid.step_size());
        // `y` holds the slope at the previous state until the step is corrected.
        system.eval(system.grid.time(index - 1), previous, y)?;
        let Some(starter) = &mut self.starter else {
            nodes.draw_line(h, previous, y, f64::from(!self.is_cold));
            return nodes.correct(system, index, y);
        };
        self.oldest_slope.copy_from_slice(&nodes.slopes[..dim]);
        for (vectors, latest) in [(&mut nodes.states, previous), (&mut nodes.slopes, y)] {
            vectors.copy_within(dim..3 * dim, 0);
            vectors[2 * dim..3 * dim].copy_from_slice(latest);
        }
        if index <= 3 {
            starter.draw_line(h, previous, y, 1.0);
            return if system.start_value(t, y)? {
                Ok(())
            } else {
                starter.correct(system, index, y)
            };
        }
        for (c, previous) in previous.iter().enumerate() {
            let later = (1..4).map(|k| BASHFORTH[k] * nodes.slopes[(k - 1) * dim + c]);
            let slope = BASHFORTH[0] * self.oldest_slope[c] + later.sum::<f64>();
            nodes.states[3 * dim + c] = previous + h * slope;
        }
        nodes.correct(system, index, y)
    }
}
