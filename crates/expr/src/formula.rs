//! A compiled formula.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::node::{Callable, Node};
use crate::parser::{self, Parsed};
use crate::{Error, Scope};

/// A formula compiled to a tree of closures. It is `Send + Sync`, and clones share the tree.
///
/// Constant parts are computed once, at parse time. Operations are never reordered, so a result
/// is what the same expression gives in Rust, with `x^2`, `x^3` and `x^0.5` computed as `x*x`,
/// `x*x*x` and `x.sqrt()`.
#[derive(Clone)]
pub struct Formula {
    text: Arc<str>,
    variable_count: usize,
    members: Arc<[f64]>,
    zeros: Arc<[f64]>,
    constant: Option<f64>,
    callable: Arc<Callable>,
}

impl Formula {
    /// Compiles `text`, in the language of the [crate docs](crate), over the names of `scope`.
    ///
    /// # Errors
    /// Bad syntax, an unknown name, a formula over the limits on size and nesting, or a name in
    /// `scope` that is malformed or taken.
    pub fn parse(text: &str, scope: &Scope) -> Result<Self, Error> {
        scope.check()?;
        let Parsed {
            root,
            members,
            mut zeros,
        } = parser::parse(text, scope)?;
        zeros.sort_by(f64::total_cmp);
        Ok(Self {
            text: text.into(),
            variable_count: scope.variable_count() + members.len(),
            members: members.into(),
            zeros: zeros.into(),
            constant: if let Node::Constant(value) = root {
                Some(value)
            } else {
                None
            },
            callable: root.into_callable().into(),
        })
    }

    /// The formula's value, given one value for each variable of its scope, in order.
    ///
    /// It costs at most one indirect call for each operation and allocates nothing. Outside a
    /// function's domain, or with the wrong number of values, the result is NaN.
    #[inline]
    pub fn eval(&self, values: &[f64]) -> f64 {
        if values.len() != self.variable_count {
            return f64::NAN;
        }
        (self.callable)(values)
    }

    /// The `k` of each member `name(k)` of the scope's [family](Scope::family) that it uses, rising.
    pub fn members(&self) -> &[f64] {
        &self.members
    }

    /// Where it may jump, kink or peak as its first variable crosses the inside of `interval`: the
    /// zeros, rising, of each bracket and argument that is linear in that variable and has no other.
    /// Those at which a part is singular, as that of `sin(t - 1)/(t - 1)` is, are left out.
    ///
    /// ```
    /// use qvolt_expr::{Formula, Scope};
    ///
    /// let text = "step(2*t - 1) + exp(-((t - 3)/1e-9)^2) + sin(t)";
    /// let formula = Formula::parse(text, &Scope::new().variable("t"))?;
    /// assert!(formula.breakpoints(0.0..1.0).eq([0.5]));
    /// # Ok::<(), qvolt_expr::Error>(())
    /// ```
    pub fn breakpoints(&self, interval: Range<f64>) -> impl Iterator<Item = f64> {
        (self.zeros.iter().copied())
            .filter(move |&zero| interval.start < zero && zero < interval.end)
    }

    /// The value of a formula that names no variable.
    pub fn as_constant(&self) -> Option<f64> {
        self.constant
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Formula").field(&self.text).finish()
    }
}
