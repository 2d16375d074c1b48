//! What a float type offers in one function. Each spelling is typed there, under the function's bounds.

use fpscan_ir::Op;
use fpscan_ir::outline::{LITERAL, Meaning, Spelling, Word};
use quote::ToTokens;

use super::Outliner;
use crate::items::{DefId, DefKind, Namespace, Origin, Res};
use crate::name::Name;
use crate::syntax;
use crate::types::{Head, Ty};

/// The names that crates give to small numbers.
const NUMBERS: [(Word, &str); 4] = [
    (Word::Zero, "zero"),
    (Word::One, "one"),
    (Word::Two, "two"),
    (Word::Half, "half"),
];

/// The usual ways to make a generic float, whose type is `T`, from a literal.
const CONVERSIONS: [&str; 5] = [
    "T::from_f64(#)",
    "T::from(#)",
    "T::from(#).unwrap()",
    "T::from_f64(#).unwrap()",
    "T::from_f32(#)",
];

/// The methods that are no single operation: the name, the other arguments, and whether it is a test.
const METHODS: [(Word, &str, &str, bool); 6] = [
    (Word::WholePower, "powi", "2", false),
    (Word::Clamp, "clamp", "y, z", false),
    (Word::Fraction, "fract", "", false),
    (Word::ToRadians, "to_radians", "", false),
    (Word::IsFinite, "is_finite", "", true),
    (Word::IsNormal, "is_normal", "", true),
];

const OPERATORS: [(Word, &str); 7] = [
    (Word::Op(Op::Add), "x + y"),
    (Word::Op(Op::Sub), "x - y"),
    (Word::Op(Op::Mul), "x * y"),
    (Word::Op(Op::Div), "x / y"),
    (Word::Op(Op::Rem), "x % y"),
    (Word::Op(Op::Neg), "-x"),
    (Word::Less, "x < y"),
];

