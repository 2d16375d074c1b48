//! What repairs ask of a project: outlines of its functions, and those functions with edited text.

use std::rc::Rc;
use std::sync::Arc;

use fpscan_ir::outline::Outline;
use fpscan_ir::{Function, Sources, Span};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::entry::Request;
use crate::outline::{self, Texts};
use crate::project::Project;
use crate::syntax;
use crate::types::{Db, Head, Ty};

impl Project {
    pub(crate) fn request(&self, function: &Function) -> Option<&Request> {
        self.lowered
            .get(&(function.name.clone(), function.span))?
            .first()
    }

    /// The innermost function of the checked crates that has `at` and that `function` runs, with its place.
    fn owner(&self, function: &Function, at: Span) -> Option<(Ty, Span)> {
        let (db, checked) = (self.db(), self.store.checked_crates());
        let place = |instance: Ty| {
            let Head::Fn(id) = instance.head() else {
                return None;
            };
            let module = db.def(id).module;
            let span = db
                .locate(db.def(id).as_function()?.extent)
                .filter(|it| it.contains(at))?;
            let is_own = checked.contains(&db.module(module).krate)
                && db.crate_of(module).files.borrow().contains(&span.file);
            is_own.then_some((instance, span))
        };
        let request = self.request(function)?;
        let own = place(request.instance(db)).filter(|it| it.1 == at);
        own.or_else(|| {
            request
                .instances(db)
                .iter()
                .copied()
                .filter_map(place)
                .min_by_key(|it| it.1.range().len())
        })
    }

    fn outline_in(&self, function: &Function, at: Span, texts: Texts) -> Option<Outline> {
        let (instance, span) = self.owner(function, at)?;
        body_of(self.db(), span, texts.own.get(span.range())?)?;
        let (mut outline, watched) = outline::of(self.db(), instance, span, function, texts)?;
        let request = Request {
            watched: Some(Rc::new(watched)),
            ..self.request(function)?.clone()
        };
        outline.probe = request.lower(self.db()).function;
        Some(outline)
    }

    /// Outlines the function whose text has `at`. That is `function` or one that it calls.
    #[doc(hidden)]
    pub fn outline(&self, function: &Function, at: Span, sources: &Sources) -> Option<Outline> {
        let db = self.db();
        let crates = self
            .store
            .checked_crates()
            .into_iter()
            .map(|it| db.krate(it).files.borrow().clone());
        let files = crates.into_iter().find(|it| it.contains(&at.file))?;
        let all = Vec::from_iter(files.into_iter().map(|it| sources.text(it)));
        self.outline_in(
            function,
            at,
            Texts {
                own: sources.text(at.file),
                all: &all,
            },
        )
    }

    /// Lowers the function at `subject`, while the functions at some places have new texts. Each of them is
    /// `function` or one that it calls. `None` unless the new texts surely compile.
    #[doc(hidden)]
    pub fn edited(
        &self,
        function: &Function,
        subject: Span,
        texts: &[(Span, String)],
    ) -> Option<Function> {
        let db = self.db();
        let def = |span: Span| match self.owner(function, span)?.0.head() {
            Head::Fn(def) => Some(def),
            _ => None,
        };
        let request = match subject == function.span {
            true => self.request(function)?.clone(),
            false => Request::of_callee(db, def(subject)?, subject),
        };
        let bodies = texts
            .iter()
            .map(|(span, text)| Some((def(*span)?, body_of(db, *span, text)?)));
        let outcome = db.with_bodies(bodies.collect::<Option<_>>()?, || request.lower(db))?;
        outcome.errors.is_empty().then_some(outcome.function)
    }

    /// Lowers a function again from its file's new text, which differs only inside the function's body.
    pub fn relower(&mut self, function: &Function, text: &str) -> Option<Function> {
        let old = function.span;
        // The rest of the file is not parsed: an edit that grows it ends the function that much later.
        let growth = text.len() as i64 - *self.store.file_lengths.borrow().get(&old.file)? as i64;
        let end = usize::try_from(i64::from(old.end) + growth).ok()?;
        let mut new = self.edited(
            function,
            old,
            &[(old, text.get(old.range().start..end)?.into())],
        )?;
        new.span.end = end as u32;
        // The functions that it inlines were parsed from the old text.
        let shift = |span: &mut Span| {
            if span.file == old.file && span.start >= old.end {
                [span.start, span.end] =
                    [span.start, span.end].map(|at| (i64::from(at) + growth) as u32);
            }
        };
        for site in new.sites.iter_mut().filter(|site| !site.callers.is_empty()) {
            site.operands
                .iter_mut()
                .chain(&mut site.callers[1..])
                .chain([&mut site.span])
                .for_each(shift);
        }
        if growth == 0 {
            new.outline = self
                .outline_in(
                    function,
                    old,
                    Texts {
                        own: text,
                        all: &[text],
                    },
                )
                .map(Arc::new);
        }
        Some(new)
    }
}

/// What stands between the braces of the function that has this text, and starts where `span` does.
/// `None` if a macro puts its arguments there, since the text is then not all of the code.
fn body_of(db: Db, span: Span, text: &str) -> Option<TokenStream> {
    let tokens = syntax::tokenize(&(" ".repeat(span.range().start) + text)).ok()?;
    db.note_file(&tokens, span.file);
    let TokenTree::Group(body) = tokens.into_iter().last()? else {
        return None;
    };
    let mut has_arguments = false;
    syntax::each_token(body.stream(), &mut |it| {
        has_arguments |= matches!(it, TokenTree::Punct(it) if it.as_char() == '$')
    });
    let is_own_macro = syntax::mentions(body.stream(), &["macro_rules"]);
    (body.delimiter() == Delimiter::Brace && (is_own_macro || !has_arguments))
        .then(|| body.stream())
}
