//! The symbol route: sequences read off their generating functions, with no inversion.
//!
//! Every sequence that a solve needs is `N/D`, where `D = 1 − μ·(W − 1)` is the symbol of the
//! system's matrix. Its first entries come from substitution. Each later dyadic block is a contour
//! integral around the cut of `W`, plus the residue at the one zero of `D`. That is `O(log n)` work.

mod block;
mod contour;
mod generating;
mod pole;

use num_complex::Complex64;
use qvolt_toeplitz::LowerToeplitz;
use qvolt_tt::{Entrywise, Qtt};

pub(crate) use self::block::{Block, DEGREES, chebyshev_points};
use self::contour::NODES;
pub(crate) use self::generating::{Generating, REACH, Symbols};
pub(crate) use self::pole::Pole;
use crate::check::worse;
use crate::system::System;
use crate::{Error, Result};

/// The first `2^HEAD_BITS` entries come from substitution.
const HEAD_BITS: u32 = 5;
const HEAD: usize = 1 << HEAD_BITS;

/// The sequences, in the terms of [`System`].
#[derive(Clone, Copy)]
pub(crate) enum Sequence {
    /// The kernel `K`.
    Kernel,
    /// `y` without a forcing. Its tail keeps its digits however far it decays.
    Relaxation,
    /// `u` for a drive that is `constant` at every grid point, and `first` more at `t = 0`.
    Response { constant: f64, first: f64 },
}

/// A damped sequence.
pub(crate) struct Expansion {
    pub values: Qtt<f64>,
    /// The largest mismatch where one block ends and the next begins. Each has a contour of its
    /// own, and the first meets the substitution.
    pub seam: f64,
}

impl Sequence {
    /// The sequence on `2^bits` entries. What it holds beyond the last step does not matter.
    pub fn expand(self, system: &System, bits: u32, tol: Entrywise) -> Result<Expansion> {
        let mut head = self.head(system)?;
        let steps = system.grid.steps();
        let pole = system.pole.filter(|_| steps > HEAD as u64);
        let residue = pole.map_or(0.0, |pole| self.residue(system, &pole));
        // A mode that is not smooth on a block is a train of its own.
        let apart = pole.filter(|pole| pole.alternates || system.rate > 0.0);
        if let Some(pole) = apart {
            head.iter_mut()
                .enumerate()
                .for_each(|(k, x)| *x -= residue * pole.mode(k));
        }

        let block = |level: u32| {
            let start = f64::from(level).exp2();
            let (rate, share) = match pole.filter(|pole| !pole.alternates) {
                Some(pole) => (
                    pole.rate,
                    contour::missed_share(pole.rate, start) - f64::from(apart.is_some()),
                ),
                None => (0.0, 0.0),
            };
            let extra = |k: f64| {
                if share == 0.0 {
                    0.0
                } else {
                    share * residue * (rate * k).exp()
                }
            };
            contour::integral(start, &self.on_contour(system, start), extra)
        };
        let blocks: Vec<Block<f64>> = (HEAD_BITS..bits).map(block).collect();
        let (mut seam, mut before) = (0.0, head.get(HEAD).copied().unwrap_or(0.0));
        for (block, level) in blocks.iter().zip(HEAD_BITS..) {
            let start = f64::from(level).exp2();
            seam = worse(seam, (block.at(start) - before).abs());
            before = block.at(2.0 * start);
        }
        if !(seam.is_finite() && head.iter().all(|x| x.is_finite())) {
            return Err(Error::Overflow);
        }

        let in_head = |k: f64| head.get(k as usize).copied().unwrap_or(0.0);
        let in_blocks = |k: f64| {
            let place = (k as u64).checked_ilog2()?.checked_sub(HEAD_BITS)?;
            // The last entry of the vector can round up to its length.
            Some(blocks[(place as usize).min(blocks.len() - 1)].at(k))
        };
        let mut values = if system.rate == 0.0 {
            Qtt::interpolate(bits, |k| in_blocks(k).unwrap_or_else(|| in_head(k)), tol)?
        } else {
            // The blocks are smooth only before damping, and the head is of one size only after.
            let tail = Qtt::interpolate(bits, |k| in_blocks(k).unwrap_or(0.0), tol)?;
            let head = Qtt::interpolate(HEAD_BITS, |k| in_head(k) * system.damping(k), tol)?;
            tail.times_exponential(-system.rate)?
                .add(&head.resize(bits)?)?
        };
        if let Some(pole) = apart {
            let mode = Qtt::constant(bits, residue)?.times_exponential(pole.rate - system.rate)?;
            values = values.add(&if pole.alternates {
                mode.alternate()
            } else {
                mode
            })?;
        }
        Ok(Expansion { values, seam })
    }

    /// The first entries, and one more to meet the first block.
    fn head(self, system: &System) -> Result<Vec<f64>> {
        let (weights, count) = (&system.weights, system.grid.steps().min(HEAD as u64 + 1));
        let right_side = |k: u64| match self {
            Self::Kernel if k == 0 => 0.0,
            Self::Kernel => weights.lag(k),
            Self::Relaxation => {
                system.y0 * (system.diagonal.recip() + system.coupling * weights.start(k + 1))
            }
            Self::Response { constant, first } => {
                constant * system.weight_sum(k) + first * weights.start(k + 1)
            }
        };
        let column = (0..count).map(|p| system.column_at(p as f64)).collect();
        let right_side: Vec<f64> = (0..count).map(right_side).collect();
        if !right_side.iter().all(|x| x.is_finite()) {
            return Err(Error::Overflow);
        }
        Ok(LowerToeplitz::new(column)?.solve_by_substitution(&right_side)?)
    }

    /// `N`, for entries numbered by their grid index. A multiple of `D` may be added: it only
    /// changes entry 0.
    fn numerator(self, system: &System, symbols: &Symbols) -> Complex64 {
        match self {
            Self::Kernel => symbols.lags,
            Self::Relaxation => {
                system.y0
                    * (symbols.centred_ones / system.diagonal
                        + system.coupling * symbols.centred_starts)
            }
            Self::Response { constant, first } => {
                constant * symbols.row_sums + first * symbols.starts
            }
        }
    }

    /// The factor of the pole's mode.
    fn residue(self, system: &System, pole: &Pole) -> f64 {
        let first_entry = if matches!(self, Self::Kernel) {
            1.0
        } else {
            pole.mode(1)
        };
        -self.numerator(system, &pole.symbols).re / (system.coupling * pole.symbols.slope.re)
            * first_entry
    }

    /// The generating function at the nodes for the block that begins at `start`.
    fn on_contour(self, system: &System, start: f64) -> [Complex64; NODES] {
        let is_stiff = system.coupling.abs() * system.weight_sum(start as u64) > 1.0;
        contour::nodes(start).map(|s| {
            let symbols = system.generating().at(s);
            let reciprocal = (1.0 - system.coupling * symbols.lags).finv();
            match self {
                // The same but for the constant −1/μ, which would drown the rest.
                Self::Kernel if is_stiff => reciprocal / system.coupling,
                Self::Kernel => symbols.lags * reciprocal,
                // Entry `k` belongs to grid index `k + 1`.
                _ => self.numerator(system, &symbols) * reciprocal * s.exp(),
            }
        })
    }
}
