//! The rate at which the inverse grows.
//!
//! Transforms and roundings make errors in proportion to the largest entry, and a growing inverse
//! magnifies those in the early entries. So entry `k` of every vector is multiplied by
//! `exp(−rate·k)`, which leaves the convolutions as they are.

use crate::{Error, Result};

/// Each prefix is this much longer than the one that predicts its rate.
const STRIDE: u64 = 8;
const SHORTEST_PREFIX: u64 = 8;
/// Growth by so many factors of `e` does no harm.
const HARMLESS: f64 = 3.0;
/// A prefix that grows by less leaves the next one undamped.
const LEAST_TREND: f64 = 1.0;
/// The natural logarithm of the largest double.
const LARGEST_EXPONENT: f64 = 709.0;
/// The most inversions at the full length.
const MOST_TRIES: usize = 3;

/// The damped inverse of a leading block.
pub(super) trait Inverse {
    fn rate(&self) -> f64;

    /// `Σ |entry k|·exp(rate·(k − len))` over the first `len` entries, or a little more.
    fn mass(&self, len: u64, rate: f64) -> Result<f64>;

    /// By how many factors of `e` the undamped inverse grows over `len` entries.
    fn growth(&self, len: u64) -> Result<f64> {
        let rate = self.rate();
        let log_mass = |len: u64| Ok::<_, Error>(self.mass(len, rate)?.ln() + rate * len as f64);
        let (first, half, whole) = (log_mass(1)?, log_mass(len.div_ceil(2))?, log_mass(len)?);
        // The first bound is for a late burst, and the second for growth that has stopped.
        Ok((whole - first).min(2.0 * (whole - half)).max(0.0))
    }

    /// Whether the damping suits the growth.
    fn is_level(&self, len: u64) -> Result<bool> {
        Ok((self.growth(len)? - self.rate() * len as f64).abs() <= HARMLESS)
    }
}

/// Inverts ever longer prefixes, each damped at the rate that the one before shows. `invert` takes
/// the length and the rate.
pub(super) fn climb<I: Inverse>(
    steps: u64,
    mut invert: impl FnMut(u64, f64) -> Result<I>,
) -> Result<I> {
    let shorter = |len: &u64| Some(len / STRIDE).filter(|&len| len >= SHORTEST_PREFIX);
    let prefixes: Vec<u64> = std::iter::successors(shorter(&steps), shorter).collect();
    let rate_of = |inverse: &I, len: u64, least: f64| match inverse.growth(len)? {
        growth if growth > LARGEST_EXPONENT => Err(Error::Overflow),
        growth if growth < least => Ok(0.0),
        growth => Ok(growth / len as f64),
    };
    let mut rate = 0.0;
    for &len in prefixes.iter().rev() {
        rate = rate_of(&invert(len, rate)?, len, LEAST_TREND)?;
    }
    for _ in 1..MOST_TRIES {
        let inverse = invert(steps, rate)?;
        let measured = rate_of(&inverse, steps, HARMLESS)?;
        if inverse.is_level(steps)? {
            return Ok(inverse);
        }
        rate = measured;
    }
    invert(steps, rate)
}
