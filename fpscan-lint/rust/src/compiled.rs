//! A crate that the compiler is at work on, as the attribute macro reads it: once, for all its functions.

use std::cell::RefCell;
use std::path::PathBuf;

use foldhash::HashMap;
use fpscan_ir::{Error, Function, Sources, Span};

use crate::entry::Request;
use crate::inventory::{attributes, describe_structs, functions, introduce};
use crate::items::{Crate, DefId, Files, Items, Namespace, Reader, Res, Store};
use crate::syntax::Extent;
use crate::types::{Answers, Db};

pub struct Compiled {
    store: Store,
    answers: Answers,
    sources: Sources,
    functions: Vec<(DefId, Span)>,
}

/// A function's name, and where it is written. Lines and columns count from 1.
pub struct Mark {
    pub file: PathBuf,
    pub line: usize,
    pub column: usize,
    pub name: String,
}

pub struct Marked {
    pub function: Function,
    /// Its text, with its attributes.
    pub whole: Span,
    pub errors: Vec<Error>,
    /// For each path that was asked about, whether it names a value where the function is.
    pub own_constants: Vec<bool>,
}

impl Compiled {
    /// Errors are left to the compiler: what has one is unknown.
    pub fn read(krate: Crate, files: &dyn Files) -> Self {
        let mut store = Store::new(vec![krate]);
        store.is_for_macro = true;
        let mut compiled = Self {
            store,
            answers: Answers::default(),
            sources: Sources::default(),
            functions: Vec::new(),
        };
        compiled.functions = compiled.with_db(files, |db, _, _| {
            let (functions, no_ranges) = (functions(db), HashMap::default());
            introduce(db, &functions, &no_ranges);
            describe_structs(db, &no_ranges);
            functions
        });
        compiled
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// `None` unless just one function with an attribute has that mark.
    pub fn lower(
        &mut self,
        files: &dyn Files,
        mark: &Mark,
        constants: &[String],
    ) -> Option<Marked> {
        self.with_db(files, |db, sources, functions| {
            let has_mark = |(id, span): &&(DefId, Span)| {
                let sources = sources.borrow();
                let is_around = || {
                    let (start, end) = sources.locate(*span);
                    ((start.line, start.column)..(end.line, end.column))
                        .contains(&(mark.line, mark.column))
                };
                db.def(*id).name == mark.name.trim_start_matches("r#")
                    && sources.path(span.file) == mark.file
                    && is_around()
            };
            let [&(id, span)] = Vec::from_iter(functions.iter().filter(has_mark))[..] else {
                return None;
            };
            let (def, said) = (
                db.def(id),
                attributes(*db, id, span, &[])
                    .ok()
                    .filter(|it| !it.is_empty())?,
            );
            let first = def
                .attrs
                .first()
                .and_then(|it| db.locate(Extent::from(it.pound_token.spans[0])));
            let start = first
                .filter(|it| it.file == span.file)
                .map_or(span.start, |it| it.start.min(span.start));
            let is_value = |text: &String| {
                let path = syn::parse_str(text).ok();
                path.and_then(|it| db.resolve_whole(def.module, &it, Namespace::Value))
                    .is_some_and(|it| matches!(it, Res::Def(_)))
            };
            let outcome = Request::new(id, db.path_of(id), span, said).lower(db);
            Some(Marked {
                function: outcome.function,
                whole: Span { start, ..span },
                errors: outcome.errors,
                own_constants: constants.iter().map(is_value).collect(),
            })
        })
    }

    fn with_db<T>(
        &mut self,
        files: &dyn Files,
        work: impl FnOnce(Db, &RefCell<Sources>, &[(DefId, Span)]) -> T,
    ) -> T {
        let reader = Reader {
            files,
            sources: RefCell::new(std::mem::take(&mut self.sources)),
        };
        let items = Items {
            store: &self.store,
            reader: Some(&reader),
        };
        let done = work(
            Db {
                items,
                answers: &self.answers,
            },
            &reader.sources,
            &self.functions,
        );
        self.sources = reader.sources.take();
        done
    }
}
