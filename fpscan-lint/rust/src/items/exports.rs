//! The paths by which another crate can name an item.

use foldhash::HashSet;

use super::{CrateId, DefId, Items, ModuleId, Namespace, Res, Visibility};
use crate::name::Name;

impl Items<'_> {
    /// The modules of a crate that other crates can name, the shallowest first, with their paths.
    pub fn public_modules(self, krate: CrateId) -> Vec<(ModuleId, String)> {
        let name = &self.krate(krate).about.name;
        let mut found = Vec::from_iter(self.root(krate).map(|it| (it, format!("::{name}"))));
        let mut seen = HashSet::from_iter(self.root(krate));
        let mut next = 0;
        while let Some((module, path)) = found.get(next).cloned() {
            let mut names: Vec<_> = {
                let names = self.names(module).borrow();
                let own = names.own.keys().map(|(name, _)| name);
                own.chain(names.imports.keys()).copied().collect()
            };
            names.sort_by_key(|it| it.text());
            for name in names {
                if let Some(Res::Module(inner)) = self.exported(module, name, Namespace::Type)
                    && self.module(inner).krate == krate
                    && seen.insert(inner)
                {
                    found.push((inner, format!("{path}::{name}")));
                }
            }
            next += 1;
        }
        found
    }

    /// Whether a module gives other crates an item, under the item's own name.
    pub fn exports(self, module: ModuleId, id: DefId) -> bool {
        let namespace = match self.def(id).as_function() {
            Some(_) => Namespace::Value,
            None => Namespace::Type,
        };
        self.exported(module, self.def(id).name, namespace) == Some(Res::Def(id))
    }

    fn exported(self, module: ModuleId, name: Name, namespace: Namespace) -> Option<Res> {
        let binding = self.lookup(module, name, namespace, module)?;
        (binding.visibility == Visibility::Public).then_some(binding.res)
    }
}
