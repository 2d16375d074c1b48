//! What names and paths mean.
//!
//! Nothing is resolved ahead of time. A lookup follows imports as it meets them, and one that
//! comes back to itself gives up on that way.

use std::rc::Rc;

use foldhash::HashSet;

use super::imports::{Binding, Import};
use super::{AdtKind, CrateId, DefId, Edition, Items, ModuleId, Namespace, Res, Style, Visibility};
use crate::macros::CRATE;
use crate::macros::builtin::Builtin;
use crate::name::Name;

const PRIMITIVES: [&str; 17] = [
    "f32", "f64", "bool", "char", "str", "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16",
    "i32", "i64", "i128", "isize",
];

/// The longest chain of imports that is followed.
const MAX_LOOKUPS: usize = 200;

fn primitive(name: Name) -> Option<Res> {
    PRIMITIVES
        .contains(&name.text())
        .then_some(Res::Primitive(name))
}

impl Items<'_> {
    /// What the longest start of a path names, and how many segments that is. The rest are members
    /// of a type or a trait.
    pub fn resolve(
        self,
        module: ModuleId,
        names: &[Name],
        is_absolute: bool,
        namespace: Namespace,
    ) -> Option<(Res, usize)> {
        let namespace_at = |at: usize| {
            if at + 1 == names.len() {
                namespace
            } else {
                Namespace::Type
            }
        };
        let first = *names.first()?;
        let mut res = self.start(module, first, is_absolute, namespace_at(0))?;
        let mut used = 1;
        while let Some(name) = names.get(used) {
            match (self.member_of(res, *name, namespace_at(used)), res) {
                (Some(found), _) => (res, used) = (found, used + 1),
                // After `use std::f32;`, the type is still meant by what the module lacks.
                (None, Res::Module(_)) => {
                    return Some((primitive(first).filter(|_| used == 1)?, 1));
                }
                (None, _) => break,
            }
        }
        match (res, names) {
            (Res::Module(_), [only]) => Some((primitive(*only).unwrap_or(res), used)),
            _ => Some((res, used)),
        }
    }

    pub fn resolve_path(
        self,
        module: ModuleId,
        path: &syn::Path,
        namespace: Namespace,
    ) -> Option<(Res, usize)> {
        let names: smallvec::SmallVec<[_; 4]> =
            path.segments.iter().map(|it| Name::of(&it.ident)).collect();
        self.resolve(module, &names, path.leading_colon.is_some(), namespace)
    }

    /// What a path names, if none of it is a member of a type.
    pub fn resolve_whole(
        self,
        module: ModuleId,
        path: &syn::Path,
        namespace: Namespace,
    ) -> Option<Res> {
        let (res, used) = self.resolve_path(module, path, namespace)?;
        (used == path.segments.len()).then_some(res)
    }

    /// An item of std, by a path such as `ops::Add`.
    pub fn in_std(self, path: &str, namespace: Namespace) -> Option<Res> {
        let (modules, last) = path.rsplit_once("::")?;
        let root = Res::Module(self.root(self.std())?);
        let step = |res, name| self.member_of(res, Name::new(name), Namespace::Type);
        self.member_of(
            modules.split("::").try_fold(root, step)?,
            Name::new(last),
            namespace,
        )
    }

    /// What the first segment of a path means.
    fn start(
        self,
        module: ModuleId,
        name: Name,
        is_absolute: bool,
        namespace: Namespace,
    ) -> Option<Res> {
        let krate = self.module(module).krate;
        match name.text() {
            "crate" => self.root(krate).map(Res::Module),
            "self" if namespace == Namespace::Type => Some(Res::Module(self.named_module(module))),
            "super" => self.member_of(Res::Module(self.named_module(module)), name, namespace),
            text if text.starts_with(CRATE) => {
                self.crate_root(CrateId(text[CRATE.len()..].parse().ok()?))
            }
            _ if !is_absolute => self.in_scope(module, name, namespace),
            _ if self.krate(krate).about.edition == Edition::Rust2015 => {
                self.at_root(krate, name, namespace)
            }
            _ => self.crate_root(self.dependency(krate, name)?),
        }
    }

    /// In edition 2015, a path that is absolute or in a `use` starts at the crate's root.
    fn at_root(self, krate: CrateId, name: Name, namespace: Namespace) -> Option<Res> {
        let own = self.member_of(Res::Module(self.root(krate)?), name, namespace);
        own.or_else(|| self.crate_root(self.dependency(krate, name)?))
    }

    fn crate_root(self, krate: CrateId) -> Option<Res> {
        self.store.crates.get(krate.0)?;
        Some(self.root(krate).map_or(Res::Unknown, Res::Module))
    }

    /// What `name` means after a module or an enum.
    pub fn member_of(self, owner: Res, name: Name, namespace: Namespace) -> Option<Res> {
        match owner {
            Res::Module(module) if name == "super" => {
                Some(Res::Module(self.named_module(self.module(module).parent?)))
            }
            Res::Module(module) => {
                let found = self
                    .lookup(module, name, namespace, module)
                    .map(|it| it.res);
                found.or_else(|| self.beyond_root(module, name, namespace))
            }
            Res::Def(id) => {
                let adt = self
                    .def(id)
                    .as_adt()
                    .filter(|it| it.kind == AdtKind::Enum)?;
                let at = adt.variants.iter().position(|it| it.name == name)?;
                let fits = match namespace {
                    Namespace::Type => true,
                    Namespace::Value => adt.variants[at].style != Style::Named,
                    Namespace::Macro => false,
                };
                fits.then_some(Res::Variant(id, at))
            }
            Res::Unknown => Some(Res::Unknown),
            _ => None,
        }
    }

    /// What a crate's root has besides its items.
    fn beyond_root(self, module: ModuleId, name: Name, namespace: Namespace) -> Option<Res> {
        let (id, krate) = (self.module(module).krate, self.crate_of(module));
        if self.module(module).parent.is_some() {
            return None;
        }
        match (namespace, krate.behind) {
            (_, Some(real)) => self.member_of(self.crate_root(real)?, name, namespace),
            (Namespace::Macro, _) if id == self.std() => Builtin::named(name).map(Res::Builtin),
            (Namespace::Macro, _) if matches!(&*krate.about.name, "paste" | "pastey") => {
                Some(Res::Builtin(Builtin::Paste))
            }
            _ => krate.about.is_macro.then_some(Res::Unknown),
        }
    }

    /// What a name alone means in a module or a block.
    pub fn in_scope(self, module: ModuleId, name: Name, namespace: Namespace) -> Option<Res> {
        let names = self.names(module);
        if let Some(known) = names.borrow().memo.in_scope.get(&(name, namespace)) {
            return *known;
        }
        let (found, is_final) = self.watching_cycles(module, || {
            let outermost = self.named_module(module);
            for scope in self.ancestors(module) {
                let found = self.lookup(scope, name, namespace, scope).map(|it| it.res);
                let is_builtin = || self.in_prelude(module, name, namespace).is_some();
                // A file that could not be read is taken not to redefine `f32` or `Some`.
                let is_guess = found == Some(Res::Unknown)
                    && !self.names(scope).borrow().imports.contains_key(&name)
                    && !self.names(scope).borrow().unread.contains(&name);
                if found.is_some() && !(is_guess && is_builtin()) {
                    return found;
                }
                if scope == outermost {
                    break;
                }
            }
            self.in_prelude(module, name, namespace)
        });
        if is_final {
            names
                .borrow_mut()
                .memo
                .in_scope
                .insert((name, namespace), found);
        }
        found
    }

    /// Runs a lookup, and tells whether its answer can be kept.
    fn watching_cycles<T>(self, module: ModuleId, look: impl FnOnce() -> T) -> (T, bool) {
        let before = self.store.cycles.get();
        let found = look();
        let is_whole = self.store.cycles.get() == before || self.store.lookups.borrow().is_empty();
        (found, is_whole && self.crate_of(module).is_complete.get())
    }

    fn prelude(self, module: ModuleId) -> Option<Res> {
        let path = match self.crate_of(module).about.edition {
            Edition::Rust2015 => "prelude::rust_2015",
            Edition::Rust2018 => "prelude::rust_2018",
            Edition::Rust2021 => "prelude::rust_2021",
            Edition::Rust2024 => "prelude::rust_2024",
        };
        self.in_std(path, Namespace::Type)
    }

    /// The names that every module sees: crates, std's prelude, macros and primitive types.
    fn in_prelude(self, module: ModuleId, name: Name, namespace: Namespace) -> Option<Res> {
        let krate = self.module(module).krate;
        if namespace == Namespace::Macro {
            let used = self.krate(krate).macro_crates.borrow().clone();
            let used = used
                .into_iter()
                .rev()
                .filter_map(|it| self.dependency(krate, it));
            let found = used
                .chain([self.std()])
                .filter_map(|it| self.member_of(self.crate_root(it)?, name, namespace));
            return found.into_iter().find(|res| *res != Res::Unknown);
        }
        let as_crate = || {
            let is_type = namespace == Namespace::Type && name != "self";
            self.crate_root(self.dependency(krate, name).filter(|_| is_type)?)
        };
        as_crate()
            .or_else(|| self.member_of(self.prelude(module)?, name, namespace))
            .or_else(|| primitive(name).filter(|_| namespace == Namespace::Type))
    }

    /// A name of a module. Only the globs that `from` can see are followed.
    pub(super) fn lookup(
        self,
        module: ModuleId,
        name: Name,
        namespace: Namespace,
        from: ModuleId,
    ) -> Option<Binding> {
        let (names, key) = (self.names(module), (name, namespace));
        let sees_all = {
            let names = names.borrow();
            if let Some(own) = names.own.get(&key) {
                return Some(*own);
            }
            let is_seen =
                |glob: &&Rc<Import>| from == module || self.is_visible(glob.visibility, from);
            let has_more = names.imports.contains_key(&name)
                || names.has_unread_file
                || names.unread.contains(&name);
            if !has_more && !names.globs.iter().any(|glob| is_seen(&glob)) {
                return None;
            }
            if let Some(known) = names.memo.lookups.get(&key) {
                return *known;
            }
            from == module || names.globs.iter().all(|glob| is_seen(&glob))
        };
        let under_way = &self.store.lookups;
        let this = (module, name, namespace);
        let repeats = under_way.borrow().iter().filter(|it| **it == this).count();
        if repeats > 0 || under_way.borrow().len() > MAX_LOOKUPS {
            self.store.cycles.set(self.store.cycles.get() + 1);
            if repeats != 1 || !names.borrow().imports.contains_key(&name) {
                return None;
            }
            // An import does not see itself: the first `quat` of `use quat::quat` may be a glob's.
            under_way.borrow_mut().push(this);
            let found = self.through_globs(module, name, namespace, from);
            under_way.borrow_mut().pop();
            return found;
        }
        let (found, is_final) = self.watching_cycles(module, || {
            under_way.borrow_mut().push(this);
            let found = self.imported(module, name, namespace, from);
            under_way.borrow_mut().pop();
            found
        });
        if is_final && sees_all {
            names.borrow_mut().memo.lookups.insert(key, found);
        }
        found
    }

    fn imported(
        self,
        module: ModuleId,
        name: Name,
        namespace: Namespace,
        from: ModuleId,
    ) -> Option<Binding> {
        let names = self.names(module);
        let unknown = |visibility| Binding {
            res: Res::Unknown,
            visibility,
        };
        let imports = names.borrow().imports.get(&name).cloned();
        for import in imports.iter().flatten() {
            let (visibility, cycles) = (import.visibility, self.store.cycles.get());
            match self.import_target(module, import, namespace) {
                Some(res) => return Some(Binding { res, visibility }),
                // In `use mat2::mat2;`, the first name is not what the import itself brings in.
                None if self.store.cycles.get() != cycles => {}
                None if self.is_broken(module, import, name, namespace) => {
                    return Some(unknown(visibility));
                }
                None => {}
            }
        }
        if names.borrow().unread.contains(&name) || names.borrow().has_unread_file {
            return Some(unknown(Visibility::Public));
        }
        self.through_globs(module, name, namespace, from)
    }

    fn through_globs(
        self,
        module: ModuleId,
        name: Name,
        namespace: Namespace,
        from: ModuleId,
    ) -> Option<Binding> {
        let mut doubt = None;
        for (target, visibility) in self.globs(module).iter().copied() {
            let found = match target {
                _ if !self.is_visible(visibility, from) => None,
                Res::Module(target) => self.lookup(target, name, namespace, module).or_else(|| {
                    let res = self.beyond_root(target, name, namespace)?;
                    Some(Binding { res, visibility })
                }),
                other => {
                    (self.member_of(other, name, namespace)).map(|res| Binding { res, visibility })
                }
            };
            let Some(found) = found.filter(|it| self.is_visible(it.visibility, module)) else {
                continue;
            };
            let visibility = self.narrower(visibility, found.visibility);
            // Two globs that both have the name must agree, so a known item beats a doubt.
            match found.res {
                res @ Res::Unknown => doubt = Some(Binding { res, visibility }),
                res => return Some(Binding { res, visibility }),
            }
        }
        doubt
    }

    /// Whether an import leads nowhere in any namespace, so that what it names was not read.
    fn is_broken(self, module: ModuleId, import: &Import, name: Name, tried: Namespace) -> bool {
        let is_own = |namespace| {
            self.names(module)
                .borrow()
                .own
                .contains_key(&(name, namespace))
        };
        let others = [Namespace::Type, Namespace::Value, Namespace::Macro];
        let leads_somewhere = |it: &Namespace| {
            *it != tried && (is_own(*it) || self.import_target(module, import, *it).is_some())
        };
        // While its crate is being read, what it names may still come.
        self.crate_of(module).is_complete.get() && !others.iter().any(leads_somewhere)
    }

    fn import_target(self, module: ModuleId, import: &Import, namespace: Namespace) -> Option<Res> {
        let krate = self.module(module).krate;
        if import.is_module && namespace != Namespace::Type {
            return None;
        }
        let (first, rest) = import.path.split_first()?;
        if import.is_crate {
            return self.crate_root(self.dependency(krate, *first)?);
        }
        let is_old = self.krate(krate).about.edition == Edition::Rust2015;
        let of_first = if rest.is_empty() {
            namespace
        } else {
            Namespace::Type
        };
        let start = self.start(module, *first, import.is_absolute || is_old, of_first);
        let mut res =
            start.or_else(|| primitive(*first).filter(|_| of_first == Namespace::Type))?;
        for (at, name) in rest.iter().enumerate() {
            let namespace = if at + 1 == rest.len() {
                namespace
            } else {
                Namespace::Type
            };
            res = self.member_of(res, *name, namespace)?;
        }
        Some(res)
    }

    /// What the globs of a module import from.
    fn globs(self, module: ModuleId) -> Rc<[(Res, Visibility)]> {
        let names = self.names(module);
        if let Some(known) = &names.borrow().memo.globs {
            return known.clone();
        }
        // A glob's own path may come from an earlier glob, but not from itself.
        let key = (module, Name::new("*"), Namespace::Type);
        let is_complete = self.crate_of(module).is_complete.get();
        let (globs, mut targets) = (names.borrow().globs.clone(), Vec::new());
        if self.store.lookups.borrow().contains(&key) {
            self.store.cycles.set(self.store.cycles.get() + 1);
            return names.borrow().globs_so_far.clone().into();
        }
        let outer = self.store.lookups.replace(Vec::new());
        let in_globs = outer.iter().filter(|it| it.1 == key.1).copied();
        *self.store.lookups.borrow_mut() = in_globs.chain([key]).collect();
        let mut waiting: Vec<_> = globs.iter().collect();
        loop {
            let before = waiting.len();
            waiting.retain(|glob| {
                let target = match glob.path.is_empty() {
                    true => self.root(self.module(module).krate).map(Res::Module),
                    false => self.import_target(module, glob, Namespace::Type),
                };
                let found = target.map(|target| (target, glob.visibility));
                names.borrow_mut().globs_so_far.extend(found);
                target.is_none()
            });
            if waiting.len() == before || waiting.is_empty() {
                break;
            }
        }
        self.store.lookups.replace(outer);
        targets.append(&mut names.borrow_mut().globs_so_far);
        if is_complete {
            targets.extend(waiting.iter().map(|glob| (Res::Unknown, glob.visibility)));
        }
        let targets: Rc<[_]> = targets.into();
        if is_complete {
            names.borrow_mut().memo.globs = Some(targets.clone());
        }
        targets
    }

    /// The traits whose methods can be called in a module or a block.
    pub fn traits_in_scope(self, module: ModuleId) -> Rc<[DefId]> {
        let names = self.names(module);
        if let Some(known) = &names.borrow().memo.traits {
            return known.clone();
        }
        let mut traits = self.imported_traits(module);
        match (self.module(module), self.prelude(module)) {
            (it, _) if it.is_block => traits.extend(
                it.parent
                    .iter()
                    .flat_map(|it| self.traits_in_scope(*it).to_vec()),
            ),
            (_, Some(Res::Module(prelude))) => {
                self.add_traits(prelude, module, &mut HashSet::default(), &mut traits);
            }
            _ => {}
        }
        traits.sort_unstable();
        traits.dedup();
        let traits: Rc<[_]> = traits.into();
        names.borrow_mut().memo.traits = Some(traits.clone());
        traits
    }

    /// The traits that a module or a block itself defines or imports.
    pub(super) fn imported_traits(self, module: ModuleId) -> Vec<DefId> {
        let mut traits = Vec::new();
        self.add_traits(module, module, &mut HashSet::default(), &mut traits);
        traits
    }

    /// Adds the traits that `module` has and `from` can see.
    fn add_traits(
        self,
        module: ModuleId,
        from: ModuleId,
        seen: &mut HashSet<(ModuleId, ModuleId)>,
        traits: &mut Vec<DefId>,
    ) {
        if !seen.insert((module, from)) {
            return;
        }
        let own = self.own_traits(module);
        traits.extend(
            own.iter()
                .filter(|it| self.is_visible(it.1, from))
                .map(|it| it.0),
        );
        for (target, visibility) in self.globs(module).iter() {
            if let Res::Module(target) = target
                && self.is_visible(*visibility, from)
            {
                self.add_traits(*target, from, seen, traits);
            }
        }
    }

    /// The traits that a module defines, or imports by name.
    fn own_traits(self, module: ModuleId) -> Rc<[(DefId, Visibility)]> {
        let names = self.names(module);
        if let Some(known) = &names.borrow().memo.own_traits {
            return known.clone();
        }
        let mut all: Vec<_> = names
            .borrow()
            .own
            .values()
            .map(|it| (it.res, it.visibility))
            .collect();
        let mut imports: Vec<_> = names.borrow().imports.values().flatten().cloned().collect();
        // In a fixed order, since to follow one may read a crate.
        imports.sort_by_key(|it| it.path.first().map(|name| name.text()));
        for import in imports.iter().filter(|it| !it.is_module) {
            let target = self.import_target(module, import, Namespace::Type);
            all.extend(target.map(|res| (res, import.visibility)));
        }
        let is_trait = |(res, visibility)| match res {
            Res::Def(id) => self.def(id).as_trait().map(|_| (id, visibility)),
            _ => None,
        };
        let traits: Rc<[_]> = all.into_iter().filter_map(is_trait).collect();
        names.borrow_mut().memo.own_traits = Some(traits.clone());
        traits
    }
}
