//! The order in which each engine's stages run, and their budgets.

use super::checks::Checks;
use super::run::{Program, Space};
use super::search::{Find, Referee, Search};
use crate::finding::{Analysis, Harm, Stage, Verdict};
use crate::ir::Function;
use crate::options::{Effort, Options, Settings};

pub fn decide(
    function: &Function,
    options: &Options,
    settings: &Settings,
    analysis: &mut Analysis,
) -> Result<(), &'static str> {
    let mut checks = Checks::of(function);
    let program = Program::new(function, Space::new(function, options.rounded_inputs));
    let unit = if options.effort == Effort::Quick {
        4_000
    } else {
        100_000
    };
    let mut search = Search::new(
        &program,
        &checks,
        Referee::new(&program, &checks, settings),
        vec![true; checks.list.len()],
        true,
    );
    search.sample(400, unit);
    search.sample_long_runs(100, 2 * unit);
    search.descend(200, 2 * unit);
    let Referee { finds, causes, .. } = search.referee;
    let mut confirm = |Find {
                           site,
                           pitfall,
                           witness,
                       }| {
        let index = checks
            .at(site, pitfall)
            .unwrap_or_else(|| checks.add(site, pitfall));
        let check = &mut checks.list[index];
        (check.verdict, check.decided_by, check.site, check.witness) =
            (Verdict::Confirmed, Some(Stage::Search), site, Some(witness));
        index
    };
    finds.into_iter().for_each(|find| _ = confirm(find));
    analysis.harms = causes
        .into_iter()
        .map(|it| Harm {
            shows: confirm(it.shows),
            began: it.began.map(&mut confirm),
            damage: it.damage,
        })
        .collect();
    analysis.checks = checks.list;
    Ok(())
}
