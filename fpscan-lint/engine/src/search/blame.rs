//! Finds the operation that causes damage: the one whose exact execution heals it.

use fpscan_ir::{Kind, Path, Role, SiteId};

use super::confirm::Replayed;
use super::{Referee, Trial};
use crate::checks::Pitfall;
use crate::run::{Event, Replay};

/// How many operations are tried as the cause.
const SUSPECTS: usize = 4;

pub type Suspect = (SiteId, Pitfall, Event);

/// Tells whether a run with some operations made exact is rid of the damage.
pub type Cure<'c, 'a> = &'c dyn Fn(&Replayed<'a>) -> bool;

impl<'a> Referee<'a> {
    /// The operations of a run that can have damaged an output, or else its course. Those that lose
    /// most come first.
    pub(super) fn suspects_for(&self, replay: &Replay, output: Option<&Path>) -> Vec<Suspect> {
        let mut suspects = self.suspects(replay);
        if let Some(output) = output {
            let slicer = self.slicer();
            let (fed, control) = (slicer.of_output(output), slicer.of_control());
            let flips = slicer
                .of_sites(|site| replay.events.contains_key(&(site, Pitfall::UnstableBranch)));
            suspects.retain(|(site, pitfall, _)| {
                // A comparison does not count as flipped when its float is not finite.
                let can_steer = pitfall.is_fault() || flips.sites.contains(site);
                fed.sites.contains(site) || (can_steer && control.sites.contains(site))
            });
        }
        // What follows a stall is only its symptom.
        suspects.sort_by_key(|it| !replay.stalls.contains_key(&it.0));
        suspects
    }

    /// The first of the suspects that heals the damage.
    pub(super) fn healer(
        &mut self,
        trial: &Trial,
        replay: &Replay,
        suspects: &[Suspect],
        is_cured: Cure<'_, 'a>,
    ) -> Option<Suspect> {
        let mut heals = |site: SiteId| {
            let vars = self.slicer().of_sites(|it| it == site).vars;
            let heal = |healed: &mut Replay| {
                (healed.healed, healed.on_host) = (vars.clone(), replay.on_host)
            };
            !self.is_spent() && is_cured(&self.run(trial, Some(trial.way), heal))
        };
        suspects
            .iter()
            .take(SUSPECTS)
            .find(|it| heals(it.0))
            .cloned()
    }

    /// An earlier pitfall that heals the damage too, where that began.
    pub(super) fn beginning(
        &mut self,
        trial: &Trial,
        replay: &Replay,
        shows: SiteId,
        is_cured: Cure<'_, 'a>,
    ) -> Option<Suspect> {
        let (upstream, mut suspects) = (
            self.slicer().of_sites(|it| it == shows).sites,
            self.suspects(replay),
        );
        suspects.retain(|it| {
            it.0 != shows && it.1 != Pitfall::PrecisionLoss && upstream.contains(&it.0)
        });
        suspects.sort_by_key(|it| std::cmp::Reverse(it.2.time));
        let found = self.healer(trial, replay, &suspects, is_cured);
        // Two underflows may share the blame, as in 0 / 0.
        found.or_else(|| {
            suspects
                .into_iter()
                .find(|it| it.1 == Pitfall::Underflow && it.2.result.is_zero())
        })
    }

    /// Each operation of the run with its gravest pitfall, those that lose most first.
    fn suspects(&self, replay: &Replay) -> Vec<Suspect> {
        use Pitfall::*;
        let function = self.program.function;
        let is_checked = |site, pitfall| match pitfall {
            Underflow => function.site(site).role != Role::Hidden,
            _ => self.checks.at(site, pitfall).is_some(),
        };
        let mut ranked = Vec::new();
        for (&site, (loss, worst)) in replay.losses.iter().flatten() {
            let occurs = |pitfall| {
                Some((
                    pitfall,
                    replay
                        .events
                        .get(&(site, pitfall))
                        .filter(|_| is_checked(site, pitfall))?,
                ))
            };
            let stall = replay.stalls.get(&site);
            // An accumulator that stalls for long enough has no right bit, but the stall is the cause.
            let may_be_cause = |it: &Pitfall| stall.is_none() || it.kind().0 == Kind::Absorption;
            let candidates = Pitfall::ALL.into_iter().filter(may_be_cause);
            let gravest = candidates
                .filter_map(occurs)
                .max_by_key(|(it, _)| it.gravity());
            ranked.push(match (gravest, stall) {
                (Some((pitfall @ (RightAbsorbed | LeftAbsorbed), _)), Some(stall)) => (
                    loss.max(f64::from(function.precision.precision) / 2.0),
                    (site, pitfall, stall.clone()),
                ),
                // One term lost in one turn does not explain what a whole loop loses.
                (Some((RightAbsorbed | LeftAbsorbed, event)), None) if event.turn > 0 => {
                    (*loss, (site, PrecisionLoss, worst.clone()))
                }
                (Some((pitfall, event)), _) => (*loss, (site, pitfall, event.clone())),
                (None, _)
                    if *loss > 0.0
                        && loss.is_finite()
                        && function.site(site).role != Role::Hidden =>
                {
                    (*loss, (site, PrecisionLoss, worst.clone()))
                }
                _ => continue,
            });
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.2.time.cmp(&b.1.2.time)));
        ranked.into_iter().map(|(_, suspect)| suspect).collect()
    }
}
