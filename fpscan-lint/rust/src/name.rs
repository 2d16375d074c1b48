//! Interned identifiers.

use std::cell::RefCell;
use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};

use foldhash::HashSet;
use proc_macro2::Ident;

/// Starts a mark, which ends in the number of an expansion.
///
/// Hygiene is by renaming: each name that a macro's body writes gets the mark of that expansion.
/// Locals and labels are looked up with their marks, and everything else without.
const MARK: &str = "__fpscan";

/// An identifier that is cheap to copy and to compare. It is valid on the thread that made it.
#[derive(Clone, Copy)]
pub struct Name(&'static str);

thread_local! {
    /// Never freed: the set of distinct names is small, and a later project reuses most of it.
    static NAMES: RefCell<HashSet<&'static str>> = RefCell::default();
    static SCRATCH: RefCell<String> = RefCell::default();
}

impl Name {
    pub fn new(text: &str) -> Self {
        NAMES.with_borrow_mut(|names| {
            Self(names.get(text).copied().unwrap_or_else(|| {
                // The spare byte gives the empty name an address of its own.
                let kept = &format!("{text} ").leak()[..text.len()];
                names.insert(kept);
                kept
            }))
        })
    }

    /// The name of an item, a field or a method: an identifier without its `r#` and its marks.
    pub fn of(ident: &Ident) -> Self {
        with_text(ident, |text| {
            // Nearly every name is too short to need the search.
            let mark = (text.len() > MARK.len()).then(|| text.find(MARK));
            Self::new(mark.flatten().map_or(text, |at| &text[..at]))
        })
    }

    /// The name of a local or a label, in which marks count.
    pub fn with_marks(ident: &Ident) -> Self {
        with_text(ident, Self::new)
    }

    /// The name without its last mark, and the expansion that made that mark.
    pub fn split_mark(self) -> Option<(Self, usize)> {
        let (rest, number) = self.0.rsplit_once(MARK)?;
        Some((Self::new(rest), number.parse().ok()?))
    }

    pub fn text(self) -> &'static str {
        self.0
    }
}

/// An identifier as the expansion of that number writes it.
pub fn marked(ident: &Ident, expansion: usize) -> Ident {
    let text = with_text(ident, |text| format!("{text}{MARK}{expansion}"));
    Ident::new(&text, ident.span())
}

/// Lends an identifier's text, less its `r#`, without allocating.
pub fn with_text<T>(ident: &Ident, read: impl FnOnce(&str) -> T) -> T {
    SCRATCH.with_borrow_mut(|text| {
        text.clear();
        // Writing to a string cannot fail.
        let _ = write!(text, "{ident}");
        read(text.strip_prefix("r#").unwrap_or(text))
    })
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0.as_ptr(), other.0.as_ptr())
    }
}

impl Eq for Name {}

impl PartialEq<str> for Name {
    fn eq(&self, other: &str) -> bool {
        self.0 == other
    }
}

impl PartialEq<&str> for Name {
    fn eq(&self, other: &&str) -> bool {
        self.0 == *other
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_ptr().hash(state);
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.0)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.0)
    }
}
