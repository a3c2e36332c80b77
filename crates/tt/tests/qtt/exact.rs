//! The operations that take no tolerance.

use proptest::prelude::*;
use qvolt_tt::{Complex64, Error, Qtt, Scalar, TensorTrain};

use crate::support::{assert_close, assert_within, config, largest, random};

fn rearrangements<T: Scalar>(bits: u32, rank: usize, seed: u64, [i, j]: [usize; 2]) {
    let ((a, x), (b, y)) = (random::<T>(bits, rank, seed), random::<T>(bits, 2, !seed));
    let (n, new) = (x.len(), y[0]);
    let bound = 1e-13 * largest(&x).max(largest(&y));
    let same = |found: Qtt<T>, expected: Vec<T>| assert_within(&found, &expected, bound);

    same(a.clone(), x.clone());
    same(a.push(new).unwrap(), [&[new], &x[..n - 1]].concat());
    same(a.pull(new).unwrap(), [&x[1..], &[new]].concat());
    assert!(a.push(new).unwrap().max_rank() <= a.max_rank() + 1);
    same(a.reverse(), x.iter().rev().copied().collect());
    let signed = |(k, &x): (usize, &T)| if k % 2 == 0 { x } else { -x };
    same(a.alternate(), x.iter().enumerate().map(signed).collect());
    same(a.concat(&b).unwrap(), [&x[..], &y[..]].concat());
    same(
        a.resize(bits + 2).unwrap(),
        [x.clone(), vec![T::zero(); 3 * n]].concat(),
    );

    let short = i as u32 % bits + 1;
    let number = j % (n >> short);
    same(
        a.segment(short, number as u64).unwrap(),
        x[number << short..][..1 << short].to_vec(),
    );

    let (start, end) = (i % (n + 2), j % (n + 2));
    let inside = |k| {
        if (start..end).contains(&k) {
            x[k]
        } else {
            T::zero()
        }
    };
    same(
        a.restrict(start as u64..end as u64),
        (0..n).map(inside).collect(),
    );

    let offset = (i % (2 * n + 5)) as i64 - n as i64 - 2;
    let moved = |k: i64| {
        usize::try_from(k - offset)
            .ok()
            .and_then(|k| x.get(k))
            .copied()
            .unwrap_or(T::zero())
    };
    same(a.shift(offset), (0..n as i64).map(moved).collect());
}

