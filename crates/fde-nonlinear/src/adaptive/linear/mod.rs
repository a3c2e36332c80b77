//! The linear equations of Newton's iteration: `(I − J·W)·x = r`, over all stages and components.
//!
//! A few equations are solved by an inverse. For many, that would cost `STAGES³` times a Jacobian's
//! factors. GMRES then takes over, preconditioned by the lower Crout factor of `W`, with which the
//! stages decouple (van der Houwen and de Swart, 1997).

mod gmres;
mod inverse;

use std::array::from_fn;

use qvolt_toeplitz::Lu;

use self::gmres::KRYLOV_STEPS;
use self::inverse::FEW;
use super::radau::{Matrix, RADAU, STAGES, Stages, apply, integration};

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
    /// For a few equations, by columns.
    inverse: Vec<f64>,
    /// For many: those of each stage's block.
    factors: Vec<Lu>,
}

impl Linear {
    pub fn bytes(dim: usize) -> u128 {
        16 * STAGES as u128 * dim as u128 * (dim + KRYLOV_STEPS) as u128
    }

    pub fn new(orders: &[f64], groups: &[usize]) -> Self {
        let dim = groups.len();
        let (blocks, whole) = if dim <= FEW {
            (0, STAGES * dim)
        } else {
            (STAGES, 0)
        };
        Self {
            integrals: orders.iter().copied().map(Integral::new).collect(),
            groups: groups.to_vec(),
            jacobians: vec![0.0; STAGES * dim * dim],
            inverse: vec![0.0; whole * whole],
            factors: (0..blocks).map(|_| Lu::new(dim)).collect(),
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
        let dim = self.groups.len();
        for (e, &group) in self.groups.iter().enumerate() {
            let Integral {
                total,
                lower,
                scale,
                ..
            } = &self.integrals[group];
            for c in 0..dim {
                let slopes: Stages = from_fn(|i| -scale * self.jacobians[(i * dim + c) * dim + e]);
                for (i, block) in self.factors.iter_mut().enumerate() {
                    block.entries[c * dim + e] = f64::from(c == e) + slopes[i] * lower[i][i];
                }
                let columns = self
                    .inverse
                    .as_chunks_mut::<STAGES>()
                    .0
                    .chunks_exact_mut(dim);
                for (j, column) in columns.skip(e * STAGES).take(STAGES).enumerate() {
                    column[c] = from_fn(|i| slopes[i] * total[j][i]);
                    column[c][j] += f64::from(c == e);
                }
            }
        }
        match self.is_large() {
            true => self.factors.iter_mut().all(Lu::factor),
            false => inverse::invert(STAGES * dim, &mut self.inverse),
        }
    }

    /// Replaces `r` by `x`, and tells whether that worked. A change of `tolerances[c]` in any
    /// component of the state matters equally.
    #[inline]
    pub fn solve(&self, x: &mut [Stages], tolerances: &[f64]) -> bool {
        if self.is_large() {
            return self.gmres(x, tolerances);
        }
        inverse::multiply(&self.inverse, x.as_flattened_mut());
        true
    }
}
