//! Name resolution.

use super::{Def, Import, Index, ModuleId, Reader};
use crate::rust::by_example::CRATE;
use crate::rust::consts;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Type,
    Value,
}

/// Crates whose functions stand for those of std, so that their source is not read.
const MODELLED: [&str; 5] = ["std", "libm", "num_traits", "arrayvec", "smallvec"];

/// One resolution. Imports may form cycles, so it keeps the look-ups that it is inside of.
struct Search<'a, 'b> {
    index: &'a mut Index,
    reader: &'a mut Option<Reader<'b>>,
    inside: Vec<(ModuleId, Namespace, String)>,
    steps: usize,
}

impl Index {
    /// What `path` names in `module`. A dependency is read when a path first leads into it.
    pub fn resolve(
        &mut self,
        reader: &mut Option<Reader>,
        module: ModuleId,
        path: &[String],
        namespace: Namespace,
    ) -> Option<Def> {
        let key = (module, namespace, path.join("::"));
        if let Some(known) = self.resolved.get(&key) {
            return known.clone();
        }
        let mut search = Search {
            index: self,
            reader,
            inside: Vec::new(),
            steps: 20_000,
        };
        let found = search.path(module, path, namespace);
        let found = if search.steps == 0 {
            Some(Def::Opaque)
        } else {
            found
        };
        self.resolved.insert(key, found.clone());
        found
    }

    /// The module that `self` names.
    fn named_module(&self, mut module: ModuleId) -> ModuleId {
        while let (true, Some(parent)) = (
            self.modules[module.0].is_body,
            self.modules[module.0].parent,
        ) {
            module = parent;
        }
        module
    }

    pub(super) fn ancestors(&self, module: ModuleId) -> impl Iterator<Item = ModuleId> {
        std::iter::successors(Some(module), |module| self.modules[module.0].parent)
    }
}

impl Search<'_, '_> {
    fn path(&mut self, module: ModuleId, path: &[String], namespace: Namespace) -> Option<Def> {
        let of = |at: usize| {
            if at + 1 == path.len() {
                namespace
            } else {
                Namespace::Type
            }
        };
        let root = self.index.ancestors(module).last()?;
        let (mut def, used) = match &**path.first()? {
            "" => {
                let name = path.get(1)?;
                let found = self.dependency(module, name);
                (found.or_else(|| self.within(root, name, of(1), false))?, 2)
            }
            "crate" => (Def::Module(root), 1),
            name if let Some(krate) = name.strip_prefix(CRATE) => (
                Def::Module((*self.index.roots.get(krate.parse::<usize>().ok()?)?)?),
                1,
            ),
            "self" | "super" => (Def::Module(self.index.named_module(module)), 0),
            name => (self.lexical(module, name, of(0))?, 1),
        };
        for (at, name) in path.iter().enumerate().skip(used) {
            def = match (def, &**name) {
                (def, "self") => def,
                (Def::Module(inner), "super") => {
                    Def::Module(self.index.named_module(self.index.modules[inner.0].parent?))
                }
                (def, name) => self.child(def, name, of(at), false)?,
            };
        }
        Some(def)
    }

    fn child(&mut self, def: Def, name: &str, namespace: Namespace, public: bool) -> Option<Def> {
        match def {
            Def::Module(module) => self.within(module, name, namespace, public),
            Def::Adt(adt) if adt.is_enum => {
                let at = adt
                    .variants
                    .iter()
                    .position(|variant| variant.name == name)?;
                Some(Def::Variant(adt, at))
            }
            Def::External(mut path) => {
                let is_shared =
                    path[0] == "std" && (name != "Result" || path.ends_with(&["result".into()]));
                let is_shared = is_shared && !path.ends_with(&["atomic".into()]);
                path.push(name.to_owned());
                let known = self.index.std_type(name).filter(|_| is_shared);
                Some(known.map_or(Def::External(path), Def::Adt))
            }
            _ => None,
        }
    }

