//! Crates: those that the caller describes, and those of the library.

use std::cell::{Cell, OnceCell, RefCell};
use std::path::PathBuf;
use std::rc::Rc;

use foldhash::HashMap;
use fpscan_ir::{Error, FileId, Topic};

use super::unsettled::DoubtfulTraits;
use super::{Collector, DefId, Items, ModuleId, Store};
use crate::name::Name;
use crate::syntax::{Cfg, UnsettledCfgs};

/// One crate: a target of a package, a dependency, or a file named on its own.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Crate {
    pub name: String,
    /// The file of its root module.
    pub root: PathBuf,
    /// Such as `("feature", Some("std"))`. Those of the host are added, unless there is a
    /// `target_arch`.
    pub cfgs: Vec<(String, Option<String>)>,
    /// The name that its code uses for each, and its index among the project's crates.
    pub dependencies: Vec<(String, usize)>,
    /// Whether its functions are analysed. Otherwise it is read only if a call leads into it.
    pub checked: bool,
    /// Whether it may be just a part of a crate, so that a missing module is no error.
    pub lone: bool,
    pub ranges: Vec<Ranges>,
    /// Ranges that may be meant for another crate, so that it is no error if they name nothing.
    pub optional_ranges: Vec<Ranges>,
    pub edition: Edition,
    /// Its package's version, such as `0.5.2`, if that is known.
    pub version: String,
    /// Whether it holds procedural macros, and so is no part of the program.
    pub is_macro: bool,
    /// Whether it is from outside the workspace. A finding in it is shown at the call that leads there.
    pub is_foreign: bool,
    /// What `env!` gives, such as `CARGO_MANIFEST_DIR`.
    pub env: Vec<(String, String)>,
    #[doc(hidden)]
    pub unsettled: UnsettledCfgs,
}

/// An edition of Rust.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Edition {
    Rust2015,
    Rust2018,
    Rust2021,
    #[default]
    Rust2024,
}

impl Edition {
    /// That of a year, or else the latest.
    #[doc(hidden)]
    pub fn named(year: &str) -> Self {
        match year {
            "2015" => Self::Rust2015,
            "2018" => Self::Rust2018,
            "2021" => Self::Rust2021,
            _ => Self::Rust2024,
        }
    }
}

/// An attribute that is written outside the code.
#[derive(Clone, Debug)]
pub struct Ranges {
    /// The function's path within its crate.
    pub path: String,
    /// What would stand between the parentheses.
    pub attribute: String,
    /// Where it is written, for messages.
    pub origin: String,
}

impl Ranges {
    /// An error that is about this entry, unless it has a place of its own.
    pub(crate) fn blame(&self, error: Error) -> Error {
        if error.span.is_some() || error.topic.is_some() {
            return error;
        }
        error.about(Topic::Ranges {
            origin: self.origin.clone(),
            path: self.path.clone(),
        })
    }
}

impl Crate {
    /// Reads `unix` or `feature="std"`, as rustc writes and takes them.
    #[doc(hidden)]
    pub fn read_cfg(text: &str) -> (String, Option<String>) {
        match text.split_once('=') {
            Some((key, value)) => (
                key.trim().into(),
                Some(value.trim().trim_matches('"').into()),
            ),
            None => (text.into(), None),
        }
    }

