//! 00: inversion of the triangular Toeplitz system in the QTT format.

mod accuracy;
mod laplace;
mod structure;
mod system;
mod timings;

use crate::paper::paper;

paper!(
    "00-qtt-volterra-roberts-2014.csv",
    "Roberts, Savostyanov and Tyrtyshnikov (2014): Volterra equations in QTT",
    None,
    [
        structure::decay,
        structure::ranks,
        timings::compression,
        timings::inversion,
        accuracy::accuracy,
        laplace::transforms
    ]
);

/// The paper's largest size is `2^BITS`.
const BITS: u32 = 28;
/// No dense vector is longer than `2^DENSE_BITS`.
const DENSE_BITS: u32 = 24;

fn size(bits: u32) -> f64 {
    f64::from(bits).exp2()
}
