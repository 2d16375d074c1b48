//! Analysis and the search for repairs, on many threads.

use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use fpscan_lint::{Analysis, Function, Language, Options, Sources, analyze, fpcore, repair};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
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

/// The analysis of each subject, under the options of the same index.
pub fn analyze_all(loaded: &mut Loaded, options: &[Options], args: &Args) -> Result<Vec<Analysis>> {
    let Loaded {
        sources,
        projects,
        subjects,
        ..
    } = loaded;
    let (sources, subjects) = (&*sources, &*subjects);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let jobs = args
        .jobs
        .map_or(cores, |jobs| jobs.get().into())
        .min(subjects.len().max(1));
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(jobs)
        .stack_size(crate::STACK_SIZE)
        .build()?;
    let is_no_std = |subject: &Subject| match subject.home {
        Home::Project(index) => projects[index].is_no_std(&subject.function),
        Home::Program(_) => false,
    };
    let no_std: Vec<_> = subjects.iter().map(is_no_std).collect();
    let style = ProgressStyle::with_template("{prefix:>12.cyan.bold} [{bar:25}] {pos}/{len}")?;
    let bar = ProgressBar::hidden()
        .with_style(style.progress_chars("=> "))
        .with_prefix("Checking");
    bar.set_length(subjects.len() as u64);

    let (ask, requests) = mpsc::channel();
    let progress = bar.clone();
    let check = move |index: usize| {
        let (subject, options) = (&subjects[index], &options[index]);
        let mut analysis = analyze(&subject.function, options);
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
        progress.inc(1);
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
        let workers = scope.spawn(|| pool.install(all));
        let start = Instant::now();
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
            if !args.quiet && start.elapsed() >= PATIENCE && bar.is_hidden() {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                bar.tick();
            }
        }
        workers.join()
    });
    bar.finish_and_clear();
    analyses.map_err(|_| anyhow!(crate::BUG))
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
