//! A damaged stored file is an error, or an object that can be read.
//!
//! Checksums would stop nearly every mutation at the door. So an input is a list of edits to a
//! valid file: to its bytes, or to its arrays, which are then zipped again.

#![no_main]

use std::io::{Cursor, Read, Write};
use std::sync::LazyLock;

use qvolt::linear::Solution;
use qvolt::tt::{Complex64, TensorTrain};
use tempfile::NamedTempFile;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const FILES: [&[u8]; 5] = [
    include_bytes!("../../data/solution-v1-complex.npz"),
    include_bytes!("../../data/solution-v1-fft.npz"),
    include_bytes!("../../data/solution-v1-qtt.npz"),
    include_bytes!("../../crates/tt/tests/store/version-1.npz"),
    include_bytes!("../../crates/tt/tests/store/numpy-fortran-compressed.npz"),
];

/// The array, the kind of edit, two bytes of the place, and the new byte.
type Edit = [u8; 5];

fn apply(bytes: &mut Vec<u8>, &[_, kind, low, high, byte]: &Edit) {
    if bytes.is_empty() {
        return;
    }
    let place = usize::from(u16::from_le_bytes([low, high])) % bytes.len();
    match kind % 8 {
        0 => bytes.truncate(place),
        1 => bytes.insert(place, byte),
        2 => drop(bytes.remove(place)),
        3 => bytes
            .iter_mut()
            .skip(place)
            .take(8)
            .for_each(|old| *old = byte),
        _ => bytes[place] = byte,
    }
}

fn with_edited_arrays(file: &[u8], edits: &[Edit]) -> Vec<u8> {
    let mut archive = ZipArchive::new(Cursor::new(file)).unwrap();
    let (mut writer, count) = (ZipWriter::new(Cursor::new(Vec::new())), archive.len());
    for index in 0..count {
        let (mut member, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        member.read_to_end(&mut bytes).unwrap();
        let own = edits
            .iter()
            .filter(|edit| usize::from(edit[0]) % count == index);
        own.for_each(|edit| apply(&mut bytes, edit));
        if !bytes.is_empty() {
            let options =
                SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
            writer.start_file(member.name().unwrap(), options).unwrap();
            writer.write_all(&bytes).unwrap();
        }
    }
    writer.finish().unwrap().into_inner()
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    static FILE: LazyLock<NamedTempFile> = LazyLock::new(|| NamedTempFile::new().unwrap());
    let Some((&choice, edits)) = input.split_first() else {
        return;
    };
    let (mut bytes, edits) = (
        FILES[usize::from(choice) % FILES.len()].to_vec(),
        edits.as_chunks().0,
    );
    if choice < 64 {
        edits.iter().for_each(|edit| apply(&mut bytes, edit));
    } else {
        bytes = with_edited_arrays(&bytes, edits);
    }
    std::fs::write(FILE.path(), bytes).unwrap();
    if let Ok(solution) = Solution::load(FILE.path()) {
        let samples = solution.sample(9).unwrap_or_default();
        assert!(samples.iter().all(|(t, y)| t.is_finite() && y.is_finite()));
        assert!(solution.integral().iter().all(|area| area.is_finite()));
    }
    if let Ok(train) = TensorTrain::<Complex64>::load(FILE.path()) {
        assert!(train.norm().iter().all(|norm| norm.is_finite()));
    }
});
