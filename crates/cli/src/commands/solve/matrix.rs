//! A matrix as it is typed on the command line.

use crate::failure::{Failure, Result, quoted, refuse};
use crate::numbers::{Number, complex};
use crate::output::units;

/// Reads `a,b;c,d`, `[a b; c d]` or `[[a, b], [c, d]]`, or a row from each of several `texts`.
pub fn parse(texts: &[String]) -> Result<Vec<Vec<Number>>> {
    let rows: Vec<&str> = match texts {
        [whole] => whole.split([';', ']', '\n']).collect(),
        rows => rows.iter().map(String::as_str).collect(),
    };
    let rows = rows.into_iter().map(bare).filter(|row| !row.is_empty());
    let matrix = rows.map(entries).collect::<Result<Vec<_>>>()?;
    if matrix.is_empty() {
        refuse!("--matrix is empty; write its rows as in '-1,1;0,-1'");
    }
    if let Some(row) = matrix.iter().position(|row| row.len() != matrix.len()) {
        refuse!(
            "--matrix has {}, and row {} has {}; give a square matrix, as in '-1,1;0,-1'",
            units::counted(matrix.len() as u64, "row"),
            row + 1,
            units::counted(matrix[row].len() as u64, "number"),
        );
    }
    Ok(matrix)
}

/// A row without its brackets, and without the comma that follows the row before it.
fn bare(row: &str) -> &str {
    let row = row.trim();
    let rest = row.strip_prefix(',').map(str::trim_start);
    let row = rest.filter(|rest| rest.starts_with('[')).unwrap_or(row);
    row.trim_matches(|c: char| matches!(c, '[' | ']') || c.is_whitespace())
}

fn entries(row: &str) -> Result<Vec<Number>> {
    let entry = |text: &str| {
        complex(text).map_err(|why| Failure::BadInput(format!("--matrix, {}: {why}", quoted(text))))
    };
    if row.contains([',', ';']) {
        row.split([',', ';']).map(entry).collect()
    } else {
        row.split_whitespace().map(entry).collect()
    }
}
