//! Numbers as they are typed on the command line.

use qvolt_expr::{Formula, Scope};
use qvolt_special::Complex64;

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

#[derive(Clone, Copy)]
pub struct Number {
    pub value: Complex64,
    /// Whether it was written with an imaginary part, even a zero one.
    pub is_complex: bool,
}

/// A [`real`], or a complex number such as `3-4i`, `-i`, `(1+2j)` or `1/2+pi*i`.
pub fn complex(text: &str) -> Result<Number, String> {
    let number = |re, im, is_complex| Number {
        value: Complex64::new(re, im),
        is_complex,
    };
    if let Ok(re) = real(text) {
        return Ok(number(re, 0.0, false));
    }
    let text: String = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let bare = (text
        .strip_prefix('(')
        .and_then(|text| text.strip_suffix(')')))
    .unwrap_or(&text);
    let parts = bare.strip_suffix(['i', 'j']).and_then(|parts| {
        // The last sign at which both sides make sense is the one between the parts.
        let signs = parts.rmatch_indices(['+', '-']).map(|(at, _)| at);
        let splits = signs.filter(|&at| at > 0).map(|at| parts.split_at(at));
        (splits.chain([("0", parts)])).find_map(|(re, im)| real(re).ok().zip(coefficient(im)))
    });
    (parts.map(|(re, im)| number(re, im, true)))
        .ok_or_else(|| "this is not a finite number; give one such as -2, 1/3 or 3-4i".into())
}

/// What stands before an `i`: a sign, a plain number, or a formula and a `*`.
fn coefficient(text: &str) -> Option<f64> {
    let text = text.trim();
    match (
        text.strip_suffix('*'),
        text.replacen("+ ", "+", 1).replacen("- ", "-", 1),
    ) {
        (Some(formula), _) => real(formula).ok(),
        (None, sign) if matches!(&*sign, "" | "+" | "-") => format!("{sign}1").parse().ok(),
        (None, plain) => plain.parse().ok().filter(|value: &f64| value.is_finite()),
    }
}

/// `K=a,b`: the order of a derivative, and its values.
pub fn initial_derivative(text: &str) -> Result<(usize, Vec<f64>), String> {
    let parts = text.split_once('=');
    let Some((Ok(order @ 1..), values)) = parts.map(|(k, values)| (k.trim().parse(), values))
    else {
        return Err("expected an order from 1, `=` and values; write 2=0.5 or 2=0.5,0".into());
    };
    Ok((
        order,
        values.split(',').map(real).collect::<Result<_, _>>()?,
    ))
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

/// A [`count`] of things in memory.
pub fn size(text: &str) -> Result<usize, String> {
    Ok(count(text)?.try_into().unwrap_or(usize::MAX))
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

/// The warning for the derivatives among `y, y′, …` that were not given.
pub fn of_missing_derivatives<T>(initial: &[Option<T>]) -> Option<String> {
    let missing = (1..initial.len()).filter(|&order| initial[order].is_none());
    let orders = Vec::from_iter(missing.map(|order| order.to_string())).join(", ");
    (!orders.is_empty())
        .then(|| format!("no initial derivative of order {orders} was given, so it is 0"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn complex_numbers_read_as_they_are_written() {
        use std::f64::consts::{E, PI};
        for (text, re, im) in [
            ("-pi", -PI, 0.0),
            ("3-4i", 3.0, -4.0),
            ("3 - 4 i", 3.0, -4.0),
            ("-i", 0.0, -1.0),
            ("2+i", 2.0, 1.0),
            ("(1+2j)", 1.0, 2.0),
            ("1e-3i", 0.0, 1e-3),
            ("-1e+2-2.5e-1i", -100.0, -0.25),
            ("e-3i", E, -3.0),
            ("1/2-1+pi*i", -0.5, PI),
            ("2*-3*i", 0.0, -6.0),
            ("1+(2-5)*i", 1.0, -3.0),
        ] {
            assert_eq!(
                complex(text).unwrap().value,
                Complex64::new(re, im),
                "{text}"
            );
        }
        for text in [
            "", "2i+1", "1/2i", "i*i", "1+infi", "nan", "2pi", "1 2i", "1+2ii",
        ] {
            assert!(complex(text).is_err(), "{text}");
        }
    }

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
