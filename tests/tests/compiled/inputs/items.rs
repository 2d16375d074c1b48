use std::ops::{Add, AddAssign, Mul, Neg, Sub};

const SCALE: F = 1.0 / 3.0;
const TABLE: [F; 3] = [0.1, 0.2, 0.7];
static OFFSET: F = SCALE * 0.7;

#[derive(Clone, Copy)]
struct V { x: F, y: F }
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
