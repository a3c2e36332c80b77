//! Long work, away from the interpreter.
//!
//! A job runs on a thread pool of its own, while the calling thread waits without the GIL, watches
//! for signals and makes the job's calls into Python. So callbacks run one at a time in the
//! caller's context, no worker ever takes the GIL, and a callback may start another job.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The longest that a signal waits.
pub const PATIENCE: Duration = Duration::from_millis(30);
/// So many values take less time than a job takes to start.
const FEW: usize = 64;
/// The stack of a program's main thread.
const STACK_BYTES: usize = 8 << 20;
const MOST_IDLE_POOLS: usize = 4;

/// Each with the process that started it, since a fork inherits no threads.
static IDLE_POOLS: Mutex<Vec<(u32, ThreadPool)>> = Mutex::new(Vec::new());

type Call = Box<dyn FnOnce(Python<'_>) -> PyResult<()> + Send>;

enum Message {
    Call(Call),
    Done,
}

/// A job's line to the thread that started it.
#[derive(Clone)]
pub struct Caller {
    sender: Sender<Message>,
    has_left: Arc<AtomicBool>,
}

impl Caller {
    /// Has the calling thread do this. There is no answer once an exception has ended its wait.
    pub fn ask<T: Send + 'static>(
        &self,
        call: impl FnOnce(Python<'_>) -> PyResult<T> + Send + 'static,
    ) -> Option<T> {
        let (reply, answer) = mpsc::sync_channel(1);
        let call: Call = Box::new(move |py| call(py).map(|value| _ = reply.send(value)));
        self.sender.send(Message::Call(call)).ok()?;
        answer.recv().ok()
    }

    fn has_left(&self) -> bool {
        self.has_left.load(Ordering::Relaxed)
    }

    /// A progress callback that cancels work for which nobody waits.
    pub fn progress(&self) -> impl Fn(f64) -> ControlFlow<()> + Send + Sync + use<> {
        let caller = self.clone();
        move |_| match caller.has_left() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }
}

/// The lock is only taken with the GIL, so Python never forks while it is held.
fn idle_pools(_: Python<'_>) -> MutexGuard<'static, Vec<(u32, ThreadPool)>> {
    IDLE_POOLS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn take_pool(py: Python<'_>) -> PyResult<ThreadPool> {
    while let Some((owner, pool)) = idle_pools(py).pop() {
        if owner == std::process::id() {
            return Ok(pool);
        }
        std::mem::forget(pool);
    }
    let pool = ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))
}

/// Does the work as a job. After an exception it returns at once, and the job winds down alone.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Caller) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let ((sender, messages), (deliver, outcome)) = (mpsc::channel(), mpsc::channel());
    let (pool, has_left) = (take_pool(py)?, Arc::new(AtomicBool::new(false)));
    let caller = Caller {
        sender,
        has_left: has_left.clone(),
    };
    pool.spawn(move || {
        _ = deliver.send(catch_unwind(AssertUnwindSafe(|| work(&caller))));
        _ = caller.sender.send(Message::Done);
    });
    serve(py, messages).inspect_err(|_| has_left.store(true, Ordering::Relaxed))?;
    let mut idle = idle_pools(py);
    if idle.len() < MOST_IDLE_POOLS {
        idle.push((std::process::id(), pool));
    }
    drop(idle);
    let outcome = outcome.recv().expect("the job delivers before it is done");
    outcome.unwrap_or_else(|panic| resume_unwind(panic))
}

fn serve(py: Python<'_>, mut messages: Receiver<Message>) -> PyResult<()> {
    loop {
        let messages = &mut messages;
        match py.detach(move || messages.recv_timeout(PATIENCE)) {
            Ok(Message::Done) => return Ok(()),
            Ok(Message::Call(call)) => call(py)?,
            Err(_) => {}
        }
        py.check_signals()?;
    }
}

/// Applies a quick function to every input: as a job on all cores, unless they are few.
pub fn map<I, O>(
    py: Python<'_>,
    inputs: Vec<I>,
    function: impl Fn(I) -> PyResult<O> + Send + Sync + 'static,
) -> PyResult<Vec<O>>
where
    I: Copy + Send + Sync + 'static,
    O: Copy + Default + Send + 'static,
{
    if inputs.len() <= FEW {
        return inputs.into_iter().map(function).collect();
    }
    crate::arrays::require_memory((inputs.len() * size_of::<O>()) as u128)?;
    run(py, move |caller| {
        let mut outputs = vec![O::default(); inputs.len()];
        let fill = |(outputs, inputs): (&mut [O], &[I])| {
            if caller.has_left() {
                return Err(PyKeyboardInterrupt::new_err(()));
            }
            let mut pairs = outputs.iter_mut().zip(inputs);
            pairs.try_for_each(|(output, &input)| function(input).map(|value| *output = value))
        };
        let chunks = outputs.par_chunks_mut(FEW).zip(inputs.par_chunks(FEW));
        chunks.try_for_each(fill).map(|()| outputs)
    })
}
