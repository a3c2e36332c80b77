//! Inputs that are known to break tensor train libraries.

use ndarray::{Array3, ArrayD, IxDyn, ShapeBuilder};
use qvolt_tt::{Error, Frobenius, TensorTrain};

use crate::{assert_within, expand, norm, random_train, regauged};

const MODES: [usize; 4] = [3, 4, 5, 3];
const TIGHT: Frobenius = Frobenius::relative(1e-12);

#[test]
fn a_zero_train_in_a_sum_changes_nothing() {
    let a = random_train::<f64>(&MODES, 3, 1.0, 1);
    let plain = TensorTrain::zeros(&MODES).unwrap();
    let huge_but_for_core = |zero| regauged(&a, |k| if k == zero { 0.0 } else { 1e300 });
    for zero in [
        plain,
        huge_but_for_core(0),
        huge_but_for_core(2),
        huge_but_for_core(3),
    ] {
        for sum in [a.add(&zero).unwrap(), zero.add(&a).unwrap()] {
            let rounded = sum.round(TIGHT).unwrap();
            assert_eq!(rounded.ranks(), a.ranks());
            assert_within(&expand(&rounded), &expand(&a), 0.0);
            assert_within(&sum.to_dense().unwrap(), &expand(&a), 0.0);
        }
    }
}

#[test]
fn the_zero_train_rounds_to_rank_one() {
    let zeros = ArrayD::<f64>::zeros(IxDyn(&MODES));
    let wide = random_train::<f64>(&MODES, 3, 1.0, 2).scale(0.0).unwrap();
    for train in [
        wide.round(TIGHT.max_rank(1)).unwrap(),
        TensorTrain::zeros(&MODES).unwrap().round(TIGHT).unwrap(),
        TensorTrain::from_dense(zeros.view(), TIGHT.max_rank(1)).unwrap(),
    ] {
        assert_eq!(train.max_rank(), 1);
        assert_eq!(train.to_dense().unwrap(), zeros);
        assert_eq!(train.norm().unwrap(), 0.0);
        assert_eq!(train.log2_norm(), f64::NEG_INFINITY);
        assert_eq!(train.dot(&wide).unwrap(), 0.0);
    }
}

#[test]
fn a_thousand_cores_round_though_their_norm_is_out_of_range() {
    let ones = TensorTrain::constant(&[4; 1000], 1.0).unwrap();
    for factor in [1e-30, 0.1, 10.0, 1e30] {
        let a = regauged(&ones, |_| factor);
        let double = a.add(&a).unwrap().round(TIGHT).unwrap();
        assert_eq!(double.max_rank(), 1);
        let expected = 1.0 + 1000.0 * (2.0 * factor).log2();
        assert!((double.log2_norm() - expected).abs() < 1e-10);
        let error = double.scale(0.5).unwrap().sub(&a).unwrap();
        assert!(error.log2_norm() - a.log2_norm() < 1e-12f64.log2());
        if factor > 1.0 {
            assert!(matches!(double.norm(), Err(Error::Overflow)));
            assert!(matches!(double.sum(), Err(Error::Overflow)));
            assert!(matches!(double.entry(&[0; 1000]), Err(Error::Overflow)));
        }
    }
}

#[test]
fn partial_products_may_leave_the_range_and_return() {
    // Every entry of `rising` and `falling` is 1, but halfway they are 2^±5000.
    let ones = TensorTrain::constant(&[2; 1000], 1.0).unwrap();
    let rising = regauged(&ones, |k| if k < 500 { 1024.0 } else { 1.0 / 1024.0 });
    let falling = regauged(&ones, |k| if k < 500 { 1.0 / 1024.0 } else { 1024.0 });
    let twos = rising.add(&falling).unwrap();
    let is_near = |found: f64, expected: f64| (found / expected - 1.0).abs() < 1e-12;
    let count = 2f64.powi(1000);
    assert!(is_near(twos.sum().unwrap(), 2.0 * count));
    assert!(is_near(twos.dot(&twos).unwrap(), 4.0 * count));
    assert!(is_near(twos.norm().unwrap(), 2.0 * count.sqrt()));

    let rounded = twos.round(TIGHT).unwrap();
    assert_eq!(rounded.max_rank(), 1);
    let square = twos.hadamard(&twos).unwrap();
    for (train, expected) in [(&twos, 2.0), (&rounded, 2.0), (&square, 4.0)] {
        assert!(is_near(train.entry(&[1; 1000]).unwrap(), expected));
    }
}

#[test]
fn products_of_unbalanced_cores_do_not_underflow() {
    let a = random_train::<f64>(&MODES, 2, 1.0, 3);
    let unbalanced = regauged(&a, |k| [1e-200, 1e-200, 1e200, 1e200][k]);
    let dense = expand(&a);
    assert_within(
        &expand(&unbalanced.hadamard(&unbalanced).unwrap()),
        &(&dense * &dense),
        0.0,
    );
    let tiny = unbalanced.scale(1e-200).unwrap();
    assert_within(&(tiny.to_dense().unwrap() * 1e200), &dense, 0.0);
    assert_within(
        &expand(&unbalanced.fix(0, 1).unwrap()),
        &expand(&a.fix(0, 1).unwrap()),
        0.0,
    );
}

