//! The text of one cell as a number.

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

/// Marks between thousands that cannot be taken for anything else.
const GROUP_MARKS: [char; 5] = ['\'', '’', '\u{a0}', '\u{202f}', '\u{2009}'];

/// What programs write where they have no value.
const PLACEHOLDERS: [&str; 15] = [
    "na",
    "n/a",
    "n.a.",
    "null",
    "none",
    "missing",
    "-",
    "--",
    "?",
    ".",
    "#n/a",
    "#na",
    "#nv",
    "#n/d",
    "#getting_data",
];

impl Decimal {
    /// The decimal mark and the mark between thousands.
    fn marks(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    /// Reads a number, which may have grouped thousands, a typeset minus, or Fortran's exponents:
    /// `1.0D-3`, and `1.0-100` for three digits.
    pub fn read(self, cell: &str) -> Option<f64> {
        let (decimal, thousands) = self.marks();
        if let Some(value) = self.read_plain(cell) {
            return Some(value);
        }
        let is_group_mark = |c| c == thousands || GROUP_MARKS.contains(&c);
        let unsigned = cell.trim_start_matches(['+', '-', '−']);
        let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
        if fraction.contains(is_group_mark) {
            return None;
        }
        if let Some((first, rest)) = whole.split_once(is_group_mark) {
            let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
            let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
            let follows = |group: &str| group.len() == 3 && is_digits(group);
            if !(leads && is_digits(first) && rest.split(is_group_mark).all(follows)) {
                return None;
            }
        }
        let mut plain = String::with_capacity(cell.len());
        plain.extend(
            cell.chars()
                .filter(|&c| !is_group_mark(c))
                .map(|c| match c {
                    '−' => '-',
                    'd' | 'D' => 'e',
                    _ if c == decimal => '.',
                    _ => c,
                }),
        );
        if let [.., b'0'..=b'9', b'+' | b'-', _, _, _] = plain.as_bytes()
            && plain.contains('.')
        {
            plain.insert(plain.len() - 4, 'e');
        }
        plain.parse().ok()
    }

    /// The usual number, read without allocating.
    fn read_plain(self, cell: &str) -> Option<f64> {
        if self == Self::Point {
            return cell.parse().ok();
        }
        let mut buffer = [0; 32];
        let swapped = buffer.get_mut(..cell.len())?;
        for (to, from) in swapped.iter_mut().zip(cell.bytes()) {
            *to = match from {
                b',' => b'.',
                b'.' => b',',
                other => other,
            };
        }
        str::from_utf8(swapped).ok()?.parse().ok()
    }

    /// Whether the cell is a number in thousands here and a fraction under the other mark: `1,234`.
    pub fn doubts(self, cell: &str) -> bool {
        cell.contains(self.marks().1) && self.read(cell).and(self.other().read(cell)).is_some()
    }
}

pub fn is_number(cell: &str) -> bool {
    Decimal::Point
        .read(cell)
        .or_else(|| Decimal::Comma.read(cell))
        .is_some()
}

pub fn is_placeholder(cell: &str) -> bool {
    // A spreadsheet's errors, such as `#DIV/0!` and `#NAME?`, differ by language and version.
    let is_error =
        cell.starts_with('#') && cell.ends_with(['!', '?']) && cell.contains(char::is_alphabetic);
    is_error
        || PLACEHOLDERS
            .iter()
            .any(|placeholder| cell.eq_ignore_ascii_case(placeholder))
}
