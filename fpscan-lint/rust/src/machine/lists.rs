//! Lists whose length is not known while lowering.
//!
//! Each scalar of the element has a list of the statement language: a column. The elements of a
//! list inside such a list share columns too, a row every [`ROW_STRIDE`] indices. A stored list is
//! changed in place, which is sound because it has one owner.

use std::rc::Rc;

use fpscan_ir::{Expr, IntOp, IntType, MAX_LIST_DEPTH, ROW_STRIDE, Stmt, Type};

use super::memory::MAX_CASES;
use super::{Flow, Items, List, Machine, Root, Step, TAG, Value};
use crate::types::{Head, Lang, Mutability, Ty};

const INDEX: Type = Type::Int(IntType::USIZE);
/// The type of an index into rows.
const FLAT: IntType = IntType {
    signed: true,
    bits: 128,
};
/// The most columns of one list, and the deepest nesting of its element's types.
const MAX_COLUMNS: usize = 256;
const MAX_NESTING: usize = 12;

/// What is around the part of an element that is given its columns.
#[derive(Clone, Copy, Default)]
struct Nesting {
    depth: usize,
    /// How many lists are around it, besides the outermost.
    rows: usize,
}

impl Value {
    pub fn list(element: Ty, len: Self, items: Items) -> Self {
        Self::List(Rc::new(List {
            element,
            len,
            items,
        }))
    }

    pub fn inline_list(element: Ty, items: Vec<Self>) -> Self {
        Self::list(element, Self::size(items.len()), Items::Inline(items))
    }
}

