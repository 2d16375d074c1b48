//! The causes of damage that a function has, each in its gravest form.

use fpscan_ir::finding::{Damage, Gravity};
use fpscan_ir::{Function, Span};

use super::Find;
use crate::checks::Pitfall;

/// The most causes that one function is warned of.
const MOST: usize = 6;

pub struct Cause {
    pub shows: Find,
    pub began: Option<Find>,
    pub damage: Damage,
    /// Whether other inputs fail the same check in real numbers too.
    pub has_pole: bool,
}

#[derive(Default)]
pub struct Causes {
    all: Vec<Cause>,
    /// The finds of those that have given way to graver ones.
    pub displaced: Vec<Find>,
}

impl Cause {
    fn spans<'a>(&'a self, function: &'a Function) -> impl Iterator<Item = Span> {
        let finds = [&self.shows].into_iter().chain(&self.began);
        finds.map(|it| function.site(it.site).span)
    }

    /// Whether one shows where the other does or began, or both are that one beginning in two parts of
    /// the result.
    fn is_of_one_fault(&self, other: &Self, function: &Function) -> bool {
        let span = |find: &Find| function.site(find.site).span;
        let shows_in = |a: &Self, b: &Self| b.spans(function).any(|it| it == span(&a.shows));
        let [ours, theirs] = [self, other].map(|it| span(&it.shows));
        let is_twin = match (&self.damage, &other.damage, &self.began, &other.began) {
            (
                Damage::Wrong { output: a, .. },
                Damage::Wrong { output: b, .. },
                Some(ours),
                Some(theirs),
            ) => a != b && span(ours) == span(theirs),
            _ => false,
        };
        let is_one_formula = function.surveyed && (ours.contains(theirs) || theirs.contains(ours));
        shows_in(self, other) || shows_in(other, self) || is_twin || is_one_formula
    }

    /// Of finite results, a stall says most, and any other pitfall more than a loss of precision.
    fn rank(&self) -> impl Ord {
        let (gravity, has_stalled) = (
            self.damage.gravity(),
            matches!(self.damage, Damage::Wrong { stalled: true, .. }),
        );
        (
            gravity.max(Gravity::NoDigit),
            has_stalled,
            self.shows.pitfall != Pitfall::PrecisionLoss,
            gravity,
        )
    }
}

impl Causes {
    /// Whether there is no room for a cause of that gravity.
    pub fn is_full(&self, gravity: Gravity) -> bool {
        self.all
            .iter()
            .filter(|it| it.damage.gravity() >= gravity)
            .count()
            >= MOST
    }

    /// A fault of the formula and a pole of the problem do not stand in for each other.
    pub fn add(&mut self, function: &Function, mut new: Cause) {
        let span = |it: &Cause| function.site(it.shows.site).span;
        let is_inherent = new.damage.is_inherent();
        let is_its_opposite = |it: &Cause| {
            it.damage.is_inherent() != is_inherent
                && span(it) == span(&new)
                && it.shows.pitfall == new.shows.pitfall
        };
        // But one check has one witness, and that of the formula's fault is the harder to think of.
        match self.all.iter().position(is_its_opposite) {
            Some(at) if is_inherent => return self.all[at].has_pole = true,
            Some(at) => new.has_pole = self.all.remove(at).damage.is_inherent(),
            None => {}
        }
        let is_alike = |it: &Cause| it.damage.is_inherent() == is_inherent;
        if self
            .all
            .iter()
            .any(|it| is_alike(it) && it.is_of_one_fault(&new, function) && it.rank() >= new.rank())
        {
            return self.displace(new);
        }
        let is_milder = |it: &mut Cause| is_alike(it) && it.is_of_one_fault(&new, function);
        for milder in Vec::from_iter(self.all.extract_if(.., is_milder)) {
            new.has_pole |= milder.has_pole;
            self.displace(milder);
        }
        self.all.push(new);
    }

    fn displace(&mut self, cause: Cause) {
        // A pitfall that does no harm is shown by a run that does not panic.
        let returns = !matches!(cause.damage, Damage::Panic { .. });
        let finds = cause.began.into_iter().chain([cause.shows]);
        self.displaced
            .extend(finds.filter(|it| returns && !it.pitfall.is_unlisted()));
    }

    /// Whether a cause shows at that place, or began there.
    pub fn is_at(&self, function: &Function, span: Span) -> bool {
        self.all
            .iter()
            .any(|it| it.spans(function).any(|own| own == span))
    }

    /// Takes the causes out, the gravest first.
    pub fn take(&mut self) -> Vec<Cause> {
        self.all
            .sort_by_key(|it| std::cmp::Reverse(it.damage.gravity()));
        for mild in self.all.split_off(MOST.min(self.all.len())) {
            self.displace(mild);
        }
        for cause in &mut self.all {
            // What magnifies an underflow is not worth naming.
            let is_vague = matches!(
                cause.shows.pitfall,
                Pitfall::Amplification | Pitfall::PrecisionLoss
            );
            if let Some(first) = cause
                .began
                .take_if(|it| is_vague && it.pitfall == Pitfall::Underflow)
            {
                let vague = std::mem::replace(&mut cause.shows, first);
                self.displaced
                    .extend(Some(vague).filter(|it| !it.pitfall.is_unlisted()));
            }
        }
        std::mem::take(&mut self.all)
    }
}