    /// A crate that is checked, and has no features or dependencies.
    pub fn new(name: &str, root: PathBuf) -> Self {
        Self {
            name: name.into(),
            root,
            checked: true,
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CrateId(pub usize);

/// A crate, and what has been read of it.
#[derive(Default)]
pub struct CrateData {
    pub about: Crate,
    pub cfg: Cfg,
    /// Whether its source is in the library.
    pub is_library: bool,
    /// The library's crate that is used in its place.
    stand_in: Cell<Option<CrateId>>,
    /// For a stand-in: the real crate, which has the names that it lacks.
    pub(super) behind: Option<CrateId>,
    pub(super) root: OnceCell<ModuleId>,
    /// Whether all of its modules are read, so that a lookup's answer cannot change.
    pub(super) is_complete: Cell<bool>,
    pub is_no_std: Cell<bool>,
    /// Whether it is `no_std` in this configuration or in another.
    pub may_lack_std: Cell<bool>,
    links_std: OnceCell<bool>,
    linked: OnceCell<Rc<[CrateId]>>,
    pub files: RefCell<Vec<FileId>>,
    pub inherent_impls: RefCell<Vec<DefId>>,
    pub(super) doubtful_traits: RefCell<DoubtfulTraits>,
    /// What each `extern crate` of its root adds to the names that all its modules see.
    pub(super) extern_names: RefCell<HashMap<Name, Name>>,
    /// The crates of its `#[macro_use] extern crate`s.
    pub(super) macro_crates: RefCell<Vec<Name>>,
}

/// When the library's model of a crate is used.
#[derive(PartialEq)]
enum Use {
    Always,
    /// Only where the real source is not at hand.
    AsLastResort,
}

/// The library's file for a crate, if it has one.
fn stand_in_for(name: &str, version: &str) -> Option<(&'static str, Use)> {
    let is_one_of = |series: &[&str]| series.iter().any(|it| version.starts_with(it));
    Some(match name {
        "libm" => ("libm.rs", Use::Always),
        "arrayvec" if is_one_of(&["0.3.", "0.4.", "0.5."]) => ("arrayvec_0_5.rs", Use::Always),
        "arrayvec" => ("arrayvec.rs", Use::Always),
        "smallvec" if !is_one_of(&["2."]) => ("smallvec.rs", Use::Always),
        "rand_core" if is_one_of(&["0.10."]) => ("rand_core_0_10.rs", Use::Always),
        "rand_core" if is_one_of(&["0."]) => ("rand_core.rs", Use::Always),
        "typenum" if minor_version(version).is_some_and(|it| it < 18) => {
            ("typenum.rs", Use::Always)
        }
        "robust" if is_one_of(&["1."]) => ("robust.rs", Use::Always),
        "log" => ("log.rs", Use::Always),
        "tracing" => ("tracing.rs", Use::Always),
        "num_traits" => ("num_traits.rs", Use::AsLastResort),
        _ => return None,
    })
}

fn minor_version(version: &str) -> Option<u32> {
    version.split('.').nth(1)?.parse().ok()
}

impl Store {
    /// The crates keep their indices.
    pub fn new(crates: Vec<Crate>) -> Self {
        let store = Self::default();
        let checked = crates.iter().find(|krate| krate.checked);
        // std's macros and intrinsics follow the target, but not a crate's features.
        let mut cfgs = checked.map(|it| it.cfgs.clone()).unwrap_or_default();
        cfgs.retain(|(key, _)| key != "feature");
        let described: Vec<_> = crates.into_iter().map(|it| store.add_crate(it)).collect();
        let std = store.add_library("std", "std/lib.rs", &cfgs, None);
        store.std.set(std);
        for real in described {
            let about = &store.crates[real.0].about;
            if !about.checked
                && let Some((file, Use::Always)) = stand_in_for(&about.name, &about.version)
            {
                let model = store.add_library(&about.name, file, &[], Some(real));
                store.crates[real.0].stand_in.set(Some(model));
            }
        }
        store
    }

    pub fn add_crate(&self, about: Crate) -> CrateId {
        self.push_crate(CrateData {
            cfg: Cfg::new(&about.cfgs).with_unsettled(about.unsettled.clone()),
            about,
            ..CrateData::default()
        })
    }

    fn add_library(
        &self,
        name: &str,
        file: &str,
        cfgs: &[(String, Option<String>)],
        behind: Option<CrateId>,
    ) -> CrateId {
        self.push_crate(CrateData {
            cfg: Cfg::new(cfgs),
            about: Crate {
                checked: false,
                ..Crate::new(name, file.into())
            },
            is_library: true,
            behind,
            ..CrateData::default()
        })
    }

    fn push_crate(&self, data: CrateData) -> CrateId {
        self.crates.push(Box::new(data));
        CrateId(self.crates.len() - 1)
    }

    pub fn checked_crates(&self) -> Vec<CrateId> {
        let all = (0..self.crates.len()).map(CrateId);
        all.filter(|id| self.crates[id.0].about.checked).collect()
    }
}

impl Items<'_> {
    pub fn std(self) -> CrateId {
        self.store.std.get()
    }

    /// The root module of a crate, which is read if it has not been and can be.
    pub fn root(self, id: CrateId) -> Option<ModuleId> {
        let krate = self.krate(id);
        if krate.root.get().is_none() && (krate.is_library || self.reader.is_some()) {
            let root = self.start_crate(id);
            if !krate.about.is_macro || krate.about.checked {
                let mut collector = Collector::new(self, id);
                if !collector.root_file(root) {
                    let path = krate.about.root.display();
                    collector.report(
                        Error::new(format!("cannot find `{path}`"))
                            .about(Topic::File(krate.about.root.clone())),
                    );
                }
                collector.finish();
            }
            krate.is_complete.set(true);
        }
        krate.root.get().copied()
    }

    /// The root of a crate whose items cannot be read, and so may have any name.
    pub fn unread_crate(self, id: CrateId) -> ModuleId {
        let root = self.start_crate(id);
        self.note_unread_file(root);
        self.krate(id).is_complete.set(true);
        root
    }

    /// Gives a crate an empty root module.
    fn start_crate(self, id: CrateId) -> ModuleId {
        let root = || self.add_module(id, None, String::new(), false);
        *self.krate(id).root.get_or_init(root)
    }

    /// The crate that `name` means at the start of a path in `from`.
    pub(super) fn dependency(self, from: CrateId, name: Name) -> Option<CrateId> {
        let krate = self.krate(from);
        let real = krate.extern_names.borrow().get(&name).copied();
        let name = real.unwrap_or(name);
        let mut known = krate.about.dependencies.iter();
        if let Some((_, index)) = known.find(|(known, _)| name == known.as_str()) {
            let found = self.store.crates.get(*index)?;
            return found.stand_in.get().or(Some(CrateId(*index)));
        }
        match name.text() {
            "self" => Some(from),
            "std" | "core" | "alloc" => Some(self.std()),
            other => {
                let (file, _) = stand_in_for(other, "")?;
                let mut stand_ins = self.store.stand_ins.borrow_mut();
                let new = || self.store.add_library(other, file, &[], None);
                Some(*stand_ins.entry(name).or_insert_with(new))
            }
        }
    }

    /// Whether a crate, or one that it depends on, links std. Only then do floats have `sqrt`.
    pub fn links_std(self, id: CrateId) -> bool {
        let krate = self.krate(id);
        if let Some(known) = krate.links_std.get() {
            return *known;
        }
        let links_std = self.linked(id).iter().any(|it| self.uses_std(*it));
        *krate.links_std.get_or_init(|| links_std)
    }

    /// Whether rustc knows of an item while it compiles a crate.
    pub fn is_known_to(self, id: CrateId, item: DefId) -> bool {
        let home = self.module(self.def(item).module).krate;
        [id, home].iter().any(|it| self.krate(*it).is_library) || self.linked(id).contains(&home)
    }

    /// A crate and all that is linked into it, the nearest first.
    fn linked(self, id: CrateId) -> Rc<[CrateId]> {
        let closure = || {
            let (mut found, mut at) = (vec![id], 0);
            while let Some(next) = found.get(at).copied() {
                for (_, index) in &self.krate(next).about.dependencies {
                    let dependency = self.store.crates.get(*index);
                    if dependency.is_some_and(|it| !it.about.is_macro)
                        && !found.contains(&CrateId(*index))
                    {
                        found.push(CrateId(*index));
                    }
                }
                at += 1;
            }
            found.into()
        };
        self.krate(id).linked.get_or_init(closure).clone()
    }

    fn uses_std(self, id: CrateId) -> bool {
        let krate = self.krate(id);
        self.root(id);
        let names = krate.extern_names.borrow();
        !krate.is_no_std.get() || names.values().any(|name| *name == "std")
    }
}

#[cfg(test)]
impl<'a> Items<'a> {
    /// Reads every crate of the library.
    pub fn read_library(self) {
        const NEED_REAL_CRATE: [&str; 4] = ["draws", "rand_core", "robust", "typenum"];
        let stand_ins = super::files::LIBRARY.iter().filter(|(file, _)| {
            !file.contains('/') && !NEED_REAL_CRATE.iter().any(|it| file.starts_with(it))
        });
        let stand_ins = stand_ins.map(|(file, _)| self.store.add_library(file, file, &[], None));
        stand_ins
            .chain([self.std()])
            .for_each(|it| _ = self.root(it));
    }
}

impl<'a> Items<'a> {
    /// Every definition, with those that are added on the way.
    pub fn all_defs(self) -> impl Iterator<Item = DefId> + 'a {
        (0..)
            .take_while(move |at| *at < self.revision())
            .map(|at| DefId(at as u32))
    }
}
