//! Crates in, functions out.

use std::cell::RefCell;
use std::collections::BTreeMap;

use foldhash::HashMap;
use fpscan_ir::{Builder, Error, Format, Function, Language, Sources, Span};

use crate::entry::Request;
use crate::inventory::{attributes, blame, describe_structs, functions, introduce};
use crate::items::{Crate, DefId, Files, Items, Origin, Ranges, Reader, Store, written_text};
use crate::keys;
use crate::types::{Answers, Db};

/// What [`Project::lower`] finds.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Lowered {
    pub functions: Vec<Function>,
    pub errors: Vec<Error>,
}

/// Some crates and their items. It stays on one thread, which needs a stack of 256 MB.
pub struct Project {
    pub(crate) store: Store,
    answers: Answers,
    /// The name that functions must have, or end in, to be lowered.
    only: Option<String>,
    /// The paths of those that were passed over for having another.
    passed_over: Vec<String>,
    /// Each function that was lowered, by its name and its place.
    pub(crate) lowered: HashMap<(String, Span), Vec<Request>>,
}

impl Project {
    pub fn new(crates: Vec<Crate>) -> Self {
        Self {
            store: Store::new(crates),
            answers: Answers::default(),

            only: None,
            passed_over: Vec::new(),
            lowered: HashMap::default(),
        }
    }

    /// Lowers only the functions whose paths are `name`, or end in it.
    pub fn only(&mut self, name: &str) {
        self.only = Some(name.into());
    }

    /// The paths of the functions that [`Self::only`] kept from being lowered.
    pub fn passed_over(&self) -> &[String] {
        &self.passed_over
    }

    /// How many functions of the checked crates are behind features that are off.
    pub fn behind_features(&self) -> usize {
        self.store.found.borrow().behind_features
    }

    /// Lowers each function that has ranges and, with `all`, each that computes with floats.
    pub fn lower(&mut self, files: &dyn Files, sources: &mut Sources, all: bool) -> Lowered {
        let mut functions = Vec::new();
        let errors = self.lower_each(files, sources, all, &mut |function, _| {
            functions.push(function)
        });
        Lowered { functions, errors }
    }

    /// As [`Self::lower`], but hands over each function at once, so that other threads can start on it.
    pub fn lower_each(
        &mut self,
        files: &dyn Files,
        sources: &mut Sources,
        all: bool,
        each: &mut dyn FnMut(Function, &Sources),
    ) -> Vec<Error> {
        let reader = Reader {
            files,
            sources: RefCell::new(std::mem::take(sources)),
        };
        let db = Db {
            items: Items {
                store: &self.store,
                reader: Some(&reader),
            },
            answers: &self.answers,
        };
        let functions = functions(db);
        let mut errors = std::mem::take(&mut self.store.found.borrow_mut().errors);
        let (named, unmatched) = match_ranges(*db, &functions);
        // A function that is missing may be in the file that could not be read.
        if errors.is_empty() {
            errors = unmatched;
        }
        introduce(db, &functions, &named);
        errors.extend(describe_structs(db, &named));
        // The errors of each path's functions, and whether the ranges fit one of them.
        let mut misfits = BTreeMap::<String, (Vec<Error>, bool)>::new();
        // The places of the functions, with the statements of those that may come again.
        let mut seen = HashMap::default();
        let roots = Vec::from_iter(
            self.store
                .checked_crates()
                .into_iter()
                .map(|it| &db.krate(it).about.root),
        );
        for (id, span) in functions {
            let (def, path) = (db.def(id), db.path_of(id));
            let attributes =
                match attributes(*db, id, span, named.get(&id).map_or(&[], Vec::as_slice)) {
                    Ok(attributes) if all || !attributes.is_empty() => attributes,
                    Ok(_) => continue,
                    Err(error) => {
                        errors.push(error);
                        continue;
                    }
                };
            if self
                .only
                .as_ref()
                .is_some_and(|name| path != *name && !path.ends_with(&format!("::{name}")))
            {
                self.passed_over.push(path);
                continue;
            }
            // Two targets may share a module, and two calls of a macro a function's text.
            let file = reader.sources.borrow().path(span.file).to_owned();
            let place = (
                file,
                span.start,
                (def.origin == Origin::Macro).then(|| header(*db, id)),
            );
            // A target that is checked with and without `cfg(test)` may have two meanings for one text.
            let root = &db.crate_of(def.module).about.root;
            let is_built_twice = roots.iter().filter(|it| **it == root).count() > 1;
            if !is_built_twice && seen.contains_key(&place) {
                continue;
            }
            let request = Request::new(id, path, span, attributes);
            let mut outcome = request.lower(db);
            let meaning = is_built_twice.then(|| fpscan_ir::print(&outcome.function));
            if seen
                .insert(place, meaning.clone())
                .is_some_and(|it| it.is_none() || it == meaning)
            {
                continue;
            }
            outcome.errors = blame(outcome.errors, named.get(&id));
            // A key names a function in every impl of its type, and its ranges may fit just some.
            if named.contains_key(&id) {
                let (own, has_fit) = misfits.entry(request.path.clone()).or_default();
                *has_fit |= outcome.errors.is_empty();
                own.extend(
                    outcome
                        .errors
                        .iter()
                        .filter(|it| it.span.is_none())
                        .cloned(),
                );
            }
            if outcome.errors.is_empty() && (outcome.has_floats || !outcome.function.surveyed) {
                self.lowered
                    .entry((request.path.clone(), span))
                    .or_default()
                    .push(request);
                each(outcome.function, &reader.sources.borrow());
            }
            for error in outcome.errors {
                errors.extend((!errors.contains(&error)).then_some(error));
            }
        }
        for (own, _) in misfits.values().filter(|it| it.1) {
            errors.retain(|it| !own.contains(it));
        }
        for (name, reason) in std::mem::take(&mut self.store.found.borrow_mut().unread) {
            let function =
                Builder::new(name, reason.span, Language::Rust, Format::BINARY64).skip(reason);
            each(function, &reader.sources.borrow());
        }
        *sources = reader.sources.take();
        errors
    }

