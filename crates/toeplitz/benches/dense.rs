//! The dense kernels, real and complex.

use criterion::{BatchSize, BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use qvolt_toeplitz::{Bini, Complex64, LowerToeplitz, OnlineConvolution, Plan, Scalar};

fn column<T: Scalar>(size: usize) -> Vec<T> {
    let entry = |k: usize| {
        if k == 0 {
            1.0
        } else {
            0.01 / (k as f64).sqrt()
        }
    };
    (0..size).map(entry).map(T::from).collect()
}

fn kernels<T: Scalar>(criterion: &mut Criterion, name: &str, sizes: &[usize]) {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10);
    for &size in sizes {
        group.throughput(Throughput::Elements(size as u64));
        let id = |kernel| BenchmarkId::new(kernel, size);
        let (column, ones) = (column::<T>(size), vec![T::one(); size]);
        let mut plan = Plan::new(size).unwrap();
        let inverse = plan.invert(&column).unwrap();
        group.bench_function(id("invert"), |b| b.iter(|| plan.invert(&column).unwrap()));
        for (kernel, method) in [("bini", Bini::plain()), ("modified_bini", Bini::modified())] {
            group.bench_function(id(kernel), |b| {
                b.iter(|| plan.invert_bini(&column, method).unwrap())
            });
        }
        group.bench_function(id("multiply"), |b| {
            let multiply = |vector: &mut Vec<T>| plan.multiply(&column, vector).unwrap();
            b.iter_batched_ref(|| ones.clone(), multiply, BatchSize::LargeInput);
        });
        group.bench_function(id("refine"), |b| {
            let refine = |inverse: &mut Vec<T>| plan.refine(&column, inverse).unwrap();
            b.iter_batched_ref(|| inverse.clone(), refine, BatchSize::LargeInput);
        });
        let matrix = LowerToeplitz::new(column).unwrap();
        group.bench_function(id("solve_with_planning"), |b| {
            b.iter(|| matrix.solve(&ones).unwrap())
        });
    }
}

fn real(criterion: &mut Criterion) {
    kernels::<f64>(
        criterion,
        "real",
        &[64, 1 << 10, 1 << 16, 1 << 20, (1 << 20) + 1],
    );
}

fn complex(criterion: &mut Criterion) {
    kernels::<Complex64>(criterion, "complex", &[1 << 10, 1 << 20]);
}

/// The paths that only hard matrices take, and the plain sums.
fn special_paths(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("special_paths");
    group.sample_size(10);
    let size = 1 << 16;
    let level: Vec<f64> = (1..=size).map(|k| k.min(2) as f64).collect();
    let mut growing = vec![0.0; size];
    growing[..2].copy_from_slice(&[1.0, -1.001]);
    let mut plan = Plan::new(size).unwrap();
    for (name, column) in [
        ("invert_by_differences", level),
        ("invert_with_repair", growing),
    ] {
        group.bench_function(BenchmarkId::new(name, size), |b| {
            b.iter(|| plan.invert(&column).unwrap())
        });
    }
    let small = LowerToeplitz::new(column::<f64>(1024)).unwrap();
    group.bench_function("substitution/1024", |b| {
        b.iter(|| small.inverse_by_substitution().unwrap())
    });
}

fn online(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("online");
    group.sample_size(10);
    for size in [1 << 10, 1 << 14, 1 << 20] {
        let weights = column::<f64>(size + 1);
        let fill =
            |_, lag: usize, run: &mut [f64]| run.copy_from_slice(&weights[lag..][..run.len()]);
        group.throughput(Throughput::Elements(size as u64));
        group.bench_function(BenchmarkId::new("steps", size), |b| {
            b.iter(|| {
                let mut convolution = OnlineConvolution::new(size, 1, 1, fill).unwrap();
                let mut sum = [0.0];
                for _ in 0..size {
                    convolution.push(&[1.0 - sum[0]], &mut sum).unwrap();
                }
                sum
            })
        });
    }
}

criterion_group!(benches, real, complex, special_paths, online);
criterion_main!(benches);
