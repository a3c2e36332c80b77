//! The files that a run writes.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use qvolt_cli::failure::{Failure, Result};
use qvolt_cli::output::{Files, Plot, units};

use crate::paper::Paper;
use crate::papers;
use crate::study::Study;
use crate::verdict::{Outcome, Standing, Verdict};

pub const INDEX: &str = "index.md";
const REPORT: &str = "report.md";
const RESULTS: &str = "results.csv";
const COLUMNS: &str = "table,problem,method,params,quantity,published,computed,verdict";
const TITLE: &str = "# The papers, reproduced";
const FLAG: &str = "--out";

/// The columns of a paper's line in its report and in the index.
const COUNTED: [&str; 8] = [
    "Rows",
    "Reproduce",
    "Rounding level",
    "Differ",
    "Not published",
    "Claims that hold",
    "Claims that do not",
    "Failures",
];

const LEGEND: &str = "\
A row *reproduces* if it has the published digits, or for an error or an order is within 2%; \
paper 00's crossover and cost exponent are allowed 10% and 25%. \
It is at *rounding level* if only rounding noise sets it apart. Every row is also compared with a \
separate recomputation. A *failure* is a row that should reproduce and does not, or one that leaves \
the recomputation for no known reason: it is a fault of qvolt, not of the paper.";

pub struct Folder(PathBuf);

impl Folder {
    pub fn create(path: &Path) -> Result<Self> {
        std::fs::create_dir_all(path).map_err(|error| {
            Failure::BadInput(format!(
                "{FLAG} {} cannot be made a folder: {}; choose another",
                path.display(),
                error
            ))
        })?;
        Files::reading(None).claim(FLAG, &path.join(INDEX))?;
        Ok(Self(path.to_owned()))
    }

    /// Refuses a folder in which the run would replace files that it did not write.
    pub fn check(path: &Path, papers: &[&Paper]) -> Result<()> {
        let of_paper = |paper: &&Paper| {
            let folder = path.join(paper.number());
            [
                (folder.join(REPORT), head(&COUNTED)),
                (folder.join(RESULTS), COLUMNS.into()),
            ]
        };
        let index = (path.join(INDEX), TITLE.into());
        for (file, mark) in papers.iter().flat_map(of_paper).chain([index]) {
            let is_ours = || std::fs::read_to_string(&file).is_ok_and(|text| text.contains(&mark));
            if file.is_file() && !is_ours() {
                return Err(Failure::BadInput(format!(
                    "{} is not from this program, and would be replaced; choose another {FLAG}",
                    file.display()
                )));
            }
        }
        Ok(())
    }

    pub fn within(&self, name: &str) -> Result<Self> {
        Self::create(&self.0.join(name))
    }

    fn write(&self, name: &str, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let file = Files::reading(None).claim(FLAG, &self.0.join(name))?;
        file.write(|out| fill(out))
    }
}

fn counts(study: &Study) -> [usize; COUNTED.len()] {
    let rows = |verdict| (study.outcomes.iter().filter(|row| row.verdict == verdict)).count();
    let claims = |holds| (study.claims.iter().filter(|claim| claim.holds == holds)).count();
    [
        study.outcomes.len(),
        rows(Verdict::Reproduces),
        rows(Verdict::RoundingLevel),
        rows(Verdict::Differs),
        rows(Verdict::NoPublishedValue),
        claims(true),
        claims(false),
        study.failures().len(),
    ]
}

pub fn summary(study: &Study) -> String {
    let [rows, same, noise, other, unpublished, ..] = counts(study);
    let [rows, figures] = [(rows, "row"), (study.figures.len(), "figure")]
        .map(|(count, noun)| units::counted(count as u64, noun));
    format!(
        "{rows}: {same} reproduce, {noise} at rounding level, {other} differ, {unpublished} unpublished; {figures}"
    )
}

fn line<T: ToString>(cells: impl IntoIterator<Item = T>) -> String {
    let cell = |cell: T| format!("| {} ", cell.to_string().replace('|', "\\|"));
    cells.into_iter().map(cell).collect::<String>() + "|"
}

fn head(names: &[&str]) -> String {
    format!("{}\n{}", line(names), line(names.iter().map(|_| "---")))
}

fn published(outcome: &Outcome) -> &str {
    (outcome.row.published.as_ref()).map_or("", |printed| &printed.text)
}

