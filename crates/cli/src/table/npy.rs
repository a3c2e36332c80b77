//! Reads a NumPy array of one or two dimensions.

use ndarray_npy::npy::header::Header;

use super::{Column, Contents};
use crate::failure::quoted;

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// More columns than this, and than rows, mean an array that lies on its side.
const WIDE: usize = 16;

/// How many numbers the array holds, or 0 if its header is wrong.
pub fn entries(mut bytes: &[u8]) -> usize {
    let shape = Header::from_reader(&mut bytes).map_or(vec![0], |header| header.shape);
    let count = shape.into_iter().try_fold(1, usize::checked_mul);
    count.filter(|&count| count <= bytes.len()).unwrap_or(0)
}

pub fn read(mut bytes: &[u8]) -> Result<Contents, String> {
    const REMEDY: &str = "write it again with numpy.save";
    let header = Header::from_reader(&mut bytes)
        .map_err(|_| format!("its .npy header is damaged; {REMEDY}"))?;
    let descriptor = header.type_descriptor.to_string();
    let (size, element) = element_type(descriptor.trim_matches('\'')).ok_or_else(|| {
        let how = match descriptor.trim_matches('\'').get(1..2) {
            Some("c") => "with .real and .imag as separate columns or files",
            _ => "with .astype(float)",
        };
        format!(
            "its elements are of type {}; save real numbers, {how}",
            quoted(&descriptor)
        )
    })?;
    let (rows, width) = match header.shape[..] {
        [rows] | [1, rows] if rows > 0 => (rows, 1),
        [rows, width] if rows > 0 && width > 0 && width <= rows.max(WIDE) => (rows, width),
        _ => {
            return Err(format!(
                "its shape is {:?}; save a vector, or a matrix with a row for each sample",
                header.shape
            ));
        }
    };
    if rows
        .checked_mul(width)
        .and_then(|count| count.checked_mul(size))
        != Some(bytes.len())
    {
        return Err(format!(
            "its length does not match its shape {:?}; {REMEDY}",
            header.shape
        ));
    }
    let (row_stride, column_stride) = if header.layout.is_fortran() {
        (1, rows)
    } else {
        (width, 1)
    };
    let mut contents = Contents::new(vec![Column::new(Vec::new()); width]);
    contents.rows = rows;
    for (k, column) in contents.columns.iter_mut().enumerate() {
        column.is_blank = false;
        for row in 0..rows {
            match element(&bytes[(row * row_stride + k * column_stride) * size..][..size]) {
                value if value.is_finite() => column.push(value),
                value => column.reject(|| {
                    format!("element {row}: {value} is not finite; put a finite number there")
                }),
            }
        }
    }
    Ok(contents)
}

/// The size of an element of a type such as `<f8`, and a function that reads one.
fn element_type(descriptor: &str) -> Option<(usize, impl Fn(&[u8]) -> f64 + use<>)> {
    let &[order, kind, size @ (b'1' | b'2' | b'4' | b'8')] = descriptor.as_bytes() else {
        return None;
    };
    let convert: fn(u64) -> f64 = match (kind, size) {
        (b'f', b'8') => f64::from_bits,
        (b'f', b'4') => |bits| f32::from_bits(bits as u32).into(),
        (b'i', b'8') => |bits| bits as i64 as f64,
        (b'i', b'4') => |bits| (bits as i32).into(),
        (b'i', b'2') => |bits| (bits as i16).into(),
        (b'i', b'1') => |bits| (bits as i8).into(),
        (b'u' | b'b', _) => |bits| bits as f64,
        _ => return None,
    };
    let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
    let element = move |bytes: &[u8]| match order {
        b'>' => convert(bytes.iter().fold(0, append)),
        _ => convert(bytes.iter().rfold(0, append)),
    };
    Some((usize::from(size - b'0'), element))
}
