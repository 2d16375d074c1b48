//! Calls of functions and closures, and the values of constants.

use std::ops::Range;
use std::rc::Rc;

use fpscan_ir::{IntType, Op, Role, SiteId, Type};

use super::intrinsics::Intrinsic;
use super::{ConcreteTypes, Evaluator, Frame};
use crate::items::{DefId, Origin};
use crate::machine::{Context, Edge, Flow, Root, Value};
use crate::syntax;
use crate::types::{Head, Lang, Target, Ty};
use crate::typing::tree::{Body, Callee, Expr, ExprId, ExprKind, LocalId, Operator, Pat};

/// The deepest nesting of calls. Iterator chains and nalgebra's views reach about 60.
const MAX_DEPTH: usize = 160;
/// How often a function may be under way at once, when its inputs decide whether it recurs. That
/// follows `f(-x)` and the like to their end.
const MAX_RECURSION: usize = 2;
/// A function that has written more statements than this is not entered again.
const MAX_REPEATED: usize = 1000;

const RECURSIVE: &str = ", which is recursive";

/// Whether a recursive call is like `f(-x)` or `f(1.0 - x)`. The engine most often finds that no
/// input reaches the call after it.
fn is_reflection(args: &[Value]) -> bool {
    let types = || args.iter().map(Value::scalar_type);
    types().all(|it| it.is_some()) && types().any(|it| matches!(it, Some(Type::Float(_))))
}

/// How a function is run.
#[derive(Clone, Copy)]
pub(super) enum Routine {
    Intrinsic(Intrinsic),
    /// It is one operation of the statement language.
    Math(Op),
    /// Its body is inlined. In the library, it may say what checks its operations have.
    Body {
        role: Role,
        unrolls: bool,
    },
}

/// What a frame is entered with.
struct Entry<'a> {
    body: &'a Body,
    instance: Ty,
    params: &'a [Pat],
    value: ExprId,
    locals: Range<u32>,
    captured: Vec<(LocalId, Value)>,
    unrolls: bool,
}

