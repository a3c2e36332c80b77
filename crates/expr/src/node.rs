//! Operations composed into closures, with constants folded on the way.

pub(crate) type Callable = dyn Fn(&[f64]) -> f64 + Send + Sync;

/// A compiled part of a formula. All but `Call` are inlined into the operation that uses them,
/// since the indirect calls are what evaluation costs.
pub(crate) enum Node {
    Constant(f64),
    Variable(usize),
    /// `scale * variable + offset`
    Affine {
        slot: usize,
        scale: f64,
        offset: f64,
    },
    Square(usize),
    Call(Box<Callable>),
}

/// The one addend that changes no double, not even a zero's sign.
const NO_OFFSET: f64 = -0.0;

/// Expands `$body` once for each kind of node, with `$read` bound to a closure that evaluates it.
macro_rules! specialise {
    ($node:expr, |$read:ident| $body:expr) => {
        match $node {
            Node::Constant(value) => {
                let $read = move |_: &[f64]| value;
                $body
            }
            Node::Variable(slot) => {
                let $read = move |values: &[f64]| values[slot];
                $body
            }
            Node::Affine {
                slot,
                scale,
                offset,
            } => {
                let $read = move |values: &[f64]| scale * values[slot] + offset;
                $body
            }
            Node::Square(slot) => {
                let $read = move |values: &[f64]| values[slot] * values[slot];
                $body
            }
            Node::Call($read) => $body,
        }
    };
}

impl Node {
    pub(crate) fn into_callable(self) -> Box<Callable> {
        match self {
            Self::Call(callable) => callable,
            leaf => specialise!(leaf, |read| Box::new(read)),
        }
    }

    pub(crate) fn map(self, op: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        if let Self::Constant(value) = self {
            return Self::Constant(op(value));
        }
        Self::Call(specialise!(self, |read| Box::new(move |values| op(read(
            values
        )))))
    }

    pub(crate) fn combine(
        self,
        other: Self,
        op: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        if let (Self::Constant(a), Self::Constant(b)) = (&self, &other) {
            return Self::Constant(op(*a, *b));
        }
        Self::Call(specialise!(self, |left| specialise!(other, |right| {
            Box::new(move |values| op(left(values), right(values)))
        })))
    }

    /// The slot and the factor of a node that is a multiple of one variable.
    fn as_multiple(&self) -> Option<(usize, f64)> {
        match *self {
            Self::Variable(slot) => Some((slot, 1.0)),
            Self::Affine {
                slot,
                scale,
                offset,
            } if offset.to_bits() == NO_OFFSET.to_bits() => Some((slot, scale)),
            _ => None,
        }
    }

    pub(crate) fn negated(self) -> Self {
        match self.as_multiple() {
            Some((slot, scale)) => Self::Affine {
                slot,
                scale: -scale,
                offset: NO_OFFSET,
            },
            None => self.map(|x| -x),
        }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        if let (&Self::Constant(offset), term) | (term, &Self::Constant(offset)) = (&self, &other)
            && let Some((slot, scale)) = term.as_multiple()
        {
            return Self::Affine {
                slot,
                scale,
                offset,
            };
        }
        self.combine(other, |a, b| a + b)
    }

    pub(crate) fn minus(self, other: Self) -> Self {
        if matches!(other, Self::Constant(_)) || other.as_multiple().is_some() {
            return self.plus(other.negated());
        }
        self.combine(other, |a, b| a - b)
    }

    pub(crate) fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Constant(scale), Self::Variable(slot))
            | (Self::Variable(slot), Self::Constant(scale)) => Self::Affine {
                slot,
                scale,
                offset: NO_OFFSET,
            },
            (left, right) => left.combine(right, |a, b| a * b),
        }
    }

    pub(crate) fn over(self, other: Self) -> Self {
        self.combine(other, |a, b| a / b)
    }

    pub(crate) fn power(self, exponent: Self) -> Self {
        match (self, exponent) {
            (Self::Variable(slot), Self::Constant(2.0)) => Self::Square(slot),
            (base, Self::Constant(2.0)) => base.map(|x| x * x),
            (base, Self::Constant(3.0)) => base.map(|x| x * x * x),
            (base, Self::Constant(0.5)) => base.map(f64::sqrt),
            (base, exponent) => base.combine(exponent, strict(f64::powf)),
        }
    }
}

/// Makes `op` pass on a NaN, which IEEE 754 lets `min`, `max`, `pow` and `hypot` swallow.
pub(crate) fn strict(op: impl Fn(f64, f64) -> f64) -> impl Fn(f64, f64) -> f64 {
    move |a, b| {
        if a.is_nan() || b.is_nan() {
            f64::NAN
        } else {
            op(a, b)
        }
    }
}
