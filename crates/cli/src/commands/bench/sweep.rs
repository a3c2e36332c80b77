//! The rows of one problem: measured and compared, extrapolated, or missing for a stated reason.

use std::collections::hash_map::{Entry, HashMap};

use qvolt_fde_linear::Method;
use qvolt_toeplitz::available_memory;

use super::Args;
use super::case::{Case, Measurement, Miss, Outcome};
use crate::failure::Result;
use crate::output::units;

/// The methods that may serve as a reference, the most accurate first.
const REFERENCES: [Method; 3] = [Method::Fft, Method::QttSymbol, Method::Qtt];
/// Below this many steps a dense solve's fixed costs would spoil an extrapolation.
const LEAST_BASE: u64 = 1 << 16;
/// Up to this many steps there is an extrapolation even if this machine lacks the memory.
const ALWAYS_EXTRAPOLATED: u64 = 1 << 28;

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Measured,
    Extrapolated,
    Skipped,
    DoesNotFit,
    Failed,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Measured => "measured",
            Self::Extrapolated => "extrapolated",
            Self::Skipped => "skipped",
            Self::DoesNotFit => "does-not-fit",
            Self::Failed => "failed",
        }
    }
}

pub struct Row {
    pub steps: u64,
    pub method: Method,
    pub status: Status,
    pub seconds: Option<f64>,
    pub runs: Option<u64>,
    pub peak_bytes: Option<f64>,
    pub rank: Option<u64>,
    /// The largest distance from the reference, relative to max|y|.
    pub error: Option<f64>,
    pub reference: Option<Method>,
    pub note: String,
}

impl Row {
    fn new(case: Case, status: Status, note: String) -> Self {
        Self {
            steps: case.steps,
            method: case.method,
            status,
            seconds: None,
            runs: None,
            peak_bytes: None,
            rank: None,
            error: None,
            reference: None,
            note,
        }
    }
}

/// The exact method with which `method` shares most of its code.
pub fn family(method: Method) -> Method {
    match method {
        Method::FftBini => Method::Fft,
        Method::QttBini => Method::Qtt,
        other => other,
    }
}

pub struct Sweep {
    pub alpha: f64,
    pub mass: f64,
    /// By rising steps.
    pub rows: Vec<Row>,
    /// Each method's measurement with the most steps.
    largest: HashMap<Method, (u64, Measurement)>,
}

impl Sweep {
    pub fn new(alpha: f64, mass: f64) -> Self {
        Self {
            alpha,
            mass,
            rows: Vec::new(),
            largest: HashMap::new(),
        }
    }

    pub fn has_measurement(&self) -> bool {
        !self.largest.is_empty()
    }

    pub fn methods(&self) -> Vec<Method> {
        super::distinct(&Vec::from_iter(self.rows.iter().map(|row| row.method)))
    }

    pub fn rows_of(&self, method: Method) -> impl Iterator<Item = &Row> + Clone {
        self.rows.iter().filter(move |row| row.method == method)
    }

    /// Adds a row for each method, at more steps than any row so far.
    pub fn add(&mut self, steps: u64, methods: &[Method], args: &Args) -> Result<()> {
        let (alpha, mass) = (self.alpha, self.mass);
        let case = |method, is_reference| Case {
            method,
            alpha,
            mass,
            steps,
            is_reference,
        };
        let run = |case: Case| {
            let may_run = family(case.method) != Method::Fft || steps <= args.dense_limit;
            may_run.then(|| case.run()).transpose()
        };
        let outcomes =
            (methods.iter().map(|&method| run(case(method, false)))).collect::<Result<Vec<_>>>()?;

        // A tighter tolerance would not change the dense result, so the timed one serves.
        let dense = (methods.iter().position(|&method| method == Method::Fft))
            .and_then(|k| outcomes[k].as_ref()?.as_ref().ok().cloned());
        let mut references =
            HashMap::<_, _>::from_iter(dense.map(|dense| (Method::Fft, Some(dense))));
        let mut reference_for = |timed: Method| {
            for other in REFERENCES
                .into_iter()
                .filter(|&other| other != family(timed))
            {
                let reference = match references.entry(other) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(run(case(other, true))?.and_then(Outcome::ok)),
                };
                // A method may hand over to another, even to the one that was timed.
                if (reference.as_ref()).is_some_and(|ran| family(ran.method) != family(timed)) {
                    return Result::Ok(reference.clone());
                }
            }
            Ok(None)
        };
        for (&method, outcome) in methods.iter().zip(outcomes) {
            let timed = case(method, false);
            let row = match outcome {
                None => self.extrapolate(timed),
                Some(Err(Miss::DoesNotFit(cause))) => Row::new(timed, Status::DoesNotFit, cause),
                Some(Err(Miss::Failed(cause))) => Row::new(timed, Status::Failed, cause),
                Some(Ok(measured)) => {
                    let row = compared(timed, &measured, reference_for(measured.method)?.as_ref());
                    self.largest.insert(method, (steps, measured));
                    row
                }
            };
            self.rows.push(row);
        }
        Ok(())
    }

    /// Scales a dense method's last measurement: the time as n log n, and the memory as n.
    fn extrapolate(&self, case: Case) -> Row {
        let base = self.largest.get(&case.method);
        let Some((steps, base)) = base.filter(|(steps, _)| *steps >= LEAST_BASE) else {
            return Row::new(case, Status::Skipped, "above --dense-limit".into());
        };
        let (from, to) = (*steps as f64, case.steps as f64);
        let bytes = (base.memory).map(|(idle, peak)| idle + (peak - idle) * to / from);
        let fits = (bytes.zip(available_memory())).is_some_and(|(bytes, free)| bytes < free as f64);
        match bytes {
            _ if fits || case.steps <= ALWAYS_EXTRAPOLATED => Row {
                seconds: Some(base.seconds * (to * to.ln()) / (from * from.ln())),
                peak_bytes: bytes,
                ..Row::new(
                    case,
                    Status::Extrapolated,
                    format!("from {}", units::steps(*steps)),
                )
            },
            Some(bytes) => {
                let note = format!("needs {}, extrapolated", units::bytes(bytes));
                Row::new(case, Status::DoesNotFit, note)
            }
            None => Row::new(case, Status::Skipped, "above --dense-limit".into()),
        }
    }
}

fn compared(case: Case, measured: &Measurement, reference: Option<&Measurement>) -> Row {
    let distance = |reference: &Measurement| {
        let gaps = (measured.values.iter().zip(&reference.values)).map(|(a, b)| (a - b).abs());
        gaps.fold(0.0, f64::max) / reference.max_abs.max(f64::MIN_POSITIVE)
    };
    let notes = [
        (measured.method != case.method).then(|| format!("ran {}", measured.method)),
        (reference.is_none()).then(|| "no other algorithm gave a reference".into()),
    ];
    let note = Vec::from_iter(notes.into_iter().flatten()).join("; ");
    Row {
        seconds: Some(measured.seconds),
        runs: Some(measured.runs),
        peak_bytes: measured.memory.map(|(_, peak)| peak),
        rank: measured.rank,
        error: reference.map(distance),
        reference: reference.map(|reference| reference.method),
        ..Row::new(case, Status::Measured, note)
    }
}
