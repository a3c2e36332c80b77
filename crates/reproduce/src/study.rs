//! What is found about one paper: its rows, its claims and its figures.

use qvolt_cli::output::Figure;

use crate::chart::Chart;
use crate::verdict::{Computed, Outcome, Standing};

#[derive(Clone, Copy)]
pub struct Effort {
    pub is_quick: bool,
    pub has_figures: bool,
}

/// A statement of the paper's, and the numbers that decide it.
pub struct Claim {
    pub statement: &'static str,
    pub holds: bool,
    pub evidence: String,
}

pub struct Study {
    pub effort: Effort,
    pub outcomes: Vec<Outcome>,
    pub claims: Vec<Claim>,
    /// Paragraphs of Markdown.
    pub findings: Vec<String>,
    /// Each with the stem of its file's name.
    pub figures: Vec<(String, Figure)>,
    pub errors: Vec<String>,
}

impl Study {
    pub fn new(outcomes: Vec<Outcome>, effort: Effort) -> Self {
        Self {
            effort,
            outcomes,
            claims: Vec::new(),
            findings: Vec::new(),
            figures: Vec::new(),
            errors: Vec::new(),
        }
    }

    pub fn full_or_quick<T>(&self, full: T, quick: T) -> T {
        if self.effort.is_quick { quick } else { full }
    }

    pub fn draw(&mut self, name: &str, chart: Chart) {
        if self.effort.has_figures {
            self.figures.push((name.to_owned(), chart.into_figure()));
        }
    }

    pub fn claim(&mut self, statement: &'static str, holds: bool, evidence: String) {
        self.claims.push(Claim {
            statement,
            holds,
            evidence,
        });
    }

    /// Whether each of the `parts` is a field or a parameter of the row.
    fn is_described(outcome: &Outcome, parts: &[&str]) -> bool {
        let key = outcome.row.key();
        let is_in_key = |part: &&str| key.iter().flat_map(|f| f.split(';')).any(|f| f == *part);
        parts.iter().all(is_in_key)
    }

    /// Gives a value to the rows that have all these fields and parameters.
    pub fn settle(&mut self, parts: &[&str], computed: Computed) {
        for outcome in &mut self.outcomes {
            if Self::is_described(outcome, parts) {
                *outcome = Outcome::new(outcome.row.clone(), Ok(computed));
            }
        }
    }

    /// The value of the first row that has all these fields and parameters.
    pub fn value(&self, parts: &[&str]) -> crate::Result<f64> {
        let found = (self.outcomes.iter()).find(|outcome| Self::is_described(outcome, parts));
        Ok(found
            .ok_or_else(|| format!("no row has {}", parts.join(", ")))?
            .value)
    }

    pub fn failures(&self) -> Vec<String> {
        let failure = |outcome: &Outcome| match &outcome.standing {
            Standing::Failed(cause) => Some(format!(
                "{} gives {:e}: {cause}",
                outcome.row.key().join(","),
                outcome.value
            )),
            _ => None,
        };
        (self
            .outcomes
            .iter()
            .filter_map(failure)
            .chain(self.errors.clone()))
        .collect()
    }
}
