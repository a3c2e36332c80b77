//! Which columns hold the times and the values.

use super::times::{Fit, fit};
use super::{Column, Table, TableArgs, names};
use crate::failure::{Failure, Result, quoted, refuse};

const TIME_NAMES: [&str; 3] = ["t", "time", "times"];
const INDEX_NAMES: [&str; 2] = ["index", "idx"];
const VALUE_NAMES: [&str; 5] = ["value", "values", "y", "f", "forcing"];

/// What a command wants of a table.
#[derive(Clone, Copy)]
pub struct Choice<'a> {
    /// How many columns of values.
    pub count: usize,
    /// The flag that chooses them, and what it says.
    pub flag: &'static str,
    pub columns: Option<&'a str>,
    /// Names for a single column that come before the usual ones.
    pub names: &'static [&'static str],
    /// What `--time-column` says.
    pub times: Option<&'a str>,
    pub start: Start,
}

/// The part that the value at t = 0 plays.
#[derive(Clone, Copy)]
pub enum Start {
    Needed,
    /// It is needed, unless this further remedy is taken.
    NeededOr(&'static str),
    Ignored,
}

impl<'a> Choice<'a> {
    /// One column of values.
    pub fn new(args: &'a TableArgs, times: Option<&'a str>) -> Self {
        Self {
            count: 1,
            flag: "--column",
            columns: args.column.as_deref(),
            names: &[],
            times,
            start: Start::Needed,
        }
    }
}

impl Table {
    /// The column of times, if there is one, and those of the values.
    pub fn choose(&self, choice: &Choice) -> Result<(Option<usize>, Vec<usize>)> {
        let named = self.named_columns(choice)?;
        let times = self.time_column(choice, named.as_deref().unwrap_or_default())?;
        let values = named.map_or_else(|| self.likely_columns(choice, times), Ok)?;
        Ok((times, values))
    }

    /// The one column of values of a table whose times do not matter.
    pub fn value_column(&self, args: &TableArgs, times: Option<usize>) -> Result<usize> {
        let choice = Choice::new(args, None);
        let named = self.named_columns(&choice)?;
        Ok(named.map_or_else(|| self.likely_columns(&choice, times), Ok)?[0])
    }

    fn named_columns(&self, choice: &Choice) -> Result<Option<Vec<usize>>> {
        let &Choice { count, flag, .. } = choice;
        let names: Vec<_> = match choice.columns {
            None => return Ok(None),
            // A single name may have a comma in it.
            Some(name) if count == 1 => vec![name],
            Some(names) => names.split(',').map(str::trim).collect(),
        };
        if names.len() != count {
            refuse!("{flag} does not name {count} columns; give one for each equation, as in A,B");
        }
        let find = |name| self.find(name, flag);
        names.into_iter().map(find).collect::<Result<_>>().map(Some)
    }

    /// The column that was asked for; else the one named like a time; else the first, if there is
    /// just one beside the values, it holds no indices, and no other looks more like times.
    fn time_column(&self, choice: &Choice, values: &[usize]) -> Result<Option<usize>> {
        const FLAG: &str = "--time-column";
        match (choice.times, &self.named_times()[..]) {
            (Some("none"), _) => Ok(None),
            (Some(wanted), _) => self.find(wanted, FLAG).map(Some),
            (None, &[column]) => Ok(Some(column)),
            (None, []) => {
                let is_taken = values.contains(&0)
                    || self.is_index(0)
                    || self
                        .called(&[choice.names, &VALUE_NAMES].concat())
                        .contains(&0);
                let count = self.contents.columns.len();
                if count != choice.count + 1 || is_taken {
                    return Ok(None);
                }
                let known = [values, &self.called(&[choice.names, &VALUE_NAMES].concat())].concat();
                if (1..count).any(|k| !known.contains(&k) && self.rivals_the_first(k)) {
                    return Err(
                        self.choice_needed("it is unclear which column holds the times", FLAG)
                    );
                }
                Ok(Some(0))
            }
            (None, _) => Err(self.choice_needed("several columns may hold the times", FLAG)),
        }
    }

    /// The columns called `t` or `time`, or else those with a name such as `time_s`.
    fn named_times(&self) -> Vec<usize> {
        let (plain, columns) = (self.called(&TIME_NAMES), &self.contents.columns);
        if !plain.is_empty() {
            return plain;
        }
        let is_time = |&k: &usize| columns[k].has_name(names::is_time);
        (0..columns.len()).filter(is_time).collect()
    }

