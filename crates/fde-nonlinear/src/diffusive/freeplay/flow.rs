//! The exact flow of `X′ = B·X`, where `B` depends on which of three pieces holds a position.
//!
//! Precise integration (Zhong and Williams, 1994) doubles a short step again and again. Keeping
//! every doubling makes a switch a bisection, with one product a halving and no new exponential.

use ndarray::{Array1, Array2};

/// The halvings of a step. The force is continuous, so the state errs by the square of the last.
pub(super) const LEVELS: usize = 32;

/// The largest sum of a row's sizes.
pub(super) fn norm(matrix: &Array2<f64>) -> f64 {
    let sums = matrix.rows().into_iter();
    sums.fold(0.0, |max, row| row.mapv(f64::abs).sum().max(max))
}

/// `exp(B·step/2^k) − I` for `k ≤ LEVELS`. With the identity in it, the small entries would be lost.
fn increments(generator: &Array2<f64>, step: f64) -> Vec<Array2<f64>> {
    let halvings = ((norm(generator) * step).log2().min(1000.0) as usize + 13).max(LEVELS);
    let a = generator * (step * 0.5f64.powi(halvings as i32));
    let square = a.dot(&a);
    let mut increment = &a + &square / 2.0 + square.dot(&(&a / 6.0 + &square / 24.0));
    let mut levels = Vec::new();
    for level in (0..=halvings).rev() {
        if level <= LEVELS {
            levels.push(increment.clone());
        }
        increment = increment.dot(&increment) + increment * 2.0;
    }
    levels.reverse();
    levels
}

pub(super) struct Flow {
    /// By piece and then level.
    increments: [Vec<Array2<f64>>; 3],
    step: f64,
    edges: [f64; 2],
    /// Where the state holds the position and its velocity.
    places: [usize; 2],
    piece: usize,
    pub state: Array1<f64>,
}

impl Flow {
    pub fn new(
        generators: [Array2<f64>; 3],
        step: f64,
        edges: [f64; 2],
        places: [usize; 2],
        state: Vec<f64>,
    ) -> Self {
        Self {
            increments: generators.map(|generator| increments(&generator, step)),
            piece: edges.partition_point(|&edge| edge < state[places[0]]),
            state: state.into(),
            step,
            edges,
            places,
        }
    }

    /// Whether a position is outside the present piece by more than rounding.
    fn leaves(&self, x: f64) -> bool {
        let beyond = |edge: f64, sign: f64| sign * (x - edge) > 1e-13 * edge.abs();
        (self.piece > 0 && beyond(self.edges[self.piece - 1], -1.0))
            || (self.piece < 2 && beyond(self.edges[self.piece], 1.0))
    }

    /// Advances from `t` by `step/2^level`.
    pub fn advance(&mut self, level: usize, t: f64, switches: &mut Vec<f64>) {
        let length = self.step * 0.5f64.powi(level as i32);
        let next = self.increments[self.piece][level].dot(&self.state) + &self.state;
        let [(x, next_x), (v, next_v)] = self.places.map(|i| (self.state[i], next[i]));
        // Around a turning point the position may leave and come back.
        let reach = length * (v - next_v);
        let may_leave = self.leaves(next_x) || (v * next_v <= 0.0 && self.leaves(x + reach));
        if may_leave && level < LEVELS && next_x.is_finite() {
            self.advance(level + 1, t, switches);
            return self.advance(level + 1, t + 0.5 * length, switches);
        }
        self.state = next;
        if self.leaves(next_x) {
            self.piece = self.edges.partition_point(|&edge| edge < next_x);
            switches.push(t + 0.5 * length);
        }
    }
}
