//! Cross approximation, with the inputs on which it is known to go wrong.

use std::collections::HashSet;

use proptest::prelude::*;
use qvolt_tt::{Complex64, Cross, Entrywise, Error, Qtt, Stop, TensorTrain};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::support::{assert_close, batched, config, indices_on_every_scale, random};

const N: u64 = 1 << 28;

fn cross() -> Cross {
    Cross::new(Entrywise::relative(1e-11))
}

/// Compares at random indices, and on every scale around each of `places`.
#[track_caller]
fn assert_follows(vector: &Qtt<f64>, f: impl Fn(u64) -> f64, places: &[u64], bound: f64) {
    let mut rng = SmallRng::seed_from_u64(5);
    let mut indices: Vec<u64> = (0..3000).map(|_| rng.random_range(0..N)).collect();
    for (place, k) in places.iter().flat_map(|place| {
        indices_on_every_scale(28)
            .into_iter()
            .map(move |k| (place, k))
    }) {
        indices.extend([(place + k) % N, (place + N - k) % N]);
    }
    for (&k, found) in indices.iter().zip(vector.entries(&indices).unwrap()) {
        assert!(
            (found - f(k)).abs() <= bound,
            "index {k}: {found} against {}",
            f(k)
        );
    }
}

fn pulse(k: u64, centre: u64, width: f64) -> f64 {
    (-((k as f64 - centre as f64) / width).powi(2)).exp()
}

fn noise(k: u64) -> f64 {
    SmallRng::seed_from_u64(k).random()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, ..config() })]

    #[test]
    fn low_rank_vectors_are_recovered(bits in 1..15u32, rank in 1..6usize, seed: u64, cut in 0.5..1.0) {
        let (_, mut x) = random::<Complex64>(bits, rank, seed);
        let len = (x.len() as f64 * cut) as usize + 1;
        x[len..].fill(Complex64::ZERO);
        let from_function = cross().vector(len as u64, batched(|k| x[..len][k as usize])).unwrap();
        for found in [from_function, cross().samples(&x[..len]).unwrap()] {
            assert_close(&found.train, &x, 1e-11);
            for (bond, &rank) in found.train.train().ranks().iter().enumerate() {
                prop_assert!(rank <= 1 << bond.min(bits as usize - bond));
            }
        }
    }

    #[test]
    fn every_jump_and_kink_is_placed_exactly(places in prop::collection::vec(0..N, 1..12)) {
        let term = |k: u64, (i, &place): (usize, &u64)| {
            if i % 3 == 2 { k.abs_diff(place) as f64 / N as f64 } else { f64::from(k >= place) }
        };
        let f = |k| (3.0 * k as f64 / N as f64).cos() + places.iter().enumerate().map(|place| term(k, place)).sum::<f64>();
        assert_follows(&cross().vector(N, batched(f)).unwrap().train, f, &places, 1e-10);
    }

    #[test]
    fn jumps_that_an_oscillation_hides_are_placed_exactly(
        places in prop::collection::vec(0..N, 2..8),
        (radians, height) in prop::sample::select(&[(2e4, 1e-5), (1e6, 1e-2)][..]),
    ) {
        let steps = |k| places.iter().filter(|&&place| k >= place).count() as f64;
        let f = |k| (radians * k as f64 / N as f64).sin() + height * steps(k);
        assert_follows(&cross().vector(N, batched(f)).unwrap().train, f, &places, 1e-14 * radians);
    }

    #[test]
    fn two_narrow_pulses_are_both_found(places in [0..N, 0..N], background in prop::sample::select(&[0.0, 1.0][..])) {
        let f = |k| background + pulse(k, places[0], 1e-5 * N as f64) + 1e-3 * pulse(k, places[1], 1e-5 * N as f64);
        assert_follows(&cross().vector(N, batched(f)).unwrap().train, f, &places, 1e-10);
    }

    #[test]
    fn the_narrowest_promised_feature_is_found(start in 0..N / 2, len in N / 2 + N / 1000..=N) {
        let f = |k| f64::from((start..start + len / 19_000).contains(&k));
        assert_follows(&cross().vector(len, batched(f)).unwrap().train, f, &[start, start + len / 19_000], 1e-11);
    }

    #[test]
    fn a_breakpoint_reveals_a_single_entry(place in 0..N) {
        let f = |k| (k as f64 / N as f64).exp() + f64::from(k == place);
        let found = cross().breakpoints([place]).vector(N, batched(f)).unwrap();
        assert_follows(&found.train, f, &[place], 1e-10);
        prop_assert!((found.train.sum().unwrap() - Qtt::exponential(28, 1.0 / N as f64).unwrap().sum().unwrap() - 1.0).abs() < 1e-2);
    }
}

