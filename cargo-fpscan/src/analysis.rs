//! Analysis and the search for repairs, on many threads.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::{Result, anyhow};
use fpscan_lint::{
    Analysis, Function, Language, Options, Sources, analyze, fpcore, heed_callers, repair,
};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use rayon::ThreadPool;
use rayon::prelude::*;

use crate::args::Args;
use crate::load::{Home, Loaded, Subject};

/// How long work goes on before a progress bar is worth showing.
const PATIENCE: Duration = Duration::from_millis(500);

/// Asks the thread that parsed a Rust function to lower it again from an edited text.
struct Request<'a> {
    project: usize,
    function: &'a Function,
    text: String,
    answer: Sender<Option<Function>>,
}

/// The threads, and the bar that shows how far they are.
pub struct Analysts {
    pool: ThreadPool,
    /// It works while functions are lowered, and has a thread less: lowering is what all wait for.
    early: Option<ThreadPool>,
    is_finishing: Arc<AtomicBool>,
    progress: Progress,
}

#[derive(Clone)]
struct Progress {
    bar: ProgressBar,
    /// `None` if it is never to be shown.
    patience: Option<Duration>,
}

impl Progress {
    fn analysis<'a>(
        &self,
        slot: &'a OnceLock<Analysis>,
        function: &Function,
        options: &Options,
    ) -> &'a Analysis {
        slot.get_or_init(|| {
            let analysis = analyze(function, options);
            self.bar.inc(1);
            self.show_if_slow();
            analysis
        })
    }

    fn show_if_slow(&self) {
        if self.bar.is_hidden() && self.patience.is_some_and(|time| self.bar.elapsed() >= time) {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            self.bar.tick();
        }
    }
}

impl Analysts {
    pub fn new(args: &Args) -> Result<Self> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let jobs = args
            .jobs
            .map_or(cores, |jobs| usize::from(jobs.get()).min(4 * cores));
        let pool_of = |threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .stack_size(crate::STACK_SIZE)
                .build()
        };
        let style = ProgressStyle::with_template("{prefix:>12.cyan.bold} [{bar:25}] {pos}/{len}")?;
        let bar = ProgressBar::hidden()
            .with_style(style.progress_chars("=> "))
            .with_prefix("Checking");
        bar.set_length(0);
        let patience = match std::env::var("CARGO_TERM_PROGRESS_WHEN").as_deref() {
            _ if args.quiet => None,
            Ok("never") => None,
            Ok("always") => Some(Duration::ZERO),
            _ => Some(PATIENCE),
        };
        Ok(Self {
            pool: pool_of(jobs)?,
            early: (jobs > 1).then(|| pool_of(jobs - 1)).transpose()?,
            is_finishing: Arc::default(),
            progress: Progress { bar, patience },
        })
    }

    /// Starts on a function while others are still being lowered, if there is a thread to spare.
    pub fn start(&self, subject: &Subject, options: Options) {
        self.progress.bar.inc_length(1);
        if let Some(early) = &self.early {
            let (slot, function, progress) = (
                subject.analysis.clone(),
                subject.function.clone(),
                self.progress.clone(),
            );
            let is_finishing = self.is_finishing.clone();
            early.spawn(move || {
                if !is_finishing.load(Ordering::Relaxed) {
                    progress.analysis(&slot, &function, &options);
                }
            });
        }
    }

    /// The analysis of each subject, under the options of the same index, with its repairs.
    pub fn finish(
        &self,
        loaded: &mut Loaded,
        options: &[Options],
        args: &Args,
    ) -> Result<Vec<Analysis>> {
        let Loaded {
            sources,
            projects,
            subjects,
            ..
        } = loaded;
        let (sources, subjects) = (&*sources, &*subjects);
        self.is_finishing.store(true, Ordering::Relaxed);
        let is_no_std = |subject: &Subject| match subject.home {
            Home::Project(index) => projects[index].is_no_std(&subject.function),
            Home::Program(_) => false,
        };
        let no_std: Vec<_> = subjects.iter().map(is_no_std).collect();
        self.progress.bar.set_length(subjects.len() as u64);

        let (ask, requests) = mpsc::channel();
        let check = move |index: usize| {
            let (subject, options) = (&subjects[index], &options[index]);
            let mut analysis = self
                .progress
                .analysis(&subject.analysis, &subject.function, options)
                .clone();
            if args.wants_repairs() && repair::is_worth_trying(&analysis) {
                let relower = |text: &str| relower(subject, text, args, &ask);
                let origin = repair::Origin::new(sources.text(subject.function.file()), &relower);
                repair::search(
                    &subject.function,
                    &mut analysis,
                    options,
                    &origin.no_std(no_std[index]),
                );
            }
            analysis
        };
        let analyses = std::thread::scope(|scope| {
            // Owned here, so that a panic hangs up on the workers and does not leave them waiting.
            let requests = requests;
            // Functions differ widely in cost, so each is a task of its own.
            let all = move || {
                (0..subjects.len())
                    .into_par_iter()
                    .with_max_len(1)
                    .map(check)
                    .collect()
            };
            let workers = scope.spawn(|| self.pool.install(all));
            loop {
                match requests.recv_timeout(PATIENCE) {
                    Ok(Request {
                        project,
                        function,
                        text,
                        answer,
                    }) => {
                        // The worker waits for this, so it cannot have hung up.
                        let _ = answer.send(projects[project].relower(function, &text));
                    }
                    Err(mpsc::RecvTimeoutError::Timeout) => {}
                    Err(mpsc::RecvTimeoutError::Disconnected) => break,
                }
                self.progress.show_if_slow();
            }
            workers.join()
        });
        self.progress.bar.finish_and_clear();
        let mut analyses: Vec<_> = analyses.map_err(|_| anyhow!(crate::BUG))?;
        heed_callers(
            &Vec::from_iter(subjects.iter().map(|it| &*it.function)),
            &mut analyses,
        );
        Ok(analyses)
    }
}

fn relower<'a>(
    subject: &'a Subject,
    text: &str,
    args: &Args,
    ask: &Sender<Request<'a>>,
) -> Option<Function> {
    match subject.home {
        Home::Project(project) => {
            let (answer, answers) = mpsc::channel();
            ask.send(Request {
                project,
                function: &subject.function,
                text: text.into(),
                answer,
            })
            .ok()?;
            answers.recv().ok()?
        }
        Home::Program(index) => {
            let mut sources = Sources::default();
            let file = sources
                .add("".as_ref(), text.into(), Language::FpCore)
                .ok()?;
            fpcore::read(&sources, file, args.precision)
                .0
                .into_iter()
                .nth(index)
        }
    }
}
