//! Finds the items of a crate: in its tree of files, and in what its macros write.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use fpscan_ir::{Error, Language, Span};
use syn::parse::{Parse, ParseStream, Parser};

use super::collect::{Call, Collector, Position};
use super::macros::{MAX_EXPANDED, MAX_EXPANSIONS};
use super::{Def, Module, ModuleId, Namespace, Owner, name_of};
use crate::rust::syntax;

/// The deepest nesting of modules, which ends a cycle of `#[path]`s or of links.
const MAX_DEPTH: usize = 32;
const MAX_MODULES: usize = 100_000;

pub fn folder_of(file: &Path) -> PathBuf {
    file.parent().map(Path::to_owned).unwrap_or_default()
}

fn many<T: Parse>(input: ParseStream) -> syn::Result<Vec<T>> {
    std::iter::from_fn(|| (!input.is_empty()).then(|| input.parse())).collect()
}

impl Collector<'_, '_> {
    /// Reads a module's file, and tells whether it exists.
    pub(super) fn file(
        &mut self,
        module: ModuleId,
        path: &Path,
        folder: PathBuf,
        outer: &[PathBuf],
        declared: Option<Span>,
    ) -> bool {
        let Some(reader) = self.reader else {
            return false;
        };
        let error = |message: String| Error {
            span: declared,
            ..Error::new(message)
        };
        let parsed = match reader.files.read(path) {
            Err(cause)
                if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return false;
            }
            Err(cause) => Err(error(format!("cannot read `{}`: {cause}", path.display()))),
            Ok(_)
                if outer.len() > MAX_DEPTH
                    || outer.iter().any(|file| file == path)
                    || self.index.modules.len() > MAX_MODULES =>
            {
                Err(error(format!(
                    "the module in `{}` contains itself, or is past the limit of {MAX_DEPTH} nested files",
                    path.display()
                )))
            }
            Ok(bytes) => (reader.sources.add(path, bytes, Language::Rust))
                .and_then(|file| Ok((file, syntax::parse(reader.sources.text(file), file)?))),
        };
        match parsed {
            Err(error) => self.report(error),
            Ok((file, mut tree)) => {
                self.index
                    .file_lengths
                    .insert(file, reader.sources.text(file).len());
                let locate = Rc::new(move |first, last| syntax::span(file, first, last));
                let at = Position {
                    module,
                    locate,
                    folders: (folder, folder_of(path)),
                    files: [outer, &[path.to_owned()]].concat(),
                    expansions: 0,
                };
                self.files.push(file);
                if self.cfg.keeps(&mut tree.attrs) {
                    if tree.attrs.iter().any(|attr| attr.path().is_ident("no_std")) {
                        self.index.no_std.insert(self.krate);
                    }
                    tree.items.into_iter().for_each(|item| self.item(item, &at));
                }
            }
        }
        true
    }

    pub(super) fn module(&mut self, item: syn::ItemMod, at: &Position) {
        let name = name_of(&item.ident);
        let path = self.path_of(at, &name);
        let module = self.index.add_module(Module {
            krate: self.krate,
            parent: Some(at.module),
            path,
            lends_macros: item
                .attrs
                .iter()
                .any(|attr| attr.path().is_ident("macro_use")),
            ..Module::default()
        });
        self.define(
            at,
            Namespace::Type,
            &item.ident,
            &item.vis,
            Def::Module(module),
        );
        let written =
            item.attrs
                .iter()
                .find_map(|attr| match &attr.meta.require_name_value().ok()?.value {
                    syn::Expr::Lit(syn::ExprLit {
                        lit: syn::Lit::Str(path),
                        ..
                    }) if attr.path().is_ident("path") => Some(at.folders.1.join(path.value())),
                    _ => None,
                });
        let folder = at.folders.0.join(&name);
        if let Some((_, items)) = item.content {
            let folder = written.unwrap_or(folder);
            let inner = Position {
                module,
                folders: (folder.clone(), folder),
                ..at.clone()
            };
            return items.into_iter().for_each(|item| self.item(item, &inner));
        }
        let choices = match written {
            Some(path) => vec![(folder_of(&path), path)],
            None => vec![
                (folder.clone(), at.folders.0.join(format!("{name}.rs"))),
                (folder.clone(), folder.join("mod.rs")),
            ],
        };
        let span = (at.locate)(item.mod_token.span, item.ident.span());
        let is_found = choices
            .iter()
            .any(|(folder, path)| self.file(module, path, folder.clone(), &at.files, Some(span)));
        if !is_found
            && self
                .index
                .crates
                .get(self.krate)
                .is_some_and(|krate| !krate.lone)
        {
            let error = Error::at(span, format!("file not found for module `{name}`"));
            self.report(error.with_help(format!("create `{}`", choices[0].1.display())));
        }
    }

    pub(super) fn defer(&mut self, syntax: syn::Macro, at: &Position, owner: Option<Rc<Owner>>) {
        let at = at.clone();
        self.calls.push(Call { syntax, at, owner });
    }

    /// Goes round until no call is left that can be expanded: one may define the macro of another.
    pub(super) fn expand_calls(&mut self) {
        let mut room = MAX_EXPANDED;
        loop {
            let mut calls = std::mem::take(&mut self.calls);
            let before = calls.len();
            calls.retain(|call| self.expand_call(call, &mut room).is_none());
            let is_stuck = calls.len() == before;
            self.calls.extend(calls);
            if is_stuck {
                break;
            }
        }
        for call in &self.calls {
            self.index.modules[call.at.module.0].has_item_macros = true;
            self.index.unread_impls.extend(call.owner.clone());
        }
    }

    fn expand_call(&mut self, Call { syntax, at, owner }: &Call, room: &mut usize) -> Option<()> {
        if at.expansions >= MAX_EXPANSIONS || *room == 0 {
            return None;
        }
        if syntax.path.is_ident("include")
            && let Ok(path) = syntax.parse_body::<syn::LitStr>()
        {
            let (path, declared) = (
                at.folders.1.join(path.value()),
                (at.locate)(path.span(), path.span()),
            );
            return self
                .file(
                    at.module,
                    &path,
                    at.folders.0.clone(),
                    &at.files,
                    Some(declared),
                )
                .then_some(());
        }
        let expansion = self
            .index
            .expand(self.reader, at.module, syntax, Some(&at.locate))?;
        *room = room.saturating_sub(expansion.size + 100);
        let at = Position {
            locate: expansion.locate?,
            expansions: at.expansions + 1,
            ..at.clone()
        };
        match owner {
            Some(owner) => self.impl_members(many.parse2(expansion.tokens).ok()?, owner, &at),
            None => (many.parse2(expansion.tokens).ok()?.into_iter())
                .for_each(|item| self.item(item, &at)),
        }
        Some(())
    }
}
