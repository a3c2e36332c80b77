//! Online convolution against plain sums.

use qvolt_toeplitz::{Error, OnlineConvolution};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

#[test]
fn every_sum_is_the_plain_one() {
    let mut rng = SmallRng::seed_from_u64(5);
    for capacity in [0, 1, 31, 32, 33, 64, 1055, 1056, 4096, 20_000, 300_000] {
        let mut noise = || -> Vec<f64> {
            (0..=capacity)
                .map(|_| rng.random_range(-1.0..1.0))
                .collect()
        };
        let (kernels, channels) = ([noise(), noise()], [noise(), noise(), noise()]);
        let fill = |kernel: usize, lag: usize, weights: &mut [f64]| {
            assert!(lag > 0);
            weights.copy_from_slice(&kernels[kernel][lag..lag + weights.len()]);
        };
        let mut convolution = OnlineConvolution::new(capacity, 3, 2, fill).unwrap();
        let mut sums = [f64::NAN; 6];
        for n in 1..=capacity {
            convolution
                .push(&channels.each_ref().map(|x| x[n - 1]), &mut sums)
                .unwrap();
            if n < 1100 || n == capacity || n % (capacity / 61) == 0 {
                for (index, sum) in sums.iter().enumerate() {
                    let (w, x) = (&kernels[index / 3], &channels[index % 3]);
                    let plain: f64 = (0..n).map(|j| w[n - j] * x[j]).sum();
                    assert!(
                        (sum - plain).abs() < 2.0 * f64::EPSILON * n as f64,
                        "{n} of {capacity}"
                    );
                }
            }
        }
        assert!(convolution.push(&[0.0; 3], &mut sums).is_err());
    }
}

#[test]
fn bad_input_is_refused() {
    let new = |capacity, channels, weight| {
        OnlineConvolution::new(capacity, channels, 1, |_, _, weights| weights.fill(weight))
    };
    assert!(matches!(new(9, 0, 1.0), Err(Error::Empty)));
    assert!(matches!(new(9, 1, f64::NAN), Err(Error::NotFinite { .. })));
    assert!(matches!(
        new(usize::MAX, 1, 1.0),
        Err(Error::OutOfMemory { .. })
    ));
    assert!(matches!(
        new(9, usize::MAX, 1.0),
        Err(Error::OutOfMemory { .. })
    ));
    let mut convolution = new(9, 2, 1.0).unwrap();
    assert!(convolution.push(&[1.0], &mut [0.0; 2]).is_err());
    assert!(convolution.push(&[1.0; 2], &mut [0.0]).is_err());
}

#[test]
fn blocks_that_threads_share_give_the_same_sums() {
    // Each kernel is a geometric series, whose sums follow a recurrence.
    let (capacity, rates) = (2_500_000, [1e-6, 3e-7, 0.0_f64]);
    let fill = |kernel: usize, lag: usize, weights: &mut [f64]| {
        for (weight, k) in weights.iter_mut().zip(lag..) {
            *weight = (-rates[kernel] * k as f64).exp();
        }
    };
    let mut convolution = OnlineConvolution::new(capacity, 1, 3, fill).unwrap();
    let (mut sums, mut expected) = ([0.0; 3], [0.0; 3]);
    let losses = rates.map(|rate| (-rate).exp_m1());
    for n in 0..capacity {
        let sample = (n * 7919 % 1009) as f64 / 504.0 - 1.0;
        convolution.push(&[sample], &mut sums).unwrap();
        for ((sum, expected), loss) in sums.iter().zip(&mut expected).zip(losses) {
            *expected += sample;
            *expected += loss * *expected;
            assert!((sum - *expected).abs() < 1e-10, "{n}: {sum} for {expected}");
        }
    }
}
