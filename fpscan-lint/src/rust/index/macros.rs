//! Finds the `macro_rules!` that a call names, and expands it.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;
use fpscan_ir::FileId;
use proc_macro2::{Span as Token, TokenStream};

use super::{Index, Locate, ModuleId, Reader, name_of, names_of};
use crate::rust::by_example::{CRATE, Rules};
use crate::rust::syntax;

/// The most tokens that the macros of one crate's items may write, and those of one function.
pub const MAX_EXPANDED: usize = 4_000_000;

/// The deepest nesting of expansions: rustc's default.
pub const MAX_EXPANSIONS: usize = 128;

pub struct Macro {
    module: ModuleId,
    tokens: TokenStream,
    rules: OnceCell<Option<Rules>>,
}

#[derive(Default)]
pub struct Macros {
    /// By crate and name.
    defined: HashMap<(usize, String), Vec<Rc<Macro>>>,
    /// The file of each text that `proc_macro2` has read, by its name for the text.
    files: Rc<RefCell<HashMap<String, FileId>>>,
    expansions: usize,
}

pub struct Expansion {
    pub tokens: TokenStream,
    pub size: usize,
    /// The number in its marks.
    pub number: usize,
    /// Finds tokens of the definition and of the call alike.
    pub locate: Option<Locate>,
}

impl Macros {
    fn note_file(&self, token: Token, locate: &Locate) {
        let file = locate(token, token).file;
        self.files.borrow_mut().entry(token.file()).or_insert(file);
    }

    fn locator(&self, bang: Token, locate: &Locate) -> Locate {
        self.note_file(bang, locate);
        let (files, whole) = (self.files.clone(), locate(bang, bang));
        Rc::new(move |first: Token, last: Token| {
            let is_ordered = first.byte_range().start <= last.byte_range().start;
            let last = first.join(last).filter(|_| is_ordered).unwrap_or(first);
            let file = files.borrow().get(&first.file()).copied();
            file.map_or(whole, |file| syntax::span(file, first, last))
        })
    }
}

impl Index {
    pub(super) fn define_macro(
        &mut self,
        module: ModuleId,
        name: &syn::Ident,
        tokens: TokenStream,
        locate: &Locate,
    ) {
        let krate = self.modules[module.0].krate;
        if krate < self.crates.len() {
            self.macros.note_file(name.span(), locate);
        }
        let rules = OnceCell::new();
        let known = self.macros.defined.entry((krate, name_of(name)));
        known.or_default().push(Rc::new(Macro {
            module,
            tokens,
            rules,
        }));
    }

    /// Whether the crate of a module has a macro of that name, which may hide std's.
    pub fn defines_macro(&self, module: ModuleId, name: &str) -> bool {
        let key = (self.modules[module.0].krate, name.to_owned());
        self.macros.defined.contains_key(&key)
    }

    /// The macro that a path names, where there is no doubt of it. This works while a crate is
    /// still being read, so it does not resolve paths: it only finds their crate.
    fn find_macro(
        &mut self,
        reader: &mut Option<Reader>,
        module: ModuleId,
        path: &[String],
    ) -> Option<Rc<Macro>> {
        let own = self.modules[module.0].krate;
        let about = self.crates.get(own)?;
        let (name, mut path) = (path.last()?.clone(), path.to_vec());
        let of = |index: &Self, krate, name: &str| {
            let all = index.macros.defined.get(&(krate, name.to_owned()));
            all.cloned().unwrap_or_default()
        };
        let only = |all: Vec<Rc<Macro>>| <[_; 1]>::try_from(all).ok().map(|[one]| one);
        if path.len() == 1 {
            // Which of two in scope is meant depends on their order in the text.
            let around: Vec<_> = self.ancestors(module).collect();
            let mut in_scope = of(self, own, &name);
            in_scope
                .retain(|it| around.contains(&it.module) || self.modules[it.module.0].lends_macros);
            if !in_scope.is_empty() {
                return only(in_scope);
            }
            if let Some([import]) = around
                .iter()
                .find_map(|it| self.modules[it.0].imports.get(&name))
                .map(|it| &it[..])
            {
                path = import.path.clone();
            }
        }
        let first = path.iter().find(|name| !name.is_empty())?;
        let dependency = about.dependencies.iter().find(|(name, _)| name == first);
        let krate = match (first.strip_prefix(CRATE), dependency) {
            _ if path.len() == 1 && !self.defines_macro(module, &name) => {
                // It may come from a `#[macro_use] extern crate`.
                let root = self.ancestors(module).last()?;
                let used = self.modules[root.0].macro_crates.clone();
                return used
                    .into_iter()
                    .find_map(|krate| self.find_macro(reader, module, &[krate, name.clone()]));
            }
            (Some(number), _) => number.parse().ok()?,
            (_, Some((_, krate))) if path.len() > 1 => *krate,
            _ if matches!(&**first, "std" | "core" | "alloc") => return None,
            _ => own,
        };
        self.load(krate, reader)?;
        only(of(self, krate, path.last()?))
    }

    /// `None` if the macro is not found, or no rule of it matches.
    pub fn expand(
        &mut self,
        reader: &mut Option<Reader>,
        module: ModuleId,
        call: &syn::Macro,
        locate: Option<&Locate>,
    ) -> Option<Expansion> {
        let found = self.find_macro(reader, module, &names_of(&call.path))?;
        let rules = found
            .rules
            .get_or_init(|| Rules::parse(found.tokens.clone()));
        self.macros.expansions += 1;
        let (krate, number) = (self.modules[found.module.0].krate, self.macros.expansions);
        let (tokens, size) = rules.as_ref()?.expand(&call.tokens, krate, number)?;
        syntax::check_limits(tokens.clone()).ok()?;

        let locate = locate.map(|locate| self.macros.locator(call.bang_token.span, locate));
        Some(Expansion {
            tokens,
            size,
            number,
            locate,
        })
    }
}
