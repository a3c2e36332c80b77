//! The bytes of a table, unless they and their numbers would not fit in memory.

use std::io::Read;

use super::npy;
use crate::output::units;

/// A number, in a column that doubles its room as it grows.
const BYTES_OF_A_NUMBER: u64 = 16;

/// Reads a stream to its end. `length` is what is known of that in advance, and `free` the memory.
pub fn read(stream: impl Read, length: u64, free: u64) -> Result<Vec<u8>, String> {
    let too_large = || {
        let free = units::bytes(free as f64);
        format!("it is too large for the {free} of free memory; give fewer rows or columns")
    };
    // Decoding may make a second copy.
    let most = free / 3;
    if length > most {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(length as usize);
    let outcome = stream.take(most + 1).read_to_end(&mut bytes);
    let length = outcome.map_err(|error| format!("{error}; check the path"))? as u64;
    let fits = |numbers: u64| length + BYTES_OF_A_NUMBER * numbers <= free;
    if length > most || !(fits(length) || fits(most_numbers(&bytes))) {
        return Err(too_large());
    }
    Ok(bytes)
}

fn most_numbers(bytes: &[u8]) -> u64 {
    let count = if bytes.starts_with(npy::MAGIC) {
        npy::entries(bytes)
    } else {
        let is_inside = |byte: u8| byte.is_ascii_digit() || byte == b'.';
        let starts = bytes
            .windows(2)
            .filter(|pair| !is_inside(pair[0]) && is_inside(pair[1]));
        starts.count()
    };
    count as u64 + 1
}
