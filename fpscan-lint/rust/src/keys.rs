//! The keys of a manifest's `ranges`, and the functions and structs that they name.

use crate::items::{AdtKind, CrateId, DefId, Items, Namespace, Res, written_text};
use crate::name::Name;
use crate::syntax::last_name;

/// How well a key names a function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// It leaves out arguments that the function's impl is written with.
    Loose,
    Exact,
}

/// A key is a function's path, or `<Type as Trait>::name` with or without its module before it.
/// The crate's name may come first.
pub fn fit(items: Items, key: &str, id: DefId) -> Option<Fit> {
    let krate = &items.crate_of(items.def(id).module).about.name;
    let inside = key
        .split_once("::")
        .filter(|(first, _)| *first == "crate" || first == krate);
    // A module may have the name of its crate.
    let as_written =
        || fit_inside(items, key, id).map(|fit| if inside.is_some() { Fit::Loose } else { fit });
    inside
        .and_then(|(_, rest)| fit_inside(items, rest, id))
        .or_else(as_written)
}

/// The struct that a key names, as a path from the root of a crate. It may lead into a dependency.
pub fn named_struct(items: Items, key: &str, krate: CrateId) -> Option<DefId> {
    let (names, root) = (
        Vec::from_iter(key.split("::").map(Name::new)),
        items.root(krate)?,
    );
    let find = |names: &[Name]| match items.resolve(root, names, false, Namespace::Type)? {
        (Res::Def(id), used)
            if used == names.len() && items.def(id).as_adt()?.kind == AdtKind::Struct =>
        {
            Some(id)
        }
        _ => None,
    };
    let inside = names
        .split_first()
        .filter(|(first, rest)| first.text() == items.krate(krate).about.name && !rest.is_empty());
    inside.and_then(|it| find(it.1)).or_else(|| find(&names))
}

fn fit_inside(items: Items, key: &str, id: DefId) -> Option<Fit> {
    let Some((module, (ty, (written_trait, name)))) = split(key) else {
        let is_it = key.ends_with(items.def(id).name.text()) && key == items.path_of(id);
        return is_it.then_some(Fit::Exact);
    };
    let (def, parent) = (items.def(id), items.def(items.def(id).parent?));
    let (header, own_module) = (parent.as_impl()?, &items.module(def.module).path);
    let path = header.trait_path.as_ref()?;
    if def.name != name || !(module.is_empty() || module.strip_suffix("::") == Some(own_module)) {
        return None;
    }
    let part = |written: &str, whole: String, short: &str| match written.replace(' ', "") {
        written if written == whole => Some(Fit::Exact),
        written => (written == short).then_some(Fit::Loose),
    };
    let of_trait = part(
        written_trait,
        written_text(path.segments.last()?),
        last_name(path).text(),
    )?;
    // A type's own parameters tell no two impls apart, so to leave them out costs nothing.
    let is_borrowed = matches!(header.self_ty, syn::Type::Reference(_));
    let of_type = part(ty, written_text(&header.self_ty), parent.name.text())?;
    Some(if is_borrowed {
        of_trait.min(of_type)
    } else {
        of_trait
    })
}

type Parts<'k> = (&'k str, (&'k str, (&'k str, &'k str)));

fn split(key: &str) -> Option<Parts<'_>> {
    let (module, rest) = key.split_once('<')?;
    let (ty, rest) = rest.split_once(" as ")?;
    Some((module, (ty, rest.rsplit_once(">::")?)))
}
