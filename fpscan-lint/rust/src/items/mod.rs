//! The items of crates, and the names that lead to them.
//!
//! A crate is read when a path first leads into it, an impl's members when they are first asked
//! for, and a body when it is first typed. So all of this is append-only behind shared references.

mod collect;
mod crates;
mod defs;
mod derive;
mod expand;
mod exports;
mod files;
mod imports;
mod members;
mod on_demand;
mod resolve;
mod unsettled;

pub use collect::{Collector, Position};
pub use crates::{Crate, CrateData, CrateId, Edition, Ranges};
pub use defs::*;
pub use expand::{Macro, MacroId, MacroScope};
pub use files::{Files, Reader};
pub use imports::{Namespace, Res};
pub use members::{Members, function_syntax};

use std::cell::{Cell, RefCell};

use elsa::FrozenVec;
use foldhash::HashMap;
use fpscan_ir::{Error, FileId, Reason, Span};

use crate::name::Name;
use crate::syntax::{self, Extent};
use imports::Names;
use on_demand::Postponed;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModuleId(u32);

/// A module, or a block that declares items.
pub struct Module {
    pub krate: CrateId,
    pub parent: Option<ModuleId>,
    /// A block sees the names around it; a module does not.
    pub is_block: bool,
    /// Within its crate, as the report writes it.
    pub path: String,
    names: RefCell<Names>,
    postponed: Cell<Option<Box<Postponed>>>,
}

/// Who may name an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Public,
    Within(ModuleId),
}

/// Everything that has been read.
#[derive(Default)]
pub struct Store {
    /// Whether it serves the macro. The compiler then checks the syntax, and only files that name the attribute have functions to list.
    pub is_for_macro: bool,
    files_without_attribute: RefCell<foldhash::HashSet<std::path::PathBuf>>,
    /// The files that were read, by their paths.
    paths: RefCell<HashMap<std::path::PathBuf, FileId>>,
    crates: FrozenVec<Box<CrateData>>,
    /// The library's model of std.
    std: Cell<CrateId>,
    /// The crates of the library that take the place of a dependency which is not at hand.
    stand_ins: RefCell<HashMap<Name, CrateId>>,
    modules: FrozenVec<Box<Module>>,
    defs: FrozenVec<Box<Def>>,
    macros: FrozenVec<Box<Macro>>,
    /// The macro of each expansion, by the number in its marks.
    expansions: RefCell<Vec<MacroId>>,
    /// The impls of traits, by the last name of the path that they are written with.
    trait_impls: RefCell<HashMap<Name, Vec<DefId>>>,
    /// The modules that are yet to be read, by the names of the traits that call for them.
    postponed_impls: RefCell<HashMap<Name, Vec<ModuleId>>>,
    /// The other names that `use a as b` gives to a name.
    renames: RefCell<HashMap<Name, Vec<Name>>>,
    /// The file of each text that `proc_macro2` has read, by its name for the text.
    files: RefCell<HashMap<String, FileId>>,
    pub file_lengths: RefCell<HashMap<FileId, usize>>,
    /// The lookups under way, and how many were cut short for being part of a cycle.
    lookups: RefCell<Vec<(ModuleId, Name, Namespace)>>,
    cycles: Cell<usize>,
    /// What checked crates hold.
    pub found: RefCell<Found>,
}

/// What reading the checked crates has turned up.
#[derive(Default)]
pub struct Found {
    /// Those with a body.
    pub functions: Vec<DefId>,
    /// Those with an `fpscan` attribute.
    pub structs: Vec<DefId>,
    pub errors: Vec<Error>,
    /// Macro calls that were not read and may hold marked functions, each with a name to list.
    pub unread: Vec<(String, Reason)>,
    /// How many functions are behind features that are off.
    pub behind_features: usize,
}

/// The store, with the means to read more into it.
#[derive(Clone, Copy)]
pub struct Items<'a> {
    pub store: &'a Store,
    pub reader: Option<&'a Reader<'a>>,
}

