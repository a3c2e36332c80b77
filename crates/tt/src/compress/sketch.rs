//! Random projections of segments that nest from one level to the next.
//!
//! If a segment's halves have the features `x` and `y`, its own are `(x + y)/2 + Q·(x − y)/2`,
//! with a random isometry `Q` for each level. The norm of the features then estimates the root mean
//! square. Unlike a product of Gaussian cores it does not drift with depth, since a pattern that
//! repeats passes through every level unchanged.

use std::collections::HashMap;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::interpolative::orthonormalise;
use crate::Scalar;
use crate::matrix::Matrix;

/// The isometries, made when first needed and always the same.
pub(crate) struct Sketch<T> {
    isometries: HashMap<(usize, usize, usize), Matrix<T>>,
}

impl<T: Scalar> Sketch<T> {
    pub fn new() -> Self {
        Self {
            isometries: HashMap::new(),
        }
    }

    /// The `width` features of a basis above `level`, from those of its halves. The width must be
    /// one to two times the halves'; at two times nothing is lost.
    pub fn join(&mut self, level: usize, halves: [Matrix<T>; 2], width: usize) -> Matrix<T> {
        let [mut mean, mut difference] = halves;
        for (x, y) in mean.data.iter_mut().zip(&mut difference.data) {
            (*x, *y) = ((*x + *y) * 0.5, (*x - *y) * 0.5);
        }
        let narrow = mean.rows;
        if width > narrow {
            let mut padded = Matrix::zeros(width, mean.cols);
            for j in 0..mean.cols {
                padded.col_mut(j)[..narrow].copy_from_slice(mean.col(j));
                if width == 2 * narrow {
                    padded.col_mut(j)[narrow..].copy_from_slice(difference.col(j));
                }
            }
            mean = padded;
        }
        if width < 2 * narrow {
            let isometry = self
                .isometries
                .entry((level, width, narrow))
                .or_insert_with(|| random_isometry(width, narrow, level as u64));
            T::add_product(&mut mean.data, isometry.view(), difference.view());
        }
        mean
    }
}

fn random_isometry<T: Scalar>(rows: usize, cols: usize, seed: u64) -> Matrix<T> {
    let mut rng = SmallRng::seed_from_u64(seed);
    let mut q = Matrix::from_fn(rows, cols, |_, _| rng.random::<f64>() - 0.5);
    orthonormalise(&mut q);
    Matrix::new(rows, cols, q.data.into_iter().map(T::from).collect())
}
