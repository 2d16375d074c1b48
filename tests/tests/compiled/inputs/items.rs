use std::ops::{Add, AddAssign, Mul, Neg, Sub};

const SCALE: F = 1.0 / 3.0;
const TABLE: [F; 3] = [0.1, 0.2, 0.7];
static OFFSET: F = SCALE * 0.7;

#[derive(Clone, Copy)]
struct V { x: F, y: F }
#[derive(PartialEq, PartialOrd)]
struct Meters(F);
enum Shape { Point, Circle(F), Rect { w: F, h: F } }

impl V {
    const UNIT: Self = Self { x: 1.0, y: 0.0 };
    fn new(x: F, y: F) -> Self { Self { x, y } }
    fn dot(self, other: Self) -> F { self.x * other.x + self.y * other.y }
    fn scale(&mut self, by: F) { self.x *= by; self.y *= by; }
}
impl Add for V { type Output = V; fn add(self, o: V) -> V { V::new(self.x + o.x, self.y + o.y) } }
impl Sub for V { type Output = V; fn sub(self, o: V) -> V { V::new(self.x - o.x, self.y - o.y) } }
impl Neg for V { type Output = V; fn neg(self) -> V { V::new(-self.x, -self.y) } }
impl Mul<F> for V { type Output = V; fn mul(self, k: F) -> V { V::new(self.x * k, self.y * k) } }
impl Mul<V> for F { type Output = V; fn mul(self, v: V) -> V { V::new(v.y * self, v.x * self) } }
impl AddAssign for V { fn add_assign(&mut self, o: V) { *self = *self + o; } }

fn root(x: F) -> Option<F> { if x < 0.0 { None } else { Some(x.sqrt()) } }
fn roots(x: F, y: F) -> Option<F> { Some(root(x)? - root(y)?) }
fn ratio(x: F, y: F) -> Result<F, ()> { if y == 0.0 { return Err(()); } Ok(x / y) }
fn bump(x: &mut F) -> F { *x += 1.0; *x }
fn consume(mut x: F) -> F { x *= 3.0; x }
fn total(xs: &[F]) -> F { let mut s = 0.0; for x in xs { s += x; } s }
fn twice(f: impl Fn(F) -> F, x: F) -> F { f(f(x)) }
fn area(shape: &Shape) -> F {
    match *shape { Shape::Point => 0.0, Shape::Circle(r) => consts::PI * r * r, Shape::Rect { w, h } => w * h }
}

