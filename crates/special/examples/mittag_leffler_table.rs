//! Reads lines `alpha beta re im`, and prints `re im` of the Mittag-Leffler function, or the error.

use qvolt_special::{Complex64, mittag_leffler_complex};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for line in std::io::stdin().lines() {
        let numbers: Result<Vec<f64>, _> = line?.split_whitespace().map(str::parse).collect();
        let [alpha, beta, re, im] = numbers?[..] else {
            return Err("a line is not `alpha beta re im`".into());
        };
        match mittag_leffler_complex(alpha, beta, Complex64::new(re, im)) {
            Ok(value) => println!("{:e} {:e}", value.re, value.im),
            Err(error) => println!("{error:?}"),
        }
    }
    Ok(())
}
