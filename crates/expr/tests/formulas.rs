//! The language, judged against the same expressions written in Rust.

use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_4, LN_2, PI};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qvolt_expr::{Error, Formula, Scope};

fn parse(text: &str) -> Result<Formula, Error> {
    let scope = Scope::new().variable("t").variable("y");
    Formula::parse(text, &scope.constant("a", 3.0).constant("omega", 2.0))
}

fn at(text: &str, t: f64) -> f64 {
    parse(text).unwrap().eval(&[t, 0.0])
}

#[test]
fn a_family_gives_each_member_one_slot() {
    let scope = Scope::new().variable("y").constant("D", 7.0).family("D");
    let formula = Formula::parse("D*D(3) + D(D/14)^2 - D(0.5) + y", &scope).unwrap();
    assert_eq!(formula.members(), [0.5, 3.0]);
    assert_eq!(formula.eval(&[1.0, 10.0, 1000.0]), 7091.0);
    assert!(formula.eval(&[1.0]).is_nan());
    for text in ["D(y)", "D(0/0)", "D(1, 2)", "D(1", "D()"] {
        assert!(Formula::parse(text, &scope).is_err(), "{text}");
    }
}

#[test]
fn reads_as_mathematics_does() {
    for (text, expected) in [
        ("-t^2", -9.0),
        ("2^3^2", 512.0),
        ("2**t**2", 512.0),
        ("1/2", 0.5),
        ("1e-3", 0.001),
        ("2.E+1 + .5", 20.5),
        ("2^-t", 0.125),
        ("2^-1*4", 2.0),
        ("(-t)^2", 9.0),
        ("12/t/2", 2.0),
        ("1-t-2", -4.0),
        ("1 - -t", 4.0),
        ("+a*t + omega", 11.0),
        ("−2 × t · π", -6.0 * PI),
        ("e", E),
    ] {
        assert_eq!(at(text, 3.0), expected, "{text}");
    }
}

#[test]
fn functions_meet_known_values() {
    for (text, t, expected) in [
        ("sin(t) + cos(2*t) + tan(1.5*t)", PI / 6.0, 2.0),
        ("asin(t) + 2*acos(t) + atan(t)", 1.0, FRAC_PI_2 + FRAC_PI_4),
        ("atan2(t, 0)", 1.0, FRAC_PI_2),
        ("sinh(t) + 2*cosh(t) + tanh(t)", LN_2, 3.85),
        ("asinh(0.75) + acosh(1.25) + atanh(t)", 0.6, 3.0 * LN_2),
        ("exp(t) + expm1(t)", LN_2, 3.0),
        ("ln(t) + log(t) + log1p(t - 1)", E, 3.0),
        ("log2(t) + log10(125*t)", 8.0, 6.0),
        ("sqrt(t) + cbrt(-t) + pow(t, 1.5)", 64.0, 516.0),
        ("hypot(t, 4)", 3.0, 5.0),
        ("gamma(t)^2", 0.5, PI),
        ("lgamma(t)", 3.0, LN_2),
        ("erf(t) - erfc(t)", 1.0, 0.685_401_585_899_429_7),
        ("abs(t) + 10*sign(t) + sign(0)", -2.0, -8.0),
        ("floor(t) + 10*ceil(t) + 100*round(t)", 1.25, 121.0),
        ("step(t) + 2*step(-t) + 4*step(t - 1e-300)", 0.0, 3.0),
        ("mod(t, 3) + 10*mod(-t, -3) + mod(6, 3)", -1.0, -18.0),
        ("min(4, t, 3) + 10*max(t, 5)", 2.0, 52.0),
    ] {
        let error = (at(text, t) - expected).abs();
        assert!(
            error <= 8.0 * f64::EPSILON * expected.abs(),
            "{text}: {error}"
        );
    }
}

#[test]
fn nan_is_never_swallowed() {
    let texts = "min(t,1) min(1,t) max(t,1) max(1,2,t) step(t) sign(t) t^0 1^t 0*t hypot(t,1/0)";
    for text in texts.split(' ') {
        assert!(at(text, f64::NAN).is_nan(), "{text}");
        assert!(at(&text.replace("(t", "(0/0"), f64::NAN).is_nan(), "{text}");
    }
}

#[test]
fn constants_fold() {
    assert_eq!(
        parse("max(a, 2)^2 - sqrt(4)").unwrap().as_constant(),
        Some(7.0)
    );
    assert_eq!(parse("0*t").unwrap().as_constant(), None);
}

#[test]
fn the_wrong_number_of_values_gives_nan() {
    assert!(parse("y").unwrap().eval(&[1.0]).is_nan());
}

#[test]
fn errors_point_at_the_fault_and_give_a_remedy() {
    for (text, span, remedy) in [
        ("", 0..0, "empty"),
        ("1 +", 3..3, "ends too early"),
        ("1 + * 2", 4..5, "missing before `*`"),
        ("2t", 1..2, "`2*t`"),
        ("2e-t", 1..2, "`2*e`"),
        ("t(1+t)", 1..2, "`t*(`"),
        ("sin(at)", 4..6, "`a*t`"),
        ("sin(t", 3..4, "never closed"),
        ("t)", 1..2, "closes nothing"),
        ("0,5", 1..2, "0.5"),
        ("sqr(t)", 0..3, "`sqrt`"),
        ("Heaviside(t)", 0..9, "`step`"),
        ("omgea*t", 0..5, "`omega`"),
        ("T", 0..1, "`t`"),
        ("x", 0..1, "t, y, a, omega, pi"),
        ("sin t", 0..3, "sin(...)"),
        ("min(t)", 0..3, "two arguments or more"),
        ("sin(t, 1)", 0..3, "one argument"),
        ("1.2.3", 0..5, "not a number"),
        ("1e999", 0..5, "too large"),
        ("t²", 1..3, "with ^"),
        ("t > 1", 2..3, "step(x)"),
    ] {
        let error = parse(text).unwrap_err();
        assert_eq!(error.span(), Some(span), "{text}");
        assert!(error.to_string().contains(remedy), "{text}: {error}");
    }
}

