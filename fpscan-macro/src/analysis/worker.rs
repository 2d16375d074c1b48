//! The thread on which the macro reads Rust.
//!
//! The compiler's tokens die with each call of a macro, and its stack is small. A thread that reads
//! text has neither limit, so the crate and the library are read once for all the functions.

use std::sync::mpsc::{self, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};

use fpscan_rust::Alone;

use super::compilation::Compilation;

const STACK_SIZE: usize = 256 << 20;
/// After this many questions the thread is replaced, which frees what it has kept. An editor calls
/// the macro without end.
const MAX_QUESTIONS: usize = 2000;

type Job = Box<dyn FnOnce(&mut State) + Send>;

/// What the thread keeps. Each part is made when it is first needed.
#[derive(Default)]
pub struct State {
    alone: Option<Alone>,
    compilation: Option<Option<Compilation>>,
}

impl State {
    pub fn alone(&mut self) -> &Alone {
        self.alone.get_or_insert_default()
    }

    pub fn compilation(&mut self) -> Option<&mut Compilation> {
        self.compilation
            .get_or_insert_with(Compilation::read)
            .as_mut()
    }
}

pub struct Worker {
    jobs: Option<Sender<Job>>,
    questions: usize,
}

impl Worker {
    /// No two calls of the macro may overlap, as [`Self::ask`] changes how all tokens are made.
    pub fn lock() -> MutexGuard<'static, Self> {
        static WORKER: Mutex<Worker> = Mutex::new(Worker {
            jobs: None,
            questions: 0,
        });
        WORKER.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` too if the thread fails.
    pub fn ask<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut State) -> Option<T> + Send + 'static,
    ) -> Option<T> {
        self.questions += 1;
        if self.jobs.is_none() || self.questions.is_multiple_of(MAX_QUESTIONS) {
            self.jobs = start();
        }
        let (jobs, (answer, answers)) = (self.jobs.as_ref()?, mpsc::channel());
        // Left to itself, `proc_macro2` would ask the compiler, which answers only this thread.
        proc_macro2::fallback::force();
        let sent = jobs.send(Box::new(move |state| _ = answer.send(work(state))));
        let answer = sent.ok().and_then(|()| answers.recv().ok());
        proc_macro2::fallback::unforce();
        if answer.is_none() {
            self.jobs = None;
        }
        answer?
    }
}

fn start() -> Option<Sender<Job>> {
    let (sender, jobs) = mpsc::channel::<Job>();
    let work = move || {
        let mut state = State::default();
        jobs.iter().for_each(|job| job(&mut state));
    };
    let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
    thread.spawn(work).ok().map(|_| sender)
}
