//! Times one inversion and one product of the given size, and prints the figures as JSON.
//!
//! `cargo run --release -p qvolt-toeplitz --example timed_solve -- 1048576`

use std::time::{Duration, Instant};

use qvolt_toeplitz::Plan;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let size = std::env::args().nth(1).map_or(Ok(1 << 20), |n| n.parse())?;
    let mut plan = Plan::new(size)?;
    let mut column: Vec<f64> = (0..size).map(|k| 0.01 / (k as f64).sqrt()).collect();
    column[0] = 1.0;

    // Quick solves are repeated, and the best time counts.
    let (mut best, mut last) = (Duration::MAX, f64::NAN);
    let begin = Instant::now();
    while begin.elapsed() < Duration::from_millis(300) {
        let mut vector = vec![1.0; size];
        let start = Instant::now();
        let inverse = plan.invert(&column)?;
        plan.multiply(&inverse, &mut vector)?;
        (best, last) = (best.min(start.elapsed()), vector[size - 1]);
    }
    let seconds = best.as_secs_f64();
    println!(r#"{{"size": {size}, "seconds": {seconds:e}, "last": {last:e}}}"#);
    Ok(())
}
