//! Lowers one function: a partial evaluator that runs the syntax and emits what it cannot know.
//!
//! Whatever is not understood gives an unknown value, and makes unknown all that it may write to.

mod adapter;
mod call;
mod coerce;
mod control;
mod entry;
mod expr;
mod inline;
mod inputs;
mod iterator;
mod lessons;
mod library;
mod list;
mod macros;
mod member;
mod model;
mod numbers;
mod operator;
mod path;
mod pattern;
mod place;
mod pull;
mod scalar;
mod scope;
mod spans;
mod statement;
mod types;
mod value;
mod write;

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use fpscan_ir::{
    Builder, Error, Expr, Kind, Label, Level, ListId, Reason, Role, Span, Status, Stmt, Var,
};

pub use entry::{Attributes, Outcome, Request, lower};
pub use spans::function_span;

use self::control::{Join, Target};
use self::lessons::{Declaration, Lessons};
use self::member::Head;
use self::scalar::Vars;
use self::scope::Scope;
use self::value::{Generics, Place, Ty, Value};
use super::index::{Adt, FnDef, Index, Locate, Member, ModuleId, Owner, Reader};

/// The most variables and evaluated expressions in one function, once calls are inlined.
const MAX_SIZE: usize = 400_000;
/// The deepest chain of inlined calls.
const MAX_CALLS: usize = 32;
/// The longest array whose elements each get a variable.
const MAX_ARRAY: usize = 256;

/// Control does not come back from the code just lowered.
struct Diverged;

type Flow<T = Value> = Result<T, Diverged>;

/// All that depends on which function's text is being read.
#[derive(Clone)]
struct Frame {
    module: ModuleId,
    generics: Rc<Generics>,
    scope: Scope,
    locate: Locate,
    role: Role,
    callers: Vec<Span>,
    levels: Vec<(Kind, Level)>,
    /// Where `return` goes, and the type that it takes.
    result: (Label, Ty),
    targets: Vec<Target>,
}

/// What is worked out once, for all the functions of a project.
#[derive(Default)]
pub struct Memo {
    /// The type that each impl is for, with its parameters open.
    impl_types: HashMap<*const Owner, Ty>,
    /// The members of a name that types of one head may have, and how many of that name there were.
    members: HashMap<(String, Head), (usize, Members)>,
    /// The types of the parameters and the result of each function that has no generics.
    signatures: HashMap<*const FnDef, (Vec<Ty>, Ty)>,
    /// The types of the fields of each variant, in a type that has no generics.
    fields: HashMap<(*const Adt, usize), Vec<Ty>>,
    /// The models that have been parsed.
    models: HashMap<&'static str, Option<Rc<syn::ItemFn>>>,
}

type Members = Rc<[(Rc<Owner>, Member)]>;

struct Lowerer<'a, 'b> {
    index: &'a mut Index,
    memo: &'a mut Memo,
    lessons: Lessons,
    next_lessons: Lessons,
    reader: &'a mut Option<Reader<'b>>,
    builder: Builder,
    vars: Vars,
    frame: Frame,
    /// The value of every local and temporary.
    cells: Vec<Value>,
    /// Each loop around, outermost first: its number, and how many cells outlive its turns.
    loops: Vec<(usize, usize)>,
    loop_count: usize,
    /// By label.
    joins: Vec<Join>,
    /// References that a merge has lost track of.
    escaped: Vec<Value>,
    /// The list that each variable of a [`Value::Elements`] stands for.
    columns: HashMap<Var, ListId>,
    /// Lists that unknown code may have written to. Every load from one is unknown.
    spoiled: HashSet<ListId>,
    /// The type that `.into()` gives, by the cell of a parameter that is bounded by `Into`.
    conversions: HashMap<usize, Ty>,
    /// The cells of the parameters that are shared references.
    references: HashSet<usize>,
    /// The cells of the variables that start as `None` or as an empty list, of no known type.
    untyped: HashMap<usize, Declaration>,
    /// Holds the latest of [`Self::fresh_start`].
    last_start: Option<Var>,
    /// The tokens that macros have written.
    expanded: usize,
    /// Gives a first value to the variables that some path may copy before it assigns them.
    prologue: Vec<Stmt>,
    /// The functions being inlined.
    calls: Vec<*const FnDef>,
    /// How deep in calls, constants and type aliases it is.
    depth: usize,
    /// The construct being lowered.
    here: Span,
    size: usize,
    failure: Option<Reason>,
    errors: Vec<Error>,
}

impl Lowerer<'_, '_> {
    /// Skips the whole function.
    fn give_up(&mut self, text: impl Into<String>) -> Diverged {
        let reason = self.reason(text.into());
        self.failure.get_or_insert(reason);
        Diverged
    }

    /// Counts a step of work.
    fn spend(&mut self) -> Flow<()> {
        self.size += 1;
        if self.size + self.builder.function.vars.len() > MAX_SIZE {
            return Err(self.give_up(format!("a body of over {MAX_SIZE} steps, with its calls")));
        }
        self.failure.as_ref().map_or(Ok(()), |_| Err(Diverged))
    }

    /// Whether the work so far is within one `share`th of what may go on inlining. A survey checks
    /// each callee on its own too, so it spends less, and little on what it cannot check whole.
    fn has_room(&self, share: usize) -> bool {
        let limit = match &self.builder.function {
            function if !function.surveyed => MAX_SIZE / 2 / share,
            function if function.status == Status::Analyzed => 16_000,
            _ => 1_000,
        };
        self.size + self.builder.function.vars.len() <= limit + self.builder.function.inputs.len()
    }

    /// A reason points into the function itself, at the call that leads to the construct.
    fn reason(&self, text: String) -> Reason {
        let span = self.frame.callers.first().copied().unwrap_or(self.here);
        Reason { text, span }
    }

    /// The value of a construct that is not understood, which makes the function partial.
    fn unknown(&mut self, what: impl AsRef<str>) -> Value {
        let reason = self.reason(what.as_ref().to_owned());
        self.builder.mark_partial(reason);
        // This tells the analysis which runs meet the construct.
        self.emit(scalar::BOOL, Expr::Unknown);
        Value::Unknown(what.as_ref().into())
    }

    /// The result of unknown code that is given `arguments`.
    fn unknown_of(&mut self, what: impl AsRef<str>, arguments: &[Value]) -> Value {
        let first_cause = arguments.first().and_then(|argument| match argument {
            Value::Unknown(cause) => Some(cause.clone()),
            _ => None,
        });
        let value = self.unknown(first_cause.as_deref().unwrap_or(what.as_ref()));
        arguments.iter().for_each(|argument| self.escape(argument));
        value
    }

    /// Works out what serves every function, so that none pays for it, or cuts it short.
    fn for_memo<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let spent = (
            std::mem::take(&mut self.depth),
            std::mem::take(&mut self.size),
            self.failure.take(),
        );
        let result = work(self);
        (self.depth, self.size, self.failure) = spent;
        result
    }

    fn in_frame<T>(&mut self, frame: Frame, body: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, here) = (std::mem::replace(&mut self.frame, frame), self.here);
        self.depth += 1;
        let result = body(self);
        self.depth -= 1;
        (self.frame, self.here) = (outer, here);
        result
    }

    /// Runs `body`, then forgets the names and levels that it brought in.
    fn scoped<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let (scope, levels) = (self.frame.scope.clone(), self.frame.levels.len());
        let result = body(self);
        self.frame.scope = scope;
        self.frame.levels.truncate(levels);
        result
    }

    fn bind(&mut self, name: String, place: Place) {
        self.frame.scope.bind(name, place);
    }
}
