//! Searches a function as it is used: called again and again, or with a caller's closures.

use fpscan_ir::finding::Damage;
use fpscan_ir::usage::{Sequel, Use};
use fpscan_ir::{Effort, Function, Options, Settings};

use crate::checks::Checks;
use crate::run::{Program, Space};
use crate::search::{Cause, Causes, Domain, Find, Referee, Search, Source};
use crate::signs;

/// The most calls where the search can leap over them: some hours of audio samples. An `f64` sum of so
/// many terms still has enough right bits.
const MOST_CALLS: f64 = (1 << 30) as f64;
/// The most where each must be run.
const MOST_RUN: f64 = 24.0;
/// The turns of a run, with and without leaps. One that leaps goes through every binade.
const LEAPING_TURNS: u64 = 600;
const PLAIN_TURNS: u64 = 100;
/// The work in a survey, in statements, with and without leaps; and how many inputs are drawn.
const LEAPING_WORK: u64 = 150_000;
const PLAIN_WORK: u64 = 30_000;
const RUNS: usize = 200;
/// The work with a caller's closures. It is the only search that such a function gets.
const CALLED_WORK: u64 = 150_000;
/// How many times as much a function with ranges gets.
const WITH_RANGES: u64 = 10;

/// Adds the causes of the damage that only a function's sequels show.
pub fn search(function: &Function, options: &Options, settings: &Settings, causes: &mut Causes) {
    for (index, sequel) in function.usage.sequels.iter().enumerate() {
        let in_function = |find: Find| Find {
            site: sequel.sites[find.site.index()],
            ..find
        };
        for Cause {
            shows,
            began,
            mut damage,
            ..
        } in causes_of(index, sequel, options, settings)
        {
            if let Damage::Endless { site, .. }
            | Damage::Panic {
                site: Some(site), ..
            } = &mut damage
            {
                *site = sequel.sites[site.index()];
            }
            let (shows, began) = (in_function(shows), began.map(in_function));
            if !causes.is_at(function, function.site(shows.site).span) {
                causes.add(
                    function,
                    Cause {
                        shows,
                        began,
                        damage,
                        has_pole: false,
                    },
                );
            }
        }
    }
}

fn causes_of(index: usize, sequel: &Sequel, options: &Options, settings: &Settings) -> Vec<Cause> {
    let function = signs::as_float_operations(&sequel.function);
    let program = Program::new(&function, Space::new(&function, options.rounded_inputs));
    let mut domain = Domain::new(
        &program,
        if function.surveyed {
            0
        } else {
            sequel.own_inputs
        },
    );
    let (mut turns, mut work, mut runs) = (PLAIN_TURNS, CALLED_WORK, RUNS);
    if let Use::Repeated(repetition) = &sequel.kind {
        let times = program.space.slots_of(repetition.times).start;
        (domain.slots[times].hi, domain.sources[times]) = (MOST_RUN, Source::Range);
        work = PLAIN_WORK;
        if program.can_leap_sums() {
            (domain.slots[times].hi, turns, work) = (MOST_CALLS, LEAPING_TURNS, LEAPING_WORK);
        }
    }
    if !function.surveyed && options.effort == Effort::Full {
        (work, runs) = (work * WITH_RANGES, runs * WITH_RANGES as usize);
    }
    let checks = Checks::of(&function);
    let mut referee = Referee::new(&program, &checks, &domain, settings);
    referee.sequel = Some((index, sequel));
    let mut search = Search::new(referee, &vec![true; checks.list.len()]);
    (search.wants_witnesses, search.turns) = (false, turns);
    search.seek_harm();
    search.sample(runs, work);
    search.seek_endless_loop(runs, work);
    search.descend(RUNS / 4, work / 4);
    search.judge_failed_guards();
    search.referee.causes.take()
}
