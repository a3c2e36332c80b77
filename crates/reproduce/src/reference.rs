//! The rows of the files in `data/papers`.

use std::path::Path;

use qvolt_cli::failure::{self, Failure};

use crate::Result;
use crate::paper::Paper;

const HEADER: &str = "table,problem,method,params,quantity,published,recomputed,status";

const STATUSES: [&str; 5] = [
    "reproduces",
    "rounding-level",
    "differs",
    "no-published-value",
    "machine-dependent",
];

/// A number as it was printed, or a bound such as `<=10`.
#[derive(Clone)]
pub struct Printed {
    pub text: String,
    pub value: f64,
    pub is_upper_bound: bool,
    /// Half a unit of its last digit.
    pub rounding: f64,
}

impl Printed {
    fn parse(text: &str) -> Result<Option<Self>> {
        if text.is_empty() {
            return Ok(None);
        }
        let number = text.trim_start_matches("<=");
        let value = (number.parse().ok().filter(|value: &f64| value.is_finite()))
            .ok_or_else(|| format!("{} is not a number", failure::quoted(text)))?;
        let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
        let decimals = (mantissa.split_once('.')).map_or(0, |(_, digits)| digits.len());
        Ok(Some(Self {
            text: text.to_owned(),
            value,
            is_upper_bound: number != text,
            rounding: 0.5 * 10_f64.powf(exponent.parse::<f64>()? - decimals as f64),
        }))
    }
}

#[derive(Clone)]
pub struct Row {
    pub table: String,
    pub problem: String,
    pub method: String,
    pub params: String,
    pub quantity: String,
    pub published: Option<Printed>,
    /// What a separate program found.
    pub recomputed: Option<Printed>,
    pub should_reproduce: bool,
}

impl Row {
    pub fn parse(line: &str) -> Result<Self> {
        let fields: Vec<_> = line.split(',').map(str::trim).collect();
        let [
            table,
            problem,
            method,
            params,
            quantity,
            published,
            recomputed,
            status,
        ] = fields[..]
        else {
            return Err(format!("it has {} fields instead of 8", fields.len()).into());
        };
        if !STATUSES.contains(&status) {
            let (given, known) = (failure::quoted(status), STATUSES.join(", "));
            return Err(format!("the status {given} is none of {known}").into());
        }
        Ok(Self {
            table: table.to_owned(),
            problem: problem.to_owned(),
            method: method.to_owned(),
            params: params.to_owned(),
            quantity: quantity.to_owned(),
            published: Printed::parse(published)?,
            recomputed: Printed::parse(recomputed)?,
            should_reproduce: status == "reproduces",
        })
    }

    /// The five fields that say what the row is about.
    pub fn key(&self) -> [&str; 5] {
        [
            &self.table,
            &self.problem,
            &self.method,
            &self.params,
            &self.quantity,
        ]
    }

    /// A parameter as it is written, if the row has it.
    pub fn text(&self, name: &str) -> Option<&str> {
        (self.params.split(';')).find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
    }

    pub fn has(&self, name: &str) -> bool {
        self.text(name).is_some()
    }

    /// A parameter, which may be a fraction.
    pub fn number(&self, name: &str) -> Result<f64> {
        let text = self.text(name).unwrap_or_default();
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        match (above.parse::<f64>(), below.parse::<f64>()) {
            (Ok(above), Ok(below)) => Ok(above / below),
            _ => Err(format!("the row has no number {name}").into()),
        }
    }

    /// What the list gives for the row's method.
    pub fn method_among<T: Copy>(&self, methods: &[(&str, T)]) -> Result<T> {
        let found = methods.iter().find(|(name, _)| *name == self.method);
        found.map_or_else(|| unknown(&self.method), |&(_, method)| Ok(method))
    }

    pub fn count<T: std::str::FromStr>(&self, name: &str) -> Result<T> {
        let count = self.text(name).and_then(|text| text.parse().ok());
        Ok(count.ok_or_else(|| format!("the row has no whole number {name}"))?)
    }
}

/// The error for a problem, method or quantity that a paper does not have.
pub fn unknown<T>(name: &str) -> Result<T> {
    Err(format!("this paper has no {}", failure::quoted(name)).into())
}

/// The paper's built-in rows, or those of its file in `folder`.
pub fn load(paper: &Paper, folder: Option<&Path>) -> failure::Result<Vec<Row>> {
    let path = folder.unwrap_or(Path::new("data/papers")).join(paper.file);
    let refusal = |cause: String| {
        Failure::BadInput(format!(
            "{}: {cause}; give --reference a folder like data/papers",
            path.display()
        ))
    };
    let text = match folder {
        Some(_) => std::fs::read_to_string(&path).map_err(|error| refusal(error.to_string()))?,
        None => paper.rows.to_owned(),
    };
    let mut lines = text
        .trim_start_matches('\u{feff}')
        .lines()
        .zip(1..)
        .filter(|(line, _)| !line.trim_matches([',', ' ']).is_empty());
    if lines.next().is_none_or(|(line, _)| line != HEADER) {
        return Err(refusal(format!("the first line is not {HEADER}")));
    }
    let row = |(line, number): (&str, u64)| {
        Row::parse(line).map_err(|error| refusal(format!("line {number}: {error}")))
    };
    let rows = lines.map(row).collect::<failure::Result<Vec<_>>>()?;
    match rows.is_empty() {
        true => Err(refusal("it has no rows".into())),
        false => Ok(rows),
    }
}
