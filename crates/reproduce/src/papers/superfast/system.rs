//! The matrix (3), dense or compressed.

use libm::tgamma;
use qvolt::linear::Weights;
use qvolt::tt::{Cross, Entrywise, Frobenius, Inversion, Qtt};

use super::size;
use crate::Result;

/// The tolerance of vectors that stand in for exact ones.
pub const FINE: f64 = 1e-14;

/// `D^α y = mass·y + f` on `2^bits` steps.
pub struct System {
    pub bits: u32,
    pub mass: f64,
    pub gamma: f64,
    pub weights: Weights,
}

impl System {
    pub fn new(alpha: f64, mass: f64, t_end: f64, bits: u32) -> Result<Self> {
        Ok(Self {
            bits,
            mass,
            gamma: (t_end / size(bits)).powf(alpha) / tgamma(alpha + 2.0),
            weights: Weights::new(alpha)?,
        })
    }

    /// `a_p`, given `w_p`.
    pub fn entry_from(&self, p: u64, weight: f64) -> f64 {
        f64::from(p == 0) - self.gamma * self.mass * weight
    }

    pub fn entry(&self, p: u64) -> f64 {
        self.entry_from(p, self.weights.lag(p))
    }

    pub fn dense_column(&self) -> Vec<f64> {
        let mut column = vec![0.0; 1 << self.bits];
        self.weights.fill_lags(0, &mut column);
        (column.iter_mut().zip(0..)).for_each(|(entry, p)| *entry = self.entry_from(p, *entry));
        column
    }

    pub fn column(&self) -> Result<Qtt<f64>> {
        sample(self.bits, Entrywise::graded(FINE), |p| self.entry(p))
    }

    /// The first column of the inverse, with the digits of its tail.
    pub fn inverse(&self, column: &Qtt<f64>) -> Result<Qtt<f64>> {
        let difference = |p| -self.gamma * self.mass * self.weights.lag_difference(p);
        let differences = sample(self.bits, Entrywise::graded(FINE), difference)?;
        Ok(column.toeplitz_inverse(&Inversion::new(FINE).differences(&differences))?)
    }
}

/// A vector by cross approximation.
pub fn sample(bits: u32, tol: Entrywise, f: impl Fn(u64) -> f64) -> Result<Qtt<f64>> {
    let fill = |indices: &[u64], values: &mut [f64]| {
        (values.iter_mut().zip(indices)).for_each(|(value, &k)| *value = f(k));
    };
    Ok(Cross::new(tol).vector(1 << bits, fill)?.train)
}

/// The rounding that the paper uses.
pub fn truncate(vector: &Qtt<f64>, tol: f64) -> Result<Qtt<f64>> {
    Ok(Qtt::from_train(
        vector.train().round(Frobenius::relative(tol))?,
    )?)
}