pub fn write_paper(paper: &Paper, study: &Study, folder: &Folder) -> Result<()> {
    folder.write(RESULTS, |out| {
        writeln!(out, "{COLUMNS}")?;
        for outcome in &study.outcomes {
            let computed = match outcome.value {
                value if value.is_finite() => format!("{value:?}"),
                _ => String::new(),
            };
            let (key, verdict) = (outcome.row.key().join(","), outcome.verdict.name());
            writeln!(out, "{key},{},{computed},{verdict}", published(outcome))?;
        }
        Ok(())
    })?;
    for (name, figure) in &study.figures {
        let path = folder.0.join(format!("{name}.svg"));
        if let Some(plot) = Plot::check(FLAG, Some(&path), &mut Files::reading(None))? {
            plot.write(std::slice::from_ref(figure))?;
        }
    }
    folder.write(REPORT, |out| write_report(paper, study, out))
}

fn write_report(paper: &Paper, study: &Study, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "# {} {}\n\n{}\n",
        paper.number(),
        paper.title,
        paper.source()
    )?;
    writeln!(out, "{}\n{}\n", head(&COUNTED), line(counts(study)))?;
    writeln!(
        out,
        "Every row is in [results.csv](results.csv). [The index](../{INDEX}) explains the columns."
    )?;
    if study.effort.is_quick {
        writeln!(
            out,
            "This was a quick run: costly figures have fewer and smaller runs."
        )?;
    }
    if !study.effort.has_figures {
        writeln!(
            out,
            "This run checked the rows only: no claims, and no figures."
        )?;
    }
    let mut section = |heading: &str, lines: Vec<String>, before: String| match lines[..] {
        [] => Ok(()),
        _ => writeln!(
            out,
            "\n## {heading}\n\n{before}{}",
            lines.join("\n").trim_end()
        ),
    };
    let failures = study.failures().into_iter().map(|text| format!("- {text}"));
    section("Failures", failures.collect(), String::new())?;
    let claims = study.claims.iter().map(|claim| {
        let holds = if claim.holds { "yes" } else { "**no**" };
        line([claim.statement, holds, &claim.evidence])
    });
    section(
        "Claims",
        claims.collect(),
        head(&["The paper says", "Holds", "Found"]) + "\n",
    )?;
    let findings = study.findings.iter().map(|text| format!("{text}\n"));
    section("Findings", findings.collect(), String::new())?;
    section(
        "Causes and misprints",
        vec![paper.errata().to_owned()],
        String::new(),
    )?;
    let figures =
        (study.figures.iter()).map(|(name, figure)| format!("![{}]({name}.svg)\n", figure.title));
    section("Figures", figures.collect(), String::new())?;
    let columns = [
        "Table",
        "Problem",
        "Method",
        "Parameters",
        "Quantity",
        "Published",
        "Computed",
        "Remark",
    ];
    let rows = study.outcomes.iter().filter_map(noteworthy).collect();
    section("Rows that do not agree", rows, head(&columns) + "\n")
}

fn noteworthy(outcome: &Outcome) -> Option<String> {
    let remark = match (&outcome.standing, outcome.verdict, &outcome.row.recomputed) {
        (Standing::Excused(reason), _, Some(other)) => {
            format!("recomputed as {}: {reason}", other.text)
        }
        (Standing::Expected, Verdict::Differs, Some(_)) => "as recomputed".into(),
        (Standing::Expected, Verdict::Differs, None) => String::new(),
        (Standing::Expected, Verdict::RoundingLevel, _) => "rounding noise".into(),
        _ => return None,
    };
    let computed = match outcome.value {
        value if value.is_finite() => units::real(value),
        _ => "none".into(),
    };
    let values = [published(outcome), &computed, &remark];
    Some(line(outcome.row.key().into_iter().chain(values)))
}

/// Sums up the reports in the folder, whichever runs wrote them.
pub fn write_index(folder: &Folder) -> Result<()> {
    let counts_of = |paper: &Paper| -> Option<Vec<usize>> {
        let report = std::fs::read_to_string(folder.0.join(paper.number()).join(REPORT)).ok()?;
        let cells = report.split_once(&head(&COUNTED))?.1.lines().nth(1)?;
        let count = |cell: &str| cell.trim().parse().ok();
        cells.trim_matches('|').split('|').map(count).collect()
    };
    folder.write(INDEX, |out| {
        let columns = [&["Paper"], &COUNTED[..]].concat();
        writeln!(out, "{TITLE}\n\n{}", head(&columns))?;
        let mut totals = [0_usize; COUNTED.len()];
        for paper in &papers::ALL {
            let (number, title) = (paper.number(), paper.title);
            let Some(counts) = counts_of(paper) else {
                writeln!(out, "| {number} {title} | not run |")?;
                continue;
            };
            (totals.iter_mut().zip(&counts))
                .for_each(|(sum, &count)| *sum = sum.saturating_add(count));
            writeln!(
                out,
                "| [{number} {title}]({number}/{REPORT}) {}",
                line(counts)
            )?;
        }
        writeln!(out, "| **All** {}\n\n{LEGEND}", line(totals))
    })
}