#[test]
fn carets_line_up_after_wide_characters_and_in_long_formulas() {
    let shown = parse("π*foo").unwrap_err().to_string();
    assert!(shown.ends_with("\n    π*foo\n      ^^^"), "{shown}");

    let shown = parse(&format!("{0}${0}", "t+".repeat(500)))
        .unwrap_err()
        .to_string();
    let lines: Vec<_> = shown.lines().collect();
    assert!(lines[1].len() < 100);
    assert_eq!(lines[1].find('$'), lines[2].find('^'));
}

#[test]
fn names_in_a_scope_are_checked() {
    for name in ["t", "pi", "2x", "a b", ""] {
        let scope = Scope::new().variable("t").constant(name, 1.0);
        assert_eq!(
            Formula::parse("1", &scope).unwrap_err().span(),
            None,
            "{name}"
        );
    }
    let scope = Scope::new().constant("gamma", 4.0).constant("α", 0.5);
    let formula = Formula::parse("α*gamma(gamma)", &scope).unwrap();
    assert_eq!(formula.as_constant(), Some(3.0));
}

#[test]
fn the_largest_formulas_fit_a_small_stack() {
    let work = || {
        for opener in ["(", "-", "t^", "sin("] {
            let error = parse(&(opener.repeat(1000) + "t")).unwrap_err();
            assert!(error.to_string().contains("nests"), "{error}");
        }
        assert_eq!(
            at(&format!("{}t{}", "abs(".repeat(64), ")".repeat(64)), -2.0),
            2.0
        );
        assert_eq!(at(&("t+".repeat(2047) + "t"), 1.0), 2048.0);
        let error = parse(&"t+".repeat(100_000)).unwrap_err();
        assert!(error.to_string().contains("tokens"), "{error}");
    };
    let thread = std::thread::Builder::new()
        .stack_size(512 << 10)
        .spawn(work);
    thread.unwrap().join().unwrap();
}

#[test]
fn threads_share_a_formula() {
    let formula = parse("t*y").unwrap();
    let product = std::thread::scope(|s| s.spawn(|| formula.eval(&[2.0, 4.0])).join());
    assert_eq!(product.unwrap(), 8.0);
}

const POINT: [f64; 2] = [0.3, -1.7];

/// A bracketed formula, and its value at `POINT` by plain arithmetic.
fn formula_and_value() -> impl Strategy<Value = (String, f64)> {
    let leaf = prop_oneof![
        Just(("t".to_owned(), POINT[0])),
        Just(("y".to_owned(), POINT[1])),
        (0..30)
            .prop_map(|n| f64::from(n) / 10.0)
            .prop_map(|x| (x.to_string(), x)),
    ];
    leaf.prop_recursive(5, 32, 2, |inner| {
        (inner.clone(), inner, 0..7).prop_map(|((p, x), (q, y), op)| match op {
            0 => (format!("({p}+{q})"), x + y),
            1 => (format!("({p}-{q})"), x - y),
            2 => (format!("({p}*{q})"), x * y),
            3 => (format!("({p}/{q})"), x / y),
            4 => (format!("(-{p})"), -x),
            5 => (format!("({p}^2)"), x * x),
            _ => (format!("abs({p})"), x.abs()),
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn folding_and_fusing_change_no_bit((text, expected) in formula_and_value()) {
        let value = parse(&text).unwrap().eval(&POINT);
        prop_assert!(value.to_bits() == expected.to_bits() || value.is_nan() && expected.is_nan());
    }

    #[test]
    fn any_text_parses_or_gets_a_caret(
        characters in prop::collection::vec(
            prop::sample::select("ty12.e+-−*/^(), π²\nmin".chars().collect::<Vec<_>>()),
            0..12,
        ),
    ) {
        if let Err(error) = parse(&String::from_iter(characters)) {
            prop_assert!(error.to_string().ends_with('^'));
        }
    }
}

#[test]
fn breakpoints_are_the_zeros_of_linear_parts() {
    for (text, expected) in [
        ("step(t - a)*step(a + 1/4 - t)", &[3.0, 3.25][..]),
        (
            "y*abs(-(t/2 - 1) - sqrt(4)*t + 9) + max(t - a - 2, 0)",
            &[2.0, 4.0, 5.0],
        ),
        ("1/(1 + ((t - 0.3)/1e-7)^2)", &[0.3]),
        (
            "y*sin(t - 1)/(t - 1) + log(abs(t - 2))*y + step(t - 4)",
            &[4.0],
        ),
        (
            "(1 - cos(t/0.7 - 0.1))/(t/0.7 - 0.1)^2 + abs(t - 2)^-0.2",
            &[],
        ),
        (
            "t - 1 + sin(t) + step(t - y) + step(t*t - 2) + step(1/t - 1)",
            &[],
        ),
        (
            "step(t + 1) + step(t - 10) + step(0*t - 1) + step(t/0 - 1)",
            &[],
        ),
    ] {
        let found = Vec::from_iter(parse(text).unwrap().breakpoints(0.0..10.0));
        assert_eq!(found, expected, "{text}");
    }
}
