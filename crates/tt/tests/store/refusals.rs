//! Bad files get an error that names the cause.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use qvolt_tt::{Archive, Error, Result, TensorTrain};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::{assert_is_sample, fixture, sample, to_bytes};

type Files = BTreeMap<String, Vec<u8>>;

pub fn unzip(bytes: &[u8]) -> Files {
    let mut zip = ZipArchive::new(Cursor::new(bytes)).unwrap();
    let count = zip.len();
    let file = |index| {
        let (mut file, mut content) = (zip.by_index(index).unwrap(), Vec::new());
        file.read_to_end(&mut content).unwrap();
        (file.name().unwrap().into_owned(), content)
    };
    (0..count).map(file).collect()
}

fn zip(files: &Files, method: CompressionMethod) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(
            name,
            SimpleFileOptions::default().compression_method(method),
        )
        .unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn npy(dtype: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': {dtype}, 'fortran_order': False, 'shape': {shape}}}\n");
    let len = u16::try_from(header.len()).unwrap().to_le_bytes();
    [b"\x93NUMPY\x01\x00", &len[..], header.as_bytes(), data].concat()
}

fn read(bytes: &[u8]) -> Result<Archive<'static>> {
    Archive::read(Cursor::new(bytes))
}

/// Reads the sample with one array replaced, added or (for `None`) removed.
fn read_with(name: &str, content: impl Into<Option<Vec<u8>>>) -> Result<Archive<'static>> {
    let (mut files, name) = (unzip(&to_bytes(&sample())), format!("{name}.npy"));
    files.remove(&name);
    files.extend(content.into().map(|content| (name, content)));
    read(&zip(&files, CompressionMethod::Stored))
}

