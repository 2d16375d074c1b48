//! Finds and reads the files of a crate's modules.

use std::cell::RefCell;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use fpscan_ir::{Error, Language, Sources, Span};
use proc_macro2::TokenStream;
use quote::ToTokens;

use super::collect::{Collector, Position};
use super::{MacroScope, ModuleId, Namespace, Origin, Res, join_path};
use crate::name::Name;
use crate::syntax::{self, Extent, RawItem, Shape};

/// The path and the text of each file of `library/`.
pub(super) const LIBRARY: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// The deepest nesting of module files, which ends a cycle of `#[path]`s or of links.
const MAX_DEPTH: usize = 32;
const MAX_MODULES: usize = 100_000;
/// The longest item whose syntax is checked, in bytes. syn's tree takes 200 times as much memory.
const MAX_VALIDATED: usize = 2 << 20;

/// Gives the contents of files, since the library does no I/O of its own.
pub trait Files {
    fn read(&self, path: &Path) -> std::io::Result<Vec<u8>>;
}

/// The means to read more files.
pub struct Reader<'a> {
    pub files: &'a dyn Files,
    pub sources: RefCell<Sources>,
}

/// Where the files that an item names are looked for.
#[derive(Default)]
pub(super) struct Folders {
    /// That of its modules.
    modules: PathBuf,
    /// The one that `#[path]` and `include!` start from.
    paths: PathBuf,
    /// The files that lead to it.
    chain: Vec<PathBuf>,
}

/// The inner attributes and the items of a file.
type Contents = (Vec<syn::Attribute>, Vec<RawItem>);

fn folder_of(file: &Path) -> PathBuf {
    file.parent().map(Path::to_owned).unwrap_or_default()
}

impl Folders {
    /// Those inside the file at `path`, whose modules are in `modules`.
    fn inside(&self, path: &Path, modules: PathBuf) -> Rc<Self> {
        Rc::new(Self {
            modules,
            paths: folder_of(path),
            chain: [&self.chain[..], &[path.to_owned()]].concat(),
        })
    }

    /// Those inside `mod name { … }`.
    fn inline(&self, name: Name, attrs: &[syn::Attribute]) -> Rc<Self> {
        let written = syntax::attribute_text(attrs, "path").map(|path| self.paths.join(path));
        let folder = written.unwrap_or_else(|| self.modules.join(name.text()));
        Rc::new(Self {
            modules: folder.clone(),
            paths: folder,
            chain: self.chain.clone(),
        })
    }

    /// The files that `mod name;` may mean, each with the folder of its own modules.
    fn choices(&self, name: Name, attrs: &[syn::Attribute]) -> Vec<(PathBuf, PathBuf)> {
        let folder = self.modules.join(name.text());
        match syntax::attribute_text(attrs, "path").map(|path| self.paths.join(path)) {
            Some(path) => vec![(path.clone(), folder_of(&path))],
            None => vec![
                (self.modules.join(format!("{name}.rs")), folder.clone()),
                (folder.join("mod.rs"), folder),
            ],
        }
    }
}

/// The name of `mod name`, and its place.
fn module_name(item: &RawItem) -> Option<(Name, Extent)> {
    let at =
        (item.head.iter()).position(|token| syntax::word(token).is_some_and(|it| it == "mod"))?;
    let name = item.head.get(at + 1)?;
    Some((
        syntax::word(name)?,
        Extent(item.head[at].span(), name.span()),
    ))
}

