//! qvolt's side of `benches/peers/run.py`: times one operation, saves its result for the script to
//! judge, and prints the figures as JSON.
//!
//! `cargo bench --bench timed_trains -- WORK BITS TOLERANCE INPUT_TOLERANCE SECONDS FILE`

mod support;

use std::error::Error;
use std::time::{Duration, Instant};

use qvolt_tt::{Entrywise, Fourier, Frobenius, Qtt, Scalar, Span, TensorTrain};

struct Timing<'a> {
    /// The work is repeated for this long, and its best time counts.
    duration: Duration,
    file: &'a str,
}

impl Timing<'_> {
    fn run<T: Scalar>(
        &self,
        work: impl Fn() -> qvolt_tt::Result<Qtt<T>>,
    ) -> Result<(), Box<dyn Error>> {
        let (begin, mut best) = (Instant::now(), Duration::MAX);
        loop {
            let start = Instant::now();
            let result = work()?;
            best = best.min(start.elapsed());
            if begin.elapsed() >= self.duration {
                result.train().save(self.file)?;
                println!(r#"{{"seconds": {:e}}}"#, best.as_secs_f64());
                return Ok(());
            }
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    // A plain `cargo bench` runs every target, and this one has nothing to do then.
    let [work, bits, tol, input_tol, seconds, file] = &arguments[..] else {
        return Ok(());
    };
    let (bits, tol) = (bits.parse()?, tol.parse()?);
    let timing = Timing {
        duration: Duration::try_from_secs_f64(seconds.parse()?)?,
        file,
    };
    let x = support::cross(bits, input_tol.parse()?)?.train;
    let (graded, relative) = (Entrywise::graded(tol), Entrywise::relative(tol));
    match work.as_str() {
        "svd" => {
            let dense = support::dense(bits);
            timing.run(|| {
                Qtt::from_train(TensorTrain::from_dense(
                    dense.view(),
                    Frobenius::relative(tol),
                )?)
            })
        }
        "cross" => timing.run(|| Ok(support::cross(bits, tol)?.train)),
        "square" => timing.run(|| x.hadamard(&x, graded)),
        "fourier" => timing.run(|| x.fourier(Fourier::forward(), relative)),
        "staged" => timing.run(|| x.fourier(Fourier::forward().staged(), relative)),
        "convolution" => timing.run(|| x.convolve(&x, Span::Causal, relative)),
        _ => Err(format!("there is no work called {work}").into()),
    }
}
