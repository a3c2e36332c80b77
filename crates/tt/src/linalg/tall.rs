//! Very tall matrices, read once, by cache blocks and on all cores.

use std::ops::Range;

use rayon::prelude::*;

use super::Scalar;
use super::householder::{eliminate, upper_triangle};
use crate::matrix::{Matrix, View};

/// The rows that are eliminated together.
const BLOCK_ROWS: usize = 256;

/// The rows of one task. Joining tasks in a tree keeps the rounding error from adding up.
const TASK_ROWS: usize = 32 * BLOCK_ROWS;

/// The square factor `R` in `scale · a = Q·R`, without `Q` (Demmel et al., 2012).
///
/// `a` is not transposed, and `scale` brings its entries to order one. The result does not
/// depend on the number of threads.
pub(crate) fn tall_triangle<T: Scalar>(a: View<'_, T>, scale: f64) -> Matrix<T> {
    triangle_of_rows(a, scale, 0..a.rows)
}

fn triangle_of_rows<T: Scalar>(a: View<'_, T>, scale: f64, rows: Range<usize>) -> Matrix<T> {
    let mut stack;
    if rows.len() > TASK_ROWS.max(8 * a.cols) {
        let middle = rows.start + (rows.len() / 2).next_multiple_of(BLOCK_ROWS);
        let halves = rayon::join(
            || triangle_of_rows(a, scale, rows.start..middle),
            || triangle_of_rows(a, scale, middle..rows.end),
        );
        stack = Stack::new(a.cols, a.cols);
        stack.push(halves.0.view(), 1.0, 0..a.cols);
        stack.push(halves.1.view(), 1.0, 0..a.cols);
    } else {
        stack = Stack::new(a.cols, rows.len());
        stack.push(a, scale, rows);
    }
    upper_triangle(&stack.0)
}

/// A triangle on top of room for one block of rows.
struct Stack<T>(Matrix<T>);

impl<T: Scalar> Stack<T> {
    fn new(cols: usize, rows_to_come: usize) -> Self {
        Self(Matrix::zeros(cols + rows_to_come.min(BLOCK_ROWS), cols))
    }

    /// Folds some rows of `scale · a` into the triangle.
    fn push(&mut self, a: View<'_, T>, scale: f64, rows: Range<usize>) {
        let height = self.0.rows;
        for start in rows.clone().step_by(BLOCK_ROWS) {
            let len = BLOCK_ROWS.min(rows.end - start);
            for j in 0..a.cols {
                let source = &a.data[j * a.stride + start..][..len];
                for (x, &y) in self.0.col_mut(j)[height - len..].iter_mut().zip(source) {
                    *x = y * scale;
                }
            }
            for j in 0..a.cols {
                eliminate(&mut self.0, j, height - len);
            }
        }
    }
}

/// The product `a · b` for a tall `a` that is not transposed.
pub(crate) fn tall_product<T: Scalar>(a: View<'_, T>, b: View<'_, T>) -> Matrix<T> {
    const PRODUCT_ROWS: usize = 4 * BLOCK_ROWS;
    if a.rows <= TASK_ROWS {
        return a.times(b);
    }
    let mut product = Matrix::zeros(a.rows, b.cols);
    let mut blocks: Vec<Vec<&mut [T]>> = Vec::new();
    blocks.resize_with(a.rows.div_ceil(PRODUCT_ROWS), Vec::new);
    for column in product.data.chunks_mut(a.rows) {
        for (block, piece) in blocks.iter_mut().zip(column.chunks_mut(PRODUCT_ROWS)) {
            block.push(piece);
        }
    }
    blocks.into_par_iter().enumerate().for_each(|(k, pieces)| {
        let rows = View::strided(
            &a.data[k * PRODUCT_ROWS..],
            pieces[0].len(),
            a.cols,
            a.stride,
        );
        let block = rows.times(b);
        for (j, piece) in pieces.into_iter().enumerate() {
            piece.copy_from_slice(block.col(j));
        }
    });
    product
}
