//! Functions from arrays to arrays.

use pyo3::prelude::*;
use qvolt_fde_linear::Operator;
use qvolt_special::MittagLeffler;
use qvolt_toeplitz::{Bini, LowerToeplitz, Plan, Scalar};

use crate::arrays::{Numbers, Owned, require_memory};
use crate::error::{OrRaise, bad_input, choose};
use crate::job::{self, Caller};

type Constructor = fn(f64) -> Operator;

const KINDS: [(&str, Constructor); 6] = [
    ("caputo", Operator::caputo),
    ("riemann-liouville", Operator::riemann_liouville),
    ("rl", Operator::riemann_liouville),
    ("grunwald-letnikov", Operator::grunwald_letnikov),
    ("gl", Operator::grunwald_letnikov),
    ("integral", Operator::integral),
];

#[derive(FromPyObject)]
pub enum Spacing {
    Uneven(Owned<f64>),
    Even(f64),
}

/// The values and the warnings.
#[pyfunction]
pub fn derivative(
    py: Python<'_>,
    samples: Owned<f64>,
    spacing: Spacing,
    kind: &str,
    alpha: f64,
    initial_derivatives: Vec<f64>,
    noise: f64,
) -> PyResult<(Owned<f64>, Vec<String>)> {
    let operator = choose("kind", kind, &KINDS)?(alpha)
        .initial_derivatives(initial_derivatives)
        .noise(noise);
    let applied = job::run(py, move |caller| {
        let operator = operator.progress(caller.progress());
        match spacing {
            Spacing::Even(step) => operator.of_samples(&samples.0, step).or_raise(),
            Spacing::Uneven(times) => operator.of_uneven_samples(&times.0, &samples.0).or_raise(),
        }
    })?;
    Ok((Owned(applied.values), applied.warnings))
}

#[pyfunction]
pub fn mittag_leffler(py: Python<'_>, z: Numbers, alpha: f64, beta: f64) -> PyResult<Numbers> {
    let function = MittagLeffler::new(alpha, beta).or_raise()?;
    Ok(match z {
        Numbers::Real(x) => job::map(py, x.0, move |x| function.at(x).or_raise())?.into(),
        Numbers::Complex(z) => {
            job::map(py, z.0, move |z| function.at_complex(z).or_raise())?.into()
        }
    })
}

/// The solution for `rhs` or, without one, the first column of the inverse.
#[pyfunction]
pub fn toeplitz(
    py: Python<'_>,
    column: Numbers,
    rhs: Option<Numbers>,
    method: &str,
) -> PyResult<Numbers> {
    use Numbers::{Complex, Real};
    let is_bini = choose("method", method, &[("fft", false), ("fft-bini", true)])?;
    job::run(py, move |caller| match (column, rhs) {
        (Real(column), None) => invert(column.0, is_bini, caller).map(Into::into),
        (Complex(column), None) => invert(column.0, is_bini, caller).map(Into::into),
        (Real(column), Some(Real(rhs))) => solve(column.0, &rhs.0).map(Into::into),
        (Complex(column), Some(Complex(rhs))) => solve(column.0, &rhs.0).map(Into::into),
        _ => Err(bad_input("the column and rhs differ in type")),
    })
}

fn invert<T: Scalar>(column: Vec<T>, is_bini: bool, caller: &Caller) -> PyResult<Vec<T>> {
    if is_bini {
        let inverse = LowerToeplitz::new(column).and_then(|a| a.inverse_bini(Bini::modified()));
        return inverse.map(LowerToeplitz::into_column).or_raise();
    }
    let workspace = Plan::<T>::workspace_bytes(column.len() as u64);
    require_memory(workspace + size_of_val(&*column) as u128)?;
    let mut plan = Plan::new(column.len()).or_raise()?;
    (plan.invert_with_progress(&column, &mut caller.progress())).or_raise()
}

fn solve<T: Scalar>(column: Vec<T>, rhs: &[T]) -> PyResult<Vec<T>> {
    (LowerToeplitz::new(column).and_then(|a| a.solve(rhs))).or_raise()
}
