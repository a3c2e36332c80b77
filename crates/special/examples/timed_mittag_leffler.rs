//! Times `E_α(−x)` at 65 536 points evenly spaced in `(0, X]`, on one thread and with its tables, and
//! prints the figures as JSON.
//!
//! `cargo run --release --example timed_mittag_leffler -- ALPHA X`

use std::time::{Duration, Instant};

use qvolt_special::MittagLeffler;

const POINTS: u32 = 1 << 16;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let argument = |index, default| {
        std::env::args()
            .nth(index)
            .map_or(Ok(default), |x| x.parse::<f64>())
    };
    let (alpha, step) = (argument(1, 0.5)?, argument(2, 10.0)? / f64::from(POINTS));
    let (mut best, mut values) = (Duration::MAX, Vec::new());
    for _ in 0..5 {
        let start = Instant::now();
        let function = MittagLeffler::new(alpha, 1.0)?;
        values = (1..=POINTS)
            .map(|k| function.at(-step * f64::from(k)))
            .collect::<Result<_, _>>()?;
        best = best.min(start.elapsed());
    }
    println!(
        r#"{{"seconds": {:e}, "values": {values:?}}}"#,
        best.as_secs_f64()
    );
    Ok(())
}