#[track_caller]
fn assert_refused(outcome: Result<impl Debug>, cause: &str) {
    match outcome {
        Err(Error::InvalidFile(message)) => assert!(message.contains(cause), "{message}"),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_file_cut_anywhere() {
    let bytes = to_bytes(&sample());
    for len in 0..bytes.len() {
        assert_refused(read(&bytes[..len]), "truncated");
    }
}

#[test]
fn a_changed_byte_never_changes_a_value() {
    let stored = to_bytes(&sample());
    let deflated = zip(&unzip(&stored), CompressionMethod::Deflated);
    for mut bytes in [stored, deflated] {
        for place in 0..bytes.len() {
            bytes[place] ^= 1 << (place % 8);
            match read(&bytes) {
                Ok(archive) => assert_is_sample(archive),
                Err(error) => assert!(matches!(error, Error::InvalidFile(_)), "{error}"),
            }
            bytes[place] ^= 1 << (place % 8);
        }
    }
}

#[test]
fn foreign_files() {
    assert_refused(read(b"index,t,y\n0,0,1\n"), "not a readable .npz file");
    assert_refused(
        read(&npy("'<f8'", "()", &[0; 8])),
        "not a readable .npz file",
    );
    let document = Files::from([("content.xml".to_owned(), Vec::new())]);
    assert_refused(
        read(&zip(&document, CompressionMethod::Stored)),
        "not a qvolt file",
    );
    for name in ["format", "version", "kind"] {
        assert_refused(read_with(name, None), "not a qvolt file");
        assert_refused(
            read_with(name, npy("'<f8'", "()", &[0; 8])),
            "not a qvolt file",
        );
    }
    assert_refused(
        read_with("alpha", b"some text, and no array".to_vec()),
        "not a NumPy array",
    );
    assert_refused(
        read_with("two words", npy("'<f8'", "()", &[0; 8])),
        "cannot name a field",
    );
}

#[test]
fn a_newer_version() {
    let version = npy("'<i4'", "()", &2i32.to_le_bytes());
    assert_refused(read_with("version", version), "format version 2");
}

#[test]
fn the_wrong_kind_or_type_of_field() {
    let outcome = TensorTrain::<f64>::load(fixture("version-1.npz"));
    assert_refused(outcome, "version-1.npz: the file is of kind \"sample\"");
    let mut archive = sample();
    assert_refused(
        archive.train::<f64>("complex"),
        "is a complex train; it must be a real train",
    );
    assert_refused(archive.number("steps"), "is an integer");
    assert_refused(archive.integer("alpha"), "is a number");
    assert_refused(archive.text("head"), "is a vector");
    assert_refused(archive.take_vector("tail"), "is missing");
    assert_eq!(
        archive.with_integer("alpha", 3).number("alpha").unwrap(),
        3.0
    );
}

#[test]
fn wrong_dtypes_and_shapes() {
    for dtype in ["'<f4'", "'>f8'", "'|O'", "'|S8'", "'<U2'", "[('x', '<f8')]"] {
        assert_refused(
            read_with("head", npy(dtype, "(1,)", &[0; 8])),
            "has the dtype",
        );
    }
    assert_refused(
        read_with("head", npy("'<f8'", "(1, 1)", &[0; 8])),
        "wrong shape or dtype",
    );
    assert_refused(
        read_with("steps", npy("'<i8'", "()", &[255; 8])),
        "negative",
    );
    for (dtype, shape) in [
        ("'<i8'", "(1, 2, 3)"),
        ("'<f8'", "(2, 3)"),
        ("'<f8'", "(1, 3, 2)"),
    ] {
        assert_refused(
            read_with("real/0", npy(dtype, shape, &[0; 48])),
            "(rank, 2, rank)",
        );
    }
}

#[test]
fn numbers_that_are_not_finite() {
    for bad in [f64::NAN, f64::NEG_INFINITY] {
        let data = [[0; 8], bad.to_le_bytes()].concat();
        assert_refused(
            read_with("head", npy("'<f8'", "(2,)", &data)),
            "not finite, at position 1",
        );
        assert_refused(
            read_with("complex/0", npy("'<c16'", "(1, 1, 1)", &data)),
            "not finite",
        );
    }
}

#[test]
fn cores_that_make_no_train() {
    let core = npy("'<f8'", "(1, 2, 1)", &[0; 16]);
    assert_refused(read_with("real/2", None), "\"real/2\" is missing");
    assert_refused(read_with("real/modes", None), "\"real/modes\" is missing");
    assert_refused(
        read_with("real/modes", npy("'<u8'", "(0,)", &[])),
        "at least one mode",
    );
    assert_refused(read_with("real/3", core.clone()), "one too many");
    assert_refused(read_with("real/0", core), "core 1 has left rank 3");
    let hollow = npy("'<f8'", "(0, 2, 18446744073709551615)", &[]);
    assert_refused(read_with("real/0", hollow), "wrong shape");
}

#[test]
fn a_header_that_claims_too_much() {
    for shape in [
        "(2,)",
        "(1099511627776,)",
        "(2305843009213693953,)",
        "(4294967296, 4294967296)",
    ] {
        assert_refused(
            read_with("head", npy("'<f8'", shape, &[0; 8])),
            "does not match its 8",
        );
    }
    assert_refused(
        read_with("note", npy("'<U99999999999'", "()", &[0; 8])),
        "does not match",
    );
    let long_header = b"\x93NUMPY\x02\x00\xff\xff\xff\xff{}".to_vec();
    assert_refused(read_with("head", long_header), "claims a header");
    assert_refused(
        read_with("head", npy(&"(".repeat(900), "()", &[])),
        "has the dtype",
    );
}

/// Overwrites the stored and the expanded size in the directory entry of `name`.
fn claim_sizes(bytes: &mut [u8], name: &str, stored: Option<u32>, expanded: u32) {
    let entry = bytes
        .windows(name.len())
        .rposition(|window| window == name.as_bytes());
    let sizes = &mut bytes[entry.unwrap() - 26..][..8];
    if let Some(stored) = stored {
        sizes[..4].copy_from_slice(&stored.to_le_bytes());
    }
    sizes[4..].copy_from_slice(&expanded.to_le_bytes());
}

#[test]
fn a_zip_entry_that_claims_too_much() {
    let files = unzip(&to_bytes(&sample()));
    for method in [CompressionMethod::Stored, CompressionMethod::Deflated] {
        for stored in [None, Some(4_000_000_000)] {
            let mut bytes = zip(&files, method);
            claim_sizes(&mut bytes, "head.npy", stored, 4_000_000_000);
            assert_refused(read(&bytes), "claims more bytes than are there");
        }
    }
}

/// A stream that passes for longer by some bytes, so that a huge file takes up no room.
struct Padded(Cursor<Vec<u8>>, u64);

impl Read for Padded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Seek for Padded {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        // Only the first question about the length gets the padded answer.
        Ok(self.0.seek(to)? + std::mem::take(&mut self.1))
    }
}

#[test]
fn content_that_cannot_fit_in_memory() {
    let mut files = unzip(&to_bytes(&sample()));
    let names: Vec<String> = (0..4000).map(|k| format!("part_{k}.npy")).collect();
    files.extend(names.iter().map(|name| (name.clone(), Vec::new())));
    let mut bytes = zip(&files, CompressionMethod::Stored);
    let starts: Vec<usize> = (0..bytes.len())
        .filter(|&k| bytes[k..].starts_with(b"part_"))
        .collect();
    for &start in &starts[names.len()..] {
        claim_sizes(
            &mut bytes[..start + 5],
            "part_",
            Some(4_000_000_000),
            4_000_000_000,
        );
    }
    let outcome = Archive::read(Padded(Cursor::new(bytes), 1 << 50));
    assert!(
        matches!(outcome, Err(Error::OutOfMemory { .. })),
        "{outcome:?}"
    );
}

#[test]
fn what_could_not_be_loaded_is_not_saved() {
    for archive in [
        Archive::new(""),
        sample().with_number("kind", 1.0),
        sample().with_number("a/b", 1.0),
        sample().with_number("", 1.0),
        sample().with_number("alpha", f64::INFINITY),
        sample().with_vector("head", vec![0.0, f64::NAN]),
        sample().with_text("note", "a\0"),
    ] {
        assert!(matches!(
            archive.write(Cursor::new(Vec::new())),
            Err(Error::InvalidParameter(_))
        ));
    }
}