impl<'a> Entry<'a> {
    fn whole(body: &'a Body, instance: Ty, unrolls: bool) -> Self {
        Self {
            body,
            instance,
            params: &body.params,
            value: body.value,
            locals: 0..body.locals.len() as u32,
            captured: Vec::new(),
            unrolls,
        }
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn call_ways(
        &mut self,
        id: ExprId,
        callee: Callee,
        args: &[ExprId],
        out: &mut Vec<Edge>,
    ) {
        let first = out.len();
        let function = match callee {
            Callee::Value(function) => self.place(function),
            _ => Ok(Value::Uninit),
        };
        let Ok((function, args)) = function.and_then(|it| Ok((it, self.each(args)?))) else {
            return;
        };
        self.at(id);
        let unknown_calls = self.machine.unknown_calls;
        match callee {
            Callee::Value(_) => self.call_value(function, args, out),
            Callee::Operator(operator, method)
                if let Some(value) = self.on_scalars(operator, self.item_of(id, method), &args) =>
            {
                self.emit(value, out);
            }
            Callee::Item(item) | Callee::Operator(_, item) => {
                self.call_item(self.item_of(id, item), args, out)
            }
        }
        if self.body()[id].ty.is_never() {
            out.truncate(first);
        } else if self.machine.unknown_calls > unknown_calls
            && matches!(&out[first..], [only] if matches!(only.value, Value::Unknown(_)))
        {
            self.machine.hides_floats |= self.db.holds_floats(self.type_of(id));
            // A call that gives nothing and changes nothing may be there to validate its arguments.
            if self.type_of(id) == Ty::unit()
                && self.machine.was_shown_floats
                && let Some(edge) = out.pop()
            {
                let unknown = self.machine.enter(edge);
                self.machine.may_reject(&unknown);
                self.emit(Ok(Value::unit()), out);
            }
        }
    }

    /// An operator whose generic operands turn out to be scalars, or raw pointers.
    fn on_scalars(&mut self, operator: Operator, method: Ty, args: &[Value]) -> Option<Flow> {
        let ([left, right], [ours, theirs]) = (args, method.args()) else {
            return None;
        };
        let is_plain = |ty: &Ty| ty.is_scalar() || matches!(ty.head(), Head::Ptr(_));
        (is_plain(ours) && is_plain(theirs)).then(|| {
            let operands = match operator {
                Operator::Compare(_) => [self.machine.load(left)?, self.machine.load(right)?],
                _ => [left.clone(), right.clone()],
            };
            Ok(self.operate(operator, operands, *ours))
        })
    }

    /// Calls a function, given as its concrete type.
    pub fn call(&mut self, function: Ty, args: Vec<Value>) -> Flow {
        self.joined(|this, out| this.call_item(function, args, out))
    }

    fn call_item(&mut self, function: Ty, mut args: Vec<Value>, out: &mut Vec<Edge>) {
        if let Head::Fn(id) = function.head()
            && let Some(random) = self.random(id)
        {
            return self.call_random(random, args, out);
        }
        let value = match (function.head(), self.db.target(function)) {
            (Head::Constructor(id, at), _) => Ok(self.machine.variant(
                Ty::new(Head::Adt(id), function.args().iter().copied()),
                at as usize,
                args,
            )),
            (_, Target::Item(instance)) if let Head::Fn(id) = instance.head() => {
                match self.routine(id) {
                    Routine::Intrinsic(intrinsic) => self.intrinsic(intrinsic, instance, args),
                    Routine::Math(op) => Ok(match self.db.declared(id).arg(0).scalar() {
                        Some(Type::Float(format)) => {
                            let is_libm =
                                self.db.crate_of(self.db.def(id).module).about.name == "libm";
                            match self.machine.graph.math.note(op, format, is_libm) {
                                true => self.machine.float(op, &args, format),
                                false => {
                                    self.unknown_call(function, ", both in std and in libm", &args)
                                }
                            }
                        }
                        _ => self.unknown_call(function, "", &args),
                    }),
                    Routine::Body { role, unrolls } => {
                        return self.inline(id, instance, role, unrolls, args, out);
                    }
                }
            }
            (_, Target::Virtual) if !args.is_empty() => {
                return self.call_virtual(function, args, out);
            }
            // It is a `clone`, or a `call` with a tuple of arguments.
            (_, Target::Builtin) if let [only] = &args[..] => self.clone_of_function(only),
            (_, Target::Builtin) if let Some(Value::Record(tuple)) = args.pop() => {
                let function = self.machine.allocate(args.pop().unwrap_or_default());
                return self.call_value(function, tuple.parts.clone(), out);
            }
            _ => Ok(self.unknown_call(function, ", whose impl was not found", &args)),
        };
        self.emit(value, out);
    }

    fn clone_of_function(&mut self, place: &Value) -> Flow {
        let function = self.machine.load(place)?;
        let is_copy = |it: &Value| {
            self.db
                .implements(it.as_record().map_or(Ty::unit(), |it| it.ty), Lang::Copy)
        };
        Ok(
            match function.inner().iter().all(is_copy)
                && self.machine.after_move(&function).is_none()
            {
                true => function,
                false => self.machine.unknown_value("a clone of a closure"),
            },
        )
    }

    fn routine(&self, id: DefId) -> Routine {
        let plain = |role, unrolls| Routine::Body { role, unrolls };
        self.db.answers.constants.routines.answer(
            id,
            || plain(Role::Written, false),
            || {
                let def = self.db.def(id);
                let math = syntax::attribute_text(&def.attrs, "math")
                    .and_then(|name| Op::from_rust_name(&name));
                let intrinsic = Intrinsic::named(def.name)
                    .filter(|_| self.db.module(def.module).path == "intrinsics");
                let roles = [("unchecked", Role::Hidden), ("formula", Role::Formula)];
                let role = roles
                    .into_iter()
                    .find(|(name, _)| def.has_attribute(name))
                    .map_or(Role::Written, |it| it.1);
                match (math, intrinsic) {
                    _ if !self.db.is_library(id) => plain(Role::Written, false),
                    (Some(op), _) => Routine::Math(op),
                    (_, Some(intrinsic)) => Routine::Intrinsic(intrinsic),
                    _ => plain(role, def.has_attribute("unroll")),
                }
            },
        )
    }

    fn unknown_call(&mut self, function: Ty, why: &str, args: &[Value]) -> Value {
        let name = match function.head() {
            Head::Fn(_) if self.db.target(function) == Target::Unread => {
                format!("the call of `{}`{why}", self.db.show(function))
            }
            Head::Fn(id) => format!("the call of `{}`{why}", self.db.def(id).name),
            _ => "the call of a function that was not found".into(),
        };
        // An argument that is unknown is the likelier cause.
        let cause = args
            .iter()
            .find(|it| matches!(it, Value::Unknown(_)))
            .filter(|_| function.has_unknown());
        let reason = cause.map_or_else(
            || Rc::new(self.machine.reason(name)),
            |it| self.machine.reason_of(it),
        );
        self.machine.unknown_code(reason, args)
    }

    fn call_virtual(&mut self, method: Ty, mut args: Vec<Value>, out: &mut Vec<Edge>) {
        let own = match &args[0] {
            Value::Choice(choice) => {
                for edge in self
                    .machine
                    .fork(&choice.selector, &Vec::from_iter(0..choice.options.len()))
                {
                    let at = self.machine.enter(edge).as_int().unwrap_or_default() as usize;
                    self.call_virtual(method, [&choice.options[at..=at], &args[1..]].concat(), out);
                }
                return;
            }
            Value::Pointer(pointer) => pointer.erased,
            Value::Record(boxed) => Some(boxed.ty.arg(0)).filter(|it| it.head() != Head::Dyn),
            _ => None,
        };
        let Some(own) = own else {
            let result = self
                .machine
                .unknown_code(self.machine.reason_of(&args[0]), &args);
            return self.emit(Ok(result), out);
        };
        args[0] = std::mem::take(&mut args[0]).map_pointer(&mut |pointer| pointer.erased = None);
        self.call_item(
            Ty::new(
                method.head(),
                [own].into_iter().chain(method.args()[1..].iter().copied()),
            ),
            args,
            out,
        );
    }

    fn obstacle(&self, instance: Ty, args: &[Value]) -> Option<&'static str> {
        let mut earlier = self
            .frames
            .iter()
            .filter(|it| it.instance == instance && it.captured.is_empty());
        let is_steered_by_inputs = earlier
            .clone()
            .next()
            .is_some_and(|first| first.forks != self.machine.forks);
        let is_large = earlier
            .clone()
            .next()
            .is_some_and(|first| self.machine.graph.size() > first.statements + MAX_REPEATED);
        let is_large = is_large && !is_reflection(args);
        if is_steered_by_inputs && (is_large || earlier.nth(MAX_RECURSION - 1).is_some()) {
            Some(RECURSIVE)
        } else if self.frames.len() >= MAX_DEPTH {
            Some(", which ends a very long chain of calls")
        } else {
            (!self.machine.has_room()).then_some(", after too much inlined code")
        }
    }

