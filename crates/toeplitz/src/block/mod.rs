//! Systems of equations that are coupled by lower triangular Toeplitz matrices.

mod diagonal;
mod history;
mod surges;

use std::ops::ControlFlow;

use self::diagonal::Diagonal;
use self::history::History;
use self::surges::Surges;
use crate::online::TRIANGLE as SHORTEST_BLOCK;
use crate::progress::Progress;
use crate::scalar::height;
use crate::vector::{add_multiple, check_input, check_output, reversed_dot};
use crate::{Error, Plan, Result, Scalar, memory};

/// The steps between two looks at overflow and at the progress callback.
const STRIDE: usize = 1024;
/// The largest residual of a checked row, relative to the sum of its terms, in which each unknown
/// counts as the largest up to it.
const LARGEST_RESIDUAL: f64 = 1e-10;

/// A lower triangular Toeplitz matrix of n × n blocks, each d × d.
///
/// A vector is d components of length n, and equation r at step j is Σ_c Σₖ₌₀..ⱼ a_rc(k)·x_c(j − k).
///
/// ```
/// use qvolt_toeplitz::BlockLowerToeplitz;
///
/// // A quarter turn at each step: u(j) + v(j − 1) = f(j) and v(j) − u(j − 1) = 0.
/// let (one, lag) = (vec![1.0, 0.0, 0.0, 0.0], |a| vec![0.0, a, 0.0, 0.0]);
/// let matrix = BlockLowerToeplitz::new(2, vec![one.clone(), lag(1.0), lag(-1.0), one.clone()])?;
/// let x = matrix.solve(&[one, vec![0.0; 4]])?;
/// assert_eq!(x, [[1.0, 0.0, -1.0, 0.0], [0.0, 1.0, 0.0, -1.0]]);
/// # Ok::<(), qvolt_toeplitz::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct BlockLowerToeplitz<T> {
    block_size: usize,
    size: usize,
    columns: Vec<Vec<T>>,
}

impl<T: Scalar> BlockLowerToeplitz<T> {
    /// The matrix in which `columns[r·d + c]` is a_rc, which couples component c into equation r.
    /// An empty column stands for zeros and costs nothing.
    ///
    /// # Errors
    /// [`Error::LengthMismatch`] unless there are d² columns and those with entries have one
    /// length, [`Error::Empty`] if none has any, and [`Error::NotFinite`].
    pub fn new(block_size: usize, columns: Vec<Vec<T>>) -> Result<Self> {
        check_count("list of columns", block_size.saturating_pow(2), &columns)?;
        let filled = || columns.iter().filter(|column| !column.is_empty());
        let size = filled().next().ok_or(Error::Empty)?.len();
        filled().try_for_each(|column| check_input("column", column, size))?;
        Ok(Self {
            block_size,
            size,
            columns,
        })
    }

    /// An upper bound on the memory of [`solve`](Self::solve) or [`apply`](Self::apply), besides
    /// the columns, the argument and the result. For large n it is about 2.5·d·(d + 1) vectors.
    pub fn workspace_bytes(block_size: usize, size: u64) -> u128 {
        let solve = History::<T>::bytes(size, block_size).saturating_mul(block_size as u128);
        solve.max(Plan::<T>::workspace_bytes(size) + Self::vector_bytes(size))
    }

    /// The number of components d.
    pub fn block_size(&self) -> usize {
        self.block_size
    }

    /// The length n of each component.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The product with `vector`, by one [`Plan::multiply`] for each column that is not empty.
    ///
    /// # Errors
    /// [`Error::Overflow`], [`Error::OutOfMemory`], and a `vector` of the wrong shape or not finite.
    pub fn apply(&self, vector: &[Vec<T>]) -> Result<Vec<Vec<T>>> {
        self.check_vector("vector", vector)?;
        let size = self.size as u64;
        self.ensure_room(Plan::<T>::workspace_bytes(size) + Self::vector_bytes(size))?;
        let (mut plan, mut term) = (Plan::new(self.size)?, memory::zeros(self.size)?);
        let equation = |row| {
            let mut sum = memory::zeros(self.size)?;
            for (column, component) in self.terms(row, vector) {
                term.copy_from_slice(component);
                plan.multiply(column, &mut term)?;
                add_multiple(&mut sum, T::one(), &term);
            }
            check_output(&sum).map(|()| sum)
        };
        (0..self.block_size).map(equation).collect()
    }

    /// The solution x of A·x = `rhs`, in O(d²·n log² n + d³).
    ///
    /// It is forward substitution with the sums of an [`OnlineConvolution`](crate::OnlineConvolution),
    /// and with a pivoted factorisation of the diagonal block, which enters no transform. No
    /// inverse is formed and no transform mixes components, so the error is that of
    /// [`solve_by_substitution`](Self::solve_by_substitution) relative to the largest entry so far,
    /// however stiff, non-normal or unevenly scaled the system is. The conditioning is not checked.
    ///
    /// # Errors
    /// [`Error::Singular`] if the diagonal block is singular to rounding, [`Error::Overflow`],
    /// [`Error::OutOfMemory`], and a `rhs` of the wrong shape or not finite. [`Error::SteepColumn`]
    /// if a row that rounding is likeliest to swamp fails a check by direct sums.
    pub fn solve(&self, rhs: &[Vec<T>]) -> Result<Vec<Vec<T>>> {
        self.solve_with_progress(rhs, &mut |_| ControlFlow::Continue(()))
    }

