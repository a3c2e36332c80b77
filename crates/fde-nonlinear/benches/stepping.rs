//! Whole solves: by length of run, by method and by history. Throughput is in steps.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use qvolt_fde_nonlinear::{History, Method, Options, Problem, Remainder, solve};

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut time = |group: &str, name: &str, bits: u32, problem: &Problem, options: Options| {
        let options = options.steps(1 << bits);
        let mut group = criterion.benchmark_group(group);
        group
            .sampling_mode(SamplingMode::Flat)
            .warm_up_time(Duration::from_millis(200))
            .measurement_time(Duration::from_secs(1))
            .throughput(Throughput::Elements(1 << bits));
        group.bench_function(BenchmarkId::new(name, bits), |bencher| {
            bencher.iter(|| solve(problem, &options).expect("the problem is solvable"));
        });
    };
    let with = |method| Options::new().method(method);

    let relaxation = Problem::scalar(0.5, 1.0, 10.0, |_, y| -y);
    for method in [Method::Pece, Method::Trapezoid] {
        for bits in [14, 20, 24] {
            time("length", method.name(), bits, &relaxation, with(method));
        }
    }

    let brusselator = Problem::system(&[1.3, 0.8], &[1.2, 2.8], 220.0, |_, y, out| {
        out[0] = 1.0 - 4.0 * y[0] + y[0] * y[0] * y[1];
        out[1] = 3.0 * y[0] - y[0] * y[0] * y[1];
    });
    let brusselator = brusselator.dy0(&[1.0, 0.0]);
    for method in [Method::Pece, Method::Pc3, Method::Trapezoid, Method::Bdf4] {
        time("brusselator", method.name(), 18, &brusselator, with(method));
    }

    for (name, history) in [
        ("fft", History::Fft),
        ("direct", History::Direct),
        ("nested", History::nested(2, 16, Remainder::Panel)),
        ("fixed", History::fixed(256)),
    ] {
        time(
            "history",
            name,
            16,
            &relaxation,
            with(Method::Pece).history(history),
        );
    }
    criterion.final_summary();
}
