//! Solutions and vectors as files and, for pickle, as the same bytes.

use std::io::Cursor;
use std::path::PathBuf;

use numpy::Complex64;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use qvolt_fde_linear as linear;
use qvolt_tt::{Archive, Qtt};

use crate::error::{OrRaise, bad_input};
use crate::qtt::Vector;
use crate::solution::Solution;

/// The kind and the field of `TensorTrain::save`.
const TRAIN: (&str, &str) = ("tensor-train", "train");
const SOLUTION: &str = "linear-solution";

#[derive(FromPyObject)]
pub enum Saved<'py> {
    Solution(Bound<'py, Solution>),
    Vector(Bound<'py, Vector>),
}

#[derive(IntoPyObject)]
pub enum Loaded {
    Solution(Solution),
    Vector(Vector),
}

impl Saved<'_> {
    fn archive(&self) -> Archive<'_> {
        match self {
            Self::Solution(solution) => solution.get().0.to_archive(),
            Self::Vector(vector) => {
                let archive = Archive::new(TRAIN.0);
                crate::qtt::each!(vector.get(), a => archive.with_train(TRAIN.1, a.train()))
            }
        }
    }
}

fn unpack(archive: Archive<'_>) -> PyResult<Loaded> {
    match archive.kind() {
        SOLUTION => linear::Solution::from_archive(archive)
            .map(|solution| Loaded::Solution(solution.into()))
            .map_err(|error| bad_input(format!("the file holds no valid solution: {error}"))),
        kind if kind == TRAIN.0 => Ok(Loaded::Vector(match archive.train::<f64>(TRAIN.1) {
            Ok(real) => Qtt::from_train(real).or_raise()?.into(),
            Err(_) => {
                let complex = archive.train::<Complex64>(TRAIN.1);
                complex.and_then(Qtt::from_train).or_raise()?.into()
            }
        })),
        other => Err(bad_input(format!(
            "the file is of the kind {other:?}; give a saved solution or QTT vector"
        ))),
    }
}

#[pyfunction]
pub fn save(py: Python<'_>, saved: Saved<'_>, path: PathBuf) -> PyResult<()> {
    let archive = saved.archive();
    py.detach(|| archive.save(path).or_raise())
}

#[pyfunction]
pub fn load(py: Python<'_>, path: PathBuf) -> PyResult<Loaded> {
    py.detach(|| unpack(Archive::load(path).or_raise()?))
}

#[pyfunction]
pub fn to_bytes<'py>(py: Python<'py>, solution: &Solution) -> PyResult<Bound<'py, PyBytes>> {
    let mut bytes = Cursor::new(Vec::new());
    py.detach(|| solution.0.to_archive().write(&mut bytes).or_raise())?;
    Ok(PyBytes::new(py, bytes.get_ref()))
}

#[pyfunction]
pub fn from_bytes(py: Python<'_>, bytes: &[u8]) -> PyResult<Loaded> {
    py.detach(|| unpack(Archive::read(Cursor::new(bytes)).or_raise()?))
}
