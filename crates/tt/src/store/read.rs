//! Reading an archive, on no size's word alone.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use num_complex::Complex64;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::npy::{Array, DAMAGED, Entries, MEMORY_REMEDY, Source, read_error};
use super::{Archive, FORMAT, Field, NAME_RULE, VERSION, convert, is_field_name};
use crate::train::{Core, element_count, ensure_fits};
use crate::{Error, Result, Scalar, TensorTrain};

/// The most that deflate can expand its input.
const MAX_EXPANSION: u64 = 1032;

const SEE_FORMAT: &str = "write it with qvolt, or with NumPy in qvolt's documented layout";

impl Archive<'static> {
    /// Reads a file that [`save`](Self::save), `numpy.savez` or `numpy.savez_compressed` wrote.
    ///
    /// # Errors
    /// [`Error::InvalidFile`] if it is truncated, damaged, foreign, of a newer version, or holds
    /// a wrong dtype or a number that is not finite; [`Error::OutOfMemory`] if its content does not
    /// fit in memory; [`Error::Io`] if it cannot be read.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load_file(path.as_ref(), None)
    }

    /// Like [`load`](Self::load), but refuses any other kind before reading the fields.
    pub fn load_kind(path: impl AsRef<Path>, kind: &str) -> Result<Self> {
        load_file(path.as_ref(), Some(kind))
    }

    /// Like [`load`](Self::load), from a stream.
    pub fn read(mut reader: impl Read + Seek) -> Result<Self> {
        read_stream(&mut reader, None)
    }
}

fn load_file(path: &Path, kind: Option<&str>) -> Result<Archive<'static>> {
    let file = if path.is_dir() {
        Err(ErrorKind::IsADirectory.into())
    } else {
        File::open(path)
    };
    let file = file.map_err(read_error);
    let archive = file.and_then(|file| read_stream(&mut BufReader::new(file), kind));
    let path = path.display();
    archive.map_err(|error| match error {
        Error::InvalidFile(message) => Error::InvalidFile(format!("{path}: {message}")),
        Error::Io { cause, .. } => Error::Io {
            action: format!("read {path}"),
            cause,
        },
        other => other,
    })
}

trait Stream: Read + Seek {}
impl<S: Read + Seek> Stream for S {}

fn read_stream(stream: &mut dyn Stream, wanted: Option<&str>) -> Result<Archive<'static>> {
    let mut npz = Npz::open(stream)?;
    let mut archive = npz.identify()?;
    if let Some(wanted) = wanted.filter(|&wanted| wanted != archive.kind) {
        return Err(Error::InvalidFile(format!(
            "the file is of kind {:?}; one of kind {wanted:?} is needed here",
            archive.kind
        )));
    }
    ensure_fits::<u8>(npz.content_size, "the file's content", MEMORY_REMEDY)?;
    // Names have no checksum, but each is stored twice.
    npz.zip.validate_header_consistency().map_err(zip_error)?;
    while let Some(first) = npz.unread.first().cloned() {
        let train = first.split_once('/').map(|(train, _)| train);
        let name = train.unwrap_or(&first);
        if !is_field_name(name) {
            let message = format!("{name:?} cannot name a field; {NAME_RULE}");
            return Err(Error::InvalidFile(message));
        }
        if archive.contains(name) {
            let message = format!("the array {first:?} is one too many for {name:?}; remove it");
            return Err(Error::InvalidFile(message));
        }
        let field = if train.is_some() {
            npz.train(name)?
        } else {
            npz.plain_field(name)?
        };
        archive = archive.with(name, field);
    }
    Ok(archive)
}

/// A zip file of `.npy` arrays.
struct Npz<'a> {
    zip: ZipArchive<&'a mut dyn Stream>,
    unread: BTreeSet<String>,
    /// The bytes that the arrays claim, or `None` if their number overflows.
    content_size: Option<usize>,
}

impl<'a> Npz<'a> {
    /// Reads the directory, and checks its sizes against the length of the stream.
    fn open(stream: &'a mut dyn Stream) -> Result<Self> {
        let mut unclaimed = stream.seek(SeekFrom::End(0)).map_err(read_error)?;
        let zip = ZipArchive::new(stream).map_err(zip_error)?;
        if zip.has_duplicate_names() {
            let message = format!("two arrays have the same name; {SEE_FORMAT}");
            return Err(Error::InvalidFile(message));
        }
        let (mut unread, mut content_size) = (BTreeSet::new(), Some(0usize));
        for index in 0..zip.len() {
            let entry = zip.by_index_data(index).map_err(zip_error)?;
            let file_name = String::from_utf8_lossy(entry.name_raw());
            let stored = entry.compressed_size();
            let expansion = match entry.compression() {
                CompressionMethod::Stored => 1,
                _ => MAX_EXPANSION,
            };
            if stored > unclaimed || entry.size() > stored.saturating_mul(expansion) {
                return Err(Error::InvalidFile(format!(
                    "the entry {file_name:?} claims more bytes than are there; {DAMAGED}"
                )));
            }
            unclaimed -= stored;
            content_size =
                content_size.and_then(|sum| sum.checked_add(entry.size().try_into().ok()?));
            match file_name.strip_suffix(".npy") {
                Some(name) => unread.insert(name.to_owned()),
                None if entry.is_dir() => continue,
                None => return Err(foreign(&format!("it holds {file_name:?}"))),
            };
        }
        Ok(Self {
            zip,
            unread,
            content_size,
        })
    }

