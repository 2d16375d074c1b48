//! The library is typed whole.

use super::tree::ExprKind;
use crate::items::{Items, Store};
use crate::types::{Answers, Db};

#[test]
fn every_body_of_the_library_is_typed() {
    let (store, answers) = (Store::new(Vec::new()), Answers::default());
    let items = Items {
        store: &store,
        reader: None,
    };
    let db = Db {
        items,
        answers: &answers,
    };
    items.read_library();
    let (mut faults, mut typed) = (Vec::new(), 0);
    for id in items.all_defs() {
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
