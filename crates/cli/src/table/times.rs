//! Checks time stamps against an even grid from 0, allowing for the digits they were written with.

/// Rounding explains no offset above this part of a step; a dropped row causes twice as much.
const LARGEST_OFFSET: f64 = 0.15;

#[derive(Debug, PartialEq)]
pub enum Fit {
    Exact,
    Rounded,
    /// The row that is furthest off the grid, and the time that belongs there.
    Off {
        row: usize,
        expected: f64,
    },
}

/// Compares two or more `times` with the grid that ends at `t_end`, or else at the last of them.
pub fn fit(times: &[f64], t_end: Option<f64>) -> Fit {
    let steps = times.len() - 1;
    let end = t_end.unwrap_or(times[steps]);
    let step = end / steps as f64;
    let offset = |row: usize| (times[row] - row as f64 * step).abs();
    let is_off = |row: usize, rounding: f64| {
        // Single precision, or a sum of many steps, leaves noise in the last digits.
        let noise = 2.0 * f64::from(f32::EPSILON) * times[row].abs() + 1e-9 * step;
        offset(row) > (noise + rounding).min(LARGEST_OFFSET * step)
    };
    if !(0..=steps).any(|row| is_off(row, 0.0)) {
        return Fit::Exact;
    }
    let precision = Precision::of(times);
    let end_rounding = if t_end.is_some() {
        0.0
    } else {
        precision.rounding(end)
    };
    let rounding = |row| precision.rounding(times[row]) + end_rounding * row as f64 / steps as f64;
    let off_rows = (0..=steps).filter(|&row| is_off(row, rounding(row)));
    match off_rows.max_by(|&a, &b| offset(a).total_cmp(&offset(b))) {
        None => Fit::Rounded,
        Some(row) => Fit::Off {
            row,
            expected: row as f64 * end / steps as f64,
        },
    }
}

/// The most decimals, and the most significant digits, that any stamp shows.
struct Precision {
    decimals: i32,
    digits: i32,
}

impl Precision {
    fn of(times: &[f64]) -> Self {
        let mut precision = Self {
            decimals: 0,
            digits: 1,
        };
        for &time in times.iter().filter(|&&time| time != 0.0) {
            // Most stamps add nothing, which is quicker to see without printing them.
            let scale = 10_f64.powi(precision.places(time));
            if (time * scale).round() / scale == time {
                continue;
            }
            let shortest = format!("{time:e}");
            let mantissa = shortest.bytes().take_while(|&byte| byte != b'e');
            let digits = mantissa.filter(u8::is_ascii_digit).count() as i32;
            precision.digits = precision.digits.max(digits);
            precision.decimals = precision.decimals.max(digits - 1 - decade(time));
        }
        precision
    }

    /// The decimals that `time` was written with, whether stamps have fixed decimals or digits.
    fn places(&self, time: f64) -> i32 {
        self.decimals.min(self.digits - 1 - decade(time))
    }

    fn rounding(&self, time: f64) -> f64 {
        if time == 0.0 {
            0.0
        } else {
            0.5 * 10_f64.powi(-self.places(time))
        }
    }
}

fn decade(time: f64) -> i32 {
    time.abs().log10().floor() as i32
}
