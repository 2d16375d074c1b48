//! The library is typed whole.

use super::tree::ExprKind;
use crate::items::{Items, Store};
use crate::types::{Answers, Db, Head};

/// Reads the library, but for its modules that wait for a demand.
fn library<'a>(store: &'a Store, answers: &'a Answers) -> Db<'a> {
    let items = Items {
        store,
        reader: None,
    };
    items.read_library();
    Db { items, answers }
}

#[test]
fn every_body_of_the_library_is_typed() {
    let (store, answers) = (Store::new(Vec::new()), Answers::default());
    let db = library(&store, &answers);
    db.demand_all();
    let (mut faults, mut typed) = (Vec::new(), 0);
    for id in db.all_defs() {
        let def = db.def(id);
        db.members(id);
        let has_function = def.as_function().is_some_and(|it| it.body.is_some());
        if !has_function && def.as_constant().is_none_or(|it| it.value.is_none()) {
            continue;
        }
        let fault = db.body(id).map_or_else(
            |it| Some(it.text),
            |body| {
                body.exprs.iter().find_map(|expr| match &expr.kind {
                    ExprKind::Unknown { what, .. } => Some(what.to_string()),
                    _ => expr
                        .ty
                        .has_unknown()
                        .then(|| format!("a `{}`", db.show(expr.ty))),
                })
            },
        );
        faults.extend(fault.map(|it| format!("{}: {it}", db.path_of(id))));
        typed += 1;
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(typed > 1000);
}

#[test]
fn no_impl_is_missed_while_its_module_is_unread() {
    let (store, answers) = (Store::new(Vec::new()), Answers::default());
    let db = library(&store, &answers);
    let (modules, mut faults) = (db.demand_all(), Vec::new());
    for (module, traits) in &modules {
        let is_inside = |id| db.ancestors(db.def(id).module).any(|it| it == *module);
        for id in db.all_defs() {
            let Some(it) = db.def(id).as_impl().filter(|_| is_inside(id)) else {
                continue;
            };
            let name = it.trait_path.as_ref().map(crate::syntax::last_name);
            let header = db.trait_ref(id).unwrap_or_else(|| db.declared(id));
            let names_own = header.any(
                &mut |ty| matches!(ty.head(), Head::Adt(id) | Head::Trait(id) if is_inside(id)),
            );
            if !names_own && !name.is_some_and(|it| traits.contains(&it)) {
                faults.push(format!("{}: {}", db.path_of(id), db.show(header)));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(modules.len() > 20);
}