impl Machine<'_> {
    /// New columns for elements of some type.
    pub(super) fn columns(&mut self, element: Ty) -> Value {
        let limit = self.graph.lists.len() + MAX_COLUMNS;
        self.columns_within(element, Nesting::default(), limit)
    }

    fn columns_within(&mut self, ty: Ty, around: Nesting, limit: usize) -> Value {
        let inner = Nesting {
            depth: around.depth + 1,
            ..around
        };
        let each = |this: &mut Self, types: &[Ty]| {
            Vec::from_iter(
                types
                    .iter()
                    .map(|it| this.columns_within(*it, inner, limit)),
            )
        };
        match (ty.head(), ty.scalar()) {
            _ if around.depth > MAX_NESTING || self.graph.lists.len() >= limit => {}
            (_, Some(scalar)) => return Value::Column(self.graph.list(scalar), scalar),
            // What a shared reference points to cannot change, so a copy serves as well.
            (Head::Ref(Mutability::Shared), _)
                if !ty.arg(0).is_unsized() && !self.db.contents(ty.arg(0)).cell =>
            {
                return Value::frozen(self.columns_within(ty.arg(0), inner, limit));
            }
            (Head::Array, _) if let Some(len @ ..=256) = ty.arg(1).as_const() => {
                return Value::record(ty, each(self, &vec![ty.arg(0); len as usize]));
            }
            (Head::Adt(id), _)
                if self.db.is_lang(id, Lang::List) && around.rows + 1 < MAX_LIST_DEPTH =>
            {
                let len = Value::Column(self.graph.list(INDEX), INDEX);
                let columns = self.columns_within(
                    ty.arg(0),
                    Nesting {
                        rows: around.rows + 1,
                        ..inner
                    },
                    limit,
                );
                return Value::list(ty.arg(0), len, Items::Stored(columns));
            }
            (Head::Adt(_), _) if let Some((id, count)) = self.enum_of(ty) => {
                let mut parts = vec![Value::Column(
                    self.graph.list(Type::Int(TAG)),
                    Type::Int(TAG),
                )];
                for at in 0..count {
                    let fields = each(self, &self.db.parts(ty, at));
                    parts.push(Value::record(
                        Ty::leaf(Head::Constructor(id, at as u32)),
                        fields,
                    ));
                }
                return Value::record(ty, parts);
            }
            (Head::Adt(_) | Head::Tuple, _) => {
                return Value::record(ty, each(self, &self.part_types(ty)));
            }
            _ => {}
        }
        self.unknown_value(format!("a `{}` in a list", self.db.show(ty)))
    }

    /// Where element `index` of the row at `outer` is.
    fn in_row(&mut self, outer: &Value, index: &Value) -> Value {
        let [outer, index] =
            [outer, index].map(|it| self.convert(it, index_type(it), Type::Int(FLAT)));
        let start = self.integer(
            IntOp::WrappingMul,
            &outer,
            &Value::Int(ROW_STRIDE, FLAT),
            FLAT,
        );
        self.integer(IntOp::WrappingAdd, &start, &index, FLAT)
    }

    /// The part of element `index` that a path leads to.
    pub(super) fn read_stored(&mut self, columns: &Value, index: &Value, path: &[Step]) -> Flow {
        match (columns, path.split_first()) {
            (Value::List(row), Some((Step::Len, _))) => self.gather(&row.len, index),
            (Value::List(row), Some((Step::Index(inner), rest)))
                if let Items::Stored(columns) = &row.items =>
            {
                let index = self.in_row(index, inner);
                self.read_stored(columns, &index, rest)
            }
            (Value::Record(_), Some((step, rest)))
                if let Some(part) = constant_part(columns, step) =>
            {
                self.read_stored(part, index, rest)
            }
            _ => {
                let whole = self.gather(columns, index)?;
                self.read(&whole, path)
            }
        }
    }

    pub(super) fn write_stored(
        &mut self,
        columns: &Value,
        index: &Value,
        path: &[Step],
        value: &Value,
    ) -> Flow<()> {
        match (columns, path.split_first()) {
            (_, None) => self.scatter(columns, index, value),
            (Value::List(row), Some((Step::Len, _))) => self.scatter(&row.len, index, value),
            (Value::List(row), Some((Step::Index(inner), rest)))
                if let Items::Stored(columns) = &row.items =>
            {
                let index = self.in_row(index, inner);
                self.write_stored(columns, &index, rest, value)
            }
            (Value::Record(_), Some((step, rest)))
                if let Some(part) = constant_part(columns, step) =>
            {
                self.write_stored(part, index, rest, value)
            }
            _ => {
                let mut whole = self.gather(columns, index)?;
                self.write(&mut whole, path, value.clone())?;
                self.scatter(columns, index, &whole)
            }
        }
    }

    /// Loads an element.
    pub fn gather(&mut self, columns: &Value, index: &Value) -> Flow {
        self.spend(1)?;
        Ok(match columns {
            Value::Column(list, ty) => {
                let index = self.var(index, index_type(index));
                self.assign(*ty, Expr::Load { list: *list, index })
            }
            Value::Record(record) => {
                let parts = record.parts.iter().map(|part| self.gather(part, index));
                Value::record(record.ty, parts.collect::<Flow<_>>()?)
            }
            Value::Pointer(pointer) if let Root::Frozen(inner) = &pointer.root => {
                let root = Root::Frozen(self.gather(inner, index)?);
                columns
                    .clone()
                    .map_pointer(&mut |it| it.root = root.clone())
            }
            // A row that is moved out gets columns of its own, as its place may be used again.
            Value::List(row) => {
                let (len, own) = (self.gather(&row.len, index)?, self.columns(row.element));
                self.for_each_index(&len, &mut |this, inner| {
                    let item = this.read_stored(columns, index, &[Step::Index(inner.clone())])?;
                    this.scatter(&own, inner, &item)
                })?;
                Value::list(row.element, len, Items::Stored(own))
            }
            other => other.clone(),
        })
    }

    /// Stores an element.
    fn scatter(&mut self, columns: &Value, index: &Value, value: &Value) -> Flow<()> {
        self.spend(1)?;
        match (columns, value) {
            // A row is copied whether or not its variant is there, so it needs a length.
            (Value::List(row), Value::Uninit) => self.scatter(&row.len, index, &Value::size(0))?,
            (Value::Record(record), Value::Uninit) => record
                .parts
                .iter()
                .try_for_each(|part| self.scatter(part, index, value))?,
            (_, Value::Uninit | Value::Moved) => {}
            (Value::Column(list, ty), _) => {
                let (index, value) = (self.var(index, index_type(index)), self.var(value, *ty));
                self.graph.stored_to.insert(*list);
                self.push(Stmt::Store {
                    list: *list,
                    index,
                    value,
                });
            }
            (Value::Record(record), _) => {
                for (at, part) in record.parts.iter().enumerate() {
                    let value = self.read(value, &[Step::Field(at as u32)])?;
                    self.scatter(part, index, &value)?;
                }
            }
            (Value::Pointer(pointer), _) if let Root::Frozen(inner) = &pointer.root => {
                let target = self.load(value)?;
                self.scatter(inner, index, &target)?;
            }
            (Value::List(row), _) => {
                let len = self.read(value, &[Step::Len])?;
                self.scatter(&row.len, index, &len)?;
                self.for_each_item(value, &len, &mut |this, inner, item| {
                    this.write_stored(columns, index, &[Step::Index(inner.clone())], &item)
                })?;
            }
            _ => self.escape(value),
        }
        Ok(())
    }

    /// Calls `each` with the index and the value of every element of a list.
    fn for_each_item(
        &mut self,
        list: &Value,
        len: &Value,
        each: &mut dyn FnMut(&mut Self, &Value, Value) -> Flow<()>,
    ) -> Flow<()> {
        if let Value::List(list) = list
            && let Items::Inline(items) = &list.items
        {
            return items
                .iter()
                .enumerate()
                .try_for_each(|(at, item)| each(self, &Value::size(at), item.clone()));
        }
        self.for_each_index(len, &mut |this, index| {
            let item = this.read(list, &[Step::Index(index.clone())])?;
            each(this, index, item)
        })
    }

    /// Copies the elements of a list into `columns`.
    pub(super) fn copy_items(&mut self, columns: &Value, list: &Rc<List>) -> Flow<()> {
        let whole = Value::List(list.clone());
        self.for_each_item(&whole, &list.len, &mut |this, index, item| {
            this.scatter(columns, index, &item)
        })
    }

    /// A copy of a list, in new columns.
    pub(super) fn stored(&mut self, list: &Rc<List>) -> Flow<Rc<List>> {
        let columns = self.columns(list.element);
        self.copy_items(&columns, list)?;
        Ok(Rc::new(List {
            items: Items::Stored(columns),
            ..(**list).clone()
        }))
    }

    /// Whether the list at a place is a row of a stored list.
    pub fn is_row(&self, place: &Value) -> bool {
        matches!(self.peek(place), Some(Value::List(list)) if matches!(list.len, Value::Column(..)))
    }

    /// Moves the list at a place to the heap, leaves a pointer to it there, and gives that pointer.
    pub fn pin(&mut self, place: &Value) -> Flow {
        let list = self.load(place)?;
        let pinned = self.allocate(list);
        self.store(place, pinned.clone())?;
        Ok(pinned)
    }

    /// Gives the list at a place a new length. New elements are uninitialised.
    pub fn set_len(&mut self, place: &Value, len: &Value) -> Flow<()> {
        if self.is_row(place) {
            return self.store(&place.clone().then(Step::Len), len.clone());
        }
        let Value::List(mut list) = self.load(place)? else {
            return Ok(());
        };
        // With no other reference to the list, it is changed without being copied.
        self.store(place, Value::Uninit)?;
        let short = len
            .as_int()
            .map(|it| it as usize)
            .filter(|it| *it <= MAX_CASES);
        if short.is_none() && matches!(list.items, Items::Inline(_)) {
            list = self.stored(&list)?;
        }
        let own = Rc::make_mut(&mut list);
        if let (Items::Inline(items), Some(len)) = (&mut own.items, short) {
            items.resize(len, self.filled(own.element, &|_| Value::Uninit)?);
        }
        own.len = len.clone();
        self.store(place, Value::List(list))
    }

    pub fn push_item(&mut self, place: &Value, item: Value) -> Flow<()> {
        let len = self.load(&place.clone().then(Step::Len))?;
        if let Value::Unknown(_) = len {
            self.escape(&item);
            return Ok(());
        }
        let longer = self.index_op(IntOp::Add, &len, &Value::size(1));
        self.set_len(place, &longer)?;
        self.store(&place.clone().then(Step::Index(len)), item)
    }
}

fn index_type(index: &Value) -> Type {
    index.scalar_type().unwrap_or(INDEX)
}

/// The part of a record that a step with no variable in it leads to.
fn constant_part<'v>(record: &'v Value, step: &Step) -> Option<&'v Value> {
    match step {
        Step::Field(at) => record.inner().get(*at as usize),
        Step::Index(at) => record.inner().get(at.as_int()? as usize),
        _ => None,
    }
}
