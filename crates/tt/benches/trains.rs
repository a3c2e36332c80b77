//! The kernels of tensor trains and QTT vectors, on `(k + 1)^(−½)`.

mod support;

use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode};
use qvolt_tt::{
    Cross, Entrywise, Fourier, Frobenius, Inversion, Operator, Qtt, Result, Span, TensorTrain,
};

const TOL: f64 = 1e-10;

struct Group<'a>(BenchmarkGroup<'a, WallTime>);

impl<'a> Group<'a> {
    fn new(criterion: &'a mut Criterion, name: &str) -> Self {
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        Self(group)
    }

    fn time<R>(&mut self, name: &str, work: impl Fn() -> Result<R>) {
        self.0.bench_function(name, |bencher| {
            bencher.iter(|| work().expect("the work succeeds"));
        });
    }
}

fn trains(mut group: Group) -> Result<()> {
    let tol = Frobenius::relative(TOL);
    let dense = support::dense(22);
    group.time("svd", || TensorTrain::from_dense(dense.view(), tol));
    let x = TensorTrain::from_dense(dense.view(), tol)?;
    let (sum, square) = (x.add(&x)?, x.hadamard(&x)?);
    group.time("add", || x.add(&x));
    group.time("hadamard", || x.hadamard(&x));
    group.time("round_sum", || sum.round(tol));
    group.time("round_square", || square.round(tol));
    group.time("dot", || x.dot(&x));
    group.time("norm", || x.norm());
    group.time("to_dense", || x.to_dense());
    group.time("cross_of_six_modes", || {
        Cross::new(Entrywise::relative(TOL)).tensor(&[16; 6], |indices, values| {
            for (value, index) in values.iter_mut().zip(indices) {
                *value = support::entry(index.iter().sum::<usize>() as f64);
            }
        })
    });
    let samples = dense.as_slice_memory_order().expect("it is contiguous");
    group.time("cross_of_samples", || {
        Cross::new(Entrywise::graded(TOL)).samples(samples)
    });

    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    let file = folder.path().join("train.npz");
    x.save(&file)?;
    group.time("save", || x.save(&file));
    group.time("load", || TensorTrain::<f64>::load(&file));
    Ok(())
}

fn vectors(mut group: Group, bits: u32) -> Result<()> {
    let (graded, relative) = (Entrywise::graded(TOL), Entrywise::relative(TOL));
    group.time("cross", || support::cross(bits, TOL));
    group.time("interpolate", || {
        Qtt::interpolate(bits, support::entry, graded)
    });
    let x = Qtt::interpolate(bits, support::entry, graded)?;
    let (sum, operator) = (x.add(&x)?, Operator::toeplitz(&x));
    let indices: Vec<u64> = (0..1000).map(|k| k * (x.size() / 1001)).collect();
    group.time("1000_entries", || x.entries(&indices));
    group.time("round_sum", || sum.round(graded));
    group.time("shift", || Ok(x.shift(12_345)));
    group.time("cumulative_sum", || x.cumulative_sum());
    group.time("laplace", || x.times_exponential(-1e-6)?.sum());
    group.time("square", || x.hadamard(&x, graded));
    let offset = x.add(&Qtt::constant(bits, 1.0)?)?;
    group.time("reciprocal", || offset.reciprocal(relative));
    for (name, transform) in [
        ("fourier", Fourier::forward()),
        ("fourier_staged", Fourier::forward().staged()),
    ] {
        group.time(name, || x.fourier(transform, relative));
    }
    for (name, span) in [
        ("causal", Span::Causal),
        ("full", Span::Full),
        ("circular", Span::Circular),
    ] {
        group.time(&format!("convolve_{name}"), || x.convolve(&x, span, graded));
    }
    group.time("convolve_by_fourier", || {
        x.convolve_by_fourier(&x, Span::Causal, Frobenius::relative(TOL))
    });
    group.time("apply_operator", || operator.apply_rounded(&x, graded));
    Ok(())
}

/// The column is that of a relaxation of order ½ over a unit of time.
fn inverses(mut group: Group, bits: u32) -> Result<()> {
    let kernel = Qtt::interpolate(bits, support::entry, Entrywise::graded(1e-13))?;
    let column = kernel
        .scale(support::entry(kernel.size() as f64))?
        .add(&Qtt::spike(bits, 0, 1.0)?)?;
    let settings = Inversion::new(1e-12);
    group.time("doubling", || column.toeplitz_inverse(&settings));
    group.time("doubling_by_fourier", || {
        column.toeplitz_inverse(&Inversion::new(TOL).by_fourier())
    });
    group.time("bini", || column.toeplitz_inverse_bini(&settings));
    let rough = column.toeplitz_inverse(&Inversion::new(1e-6))?;
    group.time("newton", || {
        column.refine_toeplitz_inverse(&rough, &settings)
    });
    Ok(())
}

fn main() -> Result<()> {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    trains(Group::new(&mut criterion, "train/22"))?;
    for bits in [28, 56] {
        vectors(Group::new(&mut criterion, &format!("qtt/{bits}")), bits)?;
    }
    inverses(Group::new(&mut criterion, "inverse/28"), 28)?;
    criterion.final_summary();
    Ok(())
}
