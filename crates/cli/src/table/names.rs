//! What the name of a column says about it.

const TIME_WORDS: [&str; 9] = [
    "t",
    "time",
    "times",
    "timestamp",
    "elapsed",
    "zeit",
    "temps",
    "tiempo",
    "tempo",
];
/// Units that name a column of times on their own.
const LONG_UNITS: [&str; 10] = [
    "sec",
    "secs",
    "seconds",
    "msec",
    "millis",
    "milliseconds",
    "microseconds",
    "minutes",
    "hours",
    "days",
];
const SHORT_UNITS: [&str; 11] = [
    "s", "ms", "us", "µs", "μs", "ns", "ps", "min", "h", "hr", "d",
];

/// In lower case, and without a unit as in `Time (s)` or `t / s`.
pub fn bare(name: &str) -> String {
    let end = name.find(['(', '[', '/']).unwrap_or(name.len());
    name[..end].trim().to_lowercase()
}

/// Such as `time_s`, `t_ms`, `elapsed time` or `time in s`, but not the temperature `T_min`.
pub fn is_time(name: &str) -> bool {
    let name = bare(name);
    let words = name.split(|c: char| !c.is_alphanumeric());
    let words: Vec<_> = words.filter(|word| !["", "in"].contains(word)).collect();
    let tells = |word: &&str| TIME_WORDS.contains(word) || LONG_UNITS.contains(word);
    let fits = |word: &&str| tells(word) || SHORT_UNITS.contains(word);
    name != "t_min" && words.first().is_some_and(tells) && words.iter().all(fits)
}

/// Such as `SampleTime`, which may or may not be the times.
pub fn mentions_time(name: &str) -> bool {
    bare(name).contains("time")
}

/// The `f` and the 2 of `f2`.
pub fn numbered(name: &str) -> Option<(String, usize)> {
    let name = bare(name);
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((stem.to_owned(), name[stem.len()..].parse().ok()?))
}
