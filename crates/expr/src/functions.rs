//! The built-in functions.

use crate::node::{Node, strict};

#[derive(Clone, Copy)]
pub(crate) enum Function {
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    /// Two arguments or more, combined from the left.
    Fold(fn(f64, f64) -> f64),
}

use Function::{Binary, Fold, Unary};

const FUNCTIONS: &[(&str, Function)] = &[
    ("sin", Unary(f64::sin)),
    ("cos", Unary(f64::cos)),
    ("tan", Unary(f64::tan)),
    ("exp", Unary(f64::exp)),
    ("sqrt", Unary(f64::sqrt)),
    ("cbrt", Unary(f64::cbrt)),
    ("expm1", Unary(f64::exp_m1)),
    ("pow", Binary(f64::powf)),
    ("hypot", Binary(f64::hypot)),
    ("ln", Unary(f64::ln)),
    ("log", Unary(f64::ln)),
    ("log2", Unary(f64::log2)),
    ("log10", Unary(f64::log10)),
    ("log1p", Unary(f64::ln_1p)),
    ("asin", Unary(f64::asin)),
    ("acos", Unary(f64::acos)),
    ("atan", Unary(f64::atan)),
    ("atan2", Binary(f64::atan2)),
    ("sinh", Unary(f64::sinh)),
    ("cosh", Unary(f64::cosh)),
    ("tanh", Unary(f64::tanh)),
    ("asinh", Unary(libm::asinh)),
    ("acosh", Unary(libm::acosh)),
    ("atanh", Unary(libm::atanh)),
    ("gamma", Unary(libm::tgamma)),
    ("lgamma", Unary(libm::lgamma)),
    ("erf", Unary(libm::erf)),
    ("erfc", Unary(libm::erfc)),
    ("abs", Unary(f64::abs)),
    ("sign", Unary(sign)),
    ("floor", Unary(f64::floor)),
    ("ceil", Unary(f64::ceil)),
    ("round", Unary(f64::round)),
    ("step", Unary(step)),
    ("mod", Binary(modulo)),
    ("min", Fold(f64::min)),
    ("max", Fold(f64::max)),
];

/// What other languages call our functions, where spelling alone would not lead to them.
pub(crate) const OTHER_SPELLINGS: &[(&str, &str)] = &[
    ("heaviside", "step"),
    ("arcsin", "asin"),
    ("arccos", "acos"),
    ("arctan", "atan"),
    ("sgn", "sign"),
    ("gammaln", "lgamma"),
    ("power", "pow"),
];

fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

fn step(x: f64) -> f64 {
    if x.is_nan() { x } else { f64::from(x >= 0.0) }
}

fn modulo(x: f64, period: f64) -> f64 {
    let remainder = x % period;
    if remainder != 0.0 && (remainder < 0.0) != (period < 0.0) {
        remainder + period
    } else {
        remainder
    }
}

impl Function {
    pub(crate) fn named(name: &str) -> Option<Self> {
        let (_, function) = FUNCTIONS.iter().find(|(known, _)| *known == name)?;
        Some(*function)
    }

    pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
        FUNCTIONS.iter().map(|(name, _)| *name)
    }

    pub(crate) fn arity(self) -> &'static str {
        match self {
            Unary(_) => "one argument",
            Binary(_) => "two arguments",
            Fold(_) => "two arguments or more",
        }
    }

    /// `None` if the function does not take that many arguments.
    pub(crate) fn apply(self, mut arguments: Vec<Node>) -> Option<Node> {
        match (self, arguments.len()) {
            (Unary(op), 1) => Some(arguments.pop()?.map(op)),
            (Binary(op), 2) | (Fold(op), 2..) => arguments
                .into_iter()
                .reduce(|a, b| a.combine(b, strict(op))),
            _ => None,
        }
    }
}