    fn inline(
        &mut self,
        id: DefId,
        instance: Ty,
        role: Role,
        unrolls: bool,
        args: Vec<Value>,
        out: &mut Vec<Edge>,
    ) {
        let body = match self
            .obstacle(instance, &args)
            .map_or_else(|| Ok(self.db.body(id)), Err)
        {
            Ok(Ok(body)) if body.params.len() == args.len() => body,
            refusal => {
                let why = match refusal {
                    Ok(Err(untyped)) => format!(", which has {}", untyped.text),
                    other => other.err().unwrap_or_default().into(),
                };
                let hope = self.machine.hope;
                let result = self.unknown_call(instance, &why, &args);
                if why == RECURSIVE && is_reflection(&args) {
                    self.machine.hope = hope;
                }
                return self.emit(Ok(result), out);
            }
        };
        let is_library = self.db.is_library(id);
        if let Some(all) = self
            .inlined
            .as_mut()
            .filter(|it| !is_library && !it.contains(&instance))
        {
            all.push(instance);
        }
        let on_call = self
            .on_call
            .filter(|_| !is_library && !self.machine.context.is_muted);
        if on_call.is_some_and(|it| it(self, instance, &args).is_err()) {
            return;
        }
        let outer = &self.machine.context;
        let mut context = outer.inside(self.machine.here).with_levels(&body.levels);
        context.forwards = body.is_forwarder;
        context.is_transparent = is_library
            || self.db.def(id).origin == Origin::Derive
            || (body.is_forwarder && self.is_vocabulary(id, instance, body));
        context.role = match (outer.role, role) {
            _ if !context.is_transparent => Role::Written,
            (Role::Hidden, _) | (_, Role::Written) => outer.role,
            _ => role,
        };
        let unrolls = unrolls
            || self
                .frames
                .last()
                .is_some_and(|it| it.unrolls && (is_library || outer.is_muted));
        self.within(context, |this| {
            this.run(Entry::whole(body, instance, unrolls), args, out)
        });
    }

