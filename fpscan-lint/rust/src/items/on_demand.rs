//! The modules of the library that are marked `#[on_demand]`. Most programs need few of them, and the
//! macro, which runs unoptimised, would spend most of its time on the rest.

use std::cell::RefCell;

use super::imports::Names;
use super::{Collector, Items, ModuleId, Position};
use crate::name::Name;
use crate::syntax::{self, RawItem};

const MARK: &str = "on_demand";

/// A `mod` whose items are yet to be read, and where it is written.
pub(super) struct Postponed(RawItem, Position);

impl Collector<'_> {
    /// Leaves the items of `module` for later if it asks for that, and tells whether it does.
    pub(super) fn postpone(&self, module: ModuleId, item: &RawItem, at: &Position) -> bool {
        if !self.krate.is_library || syntax::find_attribute(&item.attrs, MARK).is_none() {
            return false;
        }
        let postponed = Postponed(item.clone(), at.clone());
        (self.items.module(module).postponed).set(Some(Box::new(postponed)));
        let mut by_trait = self.items.store.postponed_impls.borrow_mut();
        for name in syntax::attribute_words(&item.attrs, MARK) {
            by_trait.entry(name).or_default().push(module);
        }
        true
    }
}

impl<'a> Items<'a> {
    /// The names of a module, which is read now if it was left for later.
    pub(super) fn names(self, id: ModuleId) -> &'a RefCell<Names> {
        let module = self.module(id);
        if let Some(postponed) = module.postponed.take() {
            let (Postponed(item, mut at), mut collector) =
                (*postponed, Collector::new(self, module.krate));
            collector.fill_module(id, &item, &mut at);
            collector.finish();
        }
        &module.names
    }

    /// Reads the modules that list a trait in their mark.
    pub(super) fn demand_impls_of(self, name: Name) {
        let modules = self.store.postponed_impls.borrow_mut().remove(&name);
        for module in modules.unwrap_or_default() {
            self.names(module);
        }
    }
}

#[cfg(test)]
impl Items<'_> {
    /// Reads all that was left for later, and gives each such module with the traits in its mark.
    pub fn demand_all(self) -> Vec<(ModuleId, Vec<Name>)> {
        let ids = (0..).take_while(|at| *at < self.store.modules.len());
        ids.filter_map(|at| {
            let id = ModuleId(at as u32);
            let postponed = self.module(id).postponed.take()?;
            let traits = syntax::attribute_words(&postponed.0.attrs, MARK);
            self.module(id).postponed.set(Some(postponed));
            self.names(id);
            Some((id, traits))
        })
        .collect()
    }
}
