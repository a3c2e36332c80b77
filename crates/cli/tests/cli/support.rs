//! Runs the binary in a scratch folder.

use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::Command;

/// D^0.5 y = −y with y(0) = 1, whose solution is exp(t) erfc(√t).
pub const RELAXATION: &str = "solve --alpha 0.5 --mass -1 --y0 1 --t-end 10";

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The width and the pixels of a PNG.
    pub fn image(&self, name: &str) -> (usize, Vec<[u8; 3]>) {
        let bytes = std::io::Cursor::new(self.read(name));
        let mut reader = png::Decoder::new(bytes).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut pixels).unwrap().width as usize;
        (width, pixels.as_chunks().0.to_vec())
    }

    pub fn file_count(&self) -> usize {
        self.0.path().read_dir().unwrap().count()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qvolt"));
        command
            .args(shlex::split(arguments).unwrap())
            .current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.run_with_input(arguments, "")
    }

    pub fn run_with_input(&self, arguments: &str, input: &str) -> Run {
        let mut stdin = tempfile::tempfile().unwrap();
        stdin.write_all(input.as_bytes()).unwrap();
        stdin.rewind().unwrap();
        let output = self.command(arguments).stdin(stdin).output().unwrap();
        Run {
            arguments: arguments.to_owned(),
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

pub fn run(arguments: &str) -> Run {
    Scratch::new().run(arguments)
}

pub struct Run {
    arguments: String,
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn succeeds(&self) -> &str {
        assert_eq!(
            self.status,
            Some(0),
            "qvolt {}\n{}",
            self.arguments,
            self.stderr
        );
        &self.stdout
    }

    /// Checks the exit status, and that the only output is one message with all of `phrases`.
    #[track_caller]
    pub fn fails(&self, status: i32, phrases: &[&str]) {
        let context = format!("qvolt {}\n{}", self.arguments, self.stderr);
        assert_eq!(self.status, Some(status), "{context}");
        assert_eq!(self.stdout, "", "{context}");
        assert_eq!(self.stderr.matches("error: ").count(), 1, "{context}");
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no {phrase:?} in {context}");
        }
    }

    #[track_caller]
    pub fn column<T: std::str::FromStr<Err: std::fmt::Debug>>(&self, name: &str) -> Vec<T> {
        let mut rows = self.succeeds().lines().map(|line| line.split(','));
        let column = rows
            .next()
            .unwrap()
            .position(|header| header == name)
            .unwrap();
        rows.map(|mut row| row.nth(column).unwrap().parse().unwrap())
            .collect()
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(self.succeeds()).unwrap()
    }
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (row, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!(
            (found - expected).abs() <= tolerance,
            "row {row}: {found}, not {expected}"
        );
    }
}
