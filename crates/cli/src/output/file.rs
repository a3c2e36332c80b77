//! Output files: checked before the work, and put in place whole.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::{Failure, Result, refuse};

/// Hands out output files, none of which overwrites an input or another output.
pub struct Files {
    taken: Vec<(&'static str, PathBuf)>,
}

impl Files {
    pub fn reading(input: Option<&Path>) -> Self {
        Self { taken: Vec::new() }.and_reading(input)
    }

    /// Protects a further input.
    pub fn and_reading(mut self, input: Option<&Path>) -> Self {
        let input = input.and_then(|path| path.canonicalize().ok());
        self.taken.extend(input.map(|path| ("the input", path)));
        self
    }

    pub fn claim(&mut self, flag: &'static str, given: &Path) -> Result<OutputFile> {
        let label = format!("{flag} {}", given.display());
        let ends_in_slash = given.to_string_lossy().ends_with(std::path::is_separator);
        if ends_in_slash || given.exists() && !given.is_file() {
            refuse!("{label} is not a regular file; give the name of one");
        }
        let path = match resolve(given).and_then(|path| temporary_beside(&path).map(|_| path)) {
            Ok(path) => path,
            Err(error) => refuse!(
                "{label} cannot be written: {}; choose a folder that exists and is writable",
                error
                    .to_string()
                    .split(" (os error")
                    .next()
                    .unwrap_or_default()
                    .to_lowercase(),
            ),
        };
        if let Some((other, _)) = self.taken.iter().find(|(_, taken)| *taken == path) {
            refuse!("{label} is the same file as {other}; choose another name");
        }
        self.taken.push((flag, path.clone()));
        Ok(OutputFile { label, path })
    }
}

/// The absolute path with links followed, so that a rename replaces the file and not the link.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    match path.canonicalize() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let path = std::path::absolute(path)?;
            let (folder, name) = path.parent().zip(path.file_name()).ok_or(error)?;
            Ok(folder.canonicalize()?.join(name))
        }
        resolved => resolved,
    }
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    // Opened by hand, since a temporary file is otherwise readable by its owner alone.
    (tempfile::Builder::new().prefix("qvolt-").suffix(".part"))
        .make_in(path.parent().unwrap_or(path), |name| File::create_new(name))
}

pub struct OutputFile {
    label: String,
    path: PathBuf,
}

impl OutputFile {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(&self, fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> Result<()> {
        let written = temporary_beside(&self.path).and_then(|temporary| {
            if let Ok(existing) = self.path.metadata() {
                temporary
                    .as_file()
                    .set_permissions(existing.permissions())?;
            }
            let mut out = BufWriter::with_capacity(super::BUFFER, temporary.as_file());
            fill(&mut out)?;
            out.flush()?;
            drop(out);
            Ok(temporary.persist(&self.path)?)
        });
        written
            .map(drop)
            .map_err(|error| write_failure(&self.label, error))
    }
}

pub fn write_failure(target: &str, error: io::Error) -> Failure {
    match error.downcast() {
        Ok(failure) => failure,
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Failure::PipeClosed,
        Err(error) => Failure::NotDelivered(format!(
            "writing {target} failed: {error}; free some space, or write elsewhere"
        )),
    }
}
