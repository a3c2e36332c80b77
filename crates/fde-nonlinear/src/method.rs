//! What each method is, and which problems it takes.

use std::fmt;
use std::str::FromStr;

use crate::collocation::EulerPolynomial as Euler;
use crate::{Derivative, Error, Method, Problem, Result};

/// A method's entry in the catalogue. The texts are phrases, for a table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MethodInfo {
    /// The name on the command line.
    pub name: &'static str,
    /// What it does.
    pub summary: &'static str,
    /// Its order on smooth problems. [`Method::order`] gives the number.
    pub order: &'static str,
    /// The work of a step, where "f" is an evaluation of the right-hand side.
    pub cost: &'static str,
    /// Whether it stays stable on a stiff decaying problem of order below 1 at any step size.
    pub suits_stiff: bool,
    /// Where it fails or disappoints.
    pub limits: &'static str,
    /// The paper that it follows.
    pub source: &'static str,
}

/// Methods that share their parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Adaptive,
    Implicit,
    Lubich,
    Corrected,
    Explicit,
    Jacobi,
    Classical,
    Collocation,
}

impl Method {
    /// Every method but [`Self::Adaptive`]: those that need [`Options::steps`](crate::Options::steps).
    pub const FIXED_STEP: &[Self] = Self::ALL.split_at(1).1;

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        self.info().name
    }

    /// Its order of convergence on a smooth problem of order `alpha`, with the default options.
    pub fn order(self, alpha: f64) -> f64 {
        use Method::*;
        match self {
            Adaptive => crate::adaptive::STAGES as f64,
            AbcPece | AbcExplicit if alpha == 1.0 => 2.0,
            Rectangle | RectangleExplicit | Bdf1 | Grunwald | AbcPece | AbcExplicit
            | Simpson38Main => 1.0,
            Trapezoid | Bdf2 | LubichTrapezoid | NewtonGregory | Pc2 | MePicard | MeFapi1
            | MeFapi2 | IrkPicard => 2.0,
            Bdf3 | Pc3 | Pc3Implicit | Jacobi | AbcImplicit | AbcPc3 | IrkFapi1 | IrkFapi2 => 3.0,
            Bdf4 | AbmPicard | AbmFapi1 | AbmFapi2 => 4.0,
            Bdf5 => 5.0,
            Bdf6 => 6.0,
            Pece => (1.0 + alpha).min(2.0),
            PeceFapi | Deng => (1.0 + 2.0 * alpha).min(2.0),
            DengIncremental => (2.0 * alpha).min(2.0),
            Simpson38Improved => (1.0 + alpha).min(4.0),
            Spline => 1.0,
            SplineDivergent => f64::from(alpha == 1.0),
            Chebyshev(_) => 3.0 + alpha.min(1.0),
            ChebyshevFull(own) => match own.chosen_degree(true) as f64 {
                degree if degree % 2.0 == 0.0 => degree + 1.0 + alpha.min(1.0),
                degree => degree + 1.0,
            },
            Hybrid(own) => own.order as f64,
            Nonpolynomial(own) => own.order as f64,
            // The order in the length of the interval, as there are no steps to refine.
            EulerPolynomial(own) => own.degree.unwrap_or(Euler::USUAL_DEGREE) as f64 + 1.0,
            Kernelized(_) => 2.0 + alpha,
            L1 => 2.0 - alpha,
            Hadamard => 3.0 - alpha,
        }
    }

    /// Whether it is made for [`Derivative::AtanganaBaleanu`] instead of Caputo's derivative.
    pub fn is_atangana_baleanu(self) -> bool {
        use Method::*;
        matches!(self, AbcImplicit | AbcPc3 | AbcPece | AbcExplicit)
    }

    pub(crate) fn default_for(derivative: Derivative) -> Self {
        match derivative {
            Derivative::Caputo => Self::Trapezoid,
            Derivative::AtanganaBaleanu(_) => Self::AbcImplicit,
        }
    }

    pub(crate) fn family(self) -> Family {
        use Method::*;
        match self {
            Adaptive => Family::Adaptive,
            Trapezoid | Rectangle | L1 | Grunwald | Hadamard | Pc3Implicit | AbcImplicit => {
                Family::Implicit
            }
            Bdf1 | Bdf2 | Bdf3 | Bdf4 | Bdf5 | Bdf6 | LubichTrapezoid | NewtonGregory => {
                Family::Lubich
            }
            Pece | PeceFapi | Deng | DengIncremental | Pc2 | Pc3 | AbcPc3 | AbcPece => {
                Family::Corrected
            }
            RectangleExplicit | AbcExplicit | Simpson38Improved | Simpson38Main => Family::Explicit,
            Kernelized(_) => Family::Corrected,
            Spline | SplineDivergent => Family::Explicit,
            Chebyshev(_) | ChebyshevFull(_) | Hybrid(_) | Nonpolynomial(_) | EulerPolynomial(_) => {
                Family::Collocation
            }
            Jacobi => Family::Jacobi,
            MePicard | MeFapi1 | MeFapi2 | AbmPicard | AbmFapi1 | AbmFapi2 | IrkPicard
            | IrkFapi1 | IrkFapi2 => Family::Classical,
        }
    }

    pub(crate) fn is_implicit(self) -> bool {
        matches!(
            self.family(),
            Family::Implicit | Family::Lubich | Family::Collocation
        )
    }

    pub(crate) fn bdf_order(self) -> Option<usize> {
        use Method::*;
        let all = [Bdf1, Bdf2, Bdf3, Bdf4, Bdf5, Bdf6];
        all.iter()
            .position(|&bdf| bdf == self)
            .map(|index| index + 1)
    }

    /// Whether it needs a start procedure.
    pub(crate) fn is_multistep(self) -> bool {
        use Method::*;
        self.family() == Family::Lubich
            || matches!(
                self,
                Hadamard | Pc2 | Pc3 | Pc3Implicit | AbcImplicit | AbcPc3
            )
            || matches!(self, Jacobi | AbmPicard | AbmFapi1 | AbmFapi2)
    }

    pub(crate) fn refuse_if(
        self,
        is_refused: bool,
        reason: impl fmt::Display,
        alternative: Self,
    ) -> Result<()> {
        if !is_refused {
            return Ok(());
        }
        Err(Error::Unsuitable {
            method: self,
            reason: reason.to_string(),
            alternative,
        })
    }

    /// Refuses what only steps of a free length can do.
    pub(crate) fn check_features(self, problem: &Problem) -> Result<()> {
        let features = [
            ("delays", problem.delays.is_some()),
            ("events", !problem.events.is_empty()),
            ("breakpoints", !problem.breakpoints.is_empty()),
        ];
        features.into_iter().try_for_each(|(name, is_set)| {
            let reason = format_args!("takes fixed steps, and so no {name}");
            self.refuse_if(is_set && self != Self::Adaptive, reason, Self::Adaptive)
        })
    }

    pub(crate) fn check_derivative(self, derivative: Derivative) -> Result<()> {
        let (is_refused, reason) = if self.is_atangana_baleanu() {
            let reason = "is for the Atangana-Baleanu derivative, and the problem has Caputo's";
            (derivative == Derivative::Caputo, reason)
        } else {
            let reason = "is for Caputo's derivative, and the problem has Atangana and Baleanu's";
            (derivative != Derivative::Caputo, reason)
        };
        self.refuse_if(is_refused, reason, Self::default_for(derivative))
    }

    pub(crate) fn check_order(self, alpha: f64) -> Result<()> {
        let (fits, range) = match self {
            Self::L1 | Self::Hadamard => (alpha <= 1.0, "up to 1"),
            Self::Spline | Self::SplineDivergent => (alpha <= 1.0, "up to 1"),
            Self::Hybrid(_) | Self::Nonpolynomial(_) => {
                ((0.05..=1.0).contains(&alpha), "from 0.05 to 1")
            }
            Self::Chebyshev(_)
            | Self::ChebyshevFull(_)
            | Self::EulerPolynomial(_)
            | Self::Kernelized(_) => ((1e-6..=10.0).contains(&alpha), "from 1e-6 to 10"),
            Self::NewtonGregory => (alpha < 2.0, "below 2"),
            _ if self.family() == Family::Classical => (alpha == 1.0, "of exactly 1"),
            _ => return Ok(()),
        };
        let reason = format_args!("takes orders {range}, not {alpha}");
        let alternative = if self.is_implicit() {
            Self::Bdf2
        } else {
            Self::PeceFapi
        };
        self.refuse_if(!fits, reason, alternative)
    }

    /// The warning for a defect that it has at these orders, however fine the grid.
    pub(crate) fn defect(self, orders: &[f64]) -> Option<String> {
        use Method::*;
        let any_above = |limit: f64| orders.iter().any(|&alpha| alpha > limit);
        let has_defect = match self {
            Jacobi | AbcPc3 | AbcPece | AbcExplicit | Simpson38Main | Simpson38Improved => true,
            DengIncremental | SplineDivergent => orders.iter().any(|&alpha| alpha < 1.0),
            Bdf3 => any_above(1.916),
            Bdf4 => any_above(1.688),
            Bdf5 => any_above(1.404),
            Bdf6 => any_above(1.110),
            _ => false,
        };
        has_defect.then(|| format!("{self} has a known defect: {}", self.info().limits))
    }
}

impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.iter().find(|method| method.name() == name);
        found.copied().ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|method| method.name()).collect();
            Error::invalid("method", name, format_args!("one of {}", names.join(", ")))
        })
    }
}