    /// Whether a named column looks more like times than the first, by its name or by even steps.
    fn rivals_the_first(&self, column: usize) -> bool {
        let (first, other) = (&self.contents.columns[0], &self.contents.columns[column]);
        let is_even = |k: usize| {
            self.values(k).is_ok_and(|values| {
                let rises = values.len() > 1 && values.is_sorted_by(|a, b| a < b);
                rises && !matches!(fit(values, None), Fit::Off { .. })
            })
        };
        !other.names.is_empty()
            && !first.has_name(names::mentions_time)
            && (other.has_name(names::mentions_time) || is_even(column) && !is_even(0))
    }

    /// Puts columns such as `f2`, `f1` in the order of their equations.
    fn in_order(&self, columns: Vec<usize>, flag: &str) -> Result<Vec<usize>> {
        let number = |&k: &usize| {
            let mut labels = self.contents.columns[k].names.iter();
            let (stem, number) = labels.find_map(|name| names::numbered(name))?;
            Some((number, stem, k))
        };
        let mut numbered: Vec<_> = columns.iter().filter_map(number).collect();
        let is_placed = |(number, _, k): &(usize, String, usize)| {
            // Numbers from 1 that name an equation must name their own.
            columns.get(number.wrapping_sub(1)).is_none_or(|at| at == k)
        };
        let is_complete = numbered.len() == columns.len();
        if numbered.is_sorted_by_key(|entry| entry.0)
            && (is_complete || numbered.iter().all(is_placed))
        {
            return Ok(columns);
        }
        numbered.sort();
        let (least, stem, _) = &numbered[0];
        let counts_up = |(place, entry): (usize, &(usize, String, usize))| {
            entry.0 == least + place && entry.1 == *stem
        };
        if !(is_complete && *least <= 1 && numbered.iter().enumerate().all(counts_up)) {
            let cause = "the numbers in its names do not follow the order of the equations";
            return Err(self.choice_needed(cause, flag));
        }
        Ok(numbered.iter().map(|entry| entry.2).collect())
    }

    /// The columns that hold neither times, indices nor text. For a single one a name such as
    /// `value` or `y` decides.
    fn likely_columns(&self, choice: &Choice, times: Option<usize>) -> Result<Vec<usize>> {
        let (columns, count) = (&self.contents.columns, choice.count);
        let named_times = self.named_times();
        let mut candidates: Vec<_> = (0..columns.len())
            .filter(|&k| Some(k) != times && !named_times.contains(&k) && !self.is_index(k))
            .collect();
        for names in [choice.names, &VALUE_NAMES] {
            let named = self.called(names);
            if count == 1 && candidates.iter().any(|k| named.contains(k)) {
                candidates.retain(|k| named.contains(k));
            }
        }
        let cause = match candidates.len() {
            0 => "it has only times or indices, no values".into(),
            found if found < count => format!("it has {found} column(s) for {count} equations"),
            _ => "several columns may hold the values".into(),
        };
        if candidates.len() > count {
            candidates.retain(|&k| columns[k].has_numbers);
        }
        if candidates.len() != count {
            return Err(self.choice_needed(&cause, choice.flag));
        }
        self.in_order(candidates, choice.flag)
    }

    /// pandas and R leave the name of their row numbers empty.
    pub(super) fn is_index(&self, column: usize) -> bool {
        let is_unnamed = |column: &Column| column.names.is_empty();
        let (first, rest) = self.contents.columns.split_at(1);
        self.called(&INDEX_NAMES).contains(&column)
            || column == 0 && is_unnamed(&first[0]) && !rest.iter().all(is_unnamed)
    }

    fn called(&self, names: &[&str]) -> Vec<usize> {
        let columns = &self.contents.columns;
        (0..columns.len())
            .filter(|&k| names.iter().any(|name| columns[k].is_called(name)))
            .collect()
    }

    fn find(&self, wanted: &str, flag: &str) -> Result<usize> {
        let count = self.contents.columns.len();
        let cause = match (wanted.parse::<usize>(), &self.called(&[wanted])[..]) {
            (Ok(number), _) if (1..=count).contains(&number) => return Ok(number - 1),
            (_, &[column]) => return Ok(column),
            (_, []) => "there is no column",
            _ => "several columns are called",
        };
        Err(self.choice_needed(&format!("{cause} {}", quoted(wanted)), flag))
    }

    fn choice_needed(&self, cause: &str, flag: &str) -> Failure {
        const LISTED: usize = 12;
        let count = self.contents.columns.len();
        let labels: Vec<_> = (0..count.min(LISTED))
            .map(|column| self.label(column))
            .collect();
        let more = if count > LISTED {
            ", ... (samples go down a column)"
        } else {
            ""
        };
        Failure::BadInput(format!(
            "{}: {cause}; choose with {flag} from {}{more}",
            self.source,
            labels.join(", "),
        ))
    }
}