#[test]
fn a_thousand_slowly_drifting_jumps_are_placed_exactly() {
    let places: Vec<u64> = (0..1000).map(|i| (i << 18) + 100_000 + i / 40).collect();
    let f = |k| (places.partition_point(|&place| place <= k) % 2) as f64;
    let found = cross().vector(N, batched(f)).unwrap().train;
    for k in places.iter().flat_map(|&place| [place - 1, place]) {
        assert!((found.entry(k).unwrap() - f(k)).abs() < 1e-10, "index {k}");
    }
}

#[test]
fn a_sine_has_rank_two() {
    let x: Vec<f64> = (0..64)
        .map(|k| (10.0 * f64::from(k) / 63.0).sin())
        .collect();
    let found = cross().vector(64, batched(|k| x[k as usize])).unwrap();
    assert_close(&found.train, &x, 1e-13);
    assert_eq!((found.train.max_rank(), found.stop), (2, Stop::Tolerance));
}

#[test]
fn a_singular_kernel_is_right_at_every_index_from_few_distinct_samples() {
    let (f, mut seen) = (|k: u64| (k as f64 + 1.0).powf(-0.5), HashSet::new());
    let record = |indices: &[u64], values: &mut [f64]| {
        assert!(
            indices.iter().all(|&k| seen.insert(k)),
            "an index was asked for twice"
        );
        batched(f)(indices, values);
    };
    let found = Cross::new(Entrywise::graded(1e-12))
        .vector(N, record)
        .unwrap();
    for k in indices_on_every_scale(28) {
        assert!((found.train.entry(k).unwrap() / f(k) - 1.0).abs() < 2e-12);
    }
    assert_eq!(found.evaluations, seen.len() as u64);
    assert!(found.evaluations < 50_000 && found.train.max_rank() <= 11);
}

#[test]
fn a_tolerance_below_the_noise_is_reported() {
    let f = |k| (2e4 * k as f64 / (N - 1) as f64).sin();
    let found = Cross::new(Entrywise::relative(1e-14))
        .vector(N, batched(f))
        .unwrap();
    assert_eq!((found.stop, found.train.max_rank()), (Stop::Noise, 2));
    assert_follows(&found.train, f, &[], 2.0 * found.max_error);
    assert!(found.max_error < 1e-10);
}

#[test]
fn one_odd_sample_is_kept() {
    let mut x: Vec<f64> = (0..1 << 20).map(|k| f64::from(k).sqrt()).collect();
    x[777_777] += 1e-3;
    assert_close(&cross().samples(&x).unwrap().train, &x, 1e-11);
}

