//! Finds a text table's separator, its header and its first row of data.

use super::Hints;
use super::cell::{Decimal, is_number, is_placeholder};
use super::lines::{Line, Separator, lines};
use crate::failure::quoted;

/// The layout is judged from this many lines, and then enforced on all.
const HEAD_LINES: usize = 10_000;
/// The last lines of the head stand for the data: titles come first, and a footer is outvoted.
const WITNESSES: usize = 9;
/// Group names, names and units.
const HEADER_LINES: usize = 3;
const COMMA: Separator = Separator::Mark(',');

pub struct Layout {
    pub separator: Separator,
    /// The number of the first line of data.
    pub start: usize,
    /// For each column, what the header lines call it.
    pub names: Vec<Vec<String>>,
    /// A row may leave out only the notes to the right of this many cells.
    pub least_width: usize,
}

pub fn detect(text: &str, Hints { decimal, is_wide }: Hints) -> Result<Layout, String> {
    let mut head: Vec<_> = lines(text)
        .filter(Line::has_content)
        .take(HEAD_LINES)
        .collect();
    if let Some(layout) = unnamed_series(&head).filter(|_| decimal != Some(Decimal::Comma)) {
        return Ok(layout);
    }
    let declared = head.first().and_then(|line| declared_separator(line.text));
    head.drain(..usize::from(declared.is_some()));
    let (witnesses, votes): (Vec<_>, Vec<_>) = (head.iter().rev())
        .filter_map(|line| Some((line.text, separator_of(line.text, decimal)?)))
        .take(WITNESSES)
        .unzip();
    // A line with a single number says nothing about separators.
    let voted = commonest(votes.iter().flatten().copied());
    let mut separator = declared.or(voted).unwrap_or(Separator::Blanks);
    if votes.contains(&Some(Separator::Blanks)) && separator == Separator::Mark('\t') {
        separator = Separator::Blanks;
    }
    if separator == COMMA
        && declared.is_none()
        && decimal.is_none()
        && commas_are_decimal(&head, is_wide)?
    {
        separator = Separator::Blanks;
    }

    let (numeric, width) = shape(&witnesses, separator)
        .ok_or("it has no rows of numbers; give one row a line, with plain numbers in its cells")?;
    let start = first_row(&head, separator, &numeric);
    let least_width = numeric.last().map_or(1, |last| last + 1);
    let mut header = header(&head[..start], separator, least_width, width)?;
    if header.is_empty() {
        check_headless_row(head[start], separator, &numeric)?;
        header.extend(commented_header(text, head[start], separator, width));
    }
    let mut names = vec![Vec::new(); header.iter().map(Vec::len).fold(width, usize::max)];
    for cells in header {
        for (names, cell) in names
            .iter_mut()
            .zip(cells)
            .filter(|(_, cell)| !cell.is_empty())
        {
            names.push(cell.to_owned());
        }
    }
    let least_width = if separator == Separator::Blanks {
        width
    } else {
        least_width
    };
    Ok(Layout {
        separator,
        start: head[start].number,
        names,
        least_width,
    })
}

/// pandas heads a series without a name `,0`. Above a row 0, that is no row that lacks its time.
fn unnamed_series(head: &[Line]) -> Option<Layout> {
    let [header, first, ..] = head else {
        return None;
    };
    let (index, _) = first.text.split_once(',')?;
    (header.text == ",0" && Decimal::Point.read(index) == Some(0.0)).then(|| Layout {
        separator: COMMA,
        start: first.number,
        names: vec![Vec::new(), vec!["0".into()]],
        least_width: 2,
    })
}

/// Excel's `sep=;`.
fn declared_separator(line: &str) -> Option<Separator> {
    line.trim_matches('"')
        .strip_prefix("sep=")?
        .parse()
        .ok()
        .map(Separator::Mark)
}

