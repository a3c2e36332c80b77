//! The dense kernels, real and complex.

use criterion::{BatchSize, BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use qvolt_toeplitz::{Bini, Complex64, LowerToeplitz, Plan, Scalar};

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

criterion_group!(benches, real, complex);
criterion_main!(benches);
