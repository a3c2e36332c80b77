//! Numbers as they are typed on the command line.

use qvolt_expr::{Formula, Scope};

/// A finite number, or a formula for one such as `1/3` or `2*pi`.
pub fn real(text: &str) -> Result<f64, String> {
    real_in(text, &Scope::new())
}

/// Like [`real`], with the constants of `scope`.
pub fn real_in(text: &str, scope: &Scope) -> Result<f64, String> {
    let value = match text.trim().parse() {
        Ok(value) => Some(value),
        Err(_) => Formula::parse(text, scope)
            .map_err(|error| error.to_string())?
            .as_constant(),
    };
    (value.filter(|value: &f64| value.is_finite()))
        .ok_or_else(|| "this is not a finite number; give one such as 0.5, -1e3 or 1/3".into())
}

/// A whole number such as `1024`, `1e6`, `2^28` or `3*2^20-1`, without rounding through a double.
pub fn count(text: &str) -> Result<u64, String> {
    let text = text
        .to_lowercase()
        .replace("**", "^")
        .replace("e+", "e")
        .replace('-', "+-");
    let total = text
        .split('+')
        .try_fold(0_i128, |total, term| match term.strip_prefix('-') {
            Some(term) => total.checked_sub(product(term)?),
            None => total.checked_add(product(term)?),
        });
    total
        .and_then(|total| total.try_into().ok())
        .ok_or_else(|| {
            "this is not a whole number from 0 to 2^64-1; write one like 1024, 2^28 or 1e6".into()
        })
}

fn product(text: &str) -> Option<i128> {
    text.split('*').try_fold(1_i128, |product, factor| {
        let (base, exponent) = factor.split_once('^').unwrap_or((factor, "1"));
        product.checked_mul(whole(base)?.checked_pow(whole(exponent)?.try_into().ok()?)?)
    })
}

fn whole(text: &str) -> Option<i128> {
    let text = text.trim().replace('_', "");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let (integer, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    // `1.000` may be a thousand, so zeros after the point are dropped only before an exponent.
    let fraction = if text.contains('e') {
        fraction.trim_end_matches('0')
    } else {
        fraction
    };
    let zeros = exponent
        .parse::<u32>()
        .ok()?
        .checked_sub(fraction.len().try_into().ok()?)?;
    let digits: i128 = format!("{integer}{fraction}").parse().ok()?;
    digits.checked_mul(10_i128.checked_pow(zeros)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_exact() {
        for (text, expected) in [
            ("268435456", 1 << 28),
            ("2**28", 1 << 28),
            ("1e6", 1_000_000),
            ("1.50E+06", 1_500_000),
            ("1_000", 1000),
            ("2^60+1", (1 << 60) + 1),
            ("3*2^20 - 1", (3 << 20) - 1),
            ("2^64-1", u64::MAX),
        ] {
            assert_eq!(count(text), Ok(expected), "{text}");
        }
    }

    #[test]
    fn other_counts_are_refused() {
        for text in [
            "", "-1", "1.5", "1.000", "1e-3", "2^-1", "2^64", "9^999", "2^3^2", "nan",
        ] {
            assert!(count(text).is_err(), "{text}");
        }
    }
}
