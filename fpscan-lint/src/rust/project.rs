//! Crates in, functions out.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use fpscan_ir::{Error, Function, Reason, Sources, Span};
use quote::ToTokens;
use syn::visit::Visit;

use super::attribute::{Attribute, Extent};
use super::index::{FnDef, Index, Locate, Reader, name_of};
use super::lower::{Attributes, Memo, Outcome, Request, function_span, lower};
use super::syntax;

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

/// Gives the contents of files, since the library does no I/O of its own.
pub trait Files {
    fn read(&self, path: &Path) -> std::io::Result<Vec<u8>>;
}

/// What [`Project::lower`] finds.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Lowered {
    pub functions: Vec<Function>,
    pub errors: Vec<Error>,
}

/// Some crates and their items. It stays on one thread, which needs a stack of 256 MB.
pub struct Project {
    index: Index,
    memo: Memo,
    /// By the span of each function whose text is its own, and so can be repaired.
    requests: HashMap<Span, Request>,
}

impl Crate {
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

impl Project {
    pub fn new(crates: Vec<Crate>) -> Self {
        Self {
            index: Index::new(crates),
            memo: Memo::default(),
            requests: HashMap::new(),
        }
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
        let mut reader = Some(Reader { files, sources });
        for krate in 0..self.index.crates.len() {
            if self.index.crates[krate].checked {
                self.index.load(krate, &mut reader);
            }
        }
        let mut errors = std::mem::take(&mut self.index.errors);
        // A function that is missing may be in the file that could not be read.
        if errors.is_empty() {
            errors = self.unmatched_ranges();
        }
        let mut seen = std::collections::HashSet::new();
        for (krate, def) in self.index.functions.clone() {
            let attributes = self.attributes(krate, &def).unwrap_or_else(|error| {
                errors.push(error);
                None
            });
            let Some(attributes) =
                attributes.or_else(|| (all && Attribute::of(&def.attrs).is_none()).then(Vec::new))
            else {
                continue;
            };
            // Two targets may share a module, and two calls of a macro a function's text.
            let file = reader
                .as_ref()
                .map(|reader| reader.sources.path(def.span.file).to_owned());
            let instance = def
                .is_expanded
                .then(|| format!("{}{}", def.path, def.sig.to_token_stream()));
            if !seen.insert((file, def.span.start, instance)) {
                continue;
            }
            let request = Request { def, attributes };
            let outcome = guarded(&mut self.index, &mut self.memo, &mut reader, &request);

            if outcome.errors.is_empty() && (outcome.has_floats || !outcome.function.surveyed) {
                if !request.def.is_expanded {
                    self.requests.insert(outcome.function.span, request);
                }
                if let Some(reader) = &reader {
                    each(outcome.function, reader.sources);
                }
            }
            for error in outcome.errors {
                if !errors.contains(&error) {
                    errors.push(error);
                }
            }
        }
        errors
    }

    /// All that is said of a function; `None` if nothing is.
    fn attributes(&self, krate: usize, def: &FnDef) -> Result<Option<Attributes>, Error> {
        let mut found = Vec::new();
        for ranges in self.index.crates[krate]
            .ranges
            .iter()
            .filter(|ranges| names_function(&ranges.path, def))
        {
            let attribute = Attribute::from_text(&ranges.attribute).map_err(|mistake| Error {
                help: mistake.help,
                ..Error::new(format!(
                    "{}: in the ranges of `{}`: {}",
                    ranges.origin, ranges.path, mistake.message
                ))
            })?;
            found.push((attribute, Some(ranges.origin.clone())));
        }
        if let Some(attribute) = Attribute::of(&def.attrs) {
            found.push((
                attribute.map_err(|mistake| mistake.located(&*def.locate))?,
                None,
            ));
        }
        Ok(Some(found).filter(|found| !found.is_empty()))
    }

    /// The targets of a package, and the packages of a workspace, share their ranges: a path must
    /// name a function of one of them.
    fn unmatched_ranges(&self) -> Vec<Error> {
        let mut errors = Vec::new();
        for ranges in self
            .index
            .crates
            .iter()
            .filter(|krate| krate.checked)
            .flat_map(|krate| &krate.ranges)
        {
            let shares = |krate: usize| {
                self.index.crates[krate]
                    .ranges
                    .iter()
                    .any(|other| other.origin == ranges.origin && other.path == ranges.path)
            };
            let defs = self
                .index
                .functions
                .iter()
                .filter(|(krate, _)| shares(*krate))
                .map(|(_, def)| def);
            if defs.clone().any(|def| names_function(&ranges.path, def)) {
                continue;
            }
            let distance = |def: &&Rc<FnDef>| {
                (
                    name_of(&def.sig.ident) != ranges.path,
                    strsim::damerau_levenshtein(&def.path, &ranges.path),
                )
            };
            let error = Error {
                help: defs
                    .min_by_key(distance)
                    .map(|def| format!("did you mean `{}`?", def.path)),
                ..Error::new(format!(
                    "{}: `{}` matches no function",
                    ranges.origin, ranges.path
                ))
            };
            if !errors.contains(&error) {
                errors.push(error);
            }
        }
        errors
    }