/// `None` for a line without numbers, and `Some(None)` for a line that is one number.
fn separator_of(line: &str, decimal: Option<Decimal>) -> Option<Option<Separator>> {
    let splits = |separator: Separator| {
        separator.split(line).nth(1).is_some() && separator.split(line).any(is_number)
    };
    let all_numbers = Separator::Blanks.split(line).all(is_number);
    let aligned = line.trim().contains("\t\t") || line.trim().contains(' ');
    let commas_separate = decimal != Some(Decimal::Comma) || line.contains('"');
    let separator = if all_numbers && aligned && splits(Separator::Blanks) {
        Some(Separator::Blanks)
    } else {
        let marks = ['\t', ';', '|']
            .into_iter()
            .chain(commas_separate.then_some(','));
        marks
            .map(Separator::Mark)
            .chain([Separator::Blanks])
            .find(|&s| splits(s))
    };
    (separator.is_some() || all_numbers).then_some(separator)
}

/// Of equally common items, the first.
fn commonest<T: Copy + PartialEq>(items: impl DoubleEndedIterator<Item = T> + Clone) -> Option<T> {
    items
        .clone()
        .rev()
        .max_by_key(|item| items.clone().filter(|other| other == item).count())
}

/// Lines such as `1,5` are two whole numbers or one fraction; only a header can tell.
fn commas_are_decimal(head: &[Line], is_wide: bool) -> Result<bool, String> {
    let words = head
        .iter()
        .rposition(|line| !COMMA.split(line.text).any(is_number));
    let rows = &head[words.map_or(0, |last| last + 1)..];
    let is_fraction = |line: &Line| Decimal::Comma.read(line.text.trim()).is_some();
    let example = rows.iter().find(|line| line.text.contains(','));
    let Some(example) = example.filter(|_| rows.iter().all(is_fraction)) else {
        return Ok(false);
    };
    match words.map(|last| head[last].text) {
        Some(header) if !header.contains(',') => Ok(true),
        // `Force, N` may be one name.
        Some(header) if !header.contains(", ") => Ok(false),
        _ if is_wide => Ok(false),
        _ => Err(format!(
            "line {}: {} may be one number or two; pass --decimal comma for one, \
             or --decimal point for two",
            example.number,
            quoted(example.text),
        )),
    }
}

/// The columns in which most witnesses have a number, and the usual count of cells.
fn shape(witnesses: &[&str], separator: Separator) -> Option<(Vec<usize>, usize)> {
    let rows: Vec<Vec<bool>> = (witnesses.iter())
        .map(|line| separator.split(line).map(is_number).collect::<Vec<_>>())
        .filter(|row| row.contains(&true))
        .collect();
    // `Run 3` splits at its blank, but is no match for a row that is all numbers.
    let has_clean_row = rows.iter().any(|row| !row.contains(&false));
    let is_title = |row: &[bool]| separator == Separator::Blanks && has_clean_row && !row[0];
    let rows: Vec<_> = rows.iter().filter(|row| !is_title(row)).collect();
    let width = commonest(rows.iter().map(|row| row.len()))?;
    let rows: Vec<_> = rows.iter().filter(|row| row.len() == width).collect();
    let is_numeric = |&k: &usize| 2 * rows.iter().filter(|row| row[k]).count() > rows.len();
    Some(((0..width).filter(is_numeric).collect(), width))
}

fn is_whole_row(line: Line, separator: Separator, numeric: &[usize]) -> bool {
    let cells: Vec<_> = separator.split(line.text).collect();
    numeric
        .iter()
        .all(|&k| cells.get(k).is_some_and(|cell| is_number(cell)))
}

/// Damaged rows above the first whole one are data too: to skip them would shift every index.
fn first_row(head: &[Line], separator: Separator, numeric: &[usize]) -> usize {
    let is_whole = |line: &Line| is_whole_row(*line, separator, numeric);
    let first_whole = head.iter().position(is_whole).unwrap_or(0);
    let is_damaged = |&row: &usize| {
        let cells: Vec<_> = separator.split(head[row].text).collect();
        if separator == Separator::Blanks {
            let above = head[..row]
                .last()
                .filter(|above| above.number + 1 == head[row].number);
            let above = above.map(|line| line.text).filter(|&text| text != "\"\"");
            return is_damaged_among_blanks(&cells, above, numeric.len());
        }
        let has_value = |&k: &usize| cells.get(k).is_some_and(|cell| is_number(cell));
        numeric.iter().any(has_value) || cells.iter().all(|cell| is_like_value(cell))
    };
    (0..first_whole)
        .rev()
        .take_while(is_damaged)
        .last()
        .unwrap_or(first_whole)
}

