//! Searches a method as it is used: called again and again, or after many calls of another.

use fpscan_ir::finding::Damage;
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
/// The turns that a run needs to leap through every binade.
const LEAPING_TURNS: u64 = 600;
/// The work, in statements, with and without leaps; and how many inputs are drawn.
const LEAPING_WORK: u64 = 150_000;
const PLAIN_WORK: u64 = 30_000;
const RUNS: usize = 200;

/// Adds the causes of the damage that takes several calls.
pub fn search(function: &Function, options: &Options, settings: &Settings, causes: &mut Causes) {
    let Some(sequel) = function.usage.sequel.as_deref() else {
        return;
    };
    let calls = signs::as_float_operations(&sequel.function);
    let (program, checks) = (
        Program::new(&calls, Space::new(&calls, options.rounded_inputs)),
        Checks::of(&calls),
    );
    let mut domain = Domain::new(&program, if function.surveyed { 0 } else { sequel.times });
    let (most, turns, work) = match program.can_leap_sums() {
        true => (MOST_CALLS, LEAPING_TURNS, LEAPING_WORK),
        false => (MOST_RUN, 4 * MOST_RUN as u64, PLAIN_WORK),
    };
    let times = program.space.slots_of(sequel.times);
    domain.slots[times.start].hi = most;
    domain.sources[times].fill(Source::Range);
    let work = if function.surveyed || options.effort == Effort::Quick {
        work
    } else {
        4 * work
    };

    let mut referee = Referee::new(&program, &checks, &domain, settings);
    referee.sequel = Some(sequel);
    let mut search = Search::new(referee, &vec![true; checks.list.len()]);
    (search.wants_witnesses, search.turns) = (false, turns);
    search.seek_harm();
    search.sample(RUNS, work);
    search.descend(RUNS / 4, work / 4);

    let in_method = |find: Find| Find {
        site: sequel.sites[find.site.index()],
        ..find
    };
    for Cause {
        shows,
        began,
        mut damage,
        ..
    } in search.referee.causes.take()
    {
        if let Damage::Endless { site, .. }
        | Damage::Panic {
            site: Some(site), ..
        } = &mut damage
        {
            *site = sequel.sites[site.index()];
        }
        let (shows, began) = (in_method(shows), began.map(in_method));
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