    /// The first name of a path.
    fn lexical(&mut self, module: ModuleId, name: &str, namespace: Namespace) -> Option<Def> {
        let mut scope = module;
        loop {
            if let Some(found) = self.within(scope, name, namespace, false) {
                return Some(found);
            }
            match &self.index.modules[scope.0] {
                inner if inner.is_body => scope = inner.parent?,
                _ => break,
            }
        }
        if matches!(name, "Option" | "Result" | "Some" | "None" | "Ok" | "Err") {
            return self.within(Index::PRELUDE, name, namespace, false);
        }
        (namespace == Namespace::Type).then(|| self.dependency(module, name))?
    }

    fn dependency(&mut self, module: ModuleId, name: &str) -> Option<Def> {
        let krate = self.index.crates.get(self.index.modules[module.0].krate);
        let listed = krate.and_then(|krate| krate.dependencies.iter().find(|(n, _)| n == name));
        let listed = listed.and_then(|(_, at)| Some((*at, self.index.crates.get(*at)?)));
        let real = match listed {
            Some((_, krate)) => krate.name.replace('-', "_"),
            None if matches!(name, "core" | "alloc") => "std".to_owned(),
            None => name.to_owned(),
        };
        if MODELLED.contains(&&*real) {
            return Some(Def::External(vec![real]));
        }
        let at = listed?.0;
        self.index.load(at, self.reader).map(Def::Module)
    }

    /// A name that a module defines or imports; only a `pub` one if `public`.
    fn within(
        &mut self,
        module: ModuleId,
        name: &str,
        namespace: Namespace,
        public: bool,
    ) -> Option<Def> {
        let scope = &self.index.modules[module.0];
        if let Some((def, is_public)) = scope.names.get(&(namespace, name.to_owned())) {
            return (*is_public || !public).then(|| def.clone());
        }
        let key = (module, namespace, name.to_owned());
        self.steps = self.steps.checked_sub(1)?;
        if self.inside.contains(&key) {
            return None;
        }
        let imports = scope.imports.get(name).cloned().unwrap_or_default();
        let globs = scope.globs.clone();
        let is_seen = |import: &&Import| import.is_public || !public;
        self.inside.push(key);
        let mut found = (imports.iter().filter(is_seen))
            .find_map(|import| self.import(module, &import.path, namespace));
        // An import that leads nowhere still hides the names of the globs and the prelude.
        let is_lost = |search: &mut Self, import: &Import| {
            [Namespace::Type, Namespace::Value]
                .iter()
                .all(|other| search.import(module, &import.path, *other).is_none())
        };
        if found.is_none() && self.inside.len() == 1 && imports.iter().any(|i| is_lost(self, i)) {
            found = Some(Def::Opaque);
        }
        let found = found.or_else(|| {
            (globs.iter().filter(is_seen)).find_map(|glob| self.glob(module, glob, name, namespace))
        });
        self.inside.pop();
        found
    }

    /// The paths of `use` start at the crate's root in the 2015 edition.
    fn import(&mut self, module: ModuleId, path: &[String], namespace: Namespace) -> Option<Def> {
        let root = self.index.ancestors(module).last()?;
        let is_relative = matches!(&**path.first()?, "self" | "super");
        self.path(module, path, namespace).or_else(|| {
            (root != module && !is_relative).then(|| self.path(root, path, namespace))?
        })
    }

    fn glob(
        &mut self,
        module: ModuleId,
        glob: &Import,
        name: &str,
        namespace: Namespace,
    ) -> Option<Def> {
        let source = self.import(module, &glob.path, Namespace::Type)?;
        let public = match &source {
            Def::Module(from) => !self.index.ancestors(module).any(|around| around == *from),
            Def::External(path) => {
                let is_there = match &**path.last()? {
                    "consts" => consts::contains(name),
                    "f32" | "f64" => name == "consts",
                    "ops" => name.starts_with("Range") && self.index.std_type(name).is_some(),
                    _ => false,
                };
                is_there.then_some(false)?
            }
            _ => false,
        };
        self.child(source, name, namespace, public)
    }
}
