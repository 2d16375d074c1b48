//! The items of every crate read so far, and the names that lead to them.

mod cfg;
mod collect;
mod macros;
mod members;
mod modules;
mod resolve;

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use fpscan_ir::{Error, FileId, Span};

pub use cfg::{Cfg, attributes_of};
pub use collect::Reader;
pub use macros::{Expansion, MAX_EXPANDED};
pub use resolve::Namespace;

use super::Crate;
pub use super::by_example::{local_name, name_of};

/// Gives the place of the text from a first token to a last.
pub type Locate = Rc<dyn Fn(proc_macro2::Span, proc_macro2::Span) -> Span>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModuleId(usize);

/// What a path names.
#[derive(Clone)]
pub enum Def {
    Module(ModuleId),
    Adt(Rc<Adt>),
    Variant(Rc<Adt>, usize),
    Alias(Rc<Scoped<syn::ItemType>>),
    Trait(Rc<Owner>),
    Fn(Rc<FnDef>),
    Const(Rc<ConstDef>),
    /// An item whose source is not read, by its path. `core` and `alloc` are spelt `std`.
    External(Vec<String>),
    /// Something is there, and it hides outer names, but nothing is known of it.
    Opaque,
}

/// Syntax, with the module in which its names are resolved.
pub struct Scoped<T> {
    pub module: ModuleId,
    pub syntax: T,
}

/// A struct or an enum. A struct has one variant.
pub struct Adt {
    pub name: String,
    pub module: ModuleId,
    pub generics: syn::Generics,
    pub is_enum: bool,
    pub variants: Vec<Variant>,
    pub derives: Vec<String>,
}

pub struct Variant {
    pub name: String,
    /// A tuple's fields are named `0`, `1` and so on.
    pub fields: Vec<(String, syn::Type)>,
    pub is_unit: bool,
    pub discriminant: Option<syn::Expr>,
}

/// An `impl` block or a trait, without its members.
pub struct Owner {
    pub module: ModuleId,
    pub generics: syn::Generics,
    /// `None` for a trait.
    pub self_type: Option<syn::Type>,
    /// The trait that it implements, or that it is.
    pub trait_path: Option<syn::Path>,
    pub supertraits: Vec<String>,
}

pub struct FnDef {
    pub path: String,
    /// Holds the items declared in its body, if there are any.
    pub module: ModuleId,
    pub owner: Option<Rc<Owner>>,
    pub attrs: Vec<syn::Attribute>,
    pub sig: syn::Signature,
    pub block: syn::Block,
    pub locate: Locate,
    /// From its visibility, or else its signature, to its closing brace.
    pub span: Span,
    /// Whether a macro wrote it, so that other functions may share its text.
    pub is_expanded: bool,
}

pub struct ConstDef {
    pub module: ModuleId,
    pub ty: syn::Type,
    pub value: syn::Expr,
}

/// An item of an `impl` block or a trait.
#[derive(Clone)]
pub enum Member {
    Fn(Rc<FnDef>),
    Const(Rc<ConstDef>),
    Type(Rc<syn::Type>),
}

#[derive(Default)]
struct Module {
    krate: usize,
    parent: Option<ModuleId>,
    /// The inside of a function, from which the names around it are seen.
    is_body: bool,
    path: String,
    names: HashMap<(Namespace, String), (Def, bool)>,
    imports: HashMap<String, Vec<Import>>,
    globs: Vec<Import>,
    /// Whether it calls a macro that was not expanded, whose items are not seen.
    has_item_macros: bool,
    /// The crates that it names in a `#[macro_use] extern crate`.
    macro_crates: Vec<String>,
    /// Whether it is `#[macro_use]`, so that its macros stay in scope after it.
    lends_macros: bool,
}

#[derive(Clone)]
struct Import {
    path: Vec<String>,
    is_public: bool,
}

pub struct Index {
    pub crates: Vec<Crate>,
    roots: Vec<Option<ModuleId>>,
    modules: Vec<Module>,
    members: HashMap<String, Vec<(Rc<Owner>, Member)>>,
    /// The `impl` blocks of each trait, by the trait's name.
    impls: HashMap<String, Vec<Rc<Owner>>>,
    resolved: HashMap<(ModuleId, Namespace, String), Option<Def>>,
    /// The functions of the crates that are checked, with the crate of each.
    pub functions: Vec<(usize, Rc<FnDef>)>,
    pub errors: Vec<Error>,
    macros: macros::Macros,
    /// The `impl` blocks with a macro call that was not expanded.
    pub unread_impls: Vec<Rc<Owner>>,
    no_std: HashSet<usize>,
    pub file_lengths: HashMap<FileId, usize>,
}