    /// [`solve`](Self::solve), reporting the fraction done. A `Break` ends it with
    /// [`Error::Cancelled`].
    pub fn solve_with_progress(
        &self,
        rhs: &[Vec<T>],
        progress: &mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Vec<Vec<T>>> {
        self.check_vector("right-hand side", rhs)?;
        let diagonal = Diagonal::new(self.block_size, &self.columns)?;
        let (d, n) = (self.block_size, self.size);
        let coupled = |component| self.columns[component..].iter().step_by(d);
        let filled = |component| coupled(component).filter(|a| !a.is_empty()).count();
        let bytes = (0..d).map(|component| History::<T>::bytes(n as u64, filled(component)));
        self.ensure_room(bytes.sum())?;

        let mut progress = Progress::new(Some(progress));
        let setup = n / (4 * d) + 1;
        progress.expect((n + d * setup) as f64);
        let mut histories = Vec::new();
        for component in 0..d {
            histories.push(History::new(n, coupled(component))?);
            progress.advance(setup)?;
        }
        let mut x = copy_of(rhs)?;
        let (mut sums, mut step) = (vec![T::zero(); d], vec![T::zero(); d]);
        let mut surges = Surges::new(d);
        for start in (0..n).step_by(STRIDE) {
            let end = n.min(start + STRIDE);
            for j in start..end {
                diagonal.solve(|row| x[row][j] - sums[row], &mut step);
                sums.fill(T::zero());
                for ((component, history), &entry) in x.iter_mut().zip(&mut histories).zip(&step) {
                    component[j] = entry;
                    history.push(entry, &mut sums)?;
                }
                if j % SHORTEST_BLOCK == 0 && surges.note(j, &x) {
                    self.check_row(j, &x, rhs)?;
                }
            }
            x.iter().try_for_each(|x| check_output(&x[start..end]))?;
            progress.advance(end - start)?;
        }
        progress.report(1.0)?;
        Ok(x)
    }

    /// The solution of A·x = `rhs` by plain sums, in d²·n²/2 products.
    ///
    /// # Errors
    /// [`Error::Singular`], [`Error::Overflow`], and a `rhs` of the wrong shape or not finite.
    pub fn solve_by_substitution(&self, rhs: &[Vec<T>]) -> Result<Vec<Vec<T>>> {
        self.check_vector("right-hand side", rhs)?;
        let diagonal = Diagonal::new(self.block_size, &self.columns)?;
        let mut x = copy_of(rhs)?;
        let mut step = vec![T::zero(); self.block_size];
        for j in 0..self.size {
            let past = |(column, x): (&[T], &[T])| reversed_dot(&column[1..=j], &x[..j]);
            let known = |row: usize| x[row][j] - self.terms(row, &x).map(past).sum();
            diagonal.solve(known, &mut step);
            check_output(&step)?;
            for (component, &entry) in x.iter_mut().zip(&step) {
                component[j] = entry;
            }
        }
        Ok(x)
    }

    /// Checks step `j` by plain sums.
    fn check_row(&self, j: usize, x: &[Vec<T>], rhs: &[Vec<T>]) -> Result<()> {
        // A plain sum of j terms has a rounding error of its own.
        let allowed = LARGEST_RESIDUAL + j as f64 * f64::EPSILON;
        for (row, rhs) in rhs.iter().enumerate() {
            let (mut residual, mut scale) = (rhs[j], 0.0);
            for (column, x) in self.terms(row, x) {
                let mut largest = 0.0;
                for (&a, &x) in column[..=j].iter().rev().zip(x) {
                    largest = height(x).max(largest);
                    residual -= a * x;
                    scale += height(a) * largest;
                }
            }
            if residual.modulus() > allowed * scale + f64::MIN_POSITIVE {
                return Err(Error::SteepColumn { row: j });
            }
        }
        Ok(())
    }

    /// The columns of one equation that are not empty, each with its component of `vector`.
    fn terms<'a>(
        &'a self,
        row: usize,
        vector: &'a [Vec<T>],
    ) -> impl Iterator<Item = (&'a [T], &'a [T])> {
        let pairs = self.columns[row * self.block_size..].iter().zip(vector);
        pairs.filter_map(|(a, x)| (!a.is_empty()).then_some((&a[..], &x[..])))
    }

    fn check_vector(&self, name: &'static str, vector: &[Vec<T>]) -> Result<()> {
        check_count("list of components", self.block_size, vector)?;
        let check = |component: &Vec<T>| check_input(name, component, self.size);
        vector.iter().try_for_each(check)
    }

    /// Refuses a workspace that does not fit beside the result.
    fn ensure_room(&self, workspace: u128) -> Result<()> {
        let result = self.block_size as u128 * Self::vector_bytes(self.size as u64);
        memory::ensure_room(workspace + result)
    }

    fn vector_bytes(size: u64) -> u128 {
        u128::from(size) * size_of::<T>() as u128
    }
}

fn check_count<T>(name: &'static str, expected: usize, list: &[T]) -> Result<()> {
    if list.len() == expected {
        return Ok(());
    }
    Err(Error::LengthMismatch {
        name,
        expected,
        found: list.len(),
    })
}

fn copy_of<T: Scalar>(vector: &[Vec<T>]) -> Result<Vec<Vec<T>>> {
    vector.iter().map(|x| memory::copy_of(x)).collect()
}
