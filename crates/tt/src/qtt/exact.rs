//! Vectors whose cores are known in closed form.

use num_complex::Complex64;

use super::{Qtt, check_finite, digit};
use crate::train::Core;
use crate::{Result, Scalar};

impl<T: Scalar> Qtt<T> {
    /// The vector of `2^bits` equal entries. Its ranks are 1.
    ///
    /// # Errors
    /// Like every constructor, if `bits` is not in `1..=63` or an argument is not finite.
    pub fn constant(bits: u32, value: T) -> Result<Self> {
        check_finite("the value", value)?;
        let ones = Core::new(1, 2, 1, vec![T::one(); 2]);
        Ok(Self::closed(
            &[value],
            vec![ones; Self::check_bits(bits)?],
            &[T::one()],
        ))
    }

    /// The vector that is `value` at `index` and zero elsewhere. Its ranks are 1.
    pub fn spike(bits: u32, index: u64, value: T) -> Result<Self> {
        check_finite("the value", value)?;
        let cores = (0..Self::check_bits(bits)?).map(|level| selector(digit(index, level)));
        let spike = Self::closed(&[value], cores.collect(), &[T::one()]);
        spike.check_index(index)?;
        Ok(spike)
    }

    /// The vector `exp(rate·k)`. Its ranks are 1.
    ///
    /// # Errors
    /// [`Error::Overflow`](crate::Error::Overflow) if the last entry overflows.
    pub fn exponential(bits: u32, rate: T) -> Result<Self> {
        let vector = Self::constant(bits, T::one())?.times_exponential(rate)?;
        vector.entry(vector.size() - 1)?;
        Ok(vector)
    }

    /// The vector `Σ coefficients[j]·x^j` at `x = k/2^bits`. Its ranks are the degree plus 1.
    pub fn polynomial(bits: u32, coefficients: &[T]) -> Result<Self> {
        coefficients
            .iter()
            .try_for_each(|&c| check_finite("a coefficient", c))?;
        let rank = coefficients.len();
        if rank == 0 {
            return Self::constant(bits, T::zero());
        }
        // Column j expands ((digit + x)/2)^j in powers of x.
        let mut core = Core::zeros(rank, 2, rank);
        for half in 0..2 {
            core[(0, half, 0)] = T::one();
            for j in 1..rank {
                for i in 0..=j {
                    let lower = if i > 0 {
                        core[(i - 1, half, j - 1)]
                    } else {
                        T::zero()
                    };
                    core[(i, half, j)] = (lower + core[(i, half, j - 1)] * half as f64) * 0.5;
                }
            }
        }
        let mut at_zero = vec![T::zero(); rank];
        at_zero[0] = T::one();
        Self::closed(&at_zero, vec![core; Self::check_bits(bits)?], coefficients).finite()
    }

    /// Multiplies entry `k` by `(−1)^k`. The ranks stay as they are.
    #[must_use]
    pub fn alternate(&self) -> Self {
        let mut cores = self.cores().to_vec();
        cores[0]
            .data
            .iter_mut()
            .skip(1)
            .step_by(2)
            .for_each(|x| *x = -*x);
        Self::new(cores)
    }

    /// Multiplies entry `k` by `exp(rate·k)`. The ranks stay as they are.
    pub fn times_exponential(&self, rate: T) -> Result<Self> {
        check_finite("the rate", rate)?;
        let mut cores = self.cores().to_vec();
        modulate(&mut cores, rate);
        Self::new(cores).finite()
    }
}

/// Multiplies by `exp(rate·k)`, where `k` has the digits of these cores.
pub(super) fn modulate<T: Scalar>(cores: &mut [Core<T>], rate: T) {
    let rate: Complex64 = rate.into();
    for (level, core) in cores.iter_mut().enumerate() {
        let factor = T::nearest((rate * (level as f64).exp2()).exp());
        for upper in core.data.chunks_exact_mut(core.left).skip(1).step_by(2) {
            upper.iter_mut().for_each(|x| *x *= factor);
        }
    }
}

/// The core of rank 1 that is 1 at `digit` and 0 at the other.
pub(super) fn selector<T: Scalar>(digit: usize) -> Core<T> {
    Core::from_fn(1, 2, 1, |_, i, _| T::from(f64::from(i == digit)))
}
