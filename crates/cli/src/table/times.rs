//! Checks time stamps against an even grid, allowing for the digits they were written with.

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

/// Compares two or more `times` with the grid from the first of them to `t_end`, or else to the last.
pub fn fit(times: &[f64], t_end: Option<f64>) -> Fit {
    fit_within(times, t_end, LARGEST_OFFSET)
}

/// Like [`fit`], but forgives no offset above `share` of a step.
pub fn fit_within(times: &[f64], t_end: Option<f64>, share: f64) -> Fit {
    let steps = times.len() - 1;
    let (start, end) = (times[0], t_end.unwrap_or(times[steps]));
    let step = (end - start) / steps as f64;
    let offset = |row: usize| (times[row] - start - row as f64 * step).abs();
    let worst_beyond = |allowed: &dyn Fn(usize) -> f64| {
        let is_off = |&row: &usize| offset(row) > allowed(row).min(share * step);
        let row = (0..=steps)
            .filter(is_off)
            .max_by(|&a, &b| offset(a).total_cmp(&offset(b)))?;
        let expected = start + row as f64 * (end - start) / steps as f64;
        Some(Fit::Off { row, expected })
    };
    // A sum of many steps leaves noise in the last digits.
    let summed = |row: usize| {
        let drift = (steps as f64 * f64::EPSILON + 1e-9) * (times[row] - start);
        drift + 4.0 * f64::EPSILON * start.abs().max(end.abs())
    };
    if worst_beyond(&summed).is_none() {
        return Fit::Exact;
    }
    if let Some(off) = worst_beyond(&|_| f64::INFINITY) {
        return off;
    }

    let precision = Precision::of(times);
    let shows_a_single = |&t: &f64| (f64::from(t as f32) - t).abs() <= 2.0 * precision.rounding(t);
    let is_single = precision.digits <= 9 || times.iter().all(shows_a_single);
    let single = if is_single { f32::EPSILON.into() } else { 0.0 };
    let noise = |row: usize| summed(row) + 2.0 * single * times[row].abs().max(start.abs());
    if worst_beyond(&noise).is_none() {
        return Fit::Exact;
    }
    let first = precision.rounding(start);
    let last = t_end.map_or(precision.rounding(end), |_| first);
    let rounding = |row: usize| {
        let of_the_ends = first + (last - first) * row as f64 / steps as f64;
        noise(row) + precision.rounding(times[row]) + of_the_ends
    };
    worst_beyond(&rounding).unwrap_or(Fit::Rounded)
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
            if precision.digits > f64::DIGITS as i32 {
                precision.decimals = i32::MAX;
                break;
            }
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
