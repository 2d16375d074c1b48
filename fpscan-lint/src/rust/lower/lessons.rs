//! What one attempt to lower a function learns too late, and the next attempt starts with.

use foldhash::HashMap;
use fpscan_ir::{Reason, Span};

use super::Lowerer;
use super::value::{Place, Step, Ty, Value};

/// A variable: its name, and the calls that lead to its pattern, whose own place is the last.
pub type Declaration = (String, Vec<Span>);

/// The cause of the unknown values that a lesson of a type does away with.
pub const LATE_TYPE: &str = "a value whose type is first seen later in a loop";

#[derive(Clone, Default)]
pub struct Lessons {
    pub count: usize,
    /// Paths meet with different lists, so each must copy its elements to a common one.
    pub copies_lists: bool,
    /// In a survey: the first unknown construct, if no lesson will explain it.
    pub partial: Option<Reason>,
    /// The places that a loop makes unknown, each with the number of that loop.
    lost_places: Vec<(usize, Place)>,
    /// The types that only the turns of a loop reveal, as in `let mut best = None`.
    types: HashMap<Declaration, Ty>,
}

impl Lessons {
    /// The numbers of loops and cells change with any other lesson.
    fn add(&mut self) {
        self.count += 1;
        self.lost_places.clear();
    }
}

fn has_gaps(value: &Value) -> bool {
    value.any_leaf(&|leaf| match leaf {
        Value::Elements(form) => has_gaps(form),
        leaf => matches!(leaf, Value::Unset),
    })
}

/// Whether a type means the same in another attempt.
fn is_settled(ty: &Ty) -> bool {
    match ty {
        Ty::Group(_, arguments) => arguments.iter().all(is_settled),
        _ => matches!(ty, Ty::Scalar(_) | Ty::Const(_)),
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn learn_to_copy_lists(&mut self) {
        if !self.lessons.copies_lists {
            self.next_lessons.add();
            self.next_lessons.copies_lists = true;
            self.give_up("a choice between lists");
        }
    }

    /// The reads of `place` that are already lowered would be wrong from the loop's second turn on.
    pub(super) fn learn_lost_place(&mut self, in_loop: usize, place: &Place) {
        if self.next_lessons.count == self.lessons.count {
            let fields = place
                .steps
                .iter()
                .take_while(|step| matches!(step, Step::Part(_)));
            let (steps, lost) = (
                fields.copied().collect(),
                &mut self.next_lessons.lost_places,
            );
            lost.retain(|(other, _)| *other <= in_loop);
            lost.push((in_loop, Place { steps, ..*place }));
            self.next_lessons.count += 1;
        }
        self.give_up("a loop that changes a reference, an iterator or a value of unknown type");
    }

    pub(super) fn forget_lost_places(&mut self, in_loop: usize) {
        for (number, place) in self.lessons.lost_places.clone() {
            if number == in_loop && place.cell < self.cells.len() {
                self.forget(&place);
            }
        }
    }

    /// A `let mut`.
    pub(super) fn declare(&mut self, name: &syn::Ident, mut value: Value) -> Place {
        if !has_gaps(&value) {
            return self.variable(&value);
        }
        let spans = [&self.frame.callers[..], &[self.span_of(name)]].concat();
        let declaration = (crate::rust::index::name_of(name), spans);
        if let Some(ty) = self.lessons.types.get(&declaration).cloned() {
            value = self.coerce(value, &ty);
        }
        let place = self.variable(&value);
        if has_gaps(&self.cells[place.cell]) {
            self.untyped.insert(place.cell, declaration);
        }
        place
    }

    /// Notes the type of a variable that a loop has just written to.
    pub(super) fn learn_type(&mut self, cell: usize) {
        let Some(declaration) = self.untyped.get(&cell) else {
            return;
        };
        let ty = self.type_of(&self.cells[cell]);
        if is_settled(&ty) && !self.next_lessons.types.contains_key(declaration) {
            self.next_lessons.add();
            self.next_lessons.types.insert(declaration.clone(), ty);
        }
    }
}
