//! `workspace_bytes` against what a plan really allocates. The counter is global, so the test has
//! this process to itself.

use peak_alloc::PeakAlloc;
use qvolt_toeplitz::{Bini, Complex64, Plan, Scalar};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

fn stays_within_its_figures<T: Scalar>(size: usize) {
    // The inverse grows by e^20, which brings in the repair and the second inversion.
    let mut growing = vec![T::zero(); size];
    growing[size.min(2) - 1] = T::from(-1.0 - 20.0 / size as f64);
    growing[0] = T::one();
    let decaying: Vec<T> = (1..=size).map(|k| T::from(1.0 / k as f64)).collect();

    // The trapezoidal rule is inverted through its differences.
    let level: Vec<T> = (1..=size).map(|k| T::from(k.min(2) as f64)).collect();

    let before = HEAP.current_usage() + size * size_of::<T>();
    HEAP.reset_peak_usage();
    let used = || HEAP.peak_usage().saturating_sub(before) as u128;
    let mut plan = Plan::new(size).unwrap();
    plan.invert(&growing).unwrap();
    plan.invert(&level).unwrap();
    let mut inverse = plan.invert_bini(&decaying, Bini::modified()).unwrap();
    plan.multiply(&decaying, &mut growing).unwrap();
    let figure = Plan::<T>::workspace_bytes(size as u64);
    assert!(used() <= figure, "{size}: {} > {figure}", used());
    plan.refine(&decaying, &mut inverse).unwrap();
    assert!(used() <= Plan::<T>::bini_workspace_bytes(size as u64));
}

#[test]
fn a_plan_stays_within_its_figures() {
    for size in [1, 200, 5000, 40_000, 600_000] {
        stays_within_its_figures::<f64>(size);
        stays_within_its_figures::<Complex64>(size);
    }
}
