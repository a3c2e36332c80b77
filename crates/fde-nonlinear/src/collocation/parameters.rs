//! The parameters that these methods carry. Their values are checked by the solve.

use std::fmt;

use super::cell::unit_rule;

/// Where in an interval the equation is made to hold. The interval is taken as `[0, 1]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Points {
    /// The Gauss-Legendre points.
    Gauss,
    /// The Radau IIA points, which end at 1.
    Radau,
    /// `n` equally spaced points from 0 to 1, as in Azodi (2019).
    Equispaced,
    /// `1/n, 2/n, …, 1`.
    EquispacedRight,
    /// Those that give the tables of Ferrás, Ford, Morgado and Rebelo (2020), who do not state
    /// them: ½; ¼, ¾; ¼, ½, ¾; the inner fifths; those and 1; those, ½ and 1. There are at most 6.
    Ferras,
}

impl Points {
    /// The most points that are known, or that keep about ten digits.
    pub(super) fn most(self) -> usize {
        match self {
            Self::Gauss | Self::Radau => usize::MAX,
            Self::Equispaced | Self::EquispacedRight => 25,
            Self::Ferras => 6,
        }
    }

    pub(crate) fn of(self, count: usize) -> Vec<f64> {
        let fraction = |parts: usize| move |k: usize| k as f64 / parts as f64;
        match (self, count) {
            (Self::Gauss, _) => unit_rule(count, 0.0, 0.0).0,
            (Self::Radau | Self::Equispaced, 1) => vec![1.0],
            (Self::Radau, _) => {
                let inner = unit_rule(count - 1, 1.0, 0.0).0;
                inner.into_iter().chain([1.0]).collect()
            }
            (Self::Equispaced, _) => (0..count).map(fraction(count - 1)).collect(),
            (Self::EquispacedRight, _) | (Self::Ferras, 5) => {
                (1..=count).map(fraction(count)).collect()
            }
            (Self::Ferras, 2) => vec![0.25, 0.75],
            (Self::Ferras, 6) => vec![0.2, 0.4, 0.5, 0.6, 0.8, 1.0],
            (Self::Ferras, _) => (1..=count).map(fraction(count + 1)).collect(),
        }
    }
}

/// Declares parameters with their defaults.
macro_rules! parameters {
    ($(#[$doc:meta])* $name:ident { $($field:ident: $kind:ty = $default:expr),+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name {
            $(pub(crate) $field: $kind),+
        }

        impl $name {
            /// The defaults.
            pub const fn new() -> Self {
                Self { $($field: $default),+ }
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::new()
            }
        }
    };
}

parameters! {
    /// Of [`Method::Chebyshev`](crate::Method::Chebyshev) and
    /// [`Method::ChebyshevFull`](crate::Method::ChebyshevFull).
    Chebyshev { degree: Option<usize> = None }
}

impl Chebyshev {
    /// Sets the degree `p` on each step, from 1 to 16. With the quadratic history it is even, by
    /// default 2. With the full one the default is 4.
    #[must_use]
    pub fn degree(self, degree: usize) -> Self {
        let degree = Some(degree);
        Self { degree }
    }

    pub(crate) fn chosen_degree(self, is_full: bool) -> usize {
        self.degree.unwrap_or(if is_full { 4 } else { 2 })
    }
}

parameters! {
    /// Of [`Method::Hybrid`](crate::Method::Hybrid).
    Hybrid { order: usize = 4, points: Points = Points::Radau }
}

impl Hybrid {
    /// Sets the order `m`, which is the number of points in a cell: 1 to 8, by default 4.
    #[must_use]
    pub fn order(self, order: usize) -> Self {
        Self { order, ..self }
    }

    /// Chooses the points. The default, [`Points::Radau`], gains about `α` orders at the ends of the
    /// cells, and damps stiff components.
    #[must_use]
    pub fn points(self, points: Points) -> Self {
        Self { points, ..self }
    }
}

parameters! {
    /// Of [`Method::Nonpolynomial`](crate::Method::Nonpolynomial).
    Nonpolynomial { order: usize = 2 }
}

impl Nonpolynomial {
    /// Sets the order `m`, the bound on the powers of `t`: 1 to 8, by default 2.
    #[must_use]
    pub fn order(self, order: usize) -> Self {
        Self { order }
    }
}

parameters! {
    /// Of [`Method::EulerPolynomial`](crate::Method::EulerPolynomial).
    EulerPolynomial {
        degree: Option<usize> = None,
        points: Points = Points::Gauss,
        is_projected: bool = false
    }
}

impl EulerPolynomial {
    /// The default degree is the number of steps, up to this.
    pub(crate) const USUAL_DEGREE: usize = 64;

    /// Sets the degree `M` of `D^α y`: at most 128, or 24 on equally spaced points. The default is
    /// the number of steps, up to 64.
    #[must_use]
    pub fn degree(self, degree: usize) -> Self {
        let degree = Some(degree);
        Self { degree, ..self }
    }

    /// Chooses the `M + 1` points. The default is [`Points::Gauss`].
    #[must_use]
    pub fn points(self, points: Points) -> Self {
        Self { points, ..self }
    }

    /// Projects the fractional integral back on the polynomials, as the paper's operational matrix
    /// does. That is less accurate and misses the initial values; the paper's tables do without.
    #[must_use]
    pub fn projected(mut self, is_projected: bool) -> Self {
        self.is_projected = is_projected;
        self
    }
}

/// A number by its bits, so that a method can be compared and hashed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Bits(u64);

impl Bits {
    pub fn value(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl fmt::Debug for Bits {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(out)
    }
}

parameters! {
    /// Of [`Method::Kernelized`](crate::Method::Kernelized) and of a
    /// [`KernelDerivative`](super::KernelDerivative): Wendland's kernel `φ_(3,r)(|s − t|/ρ)`.
    ///
    /// The condition number of its matrix grows like `(ρ/h)^(2r+2)`. Above 1e14 it is an error.
    Kernelized { smoothness: Option<u32> = None, support: Option<Bits> = None }
}

impl Kernelized {
    /// Sets `r`, from 1 to 10. The default is the highest up to 6 that is conditioned well enough.
    #[must_use]
    pub fn smoothness(self, smoothness: u32) -> Self {
        let smoothness = Some(smoothness);
        Self { smoothness, ..self }
    }

    /// Sets the radius `ρ`, in units of time: at least four steps. The default is the length of the
    /// interval. A radius that shrinks with the step stops the convergence.
    #[must_use]
    pub fn support(self, radius: f64) -> Self {
        let support = Some(Bits(radius.to_bits()));
        Self { support, ..self }
    }
}
