//! The linear equations of Newton's iteration: `(I − J·W)·x = r`, over all stages and components.
//!
//! A few equations are solved by elimination. For many, that would cost `STAGES³` times a Jacobian's
//! factors. GMRES then takes over, preconditioned by the lower Crout factor of `W`, with which the
//! stages decouple (van der Houwen and de Swart, 1997).

use std::array::from_fn;

use super::radau::{Matrix, RADAU, STAGES, Stages, apply, integration};
use crate::lu::Lu;

/// The most components for elimination.
const FEW: usize = 6;
const KRYLOV_STEPS: usize = 40;
const KRYLOV_TOL: f64 = 1e-7;

/// The integral of order `α` on the unit step, as one of an order in `(0, 1]` and then whole ones.
///
/// Each is collocated in turn. That stays stable on stiff problems, as one rule of order `α > 1`
/// would not.
pub(super) struct Integral {
    pub alpha: f64,
    pub fraction: f64,
    pub whole: usize,
    pub fractional: Matrix,
    pub total: Matrix,
    lower: Matrix,
    /// The step under way to the power `α`.
    pub scale: f64,
}

impl Integral {
    pub fn new(alpha: f64) -> Self {
        let whole = alpha.ceil() - 1.0;
        let fractional = integration(&RADAU.nodes, alpha - whole);
        let integrate = |column| apply([0.0; STAGES], 1.0, &RADAU.integral, &column);
        let total = (0..whole as usize).fold(fractional, |matrix, _| matrix.map(integrate));
        let mut lower = total;
        for k in 0..STAGES {
            let pivot = lower[k];
            for column in &mut lower[k + 1..] {
                *column = from_fn(|i| column[i] - column[k] / pivot[k] * pivot[i]);
            }
        }
        Self {
            alpha,
            fraction: alpha - whole,
            whole: whole as usize,
            fractional,
            total,
            lower,
            scale: 0.0,
        }
    }

    /// `base + W·slopes`.
    #[inline]
    pub fn of(&self, base: Stages, slopes: &Stages) -> Stages {
        apply(base, self.scale, &self.total, slopes)
    }
}

pub(super) struct Linear {
    /// One for each distinct order, and the index of each component's.
    pub integrals: Vec<Integral>,
    groups: Vec<usize>,
    /// `∂f/∂y` by stage, row and column.
    pub jacobians: Vec<f64>,
    /// Of the whole matrix, or of each stage's block.
    factors: Vec<Lu>,
}

fn inner(a: &[f64], b: &[f64]) -> f64 {
    crate::history::dot(a, b)
}

impl Linear {
    pub fn bytes(dim: usize) -> u128 {
        16 * STAGES as u128 * dim as u128 * (dim + KRYLOV_STEPS) as u128
    }

    pub fn new(orders: &[f64], groups: &[usize]) -> Self {
        let dim = groups.len();
        let (count, size) = if dim <= FEW {
            (1, STAGES * dim)
        } else {
            (STAGES, dim)
        };
        Self {
            integrals: orders.iter().copied().map(Integral::new).collect(),
            groups: groups.to_vec(),
            jacobians: vec![0.0; STAGES * dim * dim],
            factors: (0..count).map(|_| Lu::new(size)).collect(),
        }
    }

    #[inline]
    pub fn integral(&self, component: usize) -> &Integral {
        &self.integrals[self.groups[component]]
    }

    /// The derivatives of one component of `f` at a stage.
    #[inline]
    pub fn gradient(&self, stage: usize, component: usize) -> &[f64] {
        let dim = self.groups.len();
        &self.jacobians[(stage * dim + component) * dim..][..dim]
    }

    pub fn is_large(&self) -> bool {
        self.groups.len() > FEW
    }

    /// Gives every stage the Jacobian of this one.
    pub fn share_jacobian(&mut self, stage: usize) {
        let size = self.groups.len().pow(2);
        for other in (0..STAGES).filter(|&other| other != stage) {
            self.jacobians
                .copy_within(stage * size..(stage + 1) * size, other * size);
        }
    }

    /// Tells whether the matrix is regular.
    pub fn factor(&mut self) -> bool {
        let (dim, mut factors) = (self.groups.len(), std::mem::take(&mut self.factors));
        if let [whole] = &mut factors[..] {
            for (row, entries) in whole.entries.chunks_exact_mut(STAGES * dim).enumerate() {
                let (stage, blocks) = (row % STAGES, entries.as_chunks_mut::<STAGES>().0);
                for (e, derivative) in self.gradient(stage, row / STAGES).iter().enumerate() {
                    let Integral { total, scale, .. } = self.integral(e);
                    blocks[e] = from_fn(|j| -derivative * scale * total[j][stage]);
                }
                entries[row] += 1.0;
            }
        } else {
            for (stage, block) in factors.iter_mut().enumerate() {
                for (c, entries) in block.entries.chunks_exact_mut(dim).enumerate() {
                    for (e, derivative) in self.gradient(stage, c).iter().enumerate() {
                        let Integral { lower, scale, .. } = self.integral(e);
                        entries[e] = f64::from(c == e) - derivative * scale * lower[stage][stage];
                    }
                }
            }
        }
        self.factors = factors;
        self.factors.iter_mut().all(Lu::factor)
    }

    /// Replaces `r` by `x`, and tells whether that worked. A change of `tolerances[c]` in any
    /// component of the state matters equally.
    #[inline]
    pub fn solve(&self, x: &mut [Stages], tolerances: &[f64]) -> bool {
        match &self.factors[..] {
            [whole] => whole.solve(x.as_flattened_mut()),
            _ => return self.gmres(x, tolerances),
        }
        true
    }

    /// Applies `(I − J·L)⁻¹`.
    fn precondition(&self, x: &mut [Stages]) {
        for (stage, block) in self.factors.iter().enumerate() {
            let earlier = |(e, x): (usize, &Stages)| {
                let Integral { lower, scale, .. } = self.integral(e);
                scale * (0..stage).map(|j| lower[j][stage] * x[j]).sum::<f64>()
            };
            let known: Vec<f64> = x.iter().enumerate().map(earlier).collect();
            let side = |(c, x): (usize, &Stages)| x[stage] + inner(self.gradient(stage, c), &known);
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
                x[stage] -= inner(self.gradient(stage, c), &state);
            }
        }
    }

    /// Saad and Schultz (1986), with Givens rotations.
    fn gmres(&self, x: &mut [Stages], tolerances: &[f64]) -> bool {
        let weigh = |x: &mut [Stages], power: i32| {
            for (c, (x, tolerance)) in x.iter_mut().zip(tolerances).enumerate() {
                let weight = (self.integral(c).scale / tolerance).max(1e-100).powi(power);
                *x = x.map(|value| weight * value);
            }
        };
        let normalize = |x: &mut [f64]| {
            let norm = inner(x, x).sqrt();
            x.iter_mut().for_each(|value| *value /= norm);
            norm
        };
        let mut next = x.to_vec();
        self.precondition(&mut next);
        weigh(&mut next, 1);
        let mut residuals = vec![normalize(next.as_flattened_mut())];
        let goal = KRYLOV_TOL * residuals[0];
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
                let overlap = inner(vector, flat);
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
