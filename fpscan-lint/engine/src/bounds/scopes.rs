//! Which variables need a place in the state that paths carry and join.

use fpscan_ir::{Function, Place, Stmt, Type, Var};

/// The slot of each variable that outlives its block or is assigned twice, and the type of each slot.
/// The first slots are the lists.
pub fn slots(function: &Function) -> (Vec<Option<usize>>, Vec<Type>) {
    let mut scopes = Scopes {
        is_visible: vec![false; function.vars.len()],
        writes: vec![0; function.vars.len()],
    };
    for input in &function.inputs {
        if let Place::Var(var) = input.place {
            (scopes.is_visible[var.index()], scopes.writes[var.index()]) = (true, 1);
        }
    }
    scopes.read(&function.precondition);
    scopes.read(&function.body);
    let mut slot_types = function.lists.clone();
    let slot_of = (scopes.writes.iter().zip(&function.vars))
        .map(|(writes, ty)| {
            (*writes > 1).then(|| {
                slot_types.push(*ty);
                slot_types.len() - 1
            })
        })
        .collect();
    (slot_of, slot_types)
}

/// Finds the variables that are assigned once and read only further down in that block.
struct Scopes {
    is_visible: Vec<bool>,
    /// A read out of scope counts as two more.
    writes: Vec<u32>,
}

impl Scopes {
    fn touch(&mut self, vars: &[Var]) {
        for var in vars.iter().filter(|var| !self.is_visible[var.index()]) {
            self.writes[var.index()] += 2;
        }
    }

    fn read(&mut self, block: &[Stmt]) {
        let mut own = Vec::new();
        for stmt in block {
            match stmt {
                Stmt::Assign(var, expr) => {
                    self.touch(&expr.reads());
                    self.writes[var.index()] += 1;
                    self.is_visible[var.index()] = true;
                    own.push(*var);
                }
                Stmt::Store { index, value, .. } => self.touch(&[*index, *value]),
                Stmt::If {
                    condition,
                    then,
                    otherwise,
                } => {
                    self.touch(&[*condition]);
                    self.read(then);
                    self.read(otherwise);
                }
                Stmt::Block { body, .. } | Stmt::Loop { body, .. } => self.read(body),
                Stmt::Assume(var)
                | Stmt::Require(var, _)
                | Stmt::Expect(var, _)
                | Stmt::Output { value: var, .. } => self.touch(&[*var]),
                Stmt::Exit(_) => {}
            }
        }
        own.into_iter()
            .for_each(|var| self.is_visible[var.index()] = false);
    }
}
