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