impl Outliner<'_> {
    pub(super) fn add_vocabularies(&mut self) {
        for (float, ty) in self.floats.clone().into_iter().enumerate() {
            let (name, is_fixed) = self.name_of(ty);
            let mut found = Vec::new();
            for (word, code) in OPERATORS {
                let result = if word == Word::Less { Ty::bool() } else { ty };
                found.extend(
                    self.compiles(ty, code, result)
                        .then_some((word, Spelling::Operator)),
                );
            }
            let ops = Op::ALL.iter().filter_map(|op| {
                Some((
                    Word::Op(*op),
                    op.std_method()?,
                    ["", "y", "y, z"][op.arity() - 1],
                    false,
                ))
            });
            for (word, method, rest, is_test) in ops.chain(METHODS).filter(|_| !self.is_const()) {
                let result = if is_test { Ty::bool() } else { ty };
                let compiles = |it: &Spelling| match it {
                    Spelling::Function(path) => {
                        self.compiles(ty, &format!("{path}(x, {rest})"), result)
                    }
                    Spelling::Method(name) => {
                        self.compiles(ty, &format!("x.{name}({rest})"), result)
                    }
                    _ => false,
                };
                found.extend(
                    self.spellings(float, word, method, name.as_deref())
                        .into_iter()
                        .find(compiles)
                        .map(|it| (word, it)),
                );
            }
            for (word, number) in NUMBERS.into_iter().filter(|_| !ty.is_float()) {
                let ways = name.iter().flat_map(|name| {
                    [
                        format!("{name}::{number}()"),
                        format!("{name}::{}", number.to_uppercase()),
                    ]
                });
                found.extend(
                    ways.into_iter()
                        .find(|it| self.compiles(ty, it, ty))
                        .map(|it| (word, Spelling::Value(it))),
                );
            }
            let literal = self.conversion(float, ty, name.as_deref());
            let entry = &mut self.outline.floats[float];
            (entry.name, entry.is_fixed, entry.literal) = (name, is_fixed, literal);
            // A call that the author makes may be made again, though no other way to it is known.
            entry.spellings.retain(|_, _| ty.is_float());
            entry.spellings.extend(found);
        }
    }

    fn is_const(&self) -> bool {
        self.db
            .def(self.def)
            .as_function()
            .is_some_and(|it| it.sig.constness.is_some())
    }

    /// Whether some code in `x`, `y` and `z`, which have the type `ty`, gives a `result`.
    fn compiles(&self, ty: Ty, code: &str, result: Ty) -> bool {
        let Some(body) = self.db.snippet(self.def, ty, code, result) else {
            return false;
        };
        self.db
            .callees(&body)
            .all(|it| matches!(it.head(), Head::Fn(def) if self.is_always_there(def)))
    }

    /// A crate that can do without std has only those of its float methods that it calls already.
    fn is_always_there(&self, method: DefId) -> bool {
        let def = self.db.def(method);
        let needs_std = def
            .parent
            .is_some_and(|it| self.db.def(it).has_attribute("needs_std"));
        let call = format!(".{}(", def.name);
        !(needs_std
            && self
                .db
                .crate_of(self.db.def(self.def).module)
                .may_lack_std
                .get())
            || self.texts.all.iter().any(|it| it.contains(&call))
    }

    /// The ways in which a method may be called, the author's first.
    fn spellings(
        &self,
        float: usize,
        word: Word,
        method: &str,
        name: Option<&str>,
    ) -> Vec<Spelling> {
        let own = &self.outline.floats[float].spellings;
        let prefixes = own.values().filter_map(|it| match it {
            Spelling::Function(path) => Some(path.rsplit_once("::")?.0),
            _ => None,
        });
        let mut found = Vec::from_iter(own.get(&word).cloned());
        found.extend([method.into(), format!("simd_{method}")].map(Spelling::Method));
        for prefix in prefixes.chain(name) {
            let in_c = match word {
                Word::Op(op) => op.c_name(),
                _ => None,
            };
            let names = in_c
                .into_iter()
                .flat_map(|it| [it.into(), format!("{it}f")]);
            found.extend(
                [method.to_owned()]
                    .into_iter()
                    .chain(names.filter(|_| prefix.ends_with("libm")))
                    .map(|it| Spelling::Function(format!("{prefix}::{it}"))),
            );
        }
        found.dedup();
        found
    }

    /// How a number of a type is written: as the author does it, or else in a usual way.
    fn conversion(&self, float: usize, ty: Ty, name: Option<&str>) -> Option<String> {
        if ty.is_float() {
            return Some(LITERAL.into());
        }
        let numbers = self
            .outline
            .nodes
            .iter()
            .filter(|it| it.float == float && matches!(it.meaning, Meaning::Constant(_)));
        let own = numbers.filter_map(|it| {
            let (before, rest) = self.text(&it.written.as_ref()?.range).split_once('(')?;
            let (digits, after) = rest.split_once(')')?;
            digits
                .trim_end_matches("f64")
                .parse::<f64>()
                .is_ok()
                .then(|| format!("{before}({LITERAL}){after}"))
        });
        let usual = name
            .into_iter()
            .flat_map(|name| CONVERSIONS.map(|it| it.replacen('T', name, 1)));
        // As a receiver, it must have its type without any context.
        own.chain(usual)
            .find(|it| self.compiles(ty, &format!("x * {}", it.replace(LITERAL, "0.5")), ty))
    }

    /// A name that is right for a type in every configuration, and whether its format is always the same.
    fn name_of(&self, ty: Ty) -> (Option<String>, bool) {
        let (def, shown) = (self.db.def(self.def), self.db.show(ty));
        if !ty.is_float() {
            let short = match ty.head() {
                Head::Projection(item) => {
                    format!("{}::{}", self.db.show(ty.arg(0)), self.db.def(item).name)
                }
                _ => shown.clone(),
            };
            let is_right =
                |it: &String| self.compiles(ty, &format!("{{ let named: {it} = x; named }}"), ty);
            return ([short, shown].into_iter().find(is_right), false);
        }
        let Some(function) = def.as_function().filter(|_| def.origin == Origin::Written) else {
            return (None, false);
        };
        let tokens = || {
            function
                .sig
                .to_token_stream()
                .into_iter()
                .chain(function.body.clone().into_iter().flatten())
                .collect()
        };
        let mentions = |name: &str| syntax::mentions(tokens(), &[name]);
        let aliases = self.aliases(&shown);
        let is_in_scope = |it: &&Name| matches!(self.db.in_scope(def.module, **it, Namespace::Type), Some(Res::Def(def)) if self.db.declared(def) == ty);
        match (
            aliases.iter().find(|it| mentions(it.text())),
            mentions(&shown),
        ) {
            (Some(_), true) => (None, false),
            (Some(alias), false) => (Some(alias.to_string()), false),
            (None, false) if !aliases.is_empty() => {
                (aliases.iter().find(is_in_scope).map(Name::to_string), false)
            }
            (None, _) => (Some(shown), true),
        }
    }

    /// The aliases of a primitive type that this crate declares or imports here.
    fn aliases(&self, primitive: &str) -> Vec<Name> {
        let (db, module) = (self.db, self.db.def(self.def).module);
        let is_alias = |id: &DefId| {
            let def = db.def(*id);
            let DefKind::Alias(alias) = &def.kind else {
                return false;
            };
            def.parent.is_none()
                && !db.is_library(*id)
                && matches!(&alias.ty, Some(syn::Type::Path(it)) if it.path.is_ident(primitive))
                && (db.module(def.module).krate == db.module(module).krate
                    || matches!(
                        db.in_scope(module, def.name, Namespace::Type),
                        Some(Res::Def(_))
                    ))
        };
        db.all_defs()
            .filter(is_alias)
            .map(|it| db.def(it).name)
            .collect()
    }
}
