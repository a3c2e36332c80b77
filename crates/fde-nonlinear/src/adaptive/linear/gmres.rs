//! The iterative solve for many equations.

use super::{Integral, Linear};
use crate::adaptive::radau::{STAGES, Stages};
use crate::history::dot;

pub(super) const KRYLOV_STEPS: usize = 40;
const KRYLOV_TOL: f64 = 1e-7;
/// A residual this small, in units of the tolerances, is as good as none.
const NEGLIGIBLE: f64 = 1e-3;

impl Linear {
    /// Applies `(I − J·L)⁻¹`.
    fn precondition(&self, x: &mut [Stages]) {
        for (stage, block) in self.factors.iter().enumerate() {
            let earlier = |(e, x): (usize, &Stages)| {
                let Integral { lower, scale, .. } = self.integral(e);
                scale * (0..stage).map(|j| lower[j][stage] * x[j]).sum::<f64>()
            };
            let known: Vec<f64> = x.iter().enumerate().map(earlier).collect();
            let side = |(c, x): (usize, &Stages)| x[stage] + dot(self.gradient(stage, c), &known);
            let mut column: Vec<f64> = x.iter().enumerate().map(side).collect();
            block.solve(&mut column);
            x.iter_mut().zip(column).for_each(|(x, new)| x[stage] = new);
        }
    }

    /// Applies `I − J·W`.
    fn multiply(&self, x: &mut [Stages]) {
        let integrate = |(e, x)| self.integral(e).of([0.0; STAGES], x);
        let states: Vec<Stages> = x.iter().enumerate().map(integrate).collect();
        for stage in 0..STAGES {
            let state: Vec<f64> = states.iter().map(|state| state[stage]).collect();
            for (c, x) in x.iter_mut().enumerate() {
                x[stage] -= dot(self.gradient(stage, c), &state);
            }
        }
    }

    /// Saad and Schultz (1986), with Givens rotations.
    pub(super) fn gmres(&self, x: &mut [Stages], tolerances: &[f64]) -> bool {
        let weigh = |x: &mut [Stages], power: i32| {
            for (c, (x, tolerance)) in x.iter_mut().zip(tolerances).enumerate() {
                let weight = (self.integral(c).scale / tolerance).max(1e-100).powi(power);
                *x = x.map(|value| weight * value);
            }
        };
        let normalize = |x: &mut [f64]| {
            let norm = dot(x, x).sqrt();
            x.iter_mut().for_each(|value| *value /= norm);
            norm
        };
        let mut next = x.to_vec();
        self.precondition(&mut next);
        weigh(&mut next, 1);
        let mut residuals = vec![normalize(next.as_flattened_mut())];
        let goal = (KRYLOV_TOL * residuals[0]).max(NEGLIGIBLE);
        let (mut basis, mut columns) = (Vec::<Vec<f64>>::new(), Vec::new());
        let mut rotations: Vec<(f64, f64)> = Vec::new();
        while residuals[basis.len()].abs() > goal && basis.len() < KRYLOV_STEPS {
            basis.push(next.as_flattened().to_vec());
            weigh(&mut next, -1);
            self.multiply(&mut next);
            self.precondition(&mut next);
            weigh(&mut next, 1);
            let (flat, last) = (next.as_flattened_mut(), rotations.len());
            let mut column = Vec::new();
            for vector in &basis {
                let overlap = dot(vector, flat);
                flat.iter_mut()
                    .zip(vector)
                    .for_each(|(x, v)| *x -= overlap * v);
                column.push(overlap);
            }
            for (k, (cos, sin)) in rotations.iter().enumerate() {
                let (a, b) = (column[k], column[k + 1]);
                (column[k], column[k + 1]) = (cos * a + sin * b, cos * b - sin * a);
            }
            let below = normalize(flat);
            let length = column[last].hypot(below);
            let (cos, sin) = (column[last] / length, below / length);
            column[last] = length;
            residuals.push(-sin * residuals[last]);
            residuals[last] *= cos;
            rotations.push((cos, sin));
            columns.push(column);
        }
        let has_converged = residuals[basis.len()].abs() <= 1e4 * goal;
        x.fill([0.0; STAGES]);
        for (k, (column, vector)) in columns.iter().zip(&basis).enumerate().rev() {
            let share = residuals[k] / column[k];
            (0..k).for_each(|i| residuals[i] -= share * column[i]);
            let entries = x.as_flattened_mut().iter_mut();
            entries.zip(vector).for_each(|(x, v)| *x += share * v);
        }
        weigh(x, -1);
        has_converged
    }
}
