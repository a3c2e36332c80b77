//! Times a solve of the given size, and prints the figures as JSON: one inversion and one product
//! with a kept `Plan`, and `LowerToeplitz::solve`, which also plans and checks.
//!
//! `cargo run --release --example timed_solve -- 1048576`

use std::time::{Duration, Instant};

use qvolt_toeplitz::{LowerToeplitz, Plan, Result};

/// The best time of a solve, which is repeated if it is quick, and its last entry.
fn time(mut solve: impl FnMut() -> Result<Vec<f64>>) -> Result<[f64; 2]> {
    let (begin, mut best) = (Instant::now(), Duration::MAX);
    loop {
        let is_first = best == Duration::MAX;
        let start = Instant::now();
        let x = solve()?;
        best = best.min(start.elapsed());
        if !is_first && begin.elapsed() > Duration::from_millis(300) {
            return Ok([best.as_secs_f64(), x[x.len() - 1]]);
        }
    }
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let size = std::env::args().nth(1).map_or(Ok(1 << 20), |n| n.parse())?;
    let mut plan = Plan::new(size)?;
    let mut column: Vec<f64> = (0..size).map(|k| 0.01 / (k as f64).sqrt()).collect();
    column[0] = 1.0;
    let (matrix, ones) = (LowerToeplitz::new(column)?, vec![1.0; size]);

    let planned = time(|| {
        // The product commutes, so it can overwrite the inverse.
        let mut x = plan.invert(matrix.column())?;
        plan.multiply(&ones, &mut x).map(|()| x)
    })?;
    drop(plan);
    let whole = time(|| matrix.solve(&ones))?;
    println!(r#"{{"planned": {planned:?}, "whole": {whole:?}}}"#);
    Ok(())
}