#[test]
fn the_tolerance_is_relative_at_every_scale() {
    let a = random_train::<f64>(&[6; 4], 6, 0.01, 4);
    let (dense, tolerance) = (expand(&a), Frobenius::relative(1e-5));
    let compress = |scale: f64| {
        let rounded = regauged(&a, |k| if k == 1 { scale } else { 1.0 }).round(tolerance);
        let decomposed = TensorTrain::from_dense((&dense * scale).view(), tolerance);
        [rounded.unwrap(), decomposed.unwrap()]
    };
    for scale in [1e-300, 1e-150, 1e150, 1e300] {
        for (train, unscaled) in compress(scale).iter().zip(compress(1.0)) {
            assert!((2..6).contains(&train.max_rank()));
            assert_eq!(train.ranks(), unscaled.ranks());
            assert_within(&(train.to_dense().unwrap() / scale), &dense, 1e-5);
        }
    }
}

#[test]
fn the_largest_and_smallest_numbers_decompose() {
    for value in [f64::MAX / 2.0, 1e-320] {
        let dense = ArrayD::from_elem(IxDyn(&[8; 4]), value);
        let train = TensorTrain::from_dense(dense.view(), TIGHT.max_rank(1)).unwrap();
        assert_within(&(train.to_dense().unwrap() / value), &(dense / value), 0.0);
    }
}

#[test]
fn more_entries_than_64_bits_can_count() {
    for modes in [vec![2; 64], vec![2; 65], vec![1 << 16; 4], vec![3; 100]] {
        let ones = TensorTrain::constant(&modes, 1.0).unwrap();
        let count: f64 = modes.iter().map(|&mode| mode as f64).product();
        assert!((ones.sum().unwrap() / count - 1.0).abs() < 1e-14);
        assert!(matches!(
            ones.to_dense(),
            Err(Error::OutOfMemory { bytes: None, .. })
        ));
    }
}

/// A Gram matrix would lose every singular value below 1e-8.
#[test]
fn tight_tolerances_are_met_on_a_slowly_decaying_vector() {
    let entries = (1..=1 << 18).map(|k| 1.0 / f64::from(k)).collect();
    let dense = ArrayD::from_shape_vec(IxDyn(&[2; 18]).f(), entries).unwrap();
    for dense in [dense.view(), dense.t()] {
        let fine = TensorTrain::from_dense(dense.view(), Frobenius::relative(1e-14)).unwrap();
        let coarse = TensorTrain::from_dense(dense.view(), TIGHT).unwrap();
        for train in [fine.round(TIGHT).unwrap(), coarse] {
            assert!(train.max_rank() < fine.max_rank() && train.max_rank() <= 12);
            assert_within(&train.to_dense().unwrap(), &dense.to_owned(), 1e-12);
        }
    }
}

#[test]
fn the_norm_of_a_small_difference_is_accurate() {
    let a = random_train::<f64>(&MODES, 3, 1.0, 5);
    let b = random_train::<f64>(&MODES, 2, 1.0, 6);
    let difference = a.add(&b.scale(1e-11).unwrap()).unwrap().sub(&a).unwrap();
    assert!((difference.norm().unwrap() / (1e-11 * norm(&expand(&b))) - 1.0).abs() < 1e-3);
}

#[test]
fn a_limit_below_the_true_rank_is_an_error() {
    let a = random_train::<f64>(&MODES, 3, 1.0, 7);
    let tolerance = TIGHT.max_rank(2);
    for outcome in [
        a.round(tolerance),
        TensorTrain::from_dense(expand(&a).view(), tolerance),
    ] {
        assert!(matches!(outcome, Err(Error::RankLimit { limit: 2, .. })));
    }
}

#[test]
fn the_tolerance_is_saved_for_the_bond_that_needs_it() {
    // Getting to rank 2 costs 0.009 at the first bond. The second bond has rank 2 already, and
    // shedding 0.007 there would leave too little.
    let mut dense = Array3::zeros((3, 4, 2));
    dense[(0, 0, 0)] = 1.0;
    dense[(1, 1, 0)] = 0.1;
    dense[(2, 2, 0)] = 0.009;
    dense[(0, 3, 1)] = 0.007;
    let dense = dense.into_dyn();
    let exact = TensorTrain::from_dense(dense.view(), TIGHT).unwrap();
    let rounded = exact.round(Frobenius::relative(0.01).max_rank(2)).unwrap();
    assert_eq!(rounded.ranks(), [1, 2, 2, 1]);
    assert_within(&expand(&rounded), &dense, 0.01);
}
