//! Refusing an allocation before it is made.

use crate::{Error, Result};

/// Requests below this many bytes are not worth asking the system about.
const ALWAYS_FITS: u64 = 1 << 24;

/// The number of entries of an array of this shape, or `None` if it overflows.
pub(crate) fn element_count(shape: &[usize]) -> Option<usize> {
    shape
        .iter()
        .try_fold(1usize, |count, &n| count.checked_mul(n))
}

/// Fails with [`Error::OutOfMemory`] unless `count` values of `T` fit in the free memory.
pub(crate) fn ensure_fits<T>(count: Option<usize>, what: &str, remedy: &'static str) -> Result<()> {
    let bytes = count.and_then(|count| count.checked_mul(size_of::<T>()));
    // Where the system does not tell, the allocator does: reserving touches no page.
    let fits = |bytes: usize| {
        bytes as u64 <= ALWAYS_FITS
            || qvolt_toeplitz::available_memory().is_none_or(|free| bytes as u64 <= free)
                && Vec::<u8>::new().try_reserve_exact(bytes).is_ok()
    };
    if bytes.is_some_and(fits) {
        return Ok(());
    }
    Err(Error::OutOfMemory {
        what: what.to_owned(),
        bytes: bytes.map(|bytes| bytes as u64),
        remedy,
    })
}

/// A size for an error message.
pub(crate) fn describe_bytes(bytes: Option<u64>) -> String {
    match bytes {
        Some(bytes) => format!("{:.2} GiB", bytes as f64 / f64::from(1 << 30)),
        None => "more than can be addressed".to_owned(),
    }
}
