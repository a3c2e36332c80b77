//! Any text is a formula that evaluates, or an error that points into it.

#![no_main]

use qvolt::expr::state::State;
use qvolt::expr::{Formula, Scope};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let scope = Scope::new()
        .variable("t")
        .variable("y")
        .constant("a", 2.0)
        .family("D");
    match Formula::parse(text, &scope) {
        Ok(formula) => {
            let value = formula.eval(&vec![0.75; 2 + formula.members().len()]);
            assert!(
                formula
                    .as_constant()
                    .is_none_or(|constant| constant == value || value.is_nan())
            );
            assert!(formula.breakpoints(-1e9..1e9).is_sorted());
        }
        Err(error) => {
            assert!(error.span().is_none_or(|span| text.get(span).is_some()));
            assert!(!format!("{error}{error:#}").is_empty());
        }
    }
    // A right-hand side passes through the reader of delays first.
    let mut state = State::new(1);
    if let Ok((rhs, lags)) = state.compile_rhs(&[text.to_owned()]) {
        let y = vec![0.75; 1 + state.lower_orders.len()];
        rhs.eval(0.5, &y, &vec![0.25; lags.len()], &mut [0.0]);
    }
});