/// Without separators, a header shows no width to know it by, so its words must tell.
fn is_damaged_among_blanks(cells: &[&str], above: Option<&str>, width: usize) -> bool {
    // `Channel 1` may be a header, but not right below another, and `about 1.5` is none.
    let is_value = |cell: &&str| is_number(cell) && (above.is_some() || cell.contains('.'));
    // Below the name of a single column, only brackets tell a unit from a failed value.
    let is_stray_word = (width, cells.len()) == (1, 1)
        && above.is_some_and(|name| Separator::Blanks.split(name).count() == 1)
        && !cells[0].starts_with(['(', '[']);
    is_like_value(cells[0])
        || is_stray_word
        || cells.len() <= width + 1 && cells.iter().any(is_value)
}

/// `n/a`, `1.5x` and `~2` are failed values; `y1` and `1/s` are labels.
fn is_like_value(cell: &str) -> bool {
    let first = cell.chars().find(|c| c.is_alphanumeric());
    let is_unit =
        cell.trim_start_matches(['[', '(']).starts_with("1/") && !cell.ends_with(char::is_numeric);
    cell.is_empty()
        || is_number(cell)
        || is_placeholder(cell)
        || first.is_some_and(char::is_numeric) && !is_unit
}

fn header_cells(line: &str, separator: Separator, width: usize) -> Vec<&str> {
    let line = if separator == Separator::Blanks {
        line.trim()
    } else {
        line
    };
    let mut cells: Vec<_> = match separator {
        Separator::Blanks if line.contains('\t') => Separator::Mark('\t')
            .split(line)
            .filter(|cell| !cell.is_empty())
            .collect(),
        Separator::Blanks if width == 1 => vec![line.trim_matches('"')],
        Separator::Blanks if separator.split(line).count() != width => {
            // Names with spaces in them stand further apart; anything else is a title.
            let spaced: Vec<_> = line
                .split("  ")
                .map(str::trim)
                .filter(|c| !c.is_empty())
                .collect();
            if spaced.len() == width {
                spaced
            } else {
                vec![line]
            }
        }
        _ => separator.split(line).collect(),
    };
    while cells.len() > width && cells.last() == Some(&"") {
        cells.pop();
    }
    cells
}

/// The block of lines above the data that name its columns; titles are left out.
fn header<'a>(
    preamble: &[Line<'a>],
    separator: Separator,
    least_width: usize,
    width: usize,
) -> Result<Vec<Vec<&'a str>>, String> {
    let Some(last) = preamble.last() else {
        return Ok(Vec::new());
    };
    let fits = |cells: &Vec<&str>| match separator {
        Separator::Blanks => cells.len() == width,
        Separator::Mark(_) => cells.len() >= least_width.max(2),
    };
    let cells = header_cells(last.text, separator, width);
    if cells.len() > 1 && !fits(&cells) {
        return Err(format!(
            "line {}: {} has {} names for rows of {width}; name every column, or start the line \
             with # if it is no header",
            last.number,
            quoted(last.text),
            cells.len(),
        ));
    }
    let mut block: Vec<_> = (preamble.iter().rev().take(HEADER_LINES).enumerate())
        .take_while(|(above, line)| line.number + above == last.number)
        .map(|(_, line)| header_cells(line.text, separator, width))
        .take_while(|above| fits(above) && above.len() >= cells.len())
        .collect();
    block.reverse();
    Ok(block)
}

/// With no header above it, a first row that is partly text may itself be the header.
fn check_headless_row(line: Line, separator: Separator, numeric: &[usize]) -> Result<(), String> {
    if is_whole_row(line, separator, numeric) {
        return Ok(());
    }
    Err(format!(
        "line {}: {} is neither a header nor a row of numbers; correct it, or start it with #",
        line.number,
        quoted(line.text),
    ))
}

/// NumPy and gnuplot put the names in a comment right above the data.
fn commented_header<'a>(
    text: &'a str,
    first_row: Line,
    separator: Separator,
    width: usize,
) -> Option<Vec<&'a str>> {
    let comment = lines(text)
        .nth(first_row.number.checked_sub(2)?)?
        .comment()?;
    let cells = header_cells(comment, separator, width);
    (cells.len() == width && !cells.iter().any(|cell| is_number(cell))).then_some(cells)
}
