//! Text to tokens.

use std::ops::Range;

use crate::Error;

/// Bounds the depth of a chain such as `t+t+...`, through which evaluation recurses.
const MAX_TOKENS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Number(f64),
    Name,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    Open,
    Close,
    Comma,
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) span: Range<usize>,
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn name_length(text: &str) -> usize {
    text.find(|c: char| !starts_name(c) && !c.is_ascii_digit())
        .unwrap_or(text.len())
}

pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && name_length(text) == text.len()
}

/// An `e` belongs to the number only if digits follow it: `2e-3` is one token, `2e-t` four.
fn number_length(text: &str) -> usize {
    let is_digit = |c: char| c.is_ascii_digit();
    let after_mantissa = text.trim_start_matches(|c| is_digit(c) || c == '.');
    let after_exponent = (after_mantissa.strip_prefix(['e', 'E']))
        .map(|rest| rest.strip_prefix(['+', '-', '−']).unwrap_or(rest))
        .filter(|rest| rest.starts_with(is_digit))
        .map(|rest| rest.trim_start_matches(is_digit));
    text.len() - after_exponent.unwrap_or(after_mantissa).len()
}

fn number(literal: &str) -> Result<Kind, String> {
    match literal.replace('−', "-").parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(Kind::Number(value)),
        Ok(_) => Err("this number is too large for a double; stay below 1.8e308".into()),
        Err(_) => Err("this is not a number; write one like 2, 0.5 or 1e-3".into()),
    }
}

fn symbol(c: char) -> Result<Kind, String> {
    let remedy = match c {
        '+' => return Ok(Kind::Plus),
        '-' | '−' => return Ok(Kind::Minus),
        '*' | '×' | '·' => return Ok(Kind::Times),
        '/' => return Ok(Kind::Divide),
        '^' => return Ok(Kind::Power),
        '(' => return Ok(Kind::Open),
        ')' => return Ok(Kind::Close),
        ',' => return Ok(Kind::Comma),
        '[' | ']' | '{' | '}' => "use round brackets",
        '<' | '>' | '≤' | '≥' | '?' => "write a condition with step(x), which is 1 for x >= 0",
        '=' => "give the right-hand side alone",
        '|' => "write abs(x)",
        '!' => "write gamma(n + 1) for a factorial",
        '%' => "write mod(x, period)",
        '√' => "write sqrt(x)",
        '²' | '³' => "write a power with ^",
        '\'' | '"' => "remove the quotes (on Windows, quote an argument with \")",
        _ => "the operators are + - * / and ^",
    };
    Err(format!("{c:?} has no meaning in a formula; {remedy}"))
}

/// The tokens of `text`, the last of which is `End`.
pub(crate) fn tokens(text: &str) -> Result<Vec<Token>, Error> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let (length, kind) = if tokens.len() == MAX_TOKENS {
            let message = format!("the formula has more than {MAX_TOKENS} tokens; shorten it");
            (first.len_utf8(), Err(message))
        } else if first.is_ascii_digit() || first == '.' {
            let length = number_length(rest);
            (length, number(&rest[..length]))
        } else if starts_name(first) {
            (name_length(rest), Ok(Kind::Name))
        } else if rest.starts_with("**") {
            (2, Ok(Kind::Power))
        } else {
            (first.len_utf8(), symbol(first))
        };
        let start = text.len() - rest.len();
        let span = start..start + length;
        let kind = kind.map_err(|message| Error::at(text, span.clone(), message))?;
        tokens.push(Token { kind, span });
        rest = rest[length..].trim_start();
    }
    tokens.push(Token {
        kind: Kind::End,
        span: text.len()..text.len(),
    });
    Ok(tokens)
}
