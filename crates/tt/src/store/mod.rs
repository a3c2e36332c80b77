//! Trains, and objects built from them, in NumPy's `.npz` format: see `docs/file-format.md`.

mod npy;
mod read;
mod write;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;

use num_complex::Complex64;

use crate::train::Core;
use crate::{Error, Result, Scalar, TensorTrain};

/// The text of the `format` array, which tells an archive from any other `.npz` file.
const FORMAT: &str = "qvolt";

/// The version that is written, and the newest that is read.
const VERSION: u64 = 1;

/// The arrays that every archive has. No field may take their names.
const RESERVED: [&str; 3] = ["format", "version", "kind"];

/// A kind and some named fields, stored as a `.npz` file that NumPy opens without pickle.
///
/// A field is a number, an integer, a text, a vector or a train. Names are made of ASCII letters,
/// digits and `_`, and are not `format`, `version` or `kind`; numbers are finite; texts hold no
/// NUL. All this is checked on saving. A second field of the same name replaces the first.
///
/// A field that is missing, or not of the type asked for, is [`Error::InvalidFile`].
///
/// ```
/// use qvolt_tt::{Archive, TensorTrain};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("signal.npz");
/// let head = [1.0, 0.5, 0.25];
/// Archive::new("signal")
///     .with_number("step", 0.125)
///     .with_vector("head", &head)
///     .with_train("tail", &TensorTrain::constant(&[2; 40], 0.5)?)
///     .save(&path)?;
///
/// let mut archive = Archive::load_kind(&path, "signal")?;
/// assert_eq!(archive.number("step")?, 0.125);
/// assert_eq!(archive.take_vector("head")?, head);
/// assert_eq!(archive.train::<f64>("tail")?.entry(&[1; 40])?, 0.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Archive<'a> {
    kind: String,
    version: u64,
    fields: BTreeMap<String, Field<'a>>,
}

#[derive(Clone, Debug)]
enum Field<'a> {
    Number(f64),
    Integer(u64),
    Text(String),
    Vector(Cow<'a, [f64]>),
    RealTrain(TensorTrain<f64>),
    ComplexTrain(TensorTrain<Complex64>),
}

impl<'a> Archive<'a> {
    /// An archive with no fields. `kind` says what object they will describe.
    pub fn new(kind: &str) -> Self {
        Self {
            kind: kind.to_owned(),
            version: VERSION,
            fields: BTreeMap::new(),
        }
    }

    /// Adds a real number.
    #[must_use]
    pub fn with_number(self, name: &str, value: f64) -> Self {
        self.with(name, Field::Number(value))
    }

    /// Adds an integer.
    #[must_use]
    pub fn with_integer(self, name: &str, value: u64) -> Self {
        self.with(name, Field::Integer(value))
    }

    /// Adds a text.
    #[must_use]
    pub fn with_text(self, name: &str, value: &str) -> Self {
        self.with(name, Field::Text(value.to_owned()))
    }

    /// Adds a vector, borrowed or owned, without copying it.
    #[must_use]
    pub fn with_vector(self, name: &str, values: impl Into<Cow<'a, [f64]>>) -> Self {
        self.with(name, Field::Vector(values.into()))
    }

    /// Adds a real or complex train.
    #[must_use]
    pub fn with_train<T: Scalar>(self, name: &str, train: &TensorTrain<T>) -> Self {
        if is_complex::<T>() {
            self.with(name, Field::ComplexTrain(convert(train)))
        } else {
            self.with(name, Field::RealTrain(convert(train)))
        }
    }

    fn with(mut self, name: &str, field: Field<'a>) -> Self {
        self.fields.insert(name.to_owned(), field);
        self
    }

    /// What object the fields describe.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// The format version of the file that this was read from; for a new archive, the current one.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// Whether there is a field of this name.
    pub fn contains(&self, name: &str) -> bool {
        self.fields.contains_key(name)
    }

    /// A real number. An integer up to 2^53 serves as one.
    pub fn number(&self, name: &str) -> Result<f64> {
        match self.fields.get(name) {
            Some(&Field::Number(value)) => Ok(value),
            Some(&Field::Integer(value)) if value <= 1 << 53 => Ok(value as f64),
            _ => Err(self.mismatch(name, "a number")),
        }
    }

    /// An integer.
    pub fn integer(&self, name: &str) -> Result<u64> {
        match self.fields.get(name) {
            Some(&Field::Integer(value)) => Ok(value),
            _ => Err(self.mismatch(name, "an integer")),
        }
    }

    /// A text.
    pub fn text(&self, name: &str) -> Result<&str> {
        match self.fields.get(name) {
            Some(Field::Text(value)) => Ok(value),
            _ => Err(self.mismatch(name, "a text")),
        }
    }

    /// Removes a vector from the archive, so that a long one need not be copied.
    pub fn take_vector(&mut self, name: &str) -> Result<Vec<f64>> {
        let Some(Field::Vector(values)) = self.fields.get_mut(name) else {
            return Err(self.mismatch(name, "a vector"));
        };
        let values = std::mem::take(values).into_owned();
        self.fields.remove(name);
        Ok(values)
    }

    /// A train. A real one can be read as complex, but not the other way round.
    pub fn train<T: Scalar>(&self, name: &str) -> Result<TensorTrain<T>> {
        match self.fields.get(name) {
            Some(Field::RealTrain(train)) => Ok(convert(train)),
            Some(Field::ComplexTrain(train)) if is_complex::<T>() => Ok(convert(train)),
            _ if is_complex::<T>() => Err(self.mismatch(name, "a train")),
            _ => Err(self.mismatch(name, "a real train")),
        }
    }

    fn mismatch(&self, name: &str, wanted: &str) -> Error {
        let found = match self.fields.get(name) {
            None => "missing",
            Some(Field::Number(_)) => "a number",
            Some(Field::Integer(_)) => "an integer",
            Some(Field::Text(_)) => "a text",
            Some(Field::Vector(_)) => "a vector",
            Some(Field::RealTrain(_)) => "a real train",
            Some(Field::ComplexTrain(_)) => "a complex train",
        };
        Error::InvalidFile(format!(
            "the field {name:?} of this {:?} file is {found}; it must be {wanted}",
            self.kind
        ))
    }
}

const TRAIN_KIND: &str = "tensor-train";
const TRAIN_FIELD: &str = "train";

impl<T: Scalar> TensorTrain<T> {
    /// Saves the train as an [`Archive`] of kind `tensor-train`; see [`Archive::save`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Archive::new(TRAIN_KIND)
            .with_train(TRAIN_FIELD, self)
            .save(path)
    }

    /// Loads what [`save`](Self::save) wrote, bit for bit; see [`Archive::load`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Archive::load_kind(path, TRAIN_KIND)?.train(TRAIN_FIELD)
    }
}

fn is_complex<T: Scalar>() -> bool {
    T::nearest(Complex64::I) != T::zero()
}

fn convert<S: Scalar, T: Scalar>(train: &TensorTrain<S>) -> TensorTrain<T> {
    let cores = train.cores.iter().map(|core| {
        let data = core.data.iter().map(|&x| T::nearest(x.into())).collect();
        Core::new(core.left, core.mode, core.right, data)
    });
    let cores = cores.collect();
    TensorTrain { cores }
}

fn is_field_name(name: &str) -> bool {
    let allowed = |c: char| c.is_ascii_alphanumeric() || c == '_';
    (1..=255).contains(&name.len()) && name.chars().all(allowed) && !RESERVED.contains(&name)
}

const NAME_RULE: &str =
    "use up to 255 ASCII letters, digits and underscores, and not format, version or kind";
