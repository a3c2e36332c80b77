//! Bad input gets an error that names its cause.

use std::fmt::Debug;

use ndarray::{Array3, ArrayD, IxDyn, arr0};
use qvolt_tt::{Complex64, Error, Frobenius, Result, TensorTrain};

use crate::random_train;

#[track_caller]
fn assert_invalid(outcome: Result<impl Debug>, cause: &str) {
    match outcome {
        Err(Error::InvalidParameter(message)) => assert!(message.contains(cause), "{message}"),
        other => panic!("{other:?}"),
    }
}

#[test]
fn cores_must_form_a_train() {
    let build = |shapes: &[(usize, usize, usize)]| {
        TensorTrain::<f64>::from_cores(shapes.iter().map(|&shape| Array3::ones(shape)).collect())
    };
    assert_invalid(build(&[]), "at least one mode");
    assert_invalid(build(&[(1, 0, 1)]), "size 0");
    assert_invalid(build(&[(2, 2, 1)]), "core 0 has left rank 2");
    assert_invalid(build(&[(1, 2, 2)]), "core 0 has right rank 2");
    assert_invalid(
        build(&[(1, 2, 3), (2, 2, 1)]),
        "core 1 has left rank 2; it must be 3",
    );
    assert_invalid(build(&[(1, 2, 0), (0, 2, 1)]), "right rank 0");
}

#[test]
fn numbers_must_be_finite() {
    for bad in [
        Complex64::new(f64::NAN, 0.0),
        Complex64::new(0.0, f64::INFINITY),
    ] {
        assert_invalid(
            TensorTrain::from_cores(vec![Array3::from_elem((1, 9, 1), bad)]),
            "core 0",
        );
        assert_invalid(TensorTrain::constant(&[2], bad), "the constant");
        assert_invalid(TensorTrain::zeros(&[2]).unwrap().scale(bad), "the factor");
        let mut dense = ArrayD::zeros(IxDyn(&[5, 7]));
        dense[[3, 2]] = bad;
        assert_invalid(
            TensorTrain::from_dense(dense.view(), Frobenius::relative(0.1)),
            "[3, 2]",
        );
    }
}

#[test]
fn dense_tensors_need_an_axis_and_an_entry() {
    for dense in [arr0(1.0).into_dyn(), ArrayD::zeros(IxDyn(&[3, 0]))] {
        let outcome = TensorTrain::from_dense(dense.view(), Frobenius::relative(0.1));
        assert_invalid(outcome, "mode sizes");
    }
}

#[test]
fn tolerances_must_make_sense() {
    let zeros = TensorTrain::<f64>::zeros(&[3]).unwrap();
    for bad in [-1e-3, 1.0, f64::NAN, f64::INFINITY] {
        assert_invalid(zeros.round(Frobenius::relative(bad)), "tolerance");
    }
    assert_invalid(
        zeros.round(Frobenius::relative(0.1).max_rank(0)),
        "rank limit",
    );
}

#[test]
fn operands_must_have_the_same_modes() {
    let a = random_train::<f64>(&[2, 3], 2, 1.0, 1);
    for modes in [&[3, 2][..], &[2, 3, 1]] {
        let b = random_train(modes, 2, 1.0, 2);
        for outcome in [a.add(&b), a.sub(&b), a.hadamard(&b)] {
            assert_invalid(outcome, "must be the same");
        }
        assert_invalid(a.dot(&b), "must be the same");
    }
}

#[test]
fn indices_must_be_in_range() {
    let a = random_train::<f64>(&[2, 3], 2, 1.0, 1);
    for index in [&[1][..], &[2, 0], &[0, 0, 0]] {
        assert_invalid(a.entry(index), "outside the modes [2, 3]");
    }
    assert_invalid(a.fix(2, 0), "no mode 2");
    assert_invalid(a.fix(1, 3), "0..3");
    assert_invalid(a.fix(1, usize::MAX), "0..3");
    assert_invalid(a.fix(0, 0).unwrap().fix(0, 0), "only mode");
    assert_invalid(a.restrict(1, 1..1), "0..3");
    assert_invalid(a.restrict(1, 1..4), "0..3");
}

#[test]
fn overflow_is_an_error() {
    let huge = TensorTrain::constant(&[3], f64::MAX).unwrap();
    for outcome in [huge.add(&huge), huge.hadamard(&huge), huge.scale(2.0)] {
        assert!(matches!(outcome, Err(Error::Overflow)));
    }
    let spread = TensorTrain::constant(&[2, 2], 1e300)
        .unwrap()
        .scale(1e100)
        .unwrap();
    assert!(matches!(spread.to_dense(), Err(Error::Overflow)));
}

#[test]
fn what_cannot_fit_in_memory_is_refused() {
    let ones = TensorTrain::constant(&[2; 45], 1.0).unwrap();
    let message = ones.to_dense().unwrap_err().to_string();
    assert!(message.contains("262144.00 GiB"), "{message}");

    let wide = random_train::<f64>(&[1, 1], 1 << 20, 1.0, 1);
    let one = arr0(1.0);
    let repeated = one.broadcast(IxDyn(&[1 << 15; 3])).unwrap();
    for outcome in [
        wide.hadamard(&wide),
        TensorTrain::zeros(&[1 << 45]),
        TensorTrain::zeros(&[usize::MAX; 2]),
        TensorTrain::from_dense(repeated, Frobenius::relative(0.1)),
    ] {
        assert!(matches!(outcome, Err(Error::OutOfMemory { .. })));
    }
    assert!(matches!(wide.dot(&wide), Err(Error::OutOfMemory { .. })));
}
