//! One array in NumPy's `.npy` format.

use std::io::{self, Read, Write};

use ndarray_npy::npy::header::{Header, Layout};
use num_complex::Complex64;

use crate::train::{element_count, ensure_fits};
use crate::{Error, Result};

/// The entries that are converted between two calls to the reader or writer.
const CHUNK: usize = 1 << 13;

/// NumPy's headers for the arrays of an archive take 128 bytes.
const MAX_HEADER: usize = 1024;

pub(super) const DAMAGED: &str = "the file is truncated or damaged, so copy or save it again";
pub(super) const MEMORY_REMEDY: &str = "open it on a machine with more memory";

/// The entries of an array, in the order of the file.
pub(super) enum Entries {
    Real(Vec<f64>),
    Complex(Vec<Complex64>),
    Integer(Vec<u64>),
    Text(String),
}

pub(super) struct Array {
    pub shape: Vec<usize>,
    pub fortran_order: bool,
    pub entries: Entries,
}

/// Writes an array of type `dtype` from the bytes of its entries, in Fortran order.
pub(super) fn write<const N: usize>(
    writer: &mut dyn Write,
    dtype: &str,
    shape: &[usize],
    mut entries: impl Iterator<Item = [u8; N]>,
) -> io::Result<()> {
    let header = Header {
        type_descriptor: format!("'{dtype}'").parse().map_err(io::Error::other)?,
        layout: if shape.len() > 1 {
            Layout::Fortran
        } else {
            Layout::Standard
        },
        shape: shape.to_vec(),
    };
    writer.write_all(&header.to_bytes().map_err(io::Error::other)?)?;
    let mut chunk = Vec::new();
    loop {
        chunk.clear();
        chunk.extend(entries.by_ref().take(CHUNK));
        if chunk.is_empty() {
            return Ok(());
        }
        writer.write_all(chunk.as_flattened())?;
    }
}

/// Sorts a failure to read into the system's fault and the file's.
pub(super) fn read_error(cause: io::Error) -> Error {
    use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof, Unsupported};
    if matches!(
        cause.kind(),
        InvalidData | InvalidInput | UnexpectedEof | Unsupported
    ) {
        return Error::InvalidFile(format!("the data is unreadable ({cause}); {DAMAGED}"));
    }
    let action = "read the archive".to_owned();
    Error::Io { action, cause }
}

/// The array `name` in a stream that claims to have `unread` bytes left.
pub(super) struct Source<'a> {
    pub name: &'a str,
    pub reader: &'a mut dyn Read,
    pub unread: u64,
}

