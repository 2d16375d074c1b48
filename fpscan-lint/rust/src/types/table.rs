//! Inference variables, and unification.

use super::{Head, Ty, VarKind};

#[derive(Clone, Copy)]
struct Slot {
    /// The variable itself.
    var: Ty,
    value: Option<Ty>,
    /// Code that was not read may decide it, so it must not get a default.
    is_doubtful: bool,
}

#[derive(Default)]
pub struct Table {
    slots: Vec<Slot>,
    /// What each changed slot held before.
    undo: Vec<(usize, Slot)>,
    /// How often an unknown type was taken to match a known one.
    pub guesses: u32,
}

/// A state of the table to go back to.
#[derive(Clone, Copy)]
pub struct Snapshot {
    slots: usize,
    undo: usize,
}

impl Table {
    pub fn fresh(&mut self, kind: VarKind) -> Ty {
        let var = Ty::leaf(Head::Var(self.slots.len() as u32, kind));
        self.slots.push(Slot {
            var,
            value: None,
            is_doubtful: false,
        });
        var
    }

    /// Every variable that has no value.
    pub fn all_open(&self) -> Vec<Ty> {
        let open = self.slots.iter().filter(|slot| slot.value.is_none());
        open.map(|slot| slot.var).collect()
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            slots: self.slots.len(),
            undo: self.undo.len(),
        }
    }

    pub fn roll_back(&mut self, to: Snapshot) {
        for (at, old) in self.undo.drain(to.undo..).rev() {
            self.slots[at] = old;
        }
        self.slots.truncate(to.slots);
    }

    /// A count that grows whenever something is learnt.
    pub fn progress(&self) -> usize {
        self.undo.len()
    }

    fn change(&mut self, var: u32, change: impl FnOnce(&mut Slot)) {
        let slot = &mut self.slots[var as usize];
        self.undo.push((var as usize, *slot));
        change(slot);
    }

    /// What is known of a type's head.
    pub fn shallow(&self, mut ty: Ty) -> Ty {
        while let Head::Var(var, _) = ty.head()
            && let Some(value) = self.slots[var as usize].value
        {
            ty = value;
        }
        ty
    }

    /// All that is known of a type.
    pub fn resolve(&self, ty: Ty) -> Ty {
        let ty = self.shallow(ty);
        if ty.has_vars() && !ty.args().is_empty() {
            ty.map(|inner| self.resolve(inner))
        } else {
            ty
        }
    }

    /// The variables of a type that are still open.
    pub fn open_vars(&self, ty: Ty, found: &mut Vec<Ty>) {
        let ty = self.shallow(ty);
        match ty.head() {
            Head::Var(..) if !found.contains(&ty) => found.push(ty),
            _ if ty.has_vars() => ty.args().iter().for_each(|it| self.open_vars(*it, found)),
            _ => {}
        }
    }

    /// Notes that unread code may decide the variables of a type.
    pub fn doubt(&mut self, ty: Ty) {
        let ty = self.shallow(ty);
        match ty.head() {
            Head::Var(var, _) if !self.slots[var as usize].is_doubtful => {
                self.change(var, |slot| slot.is_doubtful = true);
            }
            _ if ty.has_vars() => ty.args().iter().for_each(|it| self.doubt(*it)),
            _ => {}
        }
    }

    /// Whether any part of a type is unknown, or may be decided by unread code.
    pub fn is_in_doubt(&self, ty: Ty) -> bool {
        self.resolve(ty).any(&mut |it| match it.head() {
            Head::Var(var, _) => self.slots[var as usize].is_doubtful,
            head => head == Head::Unknown,
        })
    }

    /// Makes two types equal. If that fails, the table may be left half changed.
    pub fn unify(&mut self, a: Ty, b: Ty) -> bool {
        let (a, b) = (self.shallow(a), self.shallow(b));
        match (a.head(), b.head()) {
            _ if a == b && !a.has_unknown() => true,
            (Head::Var(var, VarKind::General), _) => self.bind(var, b),
            (_, Head::Var(var, VarKind::General)) => self.bind(var, a),
            (Head::Unknown, _) | (_, Head::Unknown) => {
                self.guesses += 1;
                self.doubt(a);
                self.doubt(b);
                true
            }
            // The newer variable points to the older, which keeps chains short.
            (Head::Var(x, ours), Head::Var(y, theirs)) => {
                ours == theirs
                    && if x < y {
                        self.bind(y, a)
                    } else {
                        self.bind(x, b)
                    }
            }
            (Head::Var(var, _), _) => is_same_class(a, b) && self.bind(var, b),
            (_, Head::Var(var, _)) => is_same_class(a, b) && self.bind(var, a),
            // A bound that was not read, or the order of those that were, tells no two apart.
            (Head::Dyn, Head::Dyn) if a.args().len() != b.args().len() => {
                self.unify(a.arg(0), b.arg(0))
            }
            (ours, theirs) => {
                let mut pairs = a.args().iter().zip(b.args());
                ours == theirs
                    && a.args().len() == b.args().len()
                    && pairs.all(|(a, b)| self.unify(*a, *b))
            }
        }
    }

    fn bind(&mut self, var: u32, ty: Ty) -> bool {
        let is_itself = &mut |it: Ty| matches!(it.head(), Head::Var(other, _) if other == var);
        let ty = self.resolve(ty);
        if ty.has_vars() && ty.any(is_itself) {
            return false;
        }
        if self.slots[var as usize].is_doubtful {
            self.doubt(ty);
        }
        self.change(var, |slot| slot.value = Some(ty));
        true
    }

    /// Gives up on a variable.
    pub fn make_unknown(&mut self, var: Ty) {
        if let Head::Var(var, _) = self.shallow(var).head() {
            self.change(var, |slot| slot.value = Some(Ty::unknown()));
        }
    }
}

fn is_same_class(a: Ty, b: Ty) -> bool {
    (a.is_float() && b.is_float()) || (a.is_integer() && b.is_integer())
}

/// A quick test that never says no where a pattern with parameters can be made equal to `ty`.
pub fn may_match(pattern: Ty, ty: Ty) -> bool {
    match (pattern.head(), ty.head()) {
        (Head::Param(..) | Head::Projection(_), _) | (Head::Dyn, Head::Dyn) => true,
        (_, Head::Var(_, VarKind::General) | Head::Unknown) => true,
        (_, Head::Var(..)) => is_same_class(pattern, ty),
        (ours, theirs) => {
            let mut pairs = pattern.args().iter().zip(ty.args());
            ours == theirs
                && pattern.args().len() == ty.args().len()
                && pairs.all(|(a, b)| may_match(*a, *b))
        }
    }
}
