//! Analysis and the search for repairs, on many threads.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::{Result, anyhow};
use fpscan_lint::rust::Project;
use fpscan_lint::{
    Analysis, FileId, Function, Level, Options, Outline, Sources, Span, analyze, heed_callers,
    output, repair,
};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use rayon::ThreadPool;
use rayon::prelude::*;

use crate::args::Args;
use crate::load::{Home, Loaded, Subject};

/// How long work goes on before a progress bar is worth showing.
const PATIENCE: Duration = Duration::from_millis(500);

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
        loaded: &Loaded,
        options: &[Options],
        args: &Args,
    ) -> Result<Vec<Analysis>> {
        let Loaded {
            sources, subjects, ..
        } = loaded;
        self.is_finishing.store(true, Ordering::Relaxed);
        self.progress.bar.set_length(subjects.len() as u64);
        let (ask, requests) = mpsc::channel();
        let work = move || {
            // Functions differ widely in cost, so each is a task of its own.
            let each = || subjects.par_iter().zip(options).with_max_len(1);
            let analyse = |(it, options): (&Subject, _)| {
                self.progress
                    .analysis(&it.analysis, &it.function, options)
                    .clone()
            };
            let mut analyses: Vec<_> = each().map(analyse).collect();
            heed_callers(
                &Vec::from_iter(subjects.iter().map(|it| &*it.function)),
                &mut analyses,
            );
            if args.wants_repairs() {
                let is_shown = has_own_warning(subjects, &analyses, options, sources);
                each()
                    .zip(&mut analyses)
                    .zip(is_shown)
                    .filter(|it| it.1)
                    .for_each(|(((subject, options), analysis), _)| {
                        let reader = Remote {
                            subject,
                            sources,
                            ask: &ask,
                        };
                        repair::search(
                            &subject.function,
                            analysis,
                            options,
                            &repair::Origin::in_workspace(&reader),
                        );
                        if args.html.is_some() {
                            repair::profile(&subject.function, analysis);
                        }
                    });
            }
            analyses
        };
        let analyses = std::thread::scope(|scope| {
            // Owned here, so that a panic hangs up on the workers and does not leave them waiting.
            let requests = requests;
            let workers = scope.spawn(|| self.pool.install(work));
            loop {
                match requests.recv_timeout(PATIENCE) {
                    // A fault of the front end costs one function its repairs.
                    Ok(request) => _ = catch_unwind(AssertUnwindSafe(|| request(&loaded.projects))),
                    Err(mpsc::RecvTimeoutError::Timeout) => {}
                    Err(mpsc::RecvTimeoutError::Disconnected) => break,
                }
                self.progress.show_if_slow();
            }
            workers.join()
        });
        self.progress.bar.finish_and_clear();
        analyses.map_err(|_| anyhow!(crate::BUG))
    }
}

/// For each subject, whether it has a warning that is no repeat of another's.
fn has_own_warning(
    subjects: &[Subject],
    analyses: &[Analysis],
    options: &[Options],
    sources: &Sources,
) -> Vec<bool> {
    let harmed = (0..subjects.len()).filter(|it| !analyses[*it].harms.is_empty());
    let diagnose = |at: usize| {
        output::diagnose(&subjects[at].function, &analyses[at], &options[at], sources)
            .into_iter()
            .map(move |it| (at, it))
    };
    let (all, mut found) = (
        Vec::from_iter(harmed.flat_map(diagnose)),
        vec![false; subjects.len()],
    );
    for ((at, diagnostic), is_repeat) in all.iter().zip(output::repeats(all.iter().map(|it| &it.1)))
    {
        found[*at] |= !is_repeat && diagnostic.level() >= Level::Warning;
    }
    found
}

/// Work for the thread that parsed the Rust projects, which cannot leave it.
type Request<'a> = Box<dyn FnOnce(&[Project]) + Send + 'a>;

/// Reads a subject for its repairs, by asking that thread.
struct Remote<'r, 'a> {
    subject: &'a Subject,
    sources: &'a Sources,
    ask: &'r Sender<Request<'a>>,
}

impl<'a> Remote<'_, 'a> {
    fn ask<T: Send + 'a>(
        &self,
        work: impl FnOnce(&Project, &Function) -> Option<T> + Send + 'a,
    ) -> Option<T> {
        let (Home::Project(index), function) = (self.subject.home, &*self.subject.function) else {
            return None;
        };
        let (answer, answers) = mpsc::channel();
        self.ask
            .send(Box::new(move |projects| {
                _ = answer.send(work(&projects[index], function))
            }))
            .ok()?;
        answers.recv().ok()?
    }
}

impl repair::Reader for Remote<'_, '_> {
    fn text(&self, file: FileId) -> &str {
        self.sources.text(file)
    }

    fn outline(&self, at: Span) -> Option<Arc<Outline>> {
        let sources = self.sources;
        self.ask(move |project, function| project.outline(function, at, sources))
            .map(Arc::new)
    }

    fn edited(&self, subject: Span, texts: Vec<(Span, String)>) -> Option<Function> {
        self.ask(move |project, function| project.edited(function, subject, &texts))
    }
}