fn arithmetic<T: Scalar>(bits: u32, rank: usize, seed: u64) {
    let ((a, x), (b, y)) = (random::<T>(bits, rank, seed), random::<T>(bits, 3, !seed));
    let pairs = || x.iter().copied().zip(y.iter().copied());
    let (bound, n) = (1e-13 * (largest(&x) + largest(&y)), x.len() as f64);
    assert_within(
        &a.add(&b).unwrap(),
        &pairs().map(|(x, y)| x + y).collect::<Vec<_>>(),
        bound,
    );
    assert_within(
        &a.sub(&b).unwrap(),
        &pairs().map(|(x, y)| x - y).collect::<Vec<_>>(),
        bound,
    );
    assert_close(
        &a.scale(y[0]).unwrap(),
        &x.iter().map(|&x| x * y[0]).collect::<Vec<_>>(),
        1e-13,
    );
    assert_close(
        &a.conj(),
        &x.iter().map(|x| x.conjugate()).collect::<Vec<_>>(),
        1e-13,
    );

    let sums: Vec<T> = (1..=x.len())
        .map(|k| x[..k].iter().copied().sum())
        .collect();
    assert_within(&a.cumulative_sum().unwrap(), &sums, bound * n);
    assert!((a.sum().unwrap() - sums[x.len() - 1]).modulus() <= bound * n);
    let dot: T = pairs().map(|(x, y)| x.conjugate() * y).sum();
    assert!((a.dot(&b).unwrap() - dot).modulus() <= 1e-13 * n * largest(&x) * largest(&y));
    let norm = x.iter().map(|x| x.modulus_squared()).sum::<f64>().sqrt();
    assert!((a.norm().unwrap() - norm).abs() <= 1e-13 * norm);
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn rearrangements_match_dense(bits in 1..9u32, rank in 1..5usize, seed: u64, places in [0..9999usize, 0..9999]) {
        rearrangements::<f64>(bits, rank, seed, places);
        rearrangements::<Complex64>(bits, rank, seed, places);
    }

    #[test]
    fn arithmetic_matches_dense(bits in 1..9u32, rank in 1..5usize, seed: u64) {
        arithmetic::<f64>(bits, rank, seed);
        arithmetic::<Complex64>(bits, rank, seed);
    }

    #[test]
    fn every_way_of_reading_agrees(bits in 1..12u32, seed: u64, i: usize, j: usize) {
        let (a, x) = random::<Complex64>(bits, 3, seed);
        let (start, bound) = (i % x.len(), 1e-13 * largest(&x));
        let mut run = vec![Complex64::ZERO; j % (x.len() - start + 1)];
        a.read(start as u64, &mut run).unwrap();
        prop_assert!(run.iter().zip(&x[start..]).all(|(found, x)| (found - x).norm() <= bound));
        let indices: Vec<u64> = (0..300).map(|k| (i % 977 + k * (j % 991)) as u64 % a.size()).collect();
        for (&k, found) in indices.iter().zip(a.entries(&indices).unwrap()) {
            prop_assert!((found - x[k as usize]).norm() <= bound);
            prop_assert!((a.entry(k).unwrap() - x[k as usize]).norm() <= bound);
        }
        let (place, peak) = a.peak().unwrap();
        prop_assert!((peak - x[place as usize]).norm() <= bound && peak.norm() >= 0.5 * largest(&x));
        assert_within(&a.real_part(), &x.iter().map(|z| z.re).collect::<Vec<_>>(), bound);
    }

    #[test]
    fn closed_forms_match_dense(bits in 1..10u32, re in -0.1..0.1, im in -3.0..3.0, c in prop::collection::vec(-1.0..1.0f64, 0..7)) {
        let (n, rate) = (1usize << bits, Complex64::new(re, im));
        let powers: Vec<_> = (0..n).map(|k| (rate * k as f64).exp()).collect();
        assert_close(&Qtt::exponential(bits, rate).unwrap(), &powers, 1e-12);
        let horner = |k| c.iter().rev().fold(0.0, |sum, c| c + sum * k as f64 / n as f64);
        assert_within(&Qtt::polynomial(bits, &c).unwrap(), &(0..n).map(horner).collect::<Vec<_>>(), 1e-14);
        let spike: Vec<f64> = (0..n).map(|k| if k == n / 3 { re } else { 0.0 }).collect();
        assert_within(&Qtt::spike(bits, n as u64 / 3, re).unwrap(), &spike, 0.0);
    }
}

#[test]
fn long_runs_are_read_across_their_pieces() {
    let (start, mut run) = ((1 << 40) - 70_001, vec![0.0; 200_000]);
    Qtt::polynomial(41, &[0.0, 2f64.powi(41)])
        .unwrap()
        .read(start, &mut run)
        .unwrap();
    assert!(run.iter().zip(start..).all(|(&x, k)| x == k as f64));
}

#[test]
fn sixty_three_bits_work_and_sixty_four_are_refused() {
    let ones = Qtt::constant(63, 1.0).unwrap();
    assert_eq!(ones.sum().unwrap(), 2f64.powi(63));
    assert_eq!(ones.shift(i64::MAX).sum().unwrap(), 1.0);
    assert_eq!(ones.shift(i64::MIN).sum().unwrap(), 0.0);
    assert_eq!(
        ones.restrict(5..=u64::MAX)
            .entries(&[4, 5, (1 << 63) - 1])
            .unwrap(),
        [0.0, 1.0, 1.0]
    );
    assert!(matches!(
        ones.concat(&ones),
        Err(Error::InvalidParameter(_))
    ));
    assert!(matches!(ones.to_vec(), Err(Error::OutOfMemory { .. })));
    assert!(Qtt::constant(64, 1.0).is_err() && Qtt::constant(0, 1.0).is_err());
    assert!(Qtt::from_train(TensorTrain::constant(&[2; 64], 1.0).unwrap()).is_err());
}

#[test]
fn bad_input_is_an_error() {
    let a = Qtt::constant(4, 1.0).unwrap();
    assert!(a.entry(16).is_err() && a.entries(&[0, 16]).is_err());
    assert!(a.read(15, &mut [0.0; 2]).is_err() && a.read(u64::MAX, &mut [0.0; 2]).is_err());
    assert!(a.segment(2, 4).is_err() && a.segment(5, 0).is_err());
    assert!(a.push(f64::NAN).is_err() && a.scale(f64::INFINITY).is_err());
    assert!(a.add(&Qtt::constant(5, 1.0).unwrap()).is_err());
    assert!(Qtt::from_train(TensorTrain::constant(&[2, 3], 1.0).unwrap()).is_err());
    assert!(matches!(Qtt::exponential(10, 1.0), Err(Error::Overflow)));
}
