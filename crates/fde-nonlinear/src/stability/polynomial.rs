//! Polynomials in `z` of low degree.

use std::ops::{Add, Mul, Sub};

use num_complex::Complex64;

/// A leading coefficient this much below the largest is taken for zero: its root is at infinity.
const NEGLIGIBLE: f64 = 1e-13;

/// The coefficients, from the constant up.
#[derive(Clone, Debug)]
pub(super) struct Polynomial(pub Vec<Complex64>);

impl Polynomial {
    pub fn constant(value: impl Into<Complex64>) -> Self {
        Self(vec![value.into()])
    }

    /// `factor·z`.
    pub fn linear(factor: impl Into<Complex64>) -> Self {
        Self(vec![Complex64::ZERO, factor.into()])
    }

    fn at(&self, z: Complex64) -> Complex64 {
        self.0
            .iter()
            .rev()
            .fold(Complex64::ZERO, |sum, c| sum * z + c)
    }

    /// A number of modest size with the argument of the value at `z`.
    pub fn direction(&self, z: Complex64) -> Complex64 {
        let value = self.at(z * (1e30 / z.l1_norm()).min(1.0));
        value / value.l1_norm()
    }

    /// The finite roots, by the iteration of Durand and Kerner.
    pub fn roots(mut self) -> Vec<Complex64> {
        let largest = self.0.iter().fold(0.0, |max, c| c.norm().max(max));
        while self.0.len() > 1
            && self
                .0
                .last()
                .is_some_and(|c| c.norm() <= NEGLIGIBLE * largest)
        {
            self.0.pop();
        }
        let degree = self.0.len() - 1;
        let leading = self.0[degree];
        let spiral = |k| Complex64::new(0.8, 1.3).powu(k as u32);
        let mut roots: Vec<_> = (1..=degree).map(spiral).collect();
        for _ in 0..300 {
            let mut is_settled = true;
            for k in 0..degree {
                let others = (0..degree).filter(|&i| i != k);
                let divisor = others.fold(leading, |product, i| product * (roots[k] - roots[i]));
                let step = self.at(roots[k]).fdiv(divisor);
                roots[k] -= step;
                is_settled &= step.norm() <= 1e-14 * roots[k].norm();
            }
            if is_settled {
                break;
            }
        }
        roots.retain(|root| root.is_finite());
        roots
    }
}

impl Add for Polynomial {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.0
            .resize(self.0.len().max(other.0.len()), Complex64::ZERO);
        self.0
            .iter_mut()
            .zip(other.0)
            .for_each(|(sum, term)| *sum += term);
        self
    }
}

impl Sub for Polynomial {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(other.mul(Self::constant(-1.0)))
    }
}

impl Mul for Polynomial {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut product = vec![Complex64::ZERO; self.0.len() + other.0.len() - 1];
        for (i, a) in self.0.iter().enumerate() {
            for (sum, b) in product[i..].iter_mut().zip(&other.0) {
                *sum += a * b;
            }
        }
        Self(product)
    }
}
