//! Saving and loading. `numpy_files.py` makes the NumPy fixtures, and opens `version-1.npz`.

mod refusals;

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use ndarray::{Array, Array3};
use qvolt_tt::{Archive, Complex64, Error, Scalar, TensorTrain};

const HEAD: [f64; 3] = [1.5, -2.0, 5e-324];
const FACTOR: Complex64 = Complex64::new(1.0, 2.0);

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/store")
        .join(name)
}

/// Cores whose entries count up from 0 in C order, the first of them times `factor`.
fn counting_train<T: Scalar>(factor: T) -> TensorTrain<T> {
    let count = |shape: (usize, usize, usize)| {
        let entries = (0..shape.0 * shape.1 * shape.2).map(|k| T::from(k as f64));
        Array::from_shape_vec(shape, entries.collect()).unwrap()
    };
    let mut cores: Vec<Array3<T>> = [(1, 2, 3), (3, 4, 2), (2, 3, 1)].map(count).into();
    cores[0].mapv_inplace(|x| x * factor);
    TensorTrain::from_cores(cores).unwrap()
}

/// The content of `version-1.npz`.
fn sample() -> Archive<'static> {
    Archive::new("sample")
        .with_number("alpha", 0.1)
        .with_integer("steps", u64::MAX)
        .with_text("note", "α ≤ 1 𝔽")
        .with_text("blank", "")
        .with_vector("head", &HEAD)
        .with_train("real", &counting_train(1.0))
        .with_train("complex", &counting_train(FACTOR))
}

fn to_bytes(archive: &Archive<'_>) -> Vec<u8> {
    let mut stream = Cursor::new(Vec::new());
    archive.write(&mut stream).unwrap();
    stream.into_inner()
}

#[track_caller]
fn assert_is_sample(mut archive: Archive<'_>) {
    assert_eq!((archive.kind(), archive.version()), ("sample", 1));
    assert_eq!(archive.number("alpha").unwrap(), 0.1);
    assert_eq!(archive.integer("steps").unwrap(), u64::MAX);
    assert_eq!(archive.text("note").unwrap(), "α ≤ 1 𝔽");
    assert_eq!(archive.text("blank").unwrap(), "");
    assert_eq!(archive.take_vector("head").unwrap(), HEAD);
    assert!(archive.contains("real") && !archive.contains("head"));
    assert_eq!(
        archive.train::<f64>("real").unwrap().cores(),
        counting_train(1.0).cores()
    );
    let complex = archive.train::<Complex64>("complex").unwrap();
    assert_eq!(complex.cores(), counting_train(FACTOR).cores());
}

#[test]
fn every_type_of_field_comes_back() {
    assert_is_sample(Archive::read(Cursor::new(to_bytes(&sample()))).unwrap());
}

#[test]
fn version_1_stays_readable() {
    assert_is_sample(Archive::load(fixture("version-1.npz")).unwrap());
}

/// NumPy is known to open the fixture, so it opens whatever has the same arrays byte for byte.
#[test]
fn the_arrays_written_are_those_of_the_fixture() {
    let fixture = fs::read(fixture("version-1.npz")).unwrap();
    assert_eq!(
        refusals::unzip(&to_bytes(&sample())),
        refusals::unzip(&fixture)
    );
}

#[test]
fn files_from_numpy_load() {
    let path = fixture("numpy-c-order.npz");
    assert_eq!(
        TensorTrain::<f64>::load(&path).unwrap().cores(),
        counting_train(1.0).cores()
    );
    let widened = TensorTrain::<Complex64>::load(&path).unwrap();
    assert_eq!(widened.cores(), counting_train(Complex64::ONE).cores());
    let complex = TensorTrain::<Complex64>::load(fixture("numpy-fortran-compressed.npz"));
    assert_eq!(complex.unwrap().cores(), counting_train(FACTOR).cores());
}

#[test]
fn vectors_of_any_length_come_back() {
    for len in [0, 1, 8192, 100_001] {
        let values: Vec<f64> = (0..len).map(|k| f64::from(k).sin()).collect();
        let bytes = to_bytes(&Archive::new("vector").with_vector("y", &values));
        assert_eq!(
            Archive::read(Cursor::new(bytes))
                .unwrap()
                .take_vector("y")
                .unwrap(),
            values
        );
    }
}

#[test]
fn saving_replaces_a_file_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("train.npz");
    sample().save(&path).unwrap();
    let train = TensorTrain::constant(&(1..=120).collect::<Vec<_>>(), FACTOR).unwrap();
    train.save(&path).unwrap();
    assert!(sample().with_number("alpha", f64::NAN).save(&path).is_err());
    assert_eq!(
        TensorTrain::<Complex64>::load(&path).unwrap().cores(),
        train.cores()
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn saving_keeps_permissions_and_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [plain, saved, link] = ["plain", "saved", "link"].map(|name| folder.path().join(name));
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    fs::write(&plain, "").unwrap();
    Archive::new("empty").save(&saved).unwrap();
    assert_eq!(mode(&saved), mode(&plain));

    fs::set_permissions(&saved, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&saved, &link).unwrap();
    sample().save(&link).unwrap();
    assert_eq!(mode(&saved), 0o640);
    assert_is_sample(Archive::load(&saved).unwrap());
}

#[test]
fn failures_of_the_system_are_reported_with_the_path() {
    let folder = tempfile::tempdir().unwrap();
    let missing = folder.path().join("missing/train.npz");
    for (path, error) in [
        (missing.as_path(), sample().save(&missing).unwrap_err()),
        (missing.as_path(), Archive::load(&missing).unwrap_err()),
        (folder.path(), sample().save(folder.path()).unwrap_err()),
    ] {
        assert!(matches!(error, Error::Io { .. }), "{error}");
        assert!(
            error.to_string().contains(path.to_str().unwrap()),
            "{error}"
        );
    }
}

#[test]
fn running_out_of_space_is_an_error() {
    for room in (0..to_bytes(&sample()).len()).rev().step_by(41) {
        let outcome = sample().write(Cursor::new(vec![0; room].as_mut_slice()));
        assert!(matches!(outcome, Err(Error::Io { .. })));
    }
}
