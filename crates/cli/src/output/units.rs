//! Quantities rounded for people to read.

use qvolt_special::Complex64;

/// `2^28` for a large power of two, and plain digits otherwise.
pub fn steps(count: u64) -> String {
    if count.is_power_of_two() && count > 8 {
        format!("2^{}", count.ilog2())
    } else {
        count.to_string()
    }
}

/// `1 step`, or `2 steps`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Up to six digits, with an exponent only where that is shorter.
pub fn real(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    let (plain, short) = (format!("{rounded}"), format!("{rounded:e}"));
    if plain.len() <= short.len() + 2 {
        plain
    } else {
        short
    }
}

pub fn complex(z: Complex64) -> String {
    let sign = if z.im < 0.0 { '-' } else { '+' };
    match (z.re, z.im) {
        (re, 0.0) => real(re),
        (0.0, im) => format!("{}i", real(im)),
        (re, im) => format!("{}{sign}{}i", real(re), real(im.abs())),
    }
}

pub fn seconds(value: f64) -> String {
    scaled(value * 1e6, 1000.0, &["µs", "ms", "s"])
}

pub fn bytes(value: f64) -> String {
    let units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    scaled(value, 1024.0, &units)
}

/// Three digits, in the first unit that needs no more before the point.
fn scaled(mut value: f64, ratio: f64, units: &[&str]) -> String {
    let mut unit = 0;
    while value >= 999.5 && unit + 1 < units.len() {
        (value, unit) = (value / ratio, unit + 1);
    }
    let decimals = usize::from(value < 99.95) + usize::from(value < 9.995);
    format!("{value:.decimals$} {}", units[unit])
}

/// A power with its exponent raised, such as 10⁻¹².
pub fn power(base: u32, exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |sign: char| {
        sign.to_digit(10)
            .map_or('⁻', |digit| DIGITS[digit as usize])
    };
    let raised: String = exponent.to_string().chars().map(raise).collect();
    format!("{base}{raised}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_moves_on_to_the_next_unit() {
        assert_eq!(seconds(0.000_999_7), "1.00 ms");
        assert_eq!(seconds(0.012_34), "12.3 ms");
        assert_eq!(seconds(4321.0), "4321 s");
        assert_eq!(bytes(10.0 * 2_f64.powi(30)), "10.0 GiB");
        assert_eq!(
            [-1.0, 1.0 / 3.0, 1e3, 1e6].map(real),
            ["-1", "0.333333", "1000", "1e6"]
        );
        assert_eq!(power(10, -12), "10⁻¹²");
    }
}