    pub(crate) fn db(&self) -> Db<'_> {
        Db {
            items: Items {
                store: &self.store,
                reader: None,
            },
            answers: &self.answers,
        }
    }

    /// What is inferred of every function of the checked crates, for the comparison with rustc.
    #[doc(hidden)]
    pub fn describe(&self, files: &dyn Files) -> Vec<crate::describe::Described> {
        let reader = Reader {
            files,
            sources: RefCell::default(),
        };
        let mut db = self.db();
        db.items.reader = Some(&reader);
        crate::describe::all(db, &functions(db), &reader.sources)
    }

    /// Whether a function is in a `#![no_std]` crate.
    pub fn is_no_std(&self, function: &Function) -> bool {
        let db = self.db();
        self.request(function)
            .is_some_and(|it| db.crate_of(db.def(it.def).module).is_no_std.get())
    }

    /// What was inferred of a function's body, for those who work on FPScan. Its form may change.
    #[doc(hidden)]
    pub fn types(&self, function: &Function, sources: &Sources) -> String {
        let db = self.db();
        let defs = self
            .lowered
            .get(&(function.name().to_owned(), function.span));
        let each = defs.into_iter().flatten().map(|Request { def: id, .. }| {
            let body = db.body(*id).map_or_else(
                |it| format!("untyped: {}\n", it.text),
                |it| crate::typing::print(db, it, sources),
            );
            let function =
                crate::types::Ty::new(crate::types::Head::Fn(*id), db.generics(*id).identity());
            format!(
                "fn {}: {}\n{body}",
                db.show(function),
                db.show(db.declared(*id))
            )
        });
        each.collect()
    }
}

/// What tells apart the functions that one macro writes.
fn header(items: Items, id: DefId) -> String {
    let def = items.def(id);
    let owner = def.parent.and_then(|it| items.def(it).as_impl());
    let owner = owner.map(|it| written_text(&it.self_ty) + &written_text(&it.trait_path));
    let signature = def.as_function().map(|it| written_text(&it.sig));
    [
        items.path_of(id),
        owner.unwrap_or_default(),
        signature.unwrap_or_default(),
    ]
    .concat()
}

/// The manifest's entries that name each function or struct, and an error for each that names none.
fn match_ranges<'a>(
    items: Items<'a>,
    functions: &[(DefId, Span)],
) -> (HashMap<DefId, Vec<&'a Ranges>>, Vec<Error>) {
    let (mut named, mut errors) = (HashMap::<_, Vec<_>>::default(), Vec::new());
    let crates = items.store.checked_crates();
    let keys_of = |id| {
        items
            .krate(id)
            .about
            .ranges
            .iter()
            .chain(&items.krate(id).about.optional_ranges)
    };
    for (krate, ranges) in crates
        .iter()
        .flat_map(|id| keys_of(*id).map(move |it| (id, it)))
    {
        // The targets of a package share their ranges: a key must name a function of one of them.
        let is_same = |it: &Ranges| it.origin == ranges.origin && it.path == ranges.path;
        let shares = |id: &DefId| keys_of(items.module(items.def(*id).module).krate).any(is_same);
        let defs = functions.iter().map(|it| it.0).filter(shares);
        let fits: Vec<_> = defs
            .clone()
            .filter_map(|id| Some((id, keys::fit(items, &ranges.path, id)?)))
            .collect();
        if fits.is_empty()
            && let Some(id) = crates
                .iter()
                .filter(|it| keys_of(**it).any(is_same))
                .find_map(|it| keys::named_struct(items, &ranges.path, *it))
        {
            let all = named.entry(id).or_default();
            all.extend((!all.iter().any(|it: &&Ranges| is_same(it))).then_some(ranges));
            continue;
        }
        let Some(best) = fits.iter().map(|it| it.1).max() else {
            let distance = |id: &DefId| {
                let path = items.path_of(*id);
                (
                    items.def(*id).name != ranges.path.as_str(),
                    strsim::damerau_levenshtein(&path, &ranges.path),
                )
            };
            let error = Error {
                help: defs
                    .min_by_key(distance)
                    .map(|id| format!("did you mean `{}`?", items.path_of(id))),
                ..Error::new(format!(
                    "{}: `{}` matches no function or struct",
                    ranges.origin, ranges.path
                ))
            };
            let error = ranges.blame(error);
            let is_needed = items.krate(*krate).about.ranges.iter().any(is_same);
            errors.extend((is_needed && !errors.contains(&error)).then_some(error));
            continue;
        };
        let own = fits.iter().filter(|(id, fit)| {
            *fit == best && items.module(items.def(*id).module).krate == *krate
        });
        own.for_each(|(id, _)| named.entry(*id).or_default().push(ranges));
    }
    (named, errors)
}