impl Collector<'_> {
    /// Whether the functions at a place are listed.
    pub(super) fn lists(&self, at: &Position) -> bool {
        let is_plain = |file| {
            self.items
                .store
                .files_without_attribute
                .borrow()
                .contains(file)
        };
        self.krate.about.checked
            && match at.origin {
                Origin::Written => !at.folders.chain.last().is_some_and(is_plain),
                origin => origin != Origin::Derive,
            }
    }

    /// Reads the crate's root, and tells whether it exists.
    pub(super) fn root_file(&mut self, module: ModuleId) -> bool {
        let path = &self.krate.about.root;
        let mut at = Position::new(module, MacroScope::default(), Origin::Written);
        let Some(contents) = self.read(path, &at.folders, None) else {
            return false;
        };
        let attrs = self.krate.cfg.expand(&contents.0).unwrap_or_default();
        let is_no_std = syntax::find_attribute(&attrs, "no_std").is_some();
        self.krate.is_no_std.set(is_no_std);
        let is_about_std =
            |it: &syn::Attribute| syntax::mentions(it.to_token_stream(), &["no_std"]);
        self.krate
            .may_lack_std
            .set(contents.0.iter().any(is_about_std));
        at.folders = at.folders.inside(path, folder_of(path));
        self.contents(contents, &mut at);
        true
    }

    /// Reads an included file, and tells whether it exists.
    pub(super) fn include(&mut self, path: &str, call: Option<Span>, at: &mut Position) -> bool {
        let (path, outer) = (at.folders.paths.join(path), at.folders.clone());
        let Some(contents) = self.read(&path, &outer, call) else {
            return false;
        };
        at.folders = outer.inside(&path, folder_of(&path));
        self.contents(contents, at);
        at.folders = outer;
        true
    }

    pub(super) fn module(&mut self, item: &RawItem, at: &mut Position) -> Option<()> {
        let (name, _) = module_name(item)?;
        let path = join_path(&self.items.module(at.module).path, name.text());
        let module = (self.items).add_module(self.crate_id, Some(at.module), path, false);
        let parser =
            |input: syn::parse::ParseStream| Ok((input.parse()?, input.parse::<TokenStream>()?));
        let (visibility, _) = syntax::parse_with(parser, item.head_tokens()).ok()?;
        let visibility = self.visibility(&visibility, at.module);
        (self.items).define(
            at.module,
            name,
            Namespace::Type,
            Res::Module(module),
            visibility,
        );
        if self.postpone(module, item, at) {
            return Some(());
        }
        self.fill_module(module, item, at)
    }

    /// Reads the items of `module`, which `item` declares.
    pub(super) fn fill_module(
        &mut self,
        module: ModuleId,
        item: &RawItem,
        at: &mut Position,
    ) -> Option<()> {
        let (name, extent) = module_name(item)?;
        let declared = self.items.locate(extent);
        let Some((contents, folders)) = self.module_contents(item, name, declared, &at.folders)
        else {
            self.items.note_unread_file(module);
            if !self.krate.about.lone && !at.is_unsettled {
                let error = Error {
                    span: declared,
                    ..Error::new(format!("file not found for module `{name}`"))
                };
                let (path, _) = &at.folders.choices(name, &item.attrs)[0];
                self.report(error.with_help(format!("create `{}`", path.display())));
            }
            return None;
        };
        let lends = |attrs| syntax::find_attribute(attrs, "macro_use").is_some();
        let lends_macros = lends(&item.attrs) || lends(&contents.0);
        let mut inner = Position {
            module,
            folders,
            ..at.clone()
        };
        if item.body.is_none() {
            inner.origin = Origin::Written;
        }
        self.contents(contents, &mut inner);
        if lends_macros {
            at.macros = inner.macros;
        }
        Some(())
    }

    fn module_contents(
        &mut self,
        item: &RawItem,
        name: Name,
        declared: Option<Span>,
        outer: &Folders,
    ) -> Option<(Contents, Rc<Folders>)> {
        if let Some(body) = &item.body {
            return Some((
                syntax::split(body.stream()),
                outer.inline(name, &item.attrs),
            ));
        }
        let mut choices = outer.choices(name, &item.attrs).into_iter();
        choices.find_map(|(path, modules)| {
            let contents = self.read(&path, outer, declared)?;
            Some((contents, outer.inside(&path, modules)))
        })
    }

    fn contents(&mut self, (attrs, items): Contents, at: &mut Position) {
        if let Some(kept) = self.krate.cfg.expand(&attrs) {
            match syntax::is_unsettled(&kept) {
                true => self.in_doubt(at, |this, at| this.items_in_order(items, at)),
                false => self.items_in_order(items, at),
            }
        } else if self.is_behind_feature(&attrs) {
            items
                .iter()
                .for_each(|item| self.count_hidden(item, &at.folders));
        }
    }

    /// Whether only a feature that is off keeps an item of a checked crate from being compiled.
    pub(super) fn is_behind_feature(&self, attrs: &[syn::Attribute]) -> bool {
        self.krate.about.checked && self.krate.cfg.with_every_feature().keeps(attrs)
    }

    /// Counts the functions in an item that is behind a feature.
    pub(super) fn count_hidden(&mut self, item: &RawItem, folders: &Folders) {
        if !self.is_behind_feature(&item.attrs) {
            return;
        }
        let inner = match (item.shape, &item.body) {
            (Shape::Function, Some(_)) => {
                self.items.store.found.borrow_mut().behind_features += 1;
                return;
            }
            (Shape::Impl | Shape::Trait, Some(body)) => {
                Some((syntax::split(body.stream()), Rc::default()))
            }
            (Shape::Module, _) => {
                // What is not compiled need not exist, nor parse.
                let was_quiet = std::mem::replace(&mut self.is_quiet, true);
                let name = module_name(item);
                let inner =
                    name.and_then(|(name, _)| self.module_contents(item, name, None, folders));
                self.is_quiet = was_quiet;
                inner
            }
            _ => None,
        };
        if let Some(((attrs, items), folders)) = inner
            && self.is_behind_feature(&attrs)
        {
            items
                .iter()
                .for_each(|item| self.count_hidden(item, &folders));
        }
    }

    /// `None` if there is no such file. One that cannot be read is reported, and has no items.
    fn read(&mut self, path: &Path, outer: &Folders, declared: Option<Span>) -> Option<Contents> {
        if self.krate.is_library {
            let (_, text) = LIBRARY.iter().find(|(name, _)| Path::new(name) == path)?;
            return Some(syntax::split(text.parse().ok()?));
        }
        let reader = self.items.reader?;
        let error = |message: String| Error {
            span: declared,
            ..Error::new(message)
        };
        let is_too_deep = outer.chain.len() > MAX_DEPTH
            || outer.chain.iter().any(|file| file == path)
            || self.items.store.modules.len() > MAX_MODULES;
        let contents = match reader.files.read(path) {
            Err(cause)
                if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return None;
            }
            Err(cause) => Err(error(format!("cannot read `{}`: {cause}", path.display()))),
            Ok(_) if is_too_deep => Err(error(format!(
                "the module in `{}` contains itself, or is past the limit of {MAX_DEPTH} nested files",
                path.display()
            ))),
            Ok(bytes) => self.parse(path, bytes, &mut reader.sources.borrow_mut()),
        };
        Some(contents.unwrap_or_else(|error| {
            self.report(error);
            Contents::default()
        }))
    }

    fn parse(&self, path: &Path, bytes: Vec<u8>, sources: &mut Sources) -> Result<Contents, Error> {
        // A file that two targets share is one file, so that it is repaired once.
        let known = self.items.store.paths.borrow().get(path).copied();
        let file = known.map_or_else(|| sources.add(path, bytes, Language::Rust), Ok)?;
        self.items
            .store
            .paths
            .borrow_mut()
            .insert(path.into(), file);
        if self.krate.about.is_foreign {
            sources.mark_foreign(file);
        }
        let text = sources.text(file);
        if self.items.store.is_for_macro && !text.contains("fpscan") {
            self.items
                .store
                .files_without_attribute
                .borrow_mut()
                .insert(path.into());
        }
        let tokens = syntax::tokens_of_file(text, file)?;
        self.items.note_file(&tokens, file);
        let lengths = &self.items.store.file_lengths;
        lengths.borrow_mut().insert(file, text.len());
        self.krate.files.borrow_mut().push(file);
        let contents = syntax::split(tokens);
        if self.krate.about.checked && !self.is_quiet && !self.items.store.is_for_macro {
            for item in contents
                .1
                .iter()
                .filter(|it| self.krate.cfg.keeps(&it.attrs))
            {
                if text.len() <= MAX_VALIDATED || byte_length(item) <= MAX_VALIDATED {
                    syntax::validate(item, text, file)?;
                }
            }
        }
        Ok(contents)
    }
}

fn byte_length(item: &RawItem) -> usize {
    let spans = item.head.iter().map(|token| token.span());
    let spans = spans.chain(item.body.as_ref().map(|body| body.span()));
    spans.map(|span| span.byte_range().len()).sum()
}