    /// Whether a forwarder is just another name for an operation: it is in a dependency, or is a
    /// trait's method for a number.
    fn is_vocabulary(&self, id: DefId, instance: Ty, body: &Body) -> bool {
        let def = self.db.def(id);
        let is_for_number = || {
            def.parent
                .is_some_and(|it| self.db.declared(it).subst(instance.args()).is_scalar())
        };
        // One that calls an operation of another name, as `acos_approx` does, is where to mend it.
        let renames = |expr: &Expr| {
            matches!(expr.kind, ExprKind::Call { callee: Callee::Item(callee), .. }
                if matches!(callee.head(), Head::Fn(callee) if matches!(self.routine(callee), Routine::Math(_)) && !self.db.def(callee).name.text().contains(def.name.text())))
        };
        !self.db.crate_of(def.module).about.checked
            || (is_for_number() && !body.exprs.iter().any(renames))
    }

    /// Runs a body as the function that is analysed.
    pub fn run_body(&mut self, body: &'a Body, instance: Ty, args: Vec<Value>) -> Flow {
        self.joined(|this, out| this.run(Entry::whole(body, instance, false), args, out))
    }

    /// Runs one expression of a body, which reads none of its variables.
    pub fn run_part(&mut self, body: &'a Body, instance: Ty, value: ExprId) -> Flow {
        let entry = Entry {
            params: &[],
            value,
            ..Entry::whole(body, instance, false)
        };
        self.joined(|this, out| this.run(entry, Vec::new(), out))
    }

    /// Runs the conditions of [`Db::conditions`](crate::types::Db::conditions), and goes on where
    /// they all hold. With the site of a `test` it goes on in any case, and expects there that they hold.
    pub fn assume(
        &mut self,
        body: &'a Body,
        instance: Ty,
        args: Vec<Value>,
        test: Option<SiteId>,
    ) -> Flow<()> {
        let ExprKind::Elements(conditions) = &body[body.value].kind else {
            return Ok(());
        };
        self.push_frame(&Entry::whole(body, instance, false), Rc::default());
        let mut ended = body
            .params
            .iter()
            .zip(args)
            .try_for_each(|(pat, value)| self.bind(pat, value));
        for condition in conditions {
            ended = ended.and_then(|()| {
                self.joined(|this, out| {
                    let (mut holds, mut fails) = (Vec::new(), Vec::new());
                    this.condition(*condition, &mut holds, &mut fails);
                    let Some(site) = test else {
                        return out.extend(holds);
                    };
                    for (edges, truth) in [(holds, true), (fails, false)] {
                        for edge in edges {
                            this.machine.enter(edge);
                            this.machine
                                .expect(&Value::Int(truth.into(), IntType::BOOL), site);
                            out.push(this.machine.leave(Value::Uninit));
                        }
                    }
                })
                .map(drop)
            });
        }
        let mut edges = Vec::new();
        self.emit(ended.map(|()| Value::Uninit), &mut edges);
        self.pop_frame(&mut edges, 0);
        self.machine.join(edges).map(drop)
    }