    /// An archive with the file's kind and version, and no fields yet.
    fn identify(&mut self) -> Result<Archive<'static>> {
        if !matches!(self.label("format")?, Field::Text(format) if format == FORMAT) {
            return Err(foreign(&format!("its \"format\" is not {FORMAT:?}")));
        }
        let Field::Integer(version @ 1..) = self.label("version")? else {
            return Err(foreign("its \"version\" is not a positive integer"));
        };
        if version > VERSION {
            return Err(Error::InvalidFile(format!(
                "the file has format version {version}, and the newest that can be read is \
                 {VERSION}; upgrade qvolt"
            )));
        }
        let Field::Text(kind) = self.label("kind")? else {
            return Err(foreign("its \"kind\" is not a text"));
        };
        Ok(Archive {
            version,
            ..Archive::new(&kind)
        })
    }

    /// One of the arrays that identify an archive. In a foreign file it could be any size.
    fn label(&mut self, name: &str) -> Result<Field<'static>> {
        const MAX_BYTES: u64 = 1 << 16;
        let index = self.zip.index_for_name(&format!("{name}.npy"));
        match index.and_then(|index| self.zip.by_index_data(index).ok()) {
            Some(entry) if entry.size() <= MAX_BYTES => self.plain_field(name),
            _ => Err(foreign(&format!("it has no scalar {name:?}"))),
        }
    }

    fn array(&mut self, name: &str) -> Result<Array> {
        if !self.unread.remove(name) {
            let message = format!("the array {name:?} is missing; {SEE_FORMAT}");
            return Err(Error::InvalidFile(message));
        }
        let reader = &mut self
            .zip
            .by_name(&format!("{name}.npy"))
            .map_err(zip_error)?;
        let unread = reader.size();
        Source {
            name,
            reader,
            unread,
        }
        .read()
    }

    fn plain_field(&mut self, name: &str) -> Result<Field<'static>> {
        let array = self.array(name)?;
        match (array.entries, array.shape.len()) {
            (Entries::Real(values), 0) => Ok(Field::Number(values[0])),
            (Entries::Integer(values), 0) => Ok(Field::Integer(values[0])),
            (Entries::Text(text), _) => Ok(Field::Text(text)),
            (Entries::Real(values), 1) => Ok(Field::Vector(values.into())),
            _ => Err(misshapen(
                name,
                "a real or integer scalar, a str, or a float64 vector",
            )),
        }
    }

    fn train(&mut self, name: &str) -> Result<Field<'static>> {
        let modes_name = format!("{name}/modes");
        let array = self.array(&modes_name)?;
        let (Entries::Integer(modes), 1) = (array.entries, array.shape.len()) else {
            return Err(misshapen(&modes_name, "a vector of integers"));
        };
        let (mut cores, mut is_complex) = (Vec::new(), false);
        for (k, mode) in modes.into_iter().enumerate() {
            let core_name = format!("{name}/{k}");
            let Array {
                shape,
                fortran_order,
                entries,
            } = self.array(&core_name)?;
            // The train is built as complex, and copied once more if it turns out real.
            let copies = element_count(&shape).and_then(|count| count.checked_mul(3));
            ensure_fits::<f64>(copies, &format!("the array {core_name:?}"), MEMORY_REMEDY)?;
            let shape = <[usize; 3]>::try_from(shape).ok();
            cores.push(
                match (
                    entries,
                    shape.filter(|s| s[1] as u64 == mode && !s.contains(&0)),
                ) {
                    (Entries::Real(values), Some(shape)) => core(&values, shape, fortran_order),
                    (Entries::Complex(values), Some(shape)) => {
                        is_complex = true;
                        core(&values, shape, fortran_order)
                    }
                    _ => {
                        let wanted = format!("float64 or complex128 of shape (rank, {mode}, rank)");
                        return Err(misshapen(&core_name, &wanted));
                    }
                },
            );
        }
        let train = TensorTrain::validated(cores)
            .map_err(|cause| Error::InvalidFile(format!("in the train {name:?}, {cause}")))?;
        Ok(if is_complex {
            Field::ComplexTrain(train)
        } else {
            Field::RealTrain(convert(&train))
        })
    }
}

fn core<T: Scalar>(values: &[T], shape: [usize; 3], fortran_order: bool) -> Core<Complex64> {
    let [left, mode, right] = shape;
    let strides = if fortran_order {
        [1, left, left * mode]
    } else {
        [mode * right, right, 1]
    };
    Core::from_fn(left, mode, right, |a, i, b| {
        values[a * strides[0] + i * strides[1] + b * strides[2]].into()
    })
}

fn foreign(reason: &str) -> Error {
    Error::InvalidFile(format!("this is not a qvolt file: {reason}; {SEE_FORMAT}"))
}

fn misshapen(name: &str, wanted: &str) -> Error {
    Error::InvalidFile(format!(
        "the array {name:?} has the wrong shape or dtype; it must be {wanted}"
    ))
}

fn zip_error(error: ZipError) -> Error {
    match error {
        ZipError::Io(cause) => read_error(cause),
        cause => Error::InvalidFile(format!(
            "this is not a readable .npz file ({cause}); either it is something else, or {DAMAGED}"
        )),
    }
}
