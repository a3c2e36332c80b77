//! One core of a train.

use std::ops::{Index, IndexMut};

use crate::Scalar;
use crate::matrix::View;

/// A `left × mode × right` array, with `left` varying fastest.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Core<T> {
    pub left: usize,
    pub mode: usize,
    pub right: usize,
    pub data: Vec<T>,
}

impl<T: Scalar> Core<T> {
    pub fn new(left: usize, mode: usize, right: usize, data: Vec<T>) -> Self {
        debug_assert_eq!(data.len(), left * mode * right);
        Self {
            left,
            mode,
            right,
            data,
        }
    }

    pub fn zeros(left: usize, mode: usize, right: usize) -> Self {
        Self::new(left, mode, right, vec![T::zero(); left * mode * right])
    }

    pub fn from_fn(
        left: usize,
        mode: usize,
        right: usize,
        mut entry: impl FnMut(usize, usize, usize) -> T,
    ) -> Self {
        let mut data = Vec::with_capacity(left * mode * right);
        for b in 0..right {
            for i in 0..mode {
                data.extend((0..left).map(|a| entry(a, i, b)));
            }
        }
        Self::new(left, mode, right, data)
    }

    /// The `left × right` matrix at index `i` of the mode.
    pub fn slice(&self, i: usize) -> View<'_, T> {
        View::strided(
            &self.data[i * self.left..],
            self.left,
            self.right,
            self.left * self.mode,
        )
    }

    /// The `(left · mode) × right` unfolding.
    pub fn tall(&self) -> View<'_, T> {
        View::new(&self.data, self.left * self.mode, self.right)
    }

    /// The `left × (mode · right)` unfolding.
    pub fn wide(&self) -> View<'_, T> {
        View::new(&self.data, self.left, self.mode * self.right)
    }
}

impl<T> Index<(usize, usize, usize)> for Core<T> {
    type Output = T;
    #[inline]
    fn index(&self, (a, i, b): (usize, usize, usize)) -> &T {
        &self.data[a + self.left * (i + self.mode * b)]
    }
}

impl<T> IndexMut<(usize, usize, usize)> for Core<T> {
    #[inline]
    fn index_mut(&mut self, (a, i, b): (usize, usize, usize)) -> &mut T {
        &mut self.data[a + self.left * (i + self.mode * b)]
    }
}
