//! Modes from Gauss rules.

use qvolt_special::GaussRule;

use super::modes::{Mode, Modes, Representation, check_count, density, fraction};
use super::tridiagonal::Tridiagonal;
use crate::{Error, Result};

/// Gauss's nodes for the weight `x^power·exp(−x)`, each with the logarithm of its weight, which
/// would underflow from 186 nodes on.
fn gauss_laguerre(nodes: usize, power: f64) -> Result<Vec<(f64, f64)>> {
    check_count("nodes", nodes, 1)?;
    let indices = || (0..nodes).map(|k| k as f64);
    let matrix = Tridiagonal {
        diagonal: indices().map(|k| 2.0 * k + 1.0 + power).collect(),
        beside: indices()
            .map(|k| ((k + 1.0) * (k + 1.0 + power)).sqrt())
            .collect(),
    };
    // A weight is the mass over the sum of the squares of the orthonormal polynomials.
    let weigh = |x: f64| {
        let (mut value, mut carried, mut log_weight) = (1.0, 0.0, libm::lgamma(power + 1.0));
        for (centre, coupling) in matrix.diagonal.iter().zip(&matrix.beside).take(nodes - 1) {
            let next = ((x - centre) * value - carried) / coupling;
            let norm = next.hypot(1.0);
            (value, carried) = (next / norm, coupling * value / norm);
            log_weight -= 2.0 * norm.ln();
        }
        (x, log_weight)
    };
    let identity = Tridiagonal::diagonal(nodes, 1.0);
    Ok(matrix
        .eigenvalues(&identity)
        .into_iter()
        .map(weigh)
        .collect())
}

impl Modes {
    /// Gauss-Laguerre quadrature in `w`: the original rules of Yuan and Agrawal and of Chatterjee.
    ///
    /// They are historical baselines. The error falls more slowly than `nodes^(2q−2)`, and is
    /// still 33% or more at `q = 0.9` with 64 nodes.
    ///
    /// # Errors
    /// Unless the order is positive and not whole, and there are 1 to 1000 nodes.
    pub fn laguerre(representation: Representation, alpha: f64, nodes: usize) -> Result<Self> {
        Self::laguerre_with(representation, alpha, nodes, 0.0)
    }

    /// Yuan and Agrawal's form with the Gauss rule for `w^(2q−1)·exp(−w)` (Diethelm, 2008). The
    /// error falls like `nodes^(2q−2)`.
    ///
    /// # Errors
    /// As for [`Self::laguerre`].
    pub fn generalized_laguerre(alpha: f64, nodes: usize) -> Result<Self> {
        let power = 2.0 * fraction(alpha)? - 1.0;
        Self::laguerre_with(Representation::YuanAgrawal, alpha, nodes, power)
    }

    fn laguerre_with(form: Representation, alpha: f64, nodes: usize, power: f64) -> Result<Self> {
        let q = fraction(alpha)?;
        let mode = |(x, log): (f64, f64)| form.mode(q, x.ln(), 1.0, log + x - power * x.ln());
        Ok(Self::new(
            alpha,
            gauss_laguerre(nodes, power)?.into_iter().map(mode),
        ))
    }

    /// Gauss-Jacobi quadrature in `x`, where `w = (1−x)/(1+x)` (Diethelm, 2008).
    ///
    /// With Yuan and Agrawal's form the error at a fixed time falls faster than any power of the
    /// nodes. It is the best of the published rules near `t = 1`, and poor 4 decades away.
    ///
    /// # Errors
    /// As for [`Self::laguerre`]. Chatterjee's form also needs `q ≥ 0.02`.
    pub fn jacobi(representation: Representation, alpha: f64, nodes: usize) -> Result<Self> {
        let q = fraction(alpha)?;
        check_count("nodes", nodes, 1)?;
        let (a, b) = match representation {
            Representation::YuanAgrawal => (2.0 * q - 1.0, 1.0 - 2.0 * q),
            Representation::Chatterjee => (0.0, q.recip() - 2.0),
        };
        let expected = "0.02 or more above a whole number for Chatterjee's form";
        let rule =
            GaussRule::jacobi(nodes, a, b).map_err(|_| Error::invalid("alpha", alpha, expected))?;
        let mode = |(&x, &weight): (&f64, &f64)| {
            let (right, left) = ((-x).ln_1p(), x.ln_1p());
            representation.mode(q, right - left, 2.0 * weight, -a * right - (b + 2.0) * left)
        };
        Ok(Self::new(
            alpha,
            rule.nodes().iter().zip(rule.weights()).map(mode),
        ))
    }

    /// The rule of Diethelm (2022): rate `exp(w)`, with Gauss-Laguerre quadrature on each half of
    /// the real line. It has `2·nodes` modes.
    ///
    /// The error falls faster than any power of the nodes, but slowly in practice, and hardly at
    /// all as `q` nears 1.
    ///
    /// # Errors
    /// As for [`Self::laguerre`].
    pub fn diethelm(alpha: f64, nodes: usize) -> Result<Self> {
        Self::diethelm_truncated(alpha, nodes, nodes)
    }

    /// The same with only the `kept` smallest nodes. Those above 37 add nothing at `t = 1`.
    ///
    /// # Errors
    /// As for [`Self::laguerre`], and unless `kept` is from 1 to `nodes`.
    pub fn diethelm_truncated(alpha: f64, nodes: usize, kept: usize) -> Result<Self> {
        let (q, rule) = (fraction(alpha)?, gauss_laguerre(nodes, 0.0)?);
        Error::require(
            (1..=nodes).contains(&kept),
            "kept",
            kept,
            "from 1 to the nodes",
        )?;
        let pair = |&(x, log_weight): &(f64, f64)| {
            let slow = Mode::new(-x / q, density(q) / q, log_weight);
            let fast = Mode {
                inertia: (-x / (1.0 - q)).exp(),
                damping: 1.0,
                weight: density(q) / (1.0 - q) * log_weight.exp(),
                level_weight: 0.0,
            };
            [slow, fast]
        };
        Ok(Self::new(alpha, rule[..kept].iter().flat_map(pair)))
    }
}
