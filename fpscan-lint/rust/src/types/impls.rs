//! Finds the impls that may be for a type.

use std::cell::RefCell;

use foldhash::HashMap;

use super::table::may_match;
use super::{Db, Head, Lowering, Ty};
use crate::items::{CrateId, DefId};
use crate::name::Name;

#[derive(Default)]
pub(super) struct Index {
    of_traits: RefCell<HashMap<DefId, Impls>>,
    inherent: RefCell<HashMap<CrateId, Impls>>,
    members: RefCell<HashMap<(CrateId, Head), ByMember>>,
}

/// The inherent impls of one type, by what they hold. Each is a position in [`Impls::all`].
#[derive(Default)]
struct ByMember {
    named: HashMap<Name, Vec<usize>>,
    /// Those that may have any member.
    incomplete: Vec<usize>,
    /// How many have been looked at.
    seen: usize,
}

/// The impls of one trait, or the inherent impls of one crate.
#[derive(Default)]
struct Impls {
    all: Vec<(DefId, Ty)>,
    /// Positions in `all`, by the head of the type that the impl is for.
    by_head: HashMap<Head, Vec<usize>>,
    /// Those that may be for any type.
    blanket: Vec<usize>,
    /// How many of those written with each name of the trait have been looked at.
    seen: HashMap<Name, usize>,
    /// The store's revision when they last were; of inherent impls, how many have been.
    revision: usize,
}

impl Impls {
    /// `header` is what a goal is matched with.
    fn add(&mut self, id: DefId, self_ty: Ty, header: Ty) {
        let list = match self_ty.head() {
            // An impl for a type that was not read is for no type that was.
            Head::Unknown => return,
            Head::Param(..) | Head::Projection(_) => &mut self.blanket,
            head => self.by_head.entry(head).or_default(),
        };
        list.push(self.all.len());
        self.all.push((id, header));
    }

    fn matching(&self, self_ty: Ty, goal: Ty) -> Vec<DefId> {
        let fits = |(id, header): &(DefId, Ty)| may_match(*header, goal).then_some(*id);
        if let Head::Var(..) = self_ty.head() {
            return self.all.iter().filter_map(fits).collect();
        }
        let positions = self.by_head.get(&self_ty.head()).into_iter().flatten();
        positions
            .chain(&self.blanket)
            .filter_map(|at| fits(&self.all[*at]))
            .collect()
    }
}

impl Db<'_> {
    /// The impls that may meet a goal. Only crates that have been read are searched: by the orphan
    /// rule, an impl is in the crate of its trait or of one of its types.
    pub fn impls_for(self, goal: Ty) -> Vec<DefId> {
        let Head::Trait(id) = goal.head() else {
            return Vec::new();
        };
        let index = &self.answers.impls.of_traits;
        let edit = |change: &mut dyn FnMut(&mut Impls) -> usize| {
            change(index.borrow_mut().entry(id).or_default())
        };
        // To read a header may read another crate, or come back here.
        while edit(&mut |it| std::mem::replace(&mut it.revision, self.revision()))
            != self.revision()
        {
            for name in self.impl_names(self.def(id).name) {
                while let Some(next) =
                    self.impl_written_with(name, edit(&mut |it| *it.seen.entry(name).or_default()))
                {
                    edit(&mut |it| {
                        *it.seen
                            .entry(name)
                            .and_modify(|seen| *seen += 1)
                            .or_default()
                    });
                    if let Some(header) = self.header_if_of(next, id) {
                        index
                            .borrow_mut()
                            .entry(id)
                            .or_default()
                            .add(next, header.arg(0), header);
                    }
                }
            }
        }
        index
            .borrow()
            .get(&id)
            .map(|it| it.matching(goal.arg(0), goal))
            .unwrap_or_default()
    }

    fn header_if_of(self, implementation: DefId, wanted: DefId) -> Option<Ty> {
        let path = self.def(implementation).as_impl()?.trait_path.as_ref()?;
        let named = Lowering::new(self, implementation).trait_named(path, path.segments.len());
        (named == Some(wanted)).then(|| self.trait_ref(implementation))?
    }

    /// The inherent impls that may be for a type.
    pub fn inherent_impls(self, ty: Ty) -> Vec<DefId> {
        let found = self.index_inherent(ty).and_then(|owner| {
            Some(
                self.answers
                    .impls
                    .inherent
                    .borrow()
                    .get(&owner)?
                    .matching(ty, ty),
            )
        });
        found.unwrap_or_default()
    }

    /// Those of them that may have a function or a constant of that name.
    pub fn inherent_impls_with(self, ty: Ty, name: Name) -> Vec<DefId> {
        let Some(owner) = self.index_inherent(ty) else {
            return Vec::new();
        };
        let Index {
            inherent, members, ..
        } = &self.answers.impls;
        let next = || {
            let seen = members
                .borrow_mut()
                .entry((owner, ty.head()))
                .or_default()
                .seen;
            let inherent = inherent.borrow();
            let impls = inherent.get(&owner)?;
            let at = *impls.by_head.get(&ty.head())?.get(seen)?;
            Some((at, impls.all[at].0))
        };
        while let Some((at, id)) = next() {
            let names = self.members(id).names();
            let mut members = members.borrow_mut();
            let index = members.entry((owner, ty.head())).or_default();
            index.seen += 1;
            match names {
                Some(names) => names.for_each(|it| index.named.entry(it).or_default().push(at)),
                None => index.incomplete.push(at),
            }
        }
        let (inherent, members) = (inherent.borrow(), members.borrow());
        let (Some(impls), Some(index)) = (inherent.get(&owner), members.get(&(owner, ty.head())))
        else {
            return Vec::new();
        };
        let positions = index.named.get(&name).into_iter().flatten();
        let each = positions.chain(&index.incomplete).chain(&impls.blanket);
        each.map(|at| impls.all[*at])
            .filter_map(|(id, header)| may_match(header, ty).then_some(id))
            .collect()
    }

    /// Brings the index up to date for the crate that has a type's inherent impls, and gives that crate.
    fn index_inherent(self, ty: Ty) -> Option<CrateId> {
        let owner = match (ty.head(), ty.arg(0).head()) {
            (Head::Adt(id), _) | (Head::Dyn, Head::Trait(id)) => {
                self.module(self.def(id).module).krate
            }
            (Head::Var(..) | Head::Param(..) | Head::Ref(_) | Head::Unknown, _) => return None,
            _ => self.std(),
        };
        self.root(owner);
        let (index, written) = (
            &self.answers.impls.inherent,
            &self.krate(owner).inherent_impls,
        );
        loop {
            let seen = index.borrow_mut().entry(owner).or_default().revision;
            let Some(next) = written.borrow().get(seen).copied() else {
                break;
            };
            index.borrow_mut().entry(owner).or_default().revision += 1;
            let self_ty = self.declared(next);
            index
                .borrow_mut()
                .entry(owner)
                .or_default()
                .add(next, self_ty, self_ty);
        }
        Some(owner)
    }
}