impl<'a> Items<'a> {
    pub fn def(self, id: DefId) -> &'a Def {
        &self.store.defs[id.0 as usize]
    }

    pub fn module(self, id: ModuleId) -> &'a Module {
        &self.store.modules[id.0 as usize]
    }

    pub fn krate(self, id: CrateId) -> &'a CrateData {
        &self.store.crates[id.0]
    }

    pub fn crate_of(self, module: ModuleId) -> &'a CrateData {
        self.krate(self.module(module).krate)
    }

    pub fn add_def(self, def: Def) -> DefId {
        self.store.defs.push(Box::new(def));
        DefId(self.store.defs.len() as u32 - 1)
    }

    fn add_module(
        self,
        krate: CrateId,
        parent: Option<ModuleId>,
        path: String,
        is_block: bool,
    ) -> ModuleId {
        self.store.modules.push(Box::new(Module {
            krate,
            parent,
            is_block,
            path,
            names: RefCell::default(),
            postponed: Cell::default(),
        }));
        ModuleId(self.store.modules.len() as u32 - 1)
    }

    /// A scope for the items of a block, which the report lists under `path`.
    pub fn add_block(self, parent: ModuleId, path: String) -> ModuleId {
        self.add_module(self.module(parent).krate, Some(parent), path, true)
    }

    /// A module and those around it, innermost first.
    pub fn ancestors(self, module: ModuleId) -> impl Iterator<Item = ModuleId> + 'a {
        std::iter::successors(Some(module), move |inner| self.module(*inner).parent)
    }

    /// What `self` means in a module or a block.
    fn named_module(self, module: ModuleId) -> ModuleId {
        let mut around = self.ancestors(module);
        around
            .find(|it| !self.module(*it).is_block)
            .unwrap_or(module)
    }

    pub fn is_visible(self, visibility: Visibility, from: ModuleId) -> bool {
        match visibility {
            Visibility::Public => true,
            Visibility::Within(module) => self.ancestors(from).any(|it| it == module),
        }
    }

    /// The place of some tokens. Those of the library, and those that a derive writes, have none.
    pub fn locate(self, Extent(first, last): Extent) -> Option<Span> {
        let file = *self.store.files.borrow().get(&first.file())?;
        let (start, end) = (first.byte_range(), last.byte_range());
        // A macro may put together tokens that were written far apart.
        let is_one_piece = first.join(last).is_some() && start.start <= end.start;
        let end = if is_one_piece { end.end } else { start.end };
        Some(Span::new(file, start.start..end))
    }

    /// Says which file the tokens of a text are in.
    pub fn note_file(self, tokens: &proc_macro2::TokenStream, file: FileId) {
        if let Some(first) = tokens.clone().into_iter().next() {
            let mut files = self.store.files.borrow_mut();
            files.insert(first.span().file(), file);
        }
    }

    /// The impls that may be of a trait with that name: those written with it, or with a new name
    /// for it. Each list only ever grows.
    pub fn impl_names(self, name: Name) -> Vec<Name> {
        let (mut names, renames) = (vec![name], self.store.renames.borrow());
        let mut at = 0;
        while let Some(name) = names.get(at) {
            let others = renames.get(name).into_iter().flatten();
            let new: Vec<_> = others.filter(|it| !names.contains(it)).copied().collect();
            names.extend(new);
            at += 1;
        }
        names
    }

    /// The impl that was the `index`th to be written with that name of a trait.
    pub fn impl_written_with(self, name: Name, index: usize) -> Option<DefId> {
        self.demand_impls_of(name);
        let impls = self.store.trait_impls.borrow();
        impls.get(&name)?.get(index).copied()
    }

    /// A count that grows whenever an item is read, and so whenever an impl may have been.
    pub fn revision(self) -> usize {
        self.store.defs.len()
    }

    /// An item's path within its crate. A member of an impl goes under the impl's type.
    pub fn path_of(self, id: DefId) -> String {
        let def = self.def(id);
        let outer = match def.parent {
            Some(parent) => self.path_of(parent),
            None => self.module(def.module).path.clone(),
        };
        join_path(&outer, def.name.text())
    }
}

fn join_path(outer: &str, name: &str) -> String {
    match outer {
        "" => name.to_owned(),
        _ => format!("{outer}::{name}"),
    }
}

/// How a type appears in the path of its methods.
fn type_label(ty: &syn::Type) -> Name {
    match syntax::ungrouped_type(ty) {
        syn::Type::Path(path) => syntax::last_name(&path.path),
        syn::Type::Reference(reference) => type_label(&reference.elem),
        other => Name::new(&written_text(other)),
    }
}

/// A piece of syntax without spaces or marks.
pub fn written_text(syntax: &dyn quote::ToTokens) -> String {
    use proc_macro2::{Delimiter, TokenTree};
    let piece = |token: TokenTree| match token {
        TokenTree::Ident(ident) => Name::of(&ident).to_string(),
        TokenTree::Group(group) => {
            let inside = written_text(&group.stream());
            match group.delimiter() {
                Delimiter::Parenthesis => format!("({inside})"),
                Delimiter::Bracket => format!("[{inside}]"),
                Delimiter::Brace => format!("{{{inside}}}"),
                Delimiter::None => inside,
            }
        }
        other => other.to_string(),
    };
    syntax.to_token_stream().into_iter().map(piece).collect()
}