/// The types of std that are taken apart like a user's own, and the states of its iterators.
const PRELUDE: &str = "
    #[derive(Clone, PartialEq)] pub enum Option<T> { None, Some(T) }
    #[derive(Clone, PartialEq)] pub enum Result<T, E> { Ok(T), Err(E) }
    #[derive(Clone, PartialEq)] pub enum Ordering { Less = -1, Equal = 0, Greater = 1 }
    #[derive(Clone, PartialEq)] pub struct Range<T> { start: T, end: T }
    #[derive(Clone, PartialEq)] pub struct RangeInclusive<T> { start: T, end: T }
    pub struct RangeFrom<T> { start: T }
    pub struct RangeTo<T> { end: T }
    pub struct RangeToInclusive<T> { end: T }
    pub struct RangeFull;
    pub struct IterAt<I> { at: usize, items: I }
    pub struct IterChain<A, B> { first: A, second: B, is_past: bool }
    pub struct IterFromFn<F> { f: F }
    pub struct IterOnce<T> { item: Option<T> }
    pub struct IterSkip<I> { items: I, left: usize }
    pub struct IterSuccessors<T, F> { item: Option<T>, f: F }
    pub struct IterTakeWhile<I, F> { items: I, f: F, is_past: bool }
    pub use Option::*;
    pub use Result::*;
";

impl Index {
    pub const PRELUDE: ModuleId = ModuleId(0);

    pub fn new(crates: Vec<Crate>) -> Self {
        let mut index = Self {
            roots: vec![None; crates.len()],
            crates,
            modules: Vec::new(),
            members: HashMap::default(),
            impls: HashMap::default(),
            resolved: HashMap::default(),
            functions: Vec::new(),
            errors: Vec::new(),
            macros: Default::default(),
            unread_impls: Vec::new(),
            no_std: HashSet::default(),
            file_lengths: HashMap::default(),
        };
        let items = syn::parse_str::<syn::File>(PRELUDE).map_or(Vec::new(), |file| file.items);
        index.add_detached(items, Rc::new(|_, _| Span::default()));
        index
    }

    /// The members of that name, of every type and trait.
    pub fn members(&self, name: &str) -> &[(Rc<Owner>, Member)] {
        self.members.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn impls(&self, trait_name: &str) -> &[Rc<Owner>] {
        self.impls.get(trait_name).map_or(&[], Vec::as_slice)
    }

    /// One of the types of [`PRELUDE`].
    pub fn std_type(&self, name: &str) -> Option<Rc<Adt>> {
        let key = (Namespace::Type, name.to_owned());
        match self.modules[Self::PRELUDE.0].names.get(&key)? {
            (Def::Adt(adt), _) => Some(adt.clone()),
            _ => None,
        }
    }

    pub fn has_item_macros(&self, module: ModuleId) -> bool {
        self.modules[module.0].has_item_macros
    }

    pub fn is_no_std(&self, module: ModuleId) -> bool {
        self.no_std.contains(&self.modules[module.0].krate)
    }

    /// The configuration of a module's crate; `None` where there is no crate around it.
    pub fn cfg(&self, module: ModuleId) -> Option<Cfg> {
        self.crates.get(self.modules[module.0].krate).map(Cfg::of)
    }
}

impl Adt {
    pub fn is_std(&self, name: &str) -> bool {
        self.module == Index::PRELUDE && self.name == name
    }

    pub fn derives(&self, name: &str) -> bool {
        self.derives.iter().any(|derived| derived == name)
    }
}

impl Owner {
    pub fn trait_name(&self) -> Option<String> {
        self.trait_path.as_ref().map(last_name)
    }
}

pub fn last_name(path: &syn::Path) -> String {
    let last = path.segments.last();
    last.map_or(String::new(), |last| name_of(&last.ident))
}

/// The names of a path. A leading `::` is an empty name.
pub fn names_of(path: &syn::Path) -> Vec<String> {
    let names = path.segments.iter().map(|part| name_of(&part.ident));
    let root = path.leading_colon.map(|_| String::new());
    root.into_iter().chain(names).collect()
}
