//! Finds the factors in space and in time of a forcing that is written as a sum of products.

use qvolt_expr::{Formula, Scope};

/// The pieces between the outermost binary `operators`, each with the one before it. An operator is
/// both binary and outermost where the piece so far is a whole formula.
fn split<'a>(text: &'a str, operators: [char; 2], scope: &Scope) -> Vec<(char, &'a str)> {
    let (mut pieces, mut start, mut before) = (Vec::new(), 0, operators[0]);
    for (at, symbol) in text.char_indices() {
        if operators.contains(&symbol)
            && !text[at..].starts_with("**")
            && Formula::parse(&text[start..at], scope).is_ok()
        {
            pieces.push((before, &text[start..at]));
            (start, before) = (at + 1, symbol);
        }
    }
    pieces.push((before, &text[start..]));
    pieces
}

/// The formulas in `x` and in `t` of each term, unless a factor needs both. The scopes know `x`,
/// `t`, and both.
pub fn separate(text: &str, [space, time, both]: &[Scope; 3]) -> Option<Vec<[Formula; 2]>> {
    let term = |(sign, term): (char, &str)| {
        let mut products = [format!("{sign}1"), "1".to_owned()];
        for (operator, factor) in split(term, ['*', '/'], both) {
            let takes = |scope: &&Scope| Formula::parse(factor, scope).is_ok();
            let side = [space, time].iter().position(takes)?;
            products[side] += &format!("{operator}({factor})");
        }
        let in_space = Formula::parse(&products[0], space).ok()?;
        Some([in_space, Formula::parse(&products[1], time).ok()?])
    };
    split(text, ['+', '-'], both)
        .into_iter()
        .map(term)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_terms_add_up_to_the_formula() {
        let scope = |names: &[&str]| names.iter().fold(Scope::new(), |s, &name| s.variable(name));
        let scopes = [scope(&["x"]), scope(&["t"]), scope(&["x", "t"])];
        for (text, count) in [
            ("2", 1),
            ("-x^2*t - 1e-3*t/x + sin(pi*x)", 3),
            ("x**2*-t**-2/3/(1+x)", 1),
            ("2^-x*max(t, 1-t) - -t", 2),
            ("1/t*x - (x-1)*(t+1)", 2),
        ] {
            let terms = separate(text, &scopes).unwrap();
            let sum: f64 = (terms.iter().map(|[x, t]| x.eval(&[0.3]) * t.eval(&[1.7]))).sum();
            let whole = Formula::parse(text, &scopes[2]).unwrap().eval(&[0.3, 1.7]);
            assert!(
                terms.len() == count && (sum - whole).abs() < 1e-14,
                "{text}"
            );
        }
        for text in ["sin(x*t)", "x^t", "x + t*(x+t)"] {
            assert!(separate(text, &scopes).is_none(), "{text}");
        }
    }
}
