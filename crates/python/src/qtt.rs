//! QTT vectors, real or complex. A single number passes as an array of one.

use std::sync::Arc;

use numpy::ndarray::Array3;
use numpy::{Complex64, PyArray3, PyArrayMethods, ToPyArray};
use pyo3::prelude::*;
use qvolt_tt::{
    Approximation, Cross, Entrywise, Fourier, Inversion, Qtt, Scalar, Span, Stop, TensorTrain,
};

use crate::arrays::{Numbers, Owned, require_memory};
use crate::error::{OrRaise, choose};
use crate::job::{self, Caller};
use crate::signal::Vectorized;

const SPANS: [(&str, Span); 3] = [
    ("causal", Span::Causal),
    ("full", Span::Full),
    ("circular", Span::Circular),
];

pub enum Entries {
    Real(Qtt<f64>),
    Complex(Qtt<Complex64>),
}

#[pyclass(frozen, module = "qvolt._native")]
#[derive(Clone)]
pub struct Vector(pub Arc<Entries>);

/// Evaluates the body for the vector in its own type.
macro_rules! each {
    ($vector:expr, $a:ident => $body:expr) => {
        match &*$vector.0 {
            $crate::qtt::Entries::Real($a) => $body,
            $crate::qtt::Entries::Complex($a) => $body,
        }
    };
}
pub(crate) use each;

/// Does the same for a body that can fail, as a job.
macro_rules! unary {
    ($py:expr, $vector:expr, $a:ident => $body:expr) => {{
        let vector = $vector.clone();
        job::run($py, move |_| each!(vector, $a => $body.map(Into::into).or_raise()))
    }};
}

/// And for two vectors, which are complex if either is.
macro_rules! binary {
    ($py:expr, $first:expr, $second:expr, $a:ident, $b:ident => $body:expr) => {{
        let (first, second) = ($first.clone(), $second.clone());
        job::run($py, move |_| match (&*first.0, &*second.0) {
            (Entries::Real($a), Entries::Real($b)) => $body.map(Into::into).or_raise(),
            _ => {
                let ($a, $b) = (&first.complex(), &second.complex());
                $body.map(Into::into).or_raise()
            }
        })
    }};
}

impl From<Qtt<f64>> for Vector {
    fn from(vector: Qtt<f64>) -> Self {
        Self(Arc::new(Entries::Real(vector)))
    }
}

impl From<Qtt<Complex64>> for Vector {
    fn from(vector: Qtt<Complex64>) -> Self {
        Self(Arc::new(Entries::Complex(vector)))
    }
}

/// The tolerance, whether it is graded, and the rank limit.
#[derive(Clone, Copy, FromPyObject)]
struct Rounding(f64, bool, usize);

impl Rounding {
    fn tol(self) -> Entrywise {
        let Self(tol, is_graded, max_rank) = self;
        match is_graded {
            true => Entrywise::graded(tol).max_rank(max_rank),
            false => Entrywise::relative(tol).max_rank(max_rank),
        }
    }
}

/// The vector, and its largest error if noise kept that above the tolerance.
type Found = (Vector, Option<f64>);

fn found<T: Scalar>(outcome: qvolt_tt::Result<Approximation<Qtt<T>, u64>>) -> PyResult<Found>
where
    Vector: From<Qtt<T>>,
{
    let found = outcome.or_raise()?;
    let noise = (found.stop == Stop::Noise).then_some(found.max_error);
    Ok((found.train.into(), noise))
}

