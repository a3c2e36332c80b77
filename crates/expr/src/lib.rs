//! Text formulas compiled to fast callables.
//!
//! ```
//! use qvolt_expr::{Formula, Scope};
//!
//! let scope = Scope::new().variable("t").variable("y").constant("a", 3.0);
//! let formula = Formula::parse("-t^2 + a*y", &scope)?;
//! assert_eq!(formula.eval(&[2.0, 5.0]), 11.0);
//!
//! let error = Formula::parse("1 + 2t", &scope).unwrap_err();
//! assert_eq!(error.span(), Some(5..6));
//! # Ok::<(), qvolt_expr::Error>(())
//! ```
//!
//! # The language
//!
//! From the loosest binding to the tightest: `+ -`, then `* /`, then a leading sign, then `^`
//! (also written `**`), which groups to the right. So `-t^2` is −(t²), `2^3^2` is 512 and `2^-1`
//! is 0.5. Every number is a double: `1/2` is 0.5. A product needs its `*`.
//!
//! | Kind | Names |
//! |---|---|
//! | constants | `pi`, `e` |
//! | powers | `sqrt`, `cbrt`, `exp`, `expm1`, `pow(x, p)`, `hypot(x, y)` |
//! | logarithms | `ln` and `log` (both natural), `log2`, `log10`, `log1p` |
//! | circular | `sin`, `cos`, `tan`, `asin`, `acos`, `atan`, `atan2(y, x)` |
//! | hyperbolic | `sinh`, `cosh`, `tanh`, `asinh`, `acosh`, `atanh` |
//! | special | `gamma`, `lgamma`, `erf`, `erfc` |
//! | piecewise | `abs`, `sign`, `floor`, `ceil`, `round`, `step`, `mod(x, period)`, `min(..)`, `max(..)` |
//!
//! `step(x)` is 1 for x ≥ 0 and 0 below. `mod` takes the sign of its period. A NaN passes through
//! every operator and function, `min`, `max`, `step` and `^` included.
//!
//! A formula holds at most 4096 tokens, nested at most 64 deep, which bounds the stack that
//! parsing and evaluation take.

mod delays;
mod error;
mod formula;
mod functions;
mod lexer;
mod line;
mod node;
mod parser;
mod scope;
#[doc(hidden)]
pub mod state;

pub use error::Error;
pub use formula::Formula;
pub use scope::Scope;
