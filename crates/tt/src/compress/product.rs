//! Products of two trains, applied core by core and never formed.

use std::cell::RefCell;

use super::Source;
use crate::Scalar;
use crate::linalg::{Contraction, SparseColumns};
use crate::matrix::Matrix;
use crate::train::Core;

/// One block `A[first] ⊗ B[second]` of a product's core for `digit`, between two carries.
#[derive(Clone, Copy)]
struct Term {
    digit: usize,
    first: usize,
    second: usize,
    carry_in: usize,
    carry_out: usize,
}

/// The terms, grouped so that a core is applied with the fewest contractions.
struct Recipe {
    /// The partial sums. Each adds input carries, contracted with slices of the second train.
    partials: Vec<Vec<(usize, usize)>>,
    /// For each digit and output carry: partial sums, contracted with slices of the first train.
    outputs: Vec<Vec<(usize, usize)>>,
}

impl Recipe {
    /// `ends` gives a term's input and output carry.
    fn new(terms: &[Term], carries: usize, ends: impl Fn(&Term) -> (usize, usize)) -> Self {
        let mut recipe = Self {
            partials: Vec::new(),
            outputs: vec![Vec::new(); 2 * carries],
        };
        for term in terms {
            let group = |term: &Term| (term.digit * carries + ends(term).1, term.first);
            let alike = terms.iter().filter(|other| group(other) == group(term));
            let partial: Vec<_> = alike.map(|term| (ends(term).0, term.second)).collect();
            let place = recipe
                .partials
                .iter()
                .position(|known| *known == partial)
                .unwrap_or_else(|| {
                    recipe.partials.push(partial);
                    recipe.partials.len() - 1
                });
            let output = &mut recipe.outputs[group(term).0];
            if !output.contains(&(place, term.first)) {
                output.push((place, term.first));
            }
        }
        recipe
    }
}

/// A bilinear product of two trains. Its basis is indexed by the first's rank, the second's rank
/// and a carry, in that order.
pub(crate) struct Product<'a, T> {
    first: &'a [Core<T>],
    second: &'a [Core<T>],
    upwards: Recipe,
    downwards: Recipe,
    /// The weight of each carry out of the last digit.
    last_carries: Vec<T>,
    partials: RefCell<Vec<T>>,
}

impl<'a, T: Scalar> Product<'a, T> {
    fn new(
        first: &'a [Core<T>],
        second: &'a [Core<T>],
        terms: &[Term],
        last_carries: Vec<T>,
    ) -> Self {
        let upwards = Recipe::new(terms, last_carries.len(), |term| {
            (term.carry_in, term.carry_out)
        });
        let downwards = Recipe::new(terms, last_carries.len(), |term| {
            (term.carry_out, term.carry_in)
        });
        Self {
            first,
            second,
            upwards,
            downwards,
            last_carries,
            partials: RefCell::default(),
        }
    }

    /// The entrywise product.
    pub fn hadamard(first: &'a [Core<T>], second: &'a [Core<T>]) -> Self {
        let term = |digit| Term {
            digit,
            first: digit,
            second: digit,
            carry_in: 0,
            carry_out: 0,
        };
        Self::new(first, second, &[0, 1].map(term), vec![T::one()])
    }

    /// An operator, whose modes are `row + 2·column`, times a vector.
    pub fn application(operator: &'a [Core<T>], vector: &'a [Core<T>]) -> Self {
        let term = |first| Term {
            digit: first % 2,
            first,
            second: first / 2,
            carry_in: 0,
            carry_out: 0,
        };
        Self::new(operator, vector, &[0, 1, 2, 3].map(term), vec![T::one()])
    }

    /// The convolution, by binary addition of the two indices (Kazeev, Khoromskij and
    /// Tyrtyshnikov, 2013). Sums that carry out of the last digit wrap round or are dropped.
    pub fn convolution(first: &'a [Core<T>], second: &'a [Core<T>], wrap: bool) -> Self {
        let terms: [Term; 8] = std::array::from_fn(|bits| {
            let (first, second, carry_in) = (bits & 1, bits >> 1 & 1, bits >> 2);
            let sum = first + second + carry_in;
            Term {
                digit: sum % 2,
                first,
                second,
                carry_in,
                carry_out: sum / 2,
            }
        });
        Self::new(
            first,
            second,
            &terms,
            vec![T::one(), T::from(f64::from(wrap))],
        )
    }

    /// Applies one core to the rows of `input`.
    fn contract(&self, level: usize, input: &Matrix<T>, upwards: bool) -> [Matrix<T>; 2] {
        let recipe = if upwards {
            &self.upwards
        } else {
            &self.downwards
        };
        let slice = |cores: &'a [Core<T>], digit: usize| {
            let slice = cores[level].slice(digit);
            if upwards { slice } else { slice.t() }
        };
        let stacked = |cores, parts: &[(usize, usize)]| {
            let blocks: Vec<_> = parts
                .iter()
                .map(|&(place, digit)| (place, slice(cores, digit)))
                .collect();
            SparseColumns::stacked(&blocks)
        };
        let (a, b) = (slice(self.first, 0), slice(self.second, 0));
        let (rows, carries) = (input.rows, self.last_carries.len());

        let (mut partials, partial_len) = (self.partials.borrow_mut(), rows * b.cols * a.rows);
        let needed = partials.len().max(partial_len * recipe.partials.len());
        partials.resize(needed, T::zero());
        for (out, parts) in partials.chunks_exact_mut(partial_len).zip(&recipe.partials) {
            T::contract(Contraction {
                out,
                input: &input.data,
                rows,
                matrix: &stacked(self.second, parts),
            });
        }
        let mut halves = [(); 2].map(|()| Matrix::zeros(rows, a.cols * b.cols * carries));
        let blocks = halves
            .iter_mut()
            .flat_map(|half| half.data.chunks_exact_mut(rows * a.cols * b.cols));
        for (out, parts) in blocks.zip(&recipe.outputs) {
            T::contract(Contraction {
                out,
                input: &partials,
                rows,
                matrix: &stacked(self.first, parts),
            });
        }
        halves
    }
}

impl<T: Scalar> Source<T> for Product<'_, T> {
    fn levels(&self) -> usize {
        self.first.len()
    }
    fn root(&self) -> Vec<T> {
        self.last_carries.clone()
    }
    fn base(&self) -> Vec<T> {
        let mut values = vec![T::zero(); self.last_carries.len()];
        values[0] = T::one();
        values
    }
    fn ascend(&self, level: usize, features: &Matrix<T>) -> [Matrix<T>; 2] {
        self.contract(level, features, true)
    }
    fn descend(&self, level: usize, states: &Matrix<T>) -> [Matrix<T>; 2] {
        self.contract(level, states, false)
    }
}
