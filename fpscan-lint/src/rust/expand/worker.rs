//! The thread on which the macro lowers functions.
//!
//! The compiler's tokens die with each call of a macro, and its stack is small. A thread that reads
//! text has neither limit, so the library is read once for all the functions of a crate.

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};

use fpscan_ir::{Error, Function};
use fpscan_rust::Alone;

const STACK_SIZE: usize = 256 << 20;
/// After this many functions the thread is replaced, which frees what it has kept. An editor calls
/// the macro without end.
const MAX_FUNCTIONS: usize = 2000;

type Answer = Option<(Function, Vec<Error>)>;

pub struct Worker {
    channels: Option<(Sender<String>, Receiver<Answer>)>,
    functions: usize,
}

impl Worker {
    /// No two calls of the macro may overlap, as [`Self::lower`] changes how all tokens are made.
    pub fn lock() -> MutexGuard<'static, Self> {
        static WORKER: Mutex<Worker> = Mutex::new(Worker {
            channels: None,
            functions: 0,
        });
        WORKER.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn lower(&mut self, text: &str) -> Answer {
        self.functions += 1;
        if self.channels.is_none() || self.functions.is_multiple_of(MAX_FUNCTIONS) {
            self.channels = start();
        }
        let (texts, answers) = self.channels.as_ref()?;
        // Left to itself, `proc_macro2` would ask the compiler, which answers only this thread.
        proc_macro2::fallback::force();
        let answer = texts
            .send(text.into())
            .ok()
            .and_then(|()| answers.recv().ok());
        proc_macro2::fallback::unforce();
        if answer.is_none() {
            self.channels = None;
        }
        answer?
    }
}

fn start() -> Option<(Sender<String>, Receiver<Answer>)> {
    let ((send_text, texts), (send_answer, answers)) = (mpsc::channel::<String>(), mpsc::channel());
    let work = move || {
        let mut alone = None;
        texts.iter().try_for_each(|text| {
            send_answer
                .send(alone.get_or_insert_with(Alone::default).lower(&text))
                .ok()
        })
    };
    let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
    thread.spawn(work).ok().map(|_| (send_text, answers))
}
