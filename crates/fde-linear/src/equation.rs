//! What [`solve`](crate::solve()) needs to know of an equation.

use crate::attempt::{Attempt, Outcome};
use crate::{Error, Method, Result};

/// A kind of equation that [`solve`](crate::solve()) takes. The trait is sealed.
pub trait Equation: Discretise {}

/// It cannot be named outside the crate.
pub trait Discretise {
    /// Checks the input.
    #[doc(hidden)]
    fn discretise(&self) -> Result<Checked>;
}

/// Keeps [`Discrete`] out of the public trait.
pub struct Checked(pub(crate) Box<dyn Discrete>);

/// A checked equation on its grid.
pub(crate) trait Discrete {
    /// The methods to try, in order; never [`Method::Auto`].
    fn candidates(&self, asked: Method) -> Result<Vec<Method>>;

    /// What a user should know about this discretisation.
    fn warnings(&self) -> Vec<String>;

    /// The error that rounding alone leaves, relative to `max|y|`.
    fn error_floor(&self) -> f64;

    /// The tolerance to try where none was set, if rounding may put the default out of reach.
    fn attainable_tol(&self) -> Option<f64> {
        None
    }

    /// Solves by one of the candidates, and checks the result.
    fn attempt(&self, attempt: Attempt<'_, ()>) -> Result<Outcome>;

    /// Makes and keeps what does not depend on the forcing.
    fn prepare(&self, _attempt: Attempt<'_, ()>) -> Result<()> {
        Ok(())
    }

    /// The order and the mass, if that is the kind of equation.
    fn order_and_mass(&self) -> Option<(f64, f64)> {
        None
    }
}

/// The error for a method that does not apply to a kind of equation.
pub(crate) fn unsuitable(method: Method, expected: &str) -> Error {
    Error::InvalidParameter {
        name: "method",
        value: method.name().into(),
        expected: expected.into(),
    }
}
