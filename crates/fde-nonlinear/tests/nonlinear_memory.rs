//! What a run allocates. The counter is global, so the test has this process to itself.

use peak_alloc::PeakAlloc;
use qvolt_fde_nonlinear::{
    Derivative, History, Method, Normalization, Options, Problem, Remainder, Stepper, solve,
};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// The most bytes that `work` holds at a time.
fn peak_of(work: impl FnOnce()) -> usize {
    HEAP.reset_peak_usage();
    let before = HEAP.peak_usage();
    work();
    HEAP.peak_usage() - before
}

fn steps_allocate_nothing(problem: &Problem, options: &Options) {
    let mut stepper = Stepper::new(problem, options).unwrap();
    for _ in 0..8 {
        stepper.step().unwrap();
    }
    assert_eq!(
        peak_of(|| while stepper.step().unwrap() {}),
        0,
        "{options:?}"
    );
}

#[test]
fn memory_is_set_aside_once_and_is_linear_in_the_steps() {
    let pendulum = |alpha: &[f64]| {
        Problem::system(alpha, &[1.0, 0.0], 10.0, |_, y, out| {
            (out[0], out[1]) = (y[1], -y[0].sin())
        })
    };
    let peak = |steps: u64, method| {
        let options = Options::new().method(method).steps(steps);
        peak_of(|| drop(solve(&pendulum(&[0.9]), &options).unwrap())) as f64 / steps as f64
    };
    for method in [Method::Pece, Method::Bdf2] {
        let bytes = [1 << 14, 100_000, 1 << 19].map(|steps| peak(steps, method));
        assert!(
            bytes.iter().all(|&bytes| bytes < 130.0),
            "{method}: {bytes:?}"
        );
    }

    let abc = Derivative::AtanganaBaleanu(Normalization::One);
    for &method in Method::FIXED_STEP {
        let steps = match method {
            // These fit a function to the whole interval before the first step.
            Method::Hybrid(_) | Method::Nonpolynomial(_) | Method::EulerPolynomial(_) => continue,
            Method::Kernelized(_) => 200,
            _ => 6000,
        };
        let options = Options::new().method(method).steps(steps);
        let candidates = [
            pendulum(&[0.9, 0.8]),
            pendulum(&[0.9]).derivative(abc),
            pendulum(&[1.0]),
        ];
        let fits = |problem: &&Problem| Stepper::new(problem, &options).is_ok();
        steps_allocate_nothing(candidates.iter().find(fits).unwrap(), &options);
    }
    let fixed = History::fixed(50);
    for history in [
        History::Direct,
        fixed,
        History::nested(3, 4, Remainder::Steps),
    ] {
        steps_allocate_nothing(
            &pendulum(&[0.9]),
            &Options::new().steps(3000).history(history),
        );
    }
    let sampled = |steps| {
        let options = Options::new()
            .steps(steps)
            .history(History::exponential(1e-10));
        peak_of(|| drop(solve(&pendulum(&[0.9]), &options.output_times(&[3.0, 7.0])).unwrap()))
    };
    assert!(
        [10_000, 500_000]
            .map(sampled)
            .iter()
            .all(|&bytes| bytes < 300_000)
    );
    let endless = Options::new().steps(1 << 40).history(fixed);
    assert!(peak_of(|| drop(Stepper::new(&pendulum(&[0.9]), &endless).unwrap())) < 50_000);
}
