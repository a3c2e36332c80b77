//! Parts of a train along one mode.

use std::ops::Range;

use super::{Core, TensorTrain};
use crate::linalg::scaling::normalize;
use crate::{Error, Result, Scalar};

impl<T: Scalar> TensorTrain<T> {
    /// The tensor whose mode number `mode` runs over `range` only. The ranks stay the same.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if there is no such mode, or `range` is empty or leaves it.
    pub fn restrict(&self, mode: usize, range: Range<usize>) -> Result<Self> {
        let Some(core) = self.cores.get(mode) else {
            return Err(Error::InvalidParameter(format!(
                "there is no mode {mode}; the modes are numbered 0 to {}",
                self.cores.len() - 1
            )));
        };
        if range.is_empty() || range.end > core.mode {
            return Err(Error::InvalidParameter(format!(
                "the indices {range:?} are not part of mode {mode}; take one or more of 0..{}",
                core.mode
            )));
        }
        let mut train = self.clone();
        train.cores[mode] = core.restricted(range);
        Ok(train)
    }

    /// The tensor with one mode fewer, in which mode number `mode` is held at `index`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if there is no such mode or index, or no other mode.
    pub fn fix(&self, mode: usize, index: usize) -> Result<Self> {
        let mut cores = self.restrict(mode, index..index.saturating_add(1))?.cores;
        if cores.len() == 1 {
            let message = "a train's only mode cannot be fixed; read the entry instead";
            return Err(Error::InvalidParameter(message.to_owned()));
        }
        let first = mode.saturating_sub(1);
        let mut y = cores.remove(first + 1);
        let x = &mut cores[first];
        let exponent = normalize(&mut x.data).unwrap_or(0) + normalize(&mut y.data).unwrap_or(0);
        let merged = x.tall().times(y.wide());
        *x = Core::new(x.left, x.mode * y.mode, y.right, merged.data);
        Self::levelled(cores, exponent)
    }
}

impl<T: Scalar> Core<T> {
    /// The core whose mode runs over `range` only.
    pub(super) fn restricted(&self, range: Range<usize>) -> Self {
        let entry = |a, i, b| self[(a, range.start + i, b)];
        Self::from_fn(self.left, range.len(), self.right, entry)
    }
}
