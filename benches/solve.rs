//! `fft` against `qtt` and `qtt-symbol` on the relaxation problem, with and without a forcing.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use qvolt::linear::{Forcing, Method, Options, Problem, solve};

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let forcings = [
        ("unforced", Forcing::constant(0.0)),
        ("power", Forcing::function(|t| t.powf(0.75))),
    ];
    // Ten dense solves at 2^28 take ten minutes, so that size is asked for by name.
    let dense: &[u32] = if std::env::var_os("QVOLT_BENCH_FULL").is_some() {
        &[16, 20, 24, 28]
    } else {
        &[16, 20, 24]
    };
    for (name, forcing) in forcings {
        let mut group = criterion.benchmark_group(name);
        group
            .sampling_mode(SamplingMode::Flat)
            .warm_up_time(Duration::from_millis(300));
        let compressed: &[u32] = &[16, 20, 24, 28, 56];
        for (method, sizes) in [
            (Method::Fft, dense),
            (Method::Qtt, compressed),
            (Method::QttSymbol, compressed),
        ] {
            for &bits in sizes {
                let problem = Problem::new(0.5, 10.0, 1 << bits)
                    .mass(-1.0)
                    .y0(1.0)
                    .forcing(forcing.clone());
                let options = Options::new().method(method);
                group.bench_function(BenchmarkId::new(method.name(), bits), |bencher| {
                    bencher.iter(|| solve(&problem, &options).expect("the problem is solvable"));
                });
            }
        }
        group.finish();
    }
    criterion.final_summary();
}