macro_rules! scaled { ($e:expr) => {{ let x = 0.3; x * $e }}; }
macro_rules! horner {
    ($x:expr; $c:expr) => { $c };
    ($x:expr; $c:expr, $($rest:expr),+ $(,)?) => { $c + $x * horner!($x; $($rest),+) };
}
macro_rules! declare { ($name:ident = $($value:tt)*) => { let y = 0.7; let $name = y * ($($value)*); }; }
macro_rules! or_return { ($o:expr, $l:literal) => { match $o { Some(x) => x, None => return $l } }; }
macro_rules! rooted { ($x:expr) => { $crate::root($x).unwrap_or(SCALE) }; }
macro_rules! vectors {
    ($(#[$m:meta])* $vis:vis $name:ident { $($field:ident),* } $($op:ident $method:ident $sign:tt),*) => {
        $(#[$m])* $vis struct $name { $($field: F),* }
        impl $name { vectors!(@new $($field)*); }
        vectors!(@ops $name [$($field)*] $($op $method $sign)*);
    };
    (@new $($field:ident)*) => { fn new($($field: F),*) -> Self { Self { $($field),* } } };
    (@ops $name:ident $fields:tt) => {};
    (@ops $name:ident [$($field:ident)*] $op:ident $method:ident $sign:tt $($rest:tt)*) => {
        impl $op for $name {
            type Output = Self;
            fn $method(self, other: Self) -> Self { Self { $($field: self.$field $sign other.$field),* } }
        }
        vectors!(@ops $name [$($field)*] $($rest)*);
    };
}
vectors!(#[derive(Clone, Copy)] pub(crate) W { a, b, other } Add add +, Sub sub -, Mul mul *);

/// The means of neighbours, less those that are negative.
struct Means<I> { items: I, last: Option<F> }
impl<I: Iterator<Item = F>> Iterator for Means<I> {
    type Item = F;
    fn next(&mut self) -> Option<F> {
        for x in &mut self.items {
            let last = self.last.get_or_insert_with(|| x * 0.1);
            let mean = (std::mem::replace(last, x) + x) / 2.0;
            if mean >= 0.0 { return Some(mean); }
        }
        None
    }
}
fn means(items: impl IntoIterator<Item = F>) -> impl Iterator<Item = F> { Means { items: items.into_iter(), last: None } }
fn solve(x: F, y: F) -> Vec<F> {
    if x < 0.0 { return vec![y]; }
    if y < 0.0 { return Vec::new(); }
    [x, y, x * y].iter().copied().collect()
}
fn odd(x: F) -> F { if x < 0.0 { -odd(-x) } else { x.sqrt() } }
impl V { fn truncate(self, by: F) -> F { self.x * by } }
impl From<V> for (F, F) { fn from(v: V) -> Self { (v.x, v.y * 0.3) } }
fn flipped<const FLIP: bool, const K: i32>(x: F) -> F { if FLIP { -x } else { x * K as F } }
const NO: bool = false;
trait Loose { fn is_zero(self) -> bool; fn next_up(self) -> F; }
impl Loose for F { fn is_zero(self) -> bool { self.abs() < 1.0 } fn next_up(self) -> F { self + 1.0 } }
#[derive(PartialEq)]
struct Fresh(F);
impl Clone for Fresh { fn clone(&self) -> Self { Fresh(0.5) } }
macro_rules! at { ($list:expr, $index:expr) => { $list[$index] }; }
macro_rules! upper { ($e:expr) => {{ let A = 0.3; A * K * $e + { const K: F = 2.0; K } }}; }
const K: F = 0.7;
macro_rules! twice_over { ($body:block) => { 'a: for _ in 0..2 { $body } }; }
macro_rules! less_one { ($b:block) => { $b - 1.0 }; }
macro_rules! by_type { (u8) => { 1.0 }; ($t:ty) => { 2.0 }; }
macro_rules! forwarded { ($t:ty) => { by_type!($t) + <$t>::MAX as F }; }

use std::borrow::{Borrow as _, Cow};
use std::cell::{Cell, OnceCell, RefCell};
use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, VecDeque};
use std::mem::{self, ManuallyDrop, MaybeUninit};
use std::{iter, ptr, rc::Rc, sync::Arc, time::Duration};

/// One number that depends on each item, and on their order.
fn mix<T: std::borrow::Borrow<F>>(items: impl IntoIterator<Item = T>) -> F {
    let mut sum = 1.0;
    for item in items { sum = sum * 0.75 + *item.borrow(); }
    sum
}
/// The same, through `fold`, which many iterators do in a way of their own.
fn folded<T: std::borrow::Borrow<F>>(items: impl Iterator<Item = T>) -> F { items.fold(1.0, |sum, item| sum * 0.75 + *item.borrow()) }
/// A list of up to 9 elements, whose length depends on the inputs.
fn list(x: F, y: F, n: i32) -> Vec<F> { (0..n.abs()).map(|i| if i % 2 == 0 { x + i as F } else { y - i as F }).collect() }
/// An index from 0 to 4.
fn at(n: i32) -> usize { n.rem_euclid(5) as usize }
fn flag(holds: bool) -> F { if holds { 1.0 } else { 0.0 } }

/// Records in a log when it is dropped.
struct Loud<'a>(&'a Cell<F>, F);
impl Drop for Loud<'_> { fn drop(&mut self) { note(self.0, self.1); } }
impl Loud<'_> { fn get(&self) -> F { self.1 } }
fn note(log: &Cell<F>, event: F) -> F { log.set(log.get() * 0.5 + event); event }
/// The log after `run`.
fn logged(run: impl FnOnce(&Cell<F>)) -> F { let log = Cell::new(1.0); run(&log); log.get() }

trait Gain { fn gain(&self, x: F) -> F; fn twice(&self, x: F) -> F { self.gain(self.gain(x)) } fn tune(&mut self, _: F) {} }
impl Gain for V { fn gain(&self, x: F) -> F { self.x * x + self.y } fn tune(&mut self, by: F) { self.x += by } }
impl Gain for Meters { fn gain(&self, x: F) -> F { x - self.0 } fn twice(&self, _: F) -> F { self.0 } }
impl Gain for Loud<'_> { fn gain(&self, x: F) -> F { x + self.1 } }

#[derive(Clone, Copy)]
#[repr(C)]
struct Xyzw { x: F, y: F, z: F, w: F }

/// Two integers, often at or near the ends of their type, and a count of bits.
macro_rules! operands {
    ($t:ty, $x:ident, $y:ident, $n:ident) => {{
        let pick = |kind: i32, from: F| match kind {
            0 => <$t>::MAX,
            1 => <$t>::MIN,
            2 => (from * 1234567890123.0) as i64 as $t,
            3 => -1i32 as $t,
            _ => from as i32 as $t,
        };
        (pick($n.rem_euclid(6), $x), pick(($n + 9) / 3, $y), ($n + 9) as u32 * 4 % 67)
    }};
}
/// A number that `f64` holds exactly, and that depends on every bit of a value.
trait Digest { fn digest(self) -> i64; }
macro_rules! digests { ($($t:ty)*) => { $(impl Digest for $t { fn digest(self) -> i64 { (self as i128 % 1_000_003) as i64 } })* }; }
digests!(bool i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize Ordering);
impl<T: Digest> Digest for Option<T> { fn digest(self) -> i64 { match self { Some(it) => it.digest(), None => 777_777 } } }
impl Digest for Duration { fn digest(self) -> i64 { (self.as_secs(), self.subsec_nanos()).digest() } }
impl<A: Digest, B: Digest> Digest for (A, B) { fn digest(self) -> i64 { self.0.digest() * 31 + self.1.digest() } }
impl<A: Digest, B: Digest, C: Digest> Digest for (A, B, C) { fn digest(self) -> i64 { ((self.0, self.1), self.2).digest() } }
impl<A: Digest, B: Digest, C: Digest, D: Digest> Digest for (A, B, C, D) { fn digest(self) -> i64 { ((self.0, self.1, self.2), self.3).digest() } }
fn digest(value: impl Digest) -> F { value.digest() as F }

#[cfg(target_arch = "x86_64")]
mod sse {
    pub use std::arch::x86_64::*;
    pub fn pair(x: super::F, y: super::F) -> (__m128, __m128) {
        let (x, y) = (x as f32, y as f32);
        unsafe { (_mm_set_ps(x, y, 0.5, -x), _mm_setr_ps(y, 0.5, x * 3.0, -0.0)) }
    }
    pub fn lanes(of: __m128) -> super::F { super::mix(unsafe { std::mem::transmute::<_, [f32; 4]>(of) }.map(|it| it as super::F)) }
}
