//! Exact entrywise arithmetic. Ranks grow; nothing here rounds.

use super::scaled::finite_or_overflow;
use super::{Core, TensorTrain, check_finite, element_count, ensure_cores_fit};
use crate::linalg::scaling::normalize;
use crate::{Result, Scalar};

impl<T: Scalar> TensorTrain<T> {
    /// The sum `self + other`, whose ranks are the sums of the operands'.
    ///
    /// # Errors
    /// [`InvalidParameter`](crate::Error::InvalidParameter) if the modes differ.
    pub fn add(&self, other: &Self) -> Result<Self> {
        self.add_signed(other, 1.0)
    }

    /// The difference `self − other`; see [`add`](Self::add).
    pub fn sub(&self, other: &Self) -> Result<Self> {
        self.add_signed(other, -1.0)
    }

    fn add_signed(&self, other: &Self, sign: f64) -> Result<Self> {
        self.check_same_modes(other)?;
        let last = self.cores.len() - 1;
        let pairs = self.cores.iter().zip(&other.cores).enumerate();
        // Where the second operand's block starts: the outer bonds are shared.
        let corner = |k, x: &Core<T>| {
            let left = if k == 0 { 0 } else { x.left };
            (left, if k == last { 0 } else { x.right })
        };
        ensure_cores_fit::<T>(pairs.clone().map(|(k, (x, y))| {
            let (left, right) = corner(k, x);
            element_count(&[left + y.left, x.mode, right + y.right])
        }))?;
        let join = |(k, (x, y)): (usize, (&Core<T>, &Core<T>))| {
            let (left, right) = corner(k, x);
            let mut sum = Core::zeros(left + y.left, x.mode, right + y.right);
            add_block(&mut sum, (0, 0), x, 1.0);
            add_block(&mut sum, (left, right), y, if k == 0 { sign } else { 1.0 });
            finite_or_overflow(&sum.data).map(|()| sum)
        };
        let cores = pairs.map(join).collect::<Result<_>>()?;
        Ok(Self { cores })
    }

    /// The multiple `factor · self`, with the same ranks.
    ///
    /// # Errors
    /// [`InvalidParameter`](crate::Error::InvalidParameter) if `factor` is not finite;
    /// [`Overflow`](crate::Error::Overflow) if the cores cannot hold the result between them.
    pub fn scale(&self, factor: T) -> Result<Self> {
        check_finite("the factor", factor)?;
        let mut digits = [factor];
        // With digits below 1/2 the product cannot overflow, even a complex one.
        let exponent = normalize(&mut digits).unwrap_or(0) + 2;
        let mut cores = Self::levelled(self.cores.clone(), 0)?.cores;
        cores[0]
            .data
            .iter_mut()
            .for_each(|x| *x *= digits[0] * 0.25);
        Self::levelled(cores, exponent)
    }

    /// The entrywise product, whose ranks are the products of the operands'. It costs `O(d·n·r⁴)`.
    ///
    /// # Errors
    /// [`InvalidParameter`](crate::Error::InvalidParameter) if the modes differ;
    /// [`OutOfMemory`](crate::Error::OutOfMemory) or [`Overflow`](crate::Error::Overflow) if the cores
    /// do not fit in memory or in double precision.
    pub fn hadamard(&self, other: &Self) -> Result<Self> {
        self.check_same_modes(other)?;
        let ours = Self::levelled(self.cores.clone(), 0)?.cores;
        let theirs = Self::levelled(other.cores.clone(), 0)?.cores;
        let pairs = ours.iter().zip(&theirs);
        let size = |(x, y): (&Core<T>, &Core<T>)| element_count(&[x.data.len(), y.left, y.right]);
        ensure_cores_fit::<T>(pairs.clone().map(size))?;
        let multiply = |(x, y): (&Core<T>, &Core<T>)| {
            let product = Core::from_fn(x.left * y.left, x.mode, x.right * y.right, |a, i, b| {
                x[(a % x.left, i, b % x.right)] * y[(a / x.left, i, b / x.right)]
            });
            finite_or_overflow(&product.data).map(|()| product)
        };
        let cores = pairs.map(multiply).collect::<Result<_>>()?;
        Ok(Self { cores })
    }

    /// The complex conjugate.
    #[must_use]
    pub fn conj(&self) -> Self {
        let mut train = self.clone();
        let entries = train.cores.iter_mut().flat_map(|core| &mut core.data);
        entries.for_each(|x| *x = x.conjugate());
        train
    }
}

fn add_block<T: Scalar>(sum: &mut Core<T>, corner: (usize, usize), block: &Core<T>, sign: f64) {
    for b in 0..block.right {
        for i in 0..block.mode {
            for a in 0..block.left {
                sum[(corner.0 + a, i, corner.1 + b)] += block[(a, i, b)] * sign;
            }
        }
    }
}