#[test]
fn it_says_why_it_gave_up() {
    let limited = Cross::new(Entrywise::relative(1e-6).max_rank(20));
    assert!(matches!(
        limited.vector(N, batched(noise)),
        Err(Error::RankLimit { limit: 20, .. })
    ));

    let mut calls = 0;
    let outcome = cross().budget(40_000).vector(N, |indices, values| {
        calls += indices.len();
        batched(noise)(indices, values);
    });
    assert!(matches!(outcome, Err(Error::Budget { budget: 40_000, .. })) && calls <= 40_000);

    let pole = cross().vector(N, batched(|k| (k as f64 - 123_456_789.0).recip()));
    assert!(matches!(pole, Err(Error::NotFinite { index, .. }) if index == [123_456_789]));
    assert!(
        cross().vector(0, batched(noise)).is_err()
            && cross().vector(u64::MAX, batched(noise)).is_err()
    );
    assert!(cross().breakpoints([N]).vector(N, batched(noise)).is_err());
}

fn tensor(
    cross: &Cross,
    modes: &[usize],
    f: impl Fn(&[usize]) -> f64,
) -> qvolt_tt::Result<TensorTrain<f64>> {
    let batch = |points: &[Vec<usize>], values: &mut [f64]| {
        values.iter_mut().zip(points).for_each(|(x, p)| *x = f(p))
    };
    Ok(cross.tensor(modes, batch)?.train)
}

#[track_caller]
fn assert_tensor(
    train: &TensorTrain<f64>,
    f: impl Fn(&[usize]) -> f64,
    near: &[usize],
    bound: f64,
) {
    let (mut rng, modes) = (SmallRng::seed_from_u64(9), train.modes());
    for trial in 0..2000 {
        // From copies of `near` to wholly random points.
        let coordinate = |(&n, &i): (&usize, &usize)| match rng.random_range(0..2000) < trial {
            true => rng.random_range(0..n),
            false => (i + rng.random_range(0..2)) % n,
        };
        let point: Vec<usize> = modes.iter().zip(near).map(coordinate).collect();
        assert!(
            (train.entry(&point).unwrap() - f(&point)).abs() <= bound,
            "{point:?}"
        );
    }
}

#[test]
fn general_tensors_are_recovered() {
    let modes = [7, 1, 12, 3, 20, 9, 5, 16];
    let sine = |p: &[usize]| (0.1 * p.iter().sum::<usize>() as f64).sin();
    let found = tensor(&cross(), &modes, sine).unwrap();
    assert_tensor(&found, sine, &[0; 8], 1e-11);
    assert_eq!(found.max_rank(), 2);

    let hilbert = |p: &[usize]| (1.0 + p.iter().sum::<usize>() as f64).recip();
    assert_tensor(
        &tensor(&cross(), &modes, hilbert).unwrap(),
        hilbert,
        &[0; 8],
        1e-10,
    );
    assert_tensor(
        &tensor(&cross(), &[9], hilbert).unwrap(),
        hilbert,
        &[0],
        1e-15,
    );
}

#[test]
fn two_peaks_in_many_dimensions_are_both_found() {
    let peak = |p: &[usize], centre: f64| {
        (-p.iter().map(|&i| (i as f64 - centre).powi(2)).sum::<f64>() / 4.0).exp()
    };
    let f = |p: &[usize]| peak(p, 4.0) + 0.5 * peak(p, 25.0);
    let found = tensor(&cross(), &[32; 8], f).unwrap();
    assert_tensor(&found, f, &[4; 8], 1e-10);
    assert_tensor(&found, f, &[25; 8], 1e-10);
}

#[test]
fn samples_that_all_underflow_are_no_success() {
    let f =
        |p: &[usize]| (-100.0 * p.iter().map(|&i| (i as f64 - 17.0).powi(2)).sum::<f64>()).exp();
    assert!(matches!(
        tensor(&cross(), &[50; 10], f),
        Err(Error::NothingFound { .. })
    ));
    let found = tensor(&cross().pivots([vec![17; 10]]), &[50; 10], f).unwrap();
    assert!((found.sum().unwrap() - 1.0).abs() < 1e-11);
    assert!(tensor(&cross().pivots([vec![50; 10]]), &[50; 10], f).is_err());
    assert!(tensor(&cross(), &[], f).is_err() && tensor(&cross(), &[3, 0], f).is_err());
}
