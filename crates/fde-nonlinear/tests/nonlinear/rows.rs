//! The rows of the files in `data/papers`.

pub struct Row {
    pub line: String,
    pub problem: String,
    pub method: String,
    params: String,
    pub quantity: String,
    published: String,
    recomputed: String,
    pub status: String,
}

pub fn read(file: &str) -> Vec<Row> {
    let path = format!(
        "{}/../../data/papers/{file}.csv",
        env!("CARGO_MANIFEST_DIR")
    );
    let row = |line: &str| {
        let field = |index| line.split(',').nth(index).unwrap().to_owned();
        let [
            problem,
            method,
            params,
            quantity,
            published,
            recomputed,
            status,
        ] = [1, 2, 3, 4, 5, 6, 7].map(field);
        let line = line.to_owned();
        Row {
            line,
            problem,
            method,
            params,
            quantity,
            published,
            recomputed,
            status,
        }
    };
    std::fs::read_to_string(path)
        .unwrap()
        .lines()
        .skip(1)
        .map(row)
        .collect()
}

/// One unit of the last digit printed.
fn last_digit(number: &str) -> f64 {
    let (mantissa, exponent) = number.split_once('e').unwrap_or((number, "0"));
    let decimals = mantissa
        .split_once('.')
        .map_or(0, |(_, digits)| digits.len());
    10f64.powi(exponent.parse::<i32>().unwrap() - decimals as i32)
}

impl Row {
    pub fn text(&self, name: &str) -> Option<&str> {
        let mut pairs = self.params.split(';');
        pairs.find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
    }

    pub fn get(&self, name: &str) -> Option<f64> {
        self.text(name).map(|text| text.parse().unwrap())
    }

    pub fn number(&self, name: &str) -> f64 {
        self.get(name)
            .unwrap_or_else(|| panic!("no {name} in {}", self.line))
    }

    pub fn count(&self, name: &str) -> usize {
        self.number(name) as usize
    }

    /// Whether the value is the recomputed one to 0.1% or `noise`, and the published one, if that
    /// reproduces, to its last digit or 1.5%.
    fn accepts(&self, value: f64, noise: f64) -> bool {
        let is_near = |text: &str, share: f64, slack: f64| {
            let wanted: f64 = text.parse().unwrap();
            (value - wanted).abs() <= share * wanted.abs() + slack + noise
        };
        is_near(&self.recomputed, 1e-3, 0.0)
            && (self.status != "reproduces"
                || is_near(&self.published, 0.015, last_digit(&self.published)))
    }
}

/// Checks every row for which `compute` gives a value and its rounding noise, and counts them.
pub fn check(file: &str, compute: impl Fn(&Row) -> Option<(f64, f64)>) -> usize {
    let rows = read(file);
    let results: Vec<_> = rows
        .iter()
        .filter_map(|row| Some((row, compute(row)?)))
        .collect();
    let misses = results
        .iter()
        .filter(|(row, (value, noise))| !row.accepts(*value, *noise));
    let misses: Vec<_> = misses
        .map(|(row, (value, _))| format!("{}: {value:e}", row.line))
        .collect();
    assert!(
        misses.is_empty(),
        "{} misses:\n{}",
        misses.len(),
        misses.join("\n")
    );
    results.len()
}
