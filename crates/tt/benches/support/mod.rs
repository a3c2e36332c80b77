//! The vector on which the benchmarks work: `(k + 1)^(−½)`.

use ndarray::{ArrayD, ShapeBuilder};
use qvolt_tt::{Approximation, Cross, Entrywise, Qtt, Result};

pub fn entry(index: f64) -> f64 {
    (index + 1.0).sqrt().recip()
}

/// Its first `2^bits` entries, with an axis for each bit, lowest first.
pub fn dense(bits: u32) -> ArrayD<f64> {
    let values = (0..1_u32 << bits).map(f64::from).map(entry).collect();
    ArrayD::from_shape_vec(vec![2; bits as usize].f(), values).expect("the shape fits")
}

pub fn cross(bits: u32, tol: f64) -> Result<Approximation<Qtt<f64>, u64>> {
    Cross::new(Entrywise::graded(tol)).vector(1 << bits, |indices, values| {
        for (value, &index) in values.iter_mut().zip(indices) {
            *value = entry(index as f64);
        }
    })
}