impl Source<'_> {
    pub fn read(mut self) -> Result<Array> {
        let header = self.header()?;
        let count = element_count(&header.shape);
        let dtype = header
            .type_descriptor
            .as_string()
            .map_or("", String::as_str);
        let entries = match dtype {
            "<f8" => Entries::Real(self.entries(
                count,
                |bytes| Some(f64::from_le_bytes(bytes)).filter(|x| x.is_finite()),
                "is not finite",
            )?),
            "<c16" => Entries::Complex(self.entries(
                count,
                |bytes| {
                    let bits = u128::from_le_bytes(bytes);
                    let (re, im) = (
                        f64::from_bits(bits as u64),
                        f64::from_bits((bits >> 64) as u64),
                    );
                    Some(Complex64::new(re, im)).filter(|z| z.is_finite())
                },
                "is not finite",
            )?),
            "<u8" => Entries::Integer(self.integers(count, u64::from_le_bytes)?),
            "<i8" => Entries::Integer(self.integers(count, i64::from_le_bytes)?),
            "<i4" => Entries::Integer(self.integers(count, i32::from_le_bytes)?),
            _ => match dtype.strip_prefix("<U").map(str::parse) {
                Some(Ok(len)) if header.shape.is_empty() => Entries::Text(self.text(len)?),
                _ => return Err(self.unsupported(&header.type_descriptor.to_string())),
            },
        };
        // The checksum is compared only on reaching the end.
        if self.reader.read(&mut [0]).map_err(read_error)? != 0 {
            return Err(self.fault(&format!("is longer than it claims; {DAMAGED}")));
        }
        Ok(Array {
            fortran_order: header.layout.is_fortran(),
            shape: header.shape,
            entries,
        })
    }

    /// Bounds the header's length and nesting, as the parser trusts both.
    fn header(&mut self) -> Result<Header> {
        let mut bytes = vec![0; 12];
        self.fill(&mut bytes)?;
        let len = match *bytes.strip_prefix(b"\x93NUMPY").unwrap_or_default() {
            [1, _, a, b, _, _] => 10 + u64::from(u16::from_le_bytes([a, b])),
            [_, _, a, b, c, d] => 12 + u64::from(u32::from_le_bytes([a, b, c, d])),
            _ => return Err(self.fault("is not a NumPy array; write it with numpy.savez")),
        };
        if !(12..=MAX_HEADER as u64).contains(&len) {
            return Err(self.fault(&format!("claims a header of {len} bytes; {DAMAGED}")));
        }
        bytes.resize(len as usize, 0);
        self.fill(&mut bytes[12..])?;
        if bytes[10..]
            .iter()
            .filter(|byte| b"{[(".contains(byte))
            .count()
            > 2
        {
            return Err(self.unsupported("of a record"));
        }
        Header::from_reader(&mut bytes.as_slice())
            .map_err(|_| self.fault(&format!("has a malformed header; {DAMAGED}")))
    }

    fn integers<const N: usize, I: TryInto<u64>>(
        &mut self,
        count: Option<usize>,
        decode: impl Fn([u8; N]) -> I,
    ) -> Result<Vec<u64>> {
        self.entries(count, |bytes| decode(bytes).try_into().ok(), "is negative")
    }

    fn text(&mut self, len: usize) -> Result<String> {
        let decode = |bytes| char::from_u32(u32::from_le_bytes(bytes));
        let text: String = self
            .entries(Some(len), decode, "is no character")?
            .iter()
            .collect();
        Ok(text.trim_end_matches('\0').to_owned())
    }

    /// Reads the rest of the stream. Memory is taken as data arrives, and not on its word.
    fn entries<const N: usize, T>(
        &mut self,
        count: Option<usize>,
        decode: impl Fn([u8; N]) -> Option<T>,
        otherwise: &str,
    ) -> Result<Vec<T>> {
        let fills_stream =
            |&count: &usize| (count as u64).checked_mul(N as u64) == Some(self.unread);
        let Some(count) = count.filter(fills_stream) else {
            let unread = self.unread;
            return Err(self.fault(&format!(
                "has a shape that does not match its {unread} bytes; {DAMAGED}"
            )));
        };
        ensure_fits::<T>(
            Some(count),
            &format!("the array {:?}", self.name),
            MEMORY_REMEDY,
        )?;
        let mut entries = Vec::new();
        let mut chunk = vec![[0; N]; count.min(CHUNK)];
        while entries.len() < count {
            let missing = count - entries.len();
            chunk.truncate(missing);
            self.fill(chunk.as_flattened_mut())?;
            if entries.capacity() - entries.len() < chunk.len() {
                entries.reserve_exact(missing.min(entries.len().max(CHUNK)));
            }
            for &bytes in &chunk {
                let Some(entry) = decode(bytes) else {
                    let place = entries.len();
                    let fault =
                        format!("has an entry that {otherwise}, at position {place}; replace it");
                    return Err(self.fault(&fault));
                };
                entries.push(entry);
            }
        }
        Ok(entries)
    }

    fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        let Some(unread) = self.unread.checked_sub(bytes.len() as u64) else {
            return Err(self.fault(&format!("ends within its header; {DAMAGED}")));
        };
        self.unread = unread;
        self.reader.read_exact(bytes).map_err(read_error)
    }

    fn unsupported(&self, dtype: &str) -> Error {
        self.fault(&format!(
            "has the dtype {dtype}; store little-endian float64, complex128 or 64-bit integers, \
             or a single str"
        ))
    }

    fn fault(&self, fault: &str) -> Error {
        Error::InvalidFile(format!("the array {:?} {fault}", self.name))
    }
}
