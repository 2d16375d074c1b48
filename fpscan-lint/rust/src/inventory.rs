//! The functions and the structs of the checked crates, and what is said of each.

use foldhash::HashMap;
use fpscan_attribute::Attribute;
use fpscan_ir::{Error, Span};

use crate::entry::{Attributes, check_struct};
use crate::items::{DefId, Items, Ranges};
use crate::syntax;
use crate::types::Db;

/// The functions of the checked crates, each followed by those inside it, with their places.
pub fn functions(db: Db) -> Vec<(DefId, Span)> {
    let take = || std::mem::take(&mut db.store.found.borrow_mut().functions);
    let mut all = Vec::new();
    db.store
        .checked_crates()
        .into_iter()
        .for_each(|krate| _ = db.root(krate));
    let mut pending: Vec<_> = take().into_iter().rev().collect();
    while let Some(id) = pending.pop() {
        let def = db.def(id);
        let Some(function) = def.as_function() else {
            continue;
        };
        // What a dependency's macro writes is not the user's to mend.
        let is_own = |span: &Span| db.crate_of(def.module).files.borrow().contains(&span.file);
        for input in &function.sig.inputs {
            let (syn::FnArg::Receiver(syn::Receiver { attrs, .. })
            | syn::FnArg::Typed(syn::PatType { attrs, .. })) = input;
            db.refuse_attribute(attrs, def.module);
        }
        all.extend(
            db.locate(function.extent)
                .filter(is_own)
                .map(|span| (id, span)),
        );
        if function
            .body
            .clone()
            .is_some_and(|body| syntax::mentions(body, &["fn"]))
        {
            drop(db.body(id));
            pending.extend(take().into_iter().rev());
        }
    }
    all
}

/// Tells the lowering of each function of the others: which are beside it, and what a manifest says
/// of them.
pub fn introduce(db: Db, functions: &[(DefId, Span)], named: &HashMap<DefId, Vec<&Ranges>>) {
    let (known, mut modules) = (&db.answers.entry, HashMap::<_, Vec<_>>::default());
    for (id, span) in functions {
        modules.entry(db.def(*id).module).or_default().push(*id);
        if let Some(ranges) = named.get(id) {
            known.attributes.set(
                *id,
                attributes(*db, *id, *span, ranges)
                    .unwrap_or_default()
                    .into(),
            );
        }
    }
    modules
        .into_iter()
        .for_each(|(module, all)| known.functions.set(module, all.into()));
}

/// Makes known what attributes and manifests say of structs, and gives the errors in that.
pub fn describe_structs(db: Db, named: &HashMap<DefId, Vec<&Ranges>>) -> Vec<Error> {
    let mut structs = std::mem::take(&mut db.store.found.borrow_mut().structs);
    structs.extend(named.keys().filter(|it| db.def(**it).as_adt().is_some()));
    structs.sort();
    structs.dedup();
    let mut errors = Vec::new();
    for id in structs {
        let said = attributes(
            *db,
            id,
            Span::default(),
            named.get(&id).map_or(&[], Vec::as_slice),
        );
        db.answers
            .entry
            .attributes
            .set(id, said.clone().unwrap_or_default().into());
        let own = said.map_or_else(|it| vec![it], |it| check_struct(db, id, &it));
        errors.extend(blame(own, named.get(&id)));
    }
    errors
}

/// Lays the errors that have no place on the manifest's entry for their item.
pub fn blame(errors: Vec<Error>, entries: Option<&Vec<&Ranges>>) -> Vec<Error> {
    match entries.and_then(|it| it.first()) {
        Some(entry) => errors.into_iter().map(|it| entry.blame(it)).collect(),
        None => errors,
    }
}

/// All that is said of a function or a struct.
pub fn attributes(
    items: Items,
    id: DefId,
    span: Span,
    named: &[&Ranges],
) -> Result<Attributes, Error> {
    let mut found = Vec::new();
    for ranges in named {
        let attribute = Attribute::from_text(&ranges.attribute)
            .map_err(|mistake| Error {
                help: mistake.help,
                ..Error::new(format!(
                    "{}: in the ranges of `{}`: {}",
                    ranges.origin, ranges.path, mistake.message
                ))
            })
            .map_err(|it| ranges.blame(it))?;
        found.push((attribute, Some(ranges.origin.clone())));
    }
    if let Some(attribute) = Attribute::of(&items.def(id).attrs) {
        let place = |first, last| items.locate(syntax::Extent(first, last)).unwrap_or(span);
        found.push((attribute.map_err(|mistake| mistake.located(place))?, None));
    }
    Ok(found)
}