    /// Lowers a function again from its file's new text, which differs only inside the function.
    pub fn relower(&mut self, function: &Function, text: &str) -> Option<Function> {
        let old = self.requests.get(&function.span)?;
        let (start, file) = (function.span.start as usize, function.span.file);
        // The rest of the file is not parsed: an edit that grows it ends the function that much later.
        let growth = text.len() as i64 - *self.index.file_lengths.get(&file)? as i64;
        let end = usize::try_from(i64::from(function.span.end) + growth).ok()?;
        let tokens = syntax::tokenize(&(" ".repeat(start) + text.get(start..end)?)).ok()?;
        let mut item: syn::ImplItemFn = syn::parse2(tokens).ok()?;
        self.index.cfg(old.def.module)?.strip(&mut item.block);
        let span = function_span(&old.def.locate, &item.vis, &item.sig, &item.block);
        let def = FnDef {
            path: old.def.path.clone(),
            module: old.def.module,
            owner: old.def.owner.clone(),
            attrs: Vec::new(),
            sig: item.sig,
            block: item.block,
            locate: old.def.locate.clone(),
            span,
            is_expanded: false,
        };
        let request = Request {
            def: Rc::new(def),
            attributes: old.attributes.clone(),
        };
        let Outcome {
            function: mut new,
            errors,
            ..
        } = guarded(&mut self.index, &mut self.memo, &mut None, &request);
        // The functions that it inlines were parsed from the old text.
        let shift = |span: &mut Span| {
            if span.file == file && span.start >= function.span.end {
                [span.start, span.end] =
                    [span.start, span.end].map(|at| (i64::from(at) + growth) as u32);
            }
        };
        for site in new.sites.iter_mut().filter(|site| !site.callers.is_empty()) {
            (site
                .operands
                .iter_mut()
                .chain(&mut site.callers[1..])
                .chain([&mut site.span]))
            .for_each(shift);
        }
        errors.is_empty().then_some(new)
    }

    /// Whether a function is in a `#![no_std]` crate.
    pub fn is_no_std(&self, function: &Function) -> bool {
        self.requests
            .get(&function.span)
            .is_some_and(|request| self.index.is_no_std(request.def.module))
    }
}

fn names_function(path: &str, def: &FnDef) -> bool {
    path.strip_prefix("crate::").unwrap_or(path) == def.path
}

fn skipped(request: &Request, text: &str, span: Span) -> Function {
    request.builder().skip(Reason {
        text: text.into(),
        span,
    })
}

/// A fault in lowering one function does not end the run.
fn guarded(
    index: &mut Index,
    memo: &mut Memo,
    reader: &mut Option<Reader>,
    request: &Request,
) -> Outcome {
    catch_unwind(AssertUnwindSafe(|| lower(index, memo, reader, request))).unwrap_or_else(|_| {
        Outcome {
            function: skipped(
                request,
                "an internal error; please report it as a bug",
                request.def.span,
            ),
            errors: Vec::new(),
            has_floats: true,
        }
    })
}

/// Lowers a function with no crate around it, as the macro sees it.
pub(crate) fn lower_alone(
    attrs: &[syn::Attribute],
    sig: &syn::Signature,
    block: &syn::Block,
    attribute: &Attribute,
    locate: Locate,
) -> (Function, Vec<Error>) {
    /// Finds a `cfg`, whose value a macro is not told.
    struct Conditional(Option<Extent>);
    impl Visit<'_> for Conditional {
        fn visit_attribute(&mut self, attr: &syn::Attribute) {
            if attr.path().is_ident("cfg") {
                self.0.get_or_insert(Extent(
                    attr.pound_token.span,
                    attr.bracket_token.span.close(),
                ));
            }
        }
    }
    let mut index = Index::new(Vec::new());
    let def = index.add_function(attrs.to_vec(), sig.clone(), block.clone(), locate.clone());
    let request = Request {
        def,
        attributes: vec![(attribute.clone(), None)],
    };
    let Outcome {
        function, errors, ..
    } = guarded(&mut index, &mut Memo::default(), &mut None, &request);
    let mut conditional = Conditional(None);
    conditional.visit_block(block);
    match conditional.0 {
        Some(at) => (
            skipped(
                &request,
                "`#[cfg]`, which a macro cannot evaluate",
                locate(at.0, at.1),
            ),
            errors,
        ),
        None => (function, errors),
    }
}