    fn push_frame(&mut self, entry: &Entry<'a>, types: ConcreteTypes) {
        self.frames.push(Frame {
            body: entry.body,
            instance: entry.instance,
            types,
            slots: self.machine.push_frame(entry.locals.len()),
            locals: entry.locals.clone(),
            captured: entry.captured.clone(),
            targets: Vec::new(),
            returns: Vec::new(),
            owned: Vec::new(),
            extended: Vec::new(),
            context: self.machine.context.clone(),
            forks: self.machine.forks,
            statements: self.machine.graph.size(),
            unrolls: entry.unrolls,
        });
    }

    /// Ends a frame, whose own edges in `out` start at `first`.
    fn pop_frame(&mut self, out: &mut Vec<Edge>, first: usize) {
        if let Some(mut frame) = self.frames.pop() {
            out.append(&mut frame.returns);
            self.machine.pop_frame(frame.slots, &mut out[first..]);
        }
    }

    fn run(&mut self, entry: Entry<'a>, args: Vec<Value>, out: &mut Vec<Edge>) {
        let fresh = || {
            entry
                .body
                .exprs
                .iter()
                .map(|_| Default::default())
                .collect()
        };
        let first = out.len();
        self.push_frame(
            &entry,
            self.db.answers.constants.types.answer(
                (entry.instance, std::ptr::from_ref(entry.body).addr()),
                Rc::default,
                fresh,
            ),
        );
        self.scope(out, |this, out| {
            if entry
                .params
                .iter()
                .zip(args)
                .try_for_each(|(pat, value)| this.bind(pat, value))
                .is_ok()
            {
                this.ways(entry.value, out);
            }
        });
        self.pop_frame(out, first);
    }

    /// A closure holds the value of each variable that it moves, and a pointer to each other one.
    pub(super) fn closure_value(&mut self, id: ExprId, at: usize) -> Flow {
        let closure = &self.body().closures[at];
        let each = closure.captures.iter().map(|capture| {
            let place = self.local_place(capture.local);
            let value = self.machine.load(&place)?;
            let contents = self.machine.contents(&value);
            if !capture.moved.is_empty() {
                let paths = Vec::from_iter(capture.moved.iter().map(|it| &it.fields[..]));
                return self.take_fields(&place, value, &paths);
            }
            // A copy of what cannot change outlives the frame, as a borrow through a reference does.
            let needs_place = capture.is_written || contents.cell || contents.drop;
            Ok(if needs_place {
                place.with_mutability(capture.is_written)
            } else {
                Value::frozen(value)
            })
        });
        let captures = each.collect::<Flow<_>>()?;
        Ok(Value::record(self.type_of(id), captures))
    }

    /// Calls what a place holds, or leads to.
    pub(super) fn call_value(&mut self, place: Value, args: Vec<Value>, out: &mut Vec<Edge>) {
        let Ok(function) = self.machine.load(&place) else {
            return;
        };
        match (&function, function.as_record().map(|it| it.ty.head())) {
            (Value::Pointer(_), _) => self.call_value(function, args, out),
            // A closure is called where it is, as it may change what it holds.
            (Value::Choice(_), _) if self.machine.first_fork(&place).is_some() => {
                for edge in self.machine.each_form(&place) {
                    let place = self.machine.enter(edge);
                    self.call_value(place, args.clone(), out);
                }
            }
            (Value::Choice(choice), _) => {
                for edge in self
                    .machine
                    .fork(&choice.selector, &Vec::from_iter(0..choice.options.len()))
                {
                    let at = self.machine.enter(edge).as_int().unwrap_or_default() as usize;
                    self.call_value(Value::frozen(choice.options[at].clone()), args.clone(), out);
                }
            }
            (Value::Record(it), Some(Head::Fn(_) | Head::Constructor(..))) => {
                self.call_item(it.ty, args, out)
            }
            (Value::Record(it), Some(Head::Closure(owner, at)))
                if let Ok(body) = self.db.body(owner) =>
            {
                self.call_closure(body, it.ty, (owner, at as usize), &place, args, out);
            }
            _ if self.is_one_of(&function, &[Lang::Box, Lang::Rc, Lang::Arc]) => {
                self.call_value(place.field(0), args, out)
            }
            _ => {
                let operands = [&[place][..], &args].concat();
                let result = self
                    .machine
                    .unknown_code(self.machine.reason_of(&function), &operands);
                self.emit(Ok(result), out);
            }
        }
    }

