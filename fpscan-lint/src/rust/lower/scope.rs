//! Local names. A scope is a chain of them, so that a closure keeps its own for free.

use std::rc::Rc;

use foldhash::HashMap;

use super::value::Place;

/// One binding in so many indexes them all, or a long function would take quadratic time.
const STRIDE: usize = 256;

#[derive(Clone, Default)]
pub struct Scope(Option<Rc<Binding>>);

pub struct Binding {
    pub name: String,
    pub place: Place,
    outer: Scope,
    count: usize,
    /// The last [`STRIDE`] bindings, and the scope before them.
    index: Option<Box<(HashMap<String, Place>, Scope)>>,
}

impl Scope {
    pub fn bind(&mut self, name: String, place: Place) {
        let count = self.0.as_ref().map_or(0, |last| last.count) + 1;
        let index = count.is_multiple_of(STRIDE).then(|| {
            let (mut names, mut before) =
                (HashMap::from_iter([(name.clone(), place.clone())]), &*self);
            for binding in self.bindings().take(STRIDE - 1) {
                names
                    .entry(binding.name.clone())
                    .or_insert_with(|| binding.place.clone());
                before = &binding.outer;
            }
            Box::new((names, before.clone()))
        });
        let outer = std::mem::take(self);
        self.0 = Some(Rc::new(Binding {
            name,
            place,
            outer,
            count,
            index,
        }));
    }

    /// The latest first.
    pub fn bindings(&self) -> impl Iterator<Item = &Binding> {
        std::iter::successors(self.0.as_deref(), |binding| binding.outer.0.as_deref())
    }

    pub fn find(&self, name: &str) -> Option<Place> {
        let mut scope = self;
        loop {
            let binding = scope.0.as_deref()?;
            let found;
            (found, scope) = match binding.index.as_deref() {
                Some((names, before)) => (names.get(name), before),
                None => (
                    (binding.name == name).then_some(&binding.place),
                    &binding.outer,
                ),
            };
            if found.is_some() {
                return found.cloned();
            }
        }
    }
}

#[test]
fn the_latest_binding_is_found_in_a_long_scope() {
    let mut scope = Scope::default();
    for cell in 0..3 * STRIDE {
        let (steps, is_mutable) = (Vec::new(), false);
        scope.bind(
            format!("x{}", cell % 300),
            Place {
                cell,
                steps,
                is_mutable,
            },
        );
        for back in [0, 1, 255, 256, 299] {
            let wanted = cell.saturating_sub(back);
            assert_eq!(
                scope.find(&format!("x{}", wanted % 300)).unwrap().cell,
                wanted
            );
        }
    }
    assert!(scope.find("y").is_none());
}
