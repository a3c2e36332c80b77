//! Writing an archive.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use num_complex::Complex64;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{Archive, FORMAT, Field, NAME_RULE, VERSION, is_field_name, npy};
use crate::linalg::scaling::all_finite;
use crate::{Error, Result, Scalar, TensorTrain};

impl Archive<'_> {
    /// Writes the archive to a temporary file beside `path`, and renames that to `path`.
    ///
    /// A file that is already there stays whole if this fails, and keeps its permissions if not.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if a name or value cannot be stored; [`Error::Io`] if the file
    /// cannot be written, or `path` is something other than a file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.validate()?;
        self.replace_file(path.as_ref()).map_err(|cause| Error::Io {
            action: format!("write {}", path.as_ref().display()),
            cause,
        })
    }

    /// Like [`save`](Self::save), to a stream. Equal archives give equal bytes.
    pub fn write(&self, mut writer: impl Write + Seek) -> Result<()> {
        self.validate()?;
        self.write_stream(&mut writer).map_err(|cause| Error::Io {
            action: "write the archive".to_owned(),
            cause,
        })
    }

    fn validate(&self) -> Result<()> {
        if !(1..=255).contains(&self.kind.len()) || self.kind.contains('\0') {
            let message = format!(
                "the kind is {:?}; use 1 to 255 bytes, and no NUL",
                self.kind
            );
            return Err(Error::InvalidParameter(message));
        }
        for (name, field) in &self.fields {
            let fault = match field {
                _ if !is_field_name(name) => {
                    format!("has a name that cannot be stored; {NAME_RULE}")
                }
                Field::Text(text) if text.contains('\0') => "holds a NUL; remove it".to_owned(),
                _ if !field.is_finite() => "holds an infinity or NaN; it must be finite".to_owned(),
                _ => continue,
            };
            return Err(Error::InvalidParameter(format!(
                "the field {name:?} {fault}"
            )));
        }
        Ok(())
    }

    fn replace_file(&self, path: &Path) -> io::Result<()> {
        // Renaming would replace a symbolic link itself, and not the file that it points to.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let existing = fs::metadata(&path).ok();
        let is_replaceable = existing.as_ref().is_none_or(fs::Metadata::is_file);
        let Some(folder) = path.parent().filter(|_| is_replaceable) else {
            return Err(io::Error::other("it is not a regular file"));
        };
        // `tempfile` on its own would make a file that only its owner can read.
        let temporary = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        if let Some(existing) = existing {
            temporary
                .as_file()
                .set_permissions(existing.permissions())?;
        }
        self.write_stream(&mut BufWriter::new(temporary.as_file()))?;
        temporary.as_file().sync_all()?;
        temporary.persist(&path)?;
        Ok(())
    }

    fn write_stream(&self, stream: &mut dyn Stream) -> io::Result<()> {
        let position = stream.stream_position()?;
        let sink = Sink {
            stream,
            position,
            end: position,
            outcome: Ok(()),
        };
        let mut npz = Npz(ZipWriter::new(sink));
        npz.text("format", FORMAT)?;
        npz.field("version", &Field::Integer(VERSION))?;
        npz.text("kind", &self.kind)?;
        for (name, field) in &self.fields {
            npz.field(name, field)?;
        }
        let mut sink = npz.0.finish()?;
        sink.flush()?;
        sink.outcome
    }
}

impl Field<'_> {
    fn is_finite(&self) -> bool {
        match self {
            Field::Number(value) => value.is_finite(),
            Field::Vector(values) => all_finite(values),
            _ => true,
        }
    }
}

/// A zip file of `.npy` arrays.
struct Npz<W: Write + Seek>(ZipWriter<W>);

impl<W: Write + Seek> Npz<W> {
    fn field(&mut self, name: &str, field: &Field<'_>) -> io::Result<()> {
        match field {
            Field::Number(x) => self.array(name, "<f8", &[], &[*x], f64::to_le_bytes),
            Field::Integer(n) => self.array(name, "<u8", &[], &[*n], u64::to_le_bytes),
            Field::Text(text) => self.text(name, text),
            Field::Vector(v) => self.array(name, "<f8", &[v.len()], v, f64::to_le_bytes),
            Field::RealTrain(train) => self.train(name, "<f8", train, f64::to_le_bytes),
            Field::ComplexTrain(train) => self.train(name, "<c16", train, |z: Complex64| {
                (u128::from(z.im.to_bits()) << 64 | u128::from(z.re.to_bits())).to_le_bytes()
            }),
        }
    }

    fn text(&mut self, name: &str, text: &str) -> io::Result<()> {
        let mut characters: Vec<u32> = text.chars().map(u32::from).collect();
        // NumPy has no strings of width 0: it pads with NUL.
        characters.resize(characters.len().max(1), 0);
        let dtype = format!("<U{}", characters.len());
        self.array(name, &dtype, &[], &characters, u32::to_le_bytes)
    }

    fn train<T: Scalar, const N: usize>(
        &mut self,
        name: &str,
        dtype: &str,
        train: &TensorTrain<T>,
        encode: impl Fn(T) -> [u8; N],
    ) -> io::Result<()> {
        let modes = train.modes();
        let encode_mode = |mode| (mode as u64).to_le_bytes();
        self.array(
            &format!("{name}/modes"),
            "<u8",
            &[modes.len()],
            &modes,
            encode_mode,
        )?;
        for (k, core) in train.cores.iter().enumerate() {
            let shape = [core.left, core.mode, core.right];
            self.array(&format!("{name}/{k}"), dtype, &shape, &core.data, &encode)?;
        }
        Ok(())
    }

    fn array<T: Copy, const N: usize>(
        &mut self,
        name: &str,
        dtype: &str,
        shape: &[usize],
        entries: &[T],
        encode: impl Fn(T) -> [u8; N],
    ) -> io::Result<()> {
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .large_file(entries.len() >= (1 << 31) / N);
        self.0.start_file(format!("{name}.npy"), options)?;
        npy::write(
            &mut self.0,
            dtype,
            shape,
            entries.iter().copied().map(encode),
        )
    }
}

trait Stream: Write + Seek {}
impl<S: Write + Seek> Stream for S {}

/// A stream that keeps its first error to itself and does nothing afterwards, because a
/// `ZipWriter` that has met an error prints to standard error as it is dropped.
struct Sink<'a> {
    stream: &'a mut dyn Stream,
    position: u64,
    end: u64,
    outcome: io::Result<()>,
}

impl Sink<'_> {
    fn attempt(&mut self, action: impl FnOnce(&mut dyn Stream) -> io::Result<()>) {
        if self.outcome.is_ok() {
            self.outcome = action(self.stream);
        }
    }
}

impl Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|stream| stream.write_all(bytes));
        self.position += bytes.len() as u64;
        self.end = self.end.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|stream| stream.flush());
        Ok(())
    }
}

impl Seek for Sink<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
            SeekFrom::End(offset) => self.end.saturating_add_signed(offset),
        };
        if position != self.position {
            self.attempt(|stream| stream.seek(SeekFrom::Start(position)).map(drop));
            self.position = position;
        }
        Ok(position)
    }
}
