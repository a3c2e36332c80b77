//! A paper: its published values, the recipe for its rows, and its experiments.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::Result;
use crate::reference::Row;
use crate::study::{Effort, Study};
use crate::verdict::{Computed, Outcome};

/// Compiles in a file, given by its path from the repository's root.
macro_rules! included {
    ($($path:literal),+) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), env!("WAY_TO_DATA"), "/", $($path),+))
    };
}
pub(crate) use included;

const SOURCES: &str = included!("data/papers/README.md");
const ERRATA: &str = included!("docs/errata.md");

pub type Recipe = fn(&Row) -> Result<Computed>;
/// Draws figures and checks claims.
pub type Experiment = fn(&mut Study) -> Result<()>;

pub struct Paper {
    pub title: &'static str,
    /// The name of its file in `data/papers`, which starts with its number.
    pub file: &'static str,
    pub rows: &'static str,
    /// Without a recipe, the experiments [settle](Study::settle) the rows.
    pub recipe: Option<Recipe>,
    pub experiments: &'static [Experiment],
}

/// Defines `PAPER`, with the rows of its file compiled in.
macro_rules! paper {
    ($file:literal, $title:literal, $recipe:expr, $experiments:expr) => {
        pub const PAPER: $crate::paper::Paper = $crate::paper::Paper {
            title: $title,
            file: $file,
            rows: $crate::paper::included!("data/papers/", $file),
            recipe: $recipe,
            experiments: &$experiments,
        };
    };
}
pub(crate) use paper;

impl Paper {
    pub fn number(&self) -> &'static str {
        &self.file[..2]
    }

    pub fn source(&self) -> &'static str {
        let line = SOURCES.lines().find(|line| line.contains(self.file));
        (line.and_then(|line| line.split('|').nth(2))).map_or("", str::trim)
    }

    /// Its section of the manual's errata, without the heading.
    pub fn errata(&self) -> &'static str {
        let section = (ERRATA.split("\n## ")).find(|text| text.starts_with(self.number()));
        (section.and_then(|text| text.split_once('\n'))).map_or("", |(_, body)| body.trim())
    }

    pub fn study(&self, rows: Vec<Row>, effort: Effort, progress: &(impl Fn(f64) + Sync)) -> Study {
        let experiments = match effort.has_figures || self.recipe.is_none() {
            true => self.experiments,
            false => &[],
        };
        let (stages, count) = (experiments.len() as f64 + 1.0, rows.len() as f64);
        let done = AtomicUsize::new(0);
        let outcome = |row: Row| {
            let computed = match self.recipe {
                Some(recipe) => recipe(&row),
                None => Err("no experiment measures it".into()),
            };
            progress(done.fetch_add(1, Ordering::Relaxed) as f64 / count / stages);
            Outcome::new(row, computed)
        };
        let mut study = Study::new(rows.into_par_iter().map(outcome).collect(), effort);
        for (stage, experiment) in (2..).zip(experiments) {
            if let Err(error) = experiment(&mut study) {
                study.errors.push(format!("an experiment stopped: {error}"));
            }
            progress(f64::from(stage) / stages);
        }
        study
    }
}

#[cfg(test)]
mod tests {
    use crate::papers::ALL;

    #[test]
    fn every_paper_has_its_source_and_its_errata() {
        for paper in &ALL {
            assert!(paper.source().len() > 40, "{}", paper.file);
            assert!(paper.errata().contains("\n- "), "{}", paper.file);
        }
    }
}