    fn call_closure(
        &mut self,
        body: &'a Body,
        ty: Ty,
        (owner, at): (DefId, usize),
        place: &Value,
        args: Vec<Value>,
        out: &mut Vec<Edge>,
    ) {
        let (closure, instance) = (
            &body.closures[at],
            Ty::new(Head::Fn(owner), ty.args()[1..].iter().copied()),
        );
        if self.frames.len() >= MAX_DEPTH {
            let result =
                self.unknown_call(Ty::unknown(), "", &[&[place.clone()][..], &args].concat());
            return self.emit(Ok(result), out);
        }
        let each = closure.captures.iter().enumerate().map(|(at, capture)| {
            let own = place.clone().field(at);
            Ok((
                capture.local,
                if !capture.moved.is_empty() {
                    own
                } else {
                    self.machine.load(&own)?
                },
            ))
        });
        let Ok(captured) = each.collect::<Flow<_>>() else {
            return;
        };
        // Its operations are those of the function that it is written in.
        let home = self.frames.iter().rfind(|it| it.instance == instance);
        let unrolls = home.is_some_and(|it| it.unrolls);
        let context = home.map_or_else(|| self.foreign_context(owner), |it| (*it.context).clone());
        let entry = Entry {
            params: &closure.params,
            value: closure.value,
            locals: closure.locals.clone(),
            captured,
            ..Entry::whole(body, instance, unrolls)
        };
        let is_muted = self.machine.context.is_muted;
        self.within(if is_muted { context.muted() } else { context }, |this| {
            this.run(entry, args, out)
        });
    }

    /// The context of a closure that has outlived the call that made it.
    fn foreign_context(&self, owner: DefId) -> Context<'a> {
        let mut context = self.machine.context.inside(self.machine.here);
        (context.is_transparent, context.forwards) = (self.db.is_library(owner), false);
        if !context.is_transparent {
            context.role = Role::Written;
        }
        context
    }

    /// The value of a constant or a static, given as a `Head::Fn`.
    pub fn constant(&mut self, item: Ty) -> Flow {
        let values = &self.db.answers.constants.values;
        if let Some(known) = values.get(item) {
            return Ok(known);
        }
        let name = |this: &Self| {
            if let Head::Fn(id) = item.head() {
                this.db.def(id).name.text()
            } else {
                ""
            }
        };
        let Some((body, instance)) = self.constant_body(item) else {
            return Ok(self
                .machine
                .unknown_value(format!("the value of `{}`", name(self))));
        };
        let mut context = self.machine.context.inside(self.machine.here).muted();
        context.is_transparent = true;
        let size = self.machine.graph.size();
        let value = self.within(context, |this| {
            this.joined(|this, out| this.run(Entry::whole(body, instance, true), Vec::new(), out))
        })?;
        let mut is_bound = |it: &Value| match it {
            Value::Pointer(pointer) => !matches!(pointer.root, Root::Frozen(_) | Root::Null),
            _ => matches!(it, Value::Var(..) | Value::Unknown(_)),
        };
        if self.machine.graph.size() == size && !value.any(&mut is_bound) {
            values.set(item, value.clone());
        }
        Ok(value)
    }

    fn constant_body(&self, item: Ty) -> Option<(&'a Body, Ty)> {
        let Target::Item(instance) = self.db.target(item) else {
            return None;
        };
        let Head::Fn(id) = instance.head() else {
            return None;
        };
        let ty = self.db.declared(id);
        // A static that holds a cell can change at any time.
        let can_change = self.db.def(id).as_constant()?.is_static
            && (ty.has_unknown() || self.db.contents(self.db.concrete(ty, &[])).cell);
        let is_cyclic = self.frames.iter().any(|it| it.instance == instance);
        let body = self
            .db
            .body(id)
            .ok()
            .filter(|_| !can_change && !is_cyclic && self.frames.len() < MAX_DEPTH)?;
        Some((body, instance))
    }
}
