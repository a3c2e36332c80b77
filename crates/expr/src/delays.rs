//! Delayed unknowns in formulas, such as `y(t-1)` and `y2(t - tau)`.

use crate::Formula;
use crate::state::State;

/// The delays of the formulas read so far.
pub(crate) struct Delays<'a> {
    /// In the order of their first use.
    pub lags: Vec<f64>,
    state: &'a State,
}

/// The variable for this entry of the delayed states.
fn variable(place: usize) -> String {
    format!("Y_{place}")
}

/// The length of the text in the brackets with which `text` starts.
fn bracketed(text: &str) -> Option<usize> {
    let mut depth = 1;
    text.strip_prefix('(')?.find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    })
}

impl<'a> Delays<'a> {
    pub fn new(state: &'a State) -> Self {
        let lags = Vec::new();
        Self { lags, state }
    }

    /// The names of the delayed states, in the library's order.
    pub fn variables(&self) -> impl Iterator<Item = String> {
        (0..self.lags.len() * self.state.equations).map(variable)
    }

    /// The formula with a variable of the same width in place of each delayed unknown. An error
    /// reads as a sentence after the name of the formula.
    pub fn rewrite(&mut self, formula: &str) -> Result<String, String> {
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        let (mut rewritten, mut rest) = (String::new(), formula);
        while let Some(start) = rest.find(is_letter) {
            rewritten += &rest[..start];
            rest = &rest[start..];
            let (name, after) = rest.split_at(rest.find(|c| !is_letter(c)).unwrap_or(rest.len()));
            let Some((length, component)) =
                bracketed(after).and_then(|length| Some((length, self.state.unknown(name)?)))
            else {
                rewritten += name;
                rest = after;
                continue;
            };
            let (call, after) = rest.split_at(name.len() + length + 2);
            let stand_in = match self.lag(&call[name.len() + 1..][..length]) {
                Some(0.0) => name.to_owned(),
                Some(lag) if lag > 0.0 => {
                    variable(self.place(lag) * self.state.equations + component)
                }
                _ => {
                    return Err(format!(
                        "holds {call}, which is not {name} at a constant delay; write \
                         {name}(t-1), or {name}*(..) for a product"
                    ));
                }
            };
            rewritten += &format!("{stand_in:width$}", width = call.chars().count());
            rest = after;
        }
        Ok(rewritten + rest)
    }

    fn lag(&self, argument: &str) -> Option<f64> {
        let shift = argument.trim().strip_prefix('t')?.trim();
        let is_shift = shift.is_empty() || shift.starts_with(['-', '+']);
        let formula = Formula::parse(&format!("0 {shift}"), &self.state.scope).ok()?;
        let lag = -formula.as_constant()?;
        (is_shift && lag.is_finite()).then_some(lag)
    }

    fn place(&mut self, lag: f64) -> usize {
        let known = self.lags.iter().position(|&other| other == lag);
        known.unwrap_or_else(|| {
            self.lags.push(lag);
            self.lags.len() - 1
        })
    }
}
