//! Reads the rows of a text table.

use super::cell::{Decimal, is_number};
use super::layout::{self, Layout};
use super::lines::{Line, Separator, lines};
use super::{Column, Contents, Hints};
use crate::failure::quoted;

/// Each cell of a line costs a column, which is far more than its bytes.
const LONGEST_LINE: usize = 1 << 20;

pub fn read(text: &str, hints: Hints) -> Result<Contents, String> {
    if let Some(line) = lines(text).find(|line| line.text.len() > LONGEST_LINE) {
        return Err(format!(
            "line {} is longer than 1 MiB; write each sample on a line of its own",
            line.number
        ));
    }
    let declared = hints.decimal;
    let Layout {
        separator,
        start,
        names,
        least_width,
    } = layout::detect(text, hints)?;
    let body = lines(text).skip(start - 1);
    let decimal = match declared {
        Some(decimal) => decimal,
        None => find_decimal(text, body.clone().filter(Line::has_content), separator)?,
    };
    let mut contents = Contents::new(names.into_iter().map(Column::new).collect());
    let width = contents.columns.len();
    if width == 1 && text.contains("##") {
        refuse_overflow(text, start)?;
    }
    let mut cells = Vec::new();
    let mut blank_line = None;
    for line in body {
        if !line.has_content() {
            blank_line = blank_line.or(line.is_blank().then_some(line.number));
            continue;
        }
        cells.clear();
        cells.extend(separator.split(line.text));
        if cells.len() < least_width || cells.iter().skip(width).any(|cell| !cell.is_empty()) {
            return Err(format!(
                "line {}: {} has {} cell(s) where other rows have {width}; correct it, or start \
                 it with #",
                line.number,
                quoted(line.text),
                cells.len(),
            ));
        }
        cells.resize(width, "");
        for (column, cell) in contents.columns.iter_mut().zip(&cells) {
            let doubtful = declared.is_none() && decimal.doubts(cell);
            column.is_blank &= cell.is_empty();
            match decimal.read(cell) {
                Some(value) if value.is_finite() && !doubtful => column.push(value),
                _ => column.reject(|| format!("line {}: {}", line.number, fault(cell, decimal))),
            }
        }
        contents.count_row_at(line.number);
        if width == 1 {
            contents.gap = contents.gap.or(blank_line);
        }
    }
    Ok(contents)
}

/// In a single column that begins at line `start`, to skip a value that was saved as `####` would
/// shift all later ones. Such a line is a rule only next to a comment with words.
fn refuse_overflow(text: &str, start: usize) -> Result<(), String> {
    let mut lines = lines(text).peekable();
    while let Some(first) = lines.find(|line| line.comment().is_some()) {
        let (mut last, mut is_bare) = (first.number, first.is_hashes());
        while let Some(line) = lines.next_if(|line| line.comment().is_some()) {
            (last, is_bare) = (line.number, is_bare && line.is_hashes());
        }
        if is_bare && last + 1 >= start {
            return Err(format!(
                "line {}: {} may be a number that a spreadsheet had no room for; widen the column \
                 and save it again, or delete the line",
                first.number,
                quoted(first.text),
            ));
        }
    }
    Ok(())
}

/// The mark that the first telling cell uses.
fn find_decimal<'a>(
    text: &str,
    rows: impl Iterator<Item = Line<'a>>,
    separator: Separator,
) -> Result<Decimal, String> {
    // Semicolons are the habit of locales where a point groups thousands.
    let point_may_group = separator == Separator::Mark(';');
    if !point_may_group && !text.contains(',') {
        return Ok(Decimal::Point);
    }
    let mut doubt = None;
    for line in rows {
        for cell in separator
            .split(line.text)
            .filter(|cell| cell.contains(['.', ',']))
        {
            match (Decimal::Point.read(cell), Decimal::Comma.read(cell)) {
                (Some(_), None) => return Ok(Decimal::Point),
                (None, Some(_)) => return Ok(Decimal::Comma),
                (Some(_), Some(_)) if point_may_group || cell.contains(',') => {
                    doubt.get_or_insert((line.number, cell));
                }
                _ => {}
            }
        }
    }
    match doubt {
        Some((line, cell)) => Err(format!("line {line}: {}", ambiguity(cell))),
        None => Ok(Decimal::Point),
    }
}

fn ambiguity(cell: &str) -> String {
    format!(
        "the mark in {} may start a fraction or group thousands; say which mark is decimal, with \
         --decimal point or --decimal comma",
        quoted(cell),
    )
}

fn fault(cell: &str, decimal: Decimal) -> String {
    let cause = match decimal.read(cell) {
        _ if cell.is_empty() => return "a cell is empty; fill in its value".into(),
        Some(value) if value.is_finite() => return ambiguity(cell),
        Some(_) => "is not finite; put a finite number there",
        None if is_number(cell) => "has another decimal mark than the table; use one throughout",
        None => "is not a number; put a plain number there, or start the line with #",
    };
    format!("{} {cause}", quoted(cell))
}