fn from_cores<T: Scalar + numpy::Element>(cores: &[Bound<'_, PyAny>]) -> PyResult<Qtt<T>> {
    let copy = |core: &Bound<'_, PyAny>| Ok(core.cast::<PyArray3<T>>()?.to_owned_array());
    let cores: PyResult<Vec<Array3<T>>> = cores.iter().map(copy).collect();
    (TensorTrain::from_cores(cores?).and_then(Qtt::from_train)).or_raise()
}

fn read<T: Scalar>(vector: &Qtt<T>, start: u64, len: usize) -> qvolt_tt::Result<Vec<T>> {
    let mut values = vec![T::from(0.0); len];
    vector.read(start, &mut values).map(|()| values)
}

fn invert<T: Scalar>(column: &Qtt<T>, limits: (f64, usize), caller: &Caller) -> PyResult<Qtt<T>> {
    let progress = caller.progress();
    let settings = Inversion::new(limits.0).max_rank(limits.1);
    (column.toeplitz_inverse(&settings.progress(&progress))).or_raise()
}

/// Builds a vector of the type of the numbers.
macro_rules! construct {
    ($numbers:expr, $x:ident => $body:expr) => {
        match $numbers {
            Numbers::Real(Owned($x)) => $body.map(Into::into).or_raise(),
            Numbers::Complex(Owned($x)) => $body.map(Into::into).or_raise(),
        }
    };
}

impl Vector {
    fn complex(&self) -> Qtt<Complex64> {
        each!(self, a => a.to_complex())
    }
}

#[pymethods]
impl Vector {
    #[new]
    fn new(cores: Vec<Bound<'_, PyAny>>, is_complex: bool) -> PyResult<Self> {
        match is_complex {
            true => from_cores::<Complex64>(&cores).map(Into::into),
            false => from_cores::<f64>(&cores).map(Into::into),
        }
    }

    #[staticmethod]
    fn polynomial(bits: u32, coefficients: Numbers) -> PyResult<Self> {
        construct!(coefficients, c => Qtt::polynomial(bits, &c))
    }

    #[staticmethod]
    fn exponential(bits: u32, rate: Numbers) -> PyResult<Self> {
        construct!(rate, rate => Qtt::exponential(bits, rate[0]))
    }

    #[staticmethod]
    fn spike(bits: u32, index: u64, value: Numbers) -> PyResult<Self> {
        construct!(value, value => Qtt::spike(bits, index, value[0]))
    }

    #[staticmethod]
    fn from_samples(py: Python<'_>, samples: Numbers, rounding: Rounding) -> PyResult<Found> {
        let cross = Cross::new(rounding.tol());
        job::run(py, move |_| match samples {
            Numbers::Real(samples) => found(cross.samples(&samples.0)),
            Numbers::Complex(samples) => found(cross.samples(&samples.0)),
        })
    }

    #[staticmethod]
    fn cross(
        function: &Bound<'_, PyAny>,
        is_complex: bool,
        len: u64,
        rounding: Rounding,
        breakpoints: Vec<u64>,
        budget: u64,
        seed: u64,
    ) -> PyResult<Found> {
        let cross = (Cross::new(rounding.tol()).breakpoints(breakpoints))
            .budget(budget)
            .seed(seed);
        let f = Vectorized::new(function);
        job::run(function.py(), move |caller| match is_complex {
            true => found(cross.vector::<Complex64>(len, f.on(caller))),
            false => found(cross.vector::<f64>(len, f.on(caller))),
        })
    }

    fn is_complex(&self) -> bool {
        matches!(*self.0, Entries::Complex(_))
    }

    fn ranks(&self) -> Vec<usize> {
        each!(self, a => a.train().ranks())
    }

    fn cores<'py>(&self, py: Python<'py>) -> Vec<Bound<'py, PyAny>> {
        each!(self, a => (a.train().cores().iter()).map(|core| core.to_pyarray(py).into_any()).collect())
    }

    fn entries(&self, py: Python<'_>, indices: Owned<u64>) -> PyResult<Numbers> {
        match indices.0[..] {
            [index] => each!(self, a => a.entry(index).map(|x| vec![x].into()).or_raise()),
            _ => unary!(py, self, a => a.entries(&indices.0)),
        }
    }

    fn read(&self, py: Python<'_>, start: u64, len: usize) -> PyResult<Numbers> {
        require_memory(len as u128 * if self.is_complex() { 16 } else { 8 })?;
        unary!(py, self, a => read(a, start, len))
    }

    fn add(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        binary!(py, self, other, a, b => a.add(b))
    }

    fn scale(&self, factor: Numbers) -> PyResult<Self> {
        match (&*self.0, factor) {
            (Entries::Real(a), Numbers::Real(x)) => a.scale(x.0[0]).map(Into::into),
            (Entries::Complex(a), Numbers::Real(x)) => a.scale(x.0[0].into()).map(Into::into),
            (_, Numbers::Complex(z)) => self.complex().scale(z.0[0]).map(Into::into),
        }
        .or_raise()
    }

    fn hadamard(&self, py: Python<'_>, other: &Self, rounding: Rounding) -> PyResult<Self> {
        binary!(py, self, other, a, b => a.hadamard(b, rounding.tol()))
    }

    fn convolve(&self, py: Python<'_>, other: &Self, span: &str, to: Rounding) -> PyResult<Self> {
        let span = choose("span", span, &SPANS)?;
        binary!(py, self, other, a, b => a.convolve(b, span, to.tol()))
    }

    fn dot(&self, py: Python<'_>, other: &Self) -> PyResult<Numbers> {
        binary!(py, self, other, a, b => a.dot(b).map(|x| vec![x]))
    }

    fn round(&self, py: Python<'_>, rounding: Rounding) -> PyResult<Self> {
        unary!(py, self, a => a.round(rounding.tol()))
    }

    fn reciprocal(&self, py: Python<'_>, rounding: Rounding) -> PyResult<Self> {
        unary!(py, self, a => a.reciprocal(rounding.tol()))
    }

    fn fourier(&self, py: Python<'_>, is_inverse: bool, rounding: Rounding) -> PyResult<Self> {
        let transform = match is_inverse {
            true => Fourier::inverse(),
            false => Fourier::forward(),
        };
        unary!(py, self, a => a.fourier(transform, rounding.tol()))
    }

    fn toeplitz_inverse(&self, py: Python<'_>, tol: f64, max_rank: usize) -> PyResult<Self> {
        let (vector, limits) = (self.clone(), (tol, max_rank));
        job::run(
            py,
            move |caller| each!(vector, a => invert(a, limits, caller).map(Into::into)),
        )
    }

    fn norm(&self, py: Python<'_>) -> PyResult<f64> {
        unary!(py, self, a => a.norm())
    }

    fn sum(&self, py: Python<'_>) -> PyResult<Numbers> {
        unary!(py, self, a => a.sum().map(|x| vec![x]))
    }

    fn cumulative_sum(&self, py: Python<'_>) -> PyResult<Self> {
        unary!(py, self, a => a.cumulative_sum())
    }

    fn resize(&self, py: Python<'_>, bits: u32) -> PyResult<Self> {
        unary!(py, self, a => a.resize(bits))
    }

    fn shift(&self, offset: i64) -> Self {
        each!(self, a => a.shift(offset).into())
    }

    fn reverse(&self) -> Self {
        each!(self, a => a.reverse().into())
    }

    fn conj(&self) -> Self {
        each!(self, a => a.conj().into())
    }

    fn real_part(&self) -> Self {
        match &*self.0 {
            Entries::Real(_) => self.clone(),
            Entries::Complex(a) => a.real_part().into(),
        }
    }
}
