// Corners of the language that the grammar does not reach. Each public function is compared.

use std::cell::Cell;
use std::ops::{Add, AddAssign, Deref, Mul, Neg, Not};

struct Guard<'a>(&'a Cell<f64>, f64);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        self.0.set(self.0.get() * 0.5 + self.1)
    }
}

impl Guard<'_> {
    fn now(&self) -> f64 {
        self.0.get()
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd, Default)]
pub struct P {
    pub x: f64,
    pub y: f64,
}

pub mod order {
    use super::*;

    pub fn of_a_compound_assignment(mut x: f64, y: f64) -> f64 {
        x += { x = y * 3.0; x / 7.0 };
        x
    }

    pub fn of_an_operand(mut x: f64) -> f64 {
        x / { x += 1.5; x }
    }

    pub fn of_an_index(x: f64) -> [f64; 2] {
        let (mut all, mut at) = ([x, x / 3.0], 0);
        all[at] = { at = 1; x / 7.0 };
        all
    }

    pub fn of_fields(mut x: f64) -> P {
        P { y: { x /= 3.0; x }, x: { x -= 1.0; x } }
    }

    pub fn of_a_struct_base(x: f64) -> P {
        let mut base = P { x, y: x / 3.0 };
        P { x: { base.y /= 7.0; x }, ..base }
    }

    pub fn of_a_destructuring(mut x: f64, mut y: f64) -> f64 {
        (x, y) = (y, x / 3.0);
        [x, _, y] = [y - x, x, x];
        P { x, .. } = P { x: x / y, y };
        x - y
    }

    struct Sum(f64);

    impl AddAssign<f64> for Sum {
        fn add_assign(&mut self, by: f64) {
            self.0 = self.0 / 3.0 + by
        }
    }

    pub fn of_an_overloaded_assignment(x: f64) -> f64 {
        let (mut all, mut at) = ([Sum(x), Sum(x / 7.0)], 0);
        all[at] += { at = 1; x };
        all[0].0 - all[1].0
    }

    pub fn of_a_generic_assignment(x: f64) -> f64 {
        fn add<T: AddAssign + Copy>(x: T) -> [T; 2] {
            let (mut all, mut at) = ([x, x], 0);
            all[at] += { at = 1; x };
            all
        }
        add(x)[0] / 3.0
    }

    pub fn of_a_scalar_assignment(x: f64) -> [f64; 2] {
        let (mut all, mut at) = ([x, x / 7.0], 0);
        all[at] += { at = 1; x };
        all
    }

    pub fn of_two_phase_borrows(x: f64) -> f64 {
        let mut all = vec![x];
        all.push(all.len() as f64 / 3.0 + all[0]);
        all[1]
    }
}

pub mod drops {
    use super::*;

    pub fn of_a_tail(x: f64) -> f64 {
        let log = Cell::new(x);
        let seen = { let _local = Guard(&log, 1.0); Guard(&log, 3.0).now() } + log.get();
        seen + log.get()
    }

    pub fn of_a_scrutinee(x: f64) -> f64 {
        let log = Cell::new(x);
        let seen = match Guard(&log, 1.0).now() { it if it > 1.0 => log.get(), _ => -log.get() };
        seen + log.get()
    }

    pub fn of_a_condition(x: f64) -> f64 {
        let log = Cell::new(x);
        let seen = if Guard(&log, 1.0).now() > 1.0 { log.get() } else { -log.get() };
        seen + log.get()
    }

    pub fn of_an_if_let(x: f64) -> f64 {
        let log = Cell::new(x);
        let seen = if let true = Guard(&log, 1.0).now() > 1.0 { log.get() } else { -log.get() };
        seen + log.get()
    }

    pub fn of_a_lazy_operand(x: f64) -> f64 {
        let log = Cell::new(x);
        let both = Guard(&log, 1.0).now() > 0.0 && log.get() > 1.2;
        log.get() + f64::from(u8::from(both))
    }

    pub fn of_an_extended_temporary(x: f64) -> f64 {
        let log = Cell::new(x);
        let seen = { let _kept = (&Guard(&log, 1.0), &Guard(&log, 5.0).1); log.get() };
        seen + log.get()
    }

    pub fn of_parameters(x: f64) -> f64 {
        fn take(_: Guard, (_a, _): (Guard, Guard), _b: Guard) {}
        let log = Cell::new(x);
        take(Guard(&log, 1.0), (Guard(&log, 2.0), Guard(&log, 3.0)), Guard(&log, 5.0));
        log.get()
    }

    pub fn of_a_let_else(x: f64) -> f64 {
        let log = Cell::new(x);
        let true = Guard(&log, 1.0).now() > 1.0 else { return log.get() };
        -log.get()
    }

    pub fn of_a_let_with_a_pattern(x: f64) -> f64 {
        let log = Cell::new(x);
        let (_kept, _, seen) = (Guard(&log, 1.0), Guard(&log, 3.0), Guard(&log, 5.0).now());
        let (ref _borrowed, _) = (Guard(&log, 7.0), Guard(&log, 11.0));
        seen + log.get()
    }

    pub fn of_an_argument(x: f64) -> f64 {
        fn cell<'a>(guard: &Guard<'a>) -> &'a Cell<f64> { guard.0 }
        let log = Cell::new(x);
        let same: &Cell<f64> = cell(&Guard(&log, 1.0));
        same.get() / 3.0
    }

    pub fn of_whole_captures(x: f64) -> f64 {
        let log = Cell::new(x);
        let (lent, given) = (Guard(&log, 1.0), Guard(&log, 3.0));
        let seen = { let read = || lent.now() + lent.1; let owner = move || given.now(); read() + owner() };
        seen + log.get()
    }

    pub fn of_a_break(x: f64, n: u8) -> f64 {
        let log = Cell::new(x);
        for k in 0..3 {
            let _guard = Guard(&log, f64::from(k));
            if k == n { break } else if k + 1 == n { continue }
            log.set(log.get() / 3.0);
        }
        log.get()
    }

    pub fn of_an_unfinished_value(x: f64) -> f64 {
        let log = Cell::new(x);
        'early: { let _pair = (Guard(&log, 1.0), if x > 1.0 { break 'early } else { Guard(&log, 3.0) }); }
        log.get() / 3.0
    }

    pub fn of_containers(x: f64) -> f64 {
        let log = Cell::new(x);
        { let _all = (Some(Guard(&log, 1.0)), Box::new(Guard(&log, 2.0)), [Guard(&log, 3.0), Guard(&log, 5.0)]); }
        log.get()
    }

    pub fn of_a_wildcard_assignment(x: f64) -> f64 {
        let log = Cell::new(x);
        let guard = Guard(&log, 1.0);
        _ = guard;
        let seen = log.get();
        guard;
        seen - log.get()
    }
}

pub mod captures {
    use super::*;

    pub fn a_moved_copy(mut x: f64) -> f64 {
        let mut step = move || { x /= 3.0; x };
        step() + step() + x
    }

    pub fn a_copied_closure(mut x: f64) -> f64 {
        let mut first = move || { x /= 3.0; x };
        first();
        let mut second = first;
        first() + second()
    }

    pub fn a_moved_field_behind_a_reference(mut p: P) -> f64 {
        let r = &mut p;
        let mut step = move || { r.x /= 3.0; r.x };
        step() + p.x
    }

    pub fn disjoint_fields(mut p: P) -> f64 {
        let read = || p.x;
        p.y /= 3.0;
        read() + p.y
    }

    pub fn a_block_copies(mut p: P) -> f64 {
        ({ p }).x = 1.0;
        *&mut { p.y } = 2.0;
        p.x / p.y
    }

    pub fn a_constant_is_fresh(x: f64) -> f64 {
        const COUNT: Cell<f64> = Cell::new(1.0);
        COUNT.set(x);
        COUNT.get() / 3.0 + x
    }
}

pub mod literals {
    pub fn a_cast_decides(x: f32) -> f32 {
        x + 16777217.000000001 as f32 + 3_000_000_000 as u32 as f32 + (1.0 / 3.0) as f32
    }

    pub fn a_negated_cast(x: f32) -> f32 {
        x + -1.00000005960464477539062500001 as f32 + { 1.00000005960464477539062500001 } as f32
    }

    pub fn a_later_use_decides(x: f32) -> f64 {
        let (third, other) = (1.0 / 3.0, 1.0 / 3.0);
        let mut all = Vec::new();
        all.push(third);
        all.push(x);
        f64::from(all[0] * x) + other
    }

    pub fn into_falls_back(x: f64) -> f64 {
        fn widen(it: impl Into<f64>) -> f64 { it.into() }
        x * widen(0.1) + widen(7 / 2)
    }

    pub fn shifts(x: f64, n: u8) -> f64 {
        let wide = 1 << (n % 31);
        let narrow = 0xF0 << 1;
        x * wide as f64 + f64::from(narrow | 1u8) + !0 as f64 + !0 as u8 as f64
    }

    pub fn casts(x: f64, n: i32) -> (u8, i8, u32, f32, f64) {
        ((x * 90.0) as u8, (n * 50) as i8, n as i8 as u32, x as f32, (n as u64) as f32 as f64)
    }

    pub fn integer_division(x: f64, n: i32) -> f64 {
        x * f64::from(-7 / n + -7 % n + n.rem_euclid(3) + (n >> 1))
    }

    #[derive(Clone, Copy, PartialEq, PartialOrd)]
    pub enum Level { High = 7, Low = -2, Next }

    pub fn discriminants(x: f64, a: Level, b: Level) -> f64 {
        x * f64::from(a as i32) + f64::from(u8::from(a < b))
    }

    pub fn patterns(x: f64) -> f64 {
        const HALF: f64 = 0.5;
        match -x { 0.0 => 1.0, HALF => 2.0, ..-1.0 => 3.0, it @ 1.0..=2.0 => it / 3.0, it => it }
    }
}

pub mod dispatch {
    use super::*;

    trait Named { fn name(self) -> f64; }
    impl Named for P { fn name(self) -> f64 { 1.0 } }
    impl Named for &P { fn name(self) -> f64 { 2.0 } }
    impl Named for &mut P { fn name(self) -> f64 { 3.0 } }
    impl Named for &&&P { fn name(self) -> f64 { 5.0 } }
    impl Named for &[f64] { fn name(self) -> f64 { 7.0 } }
    impl Named for &[f64; 2] { fn name(self) -> f64 { 11.0 } }

    pub fn by_receiver(mut p: P) -> [f64; 6] {
        [p.name(), (&p).name(), (&mut p).name(), (&&p).name(), [p.x].name(), [p.x, p.y].name() / p.x]
    }

    pub fn by_binding_mode(mut p: Option<P>, x: f64) -> f64 {
        let shared = if let Some(it) = &p { it.name() } else { 0.0 };
        let copied = if let &Some(it) = &p { it.name() } else { 0.0 };
        let lent = if let Some(ref mut it) = p { it.name() } else { 0.0 };
        (shared * x + copied) * x + lent
    }

    trait Own { fn abs(self) -> f64; fn sqrt(&self) -> f64; }
    impl Own for f64 { fn abs(self) -> f64 { self - 1.0 } fn sqrt(&self) -> f64 { self - 2.0 } }

    pub fn against_std(x: f64) -> [f64; 4] {
        [x.abs(), (&x).abs(), x.sqrt(), (&x).sqrt()]
    }

    #[derive(Clone, Copy)]
    struct Odd(f64);
    impl PartialEq for Odd {
        fn eq(&self, other: &Self) -> bool { self.0 < other.0 }
        fn ne(&self, other: &Self) -> bool { self.0 < other.0 + 1.0 }
    }
    impl Neg for &Odd { type Output = f64; fn neg(self) -> f64 { self.0 / 3.0 } }
    impl Not for Odd { type Output = f64; fn not(self) -> f64 { self.0 / 7.0 } }

    pub fn overridden_operators(x: f64, y: f64) -> (bool, bool, bool, bool, f64) {
        let (a, b) = (Odd(x), Odd(y));
        (a != b, &a != &b, (a,) != (b,), Some(a) != Some(b), -&a + !b)
    }

    struct Counted(f64);
    impl Clone for Counted { fn clone(&self) -> Self { Counted(self.0 / 3.0) } }
    #[derive(Clone)]
    struct Outer(Counted);

    pub fn clones(x: f64) -> f64 {
        let it = Counted(x);
        (&&it).clone().0 + (&it).clone().0 + Outer(Counted(x)).clone().0.0 + (it,).clone().0.0
    }

    trait Shape { fn area(&self) -> f64; fn twice(&self) -> f64 { self.area() * 2.0 } }
    trait Solid: Shape { fn volume(&self) -> f64 { self.twice() / 3.0 } }
    impl Shape for P { fn area(&self) -> f64 { self.x * self.y } }
    impl Shape for f64 { fn area(&self) -> f64 { *self } fn twice(&self) -> f64 { 1.0 } }
    impl Solid for P {}
    impl Solid for f64 {}
    impl<T: Shape + ?Sized> Shape for Box<T> { fn area(&self) -> f64 { -(**self).area() } }

    pub fn dynamic(p: P) -> f64 {
        let solid: Box<dyn Solid> = if p.x > 1.0 { Box::new(p) } else { Box::new(p.y) };
        let shape: &dyn Shape = &*solid;
        solid.volume() + solid.twice() + shape.twice()
    }

    struct Meters(f64);
    impl Deref for Meters { type Target = f64; fn deref(&self) -> &f64 { &self.0 } }
    impl From<u8> for Meters { fn from(it: u8) -> Self { Meters(f64::from(it) / 3.0) } }

    pub fn converted_errors(x: f64, n: u8) -> f64 {
        let attempt = || -> Result<f64, Meters> { Ok(x + f64::from(if n > 1 { Err(n) } else { Ok(n) }?)) };
        attempt().unwrap_or_else(|it| it.abs() + f64::sqrt(*it))
    }

    fn mix<T>(a: T, b: T) -> T where for<'a> &'a T: Add<&'a T, Output = T> + Mul<T, Output = T> {
        &(&a + &b) * a
    }

    pub fn bounds_on_references(x: f64, y: f64) -> f64 {
        mix::<f64>(x, y)
    }

    struct Fixed<const N: usize = 3, const HALVED: bool = false>;
    impl<const N: usize, const HALVED: bool> Fixed<N, HALVED> {
        const SCALE: f64 = N as f64 / if HALVED { 2.0 } else { 1.0 };
    }

    pub fn constant_arguments(x: f64) -> f64 {
        x * <Fixed>::SCALE + Fixed::<{ 2 + 3 }, true>::SCALE
    }
}

pub mod scopes {
    fn scale(x: f64) -> f64 { x / 3.0 }

    pub fn a_later_item(x: f64) -> f64 {
        let early = scale(x);
        let inner = { fn scale(x: f64) -> f64 { x / 7.0 } scale(x) };
        let scale = |it: f64| it / 11.0;
        early + inner + scale(x) + self::scale(x)
    }

    mod simd { pub mod quat { pub struct Quat(pub f64); pub fn quat(x: f64) -> Quat { Quat(x / 3.0) } } }
    use simd::*;
    use quat::{Quat, quat};

    pub fn an_import_named_as_its_module(x: f64) -> f64 {
        let it: Quat = quat(x);
        it.0
    }

    pub fn hygiene(x: f64) -> f64 {
        let k = 3.0;
        macro_rules! divided { ($it:expr) => {{ let x = 1.0; $it * x / k }}; }
        let k = 7.0;
        divided!(x + k)
    }
}

// What FPScan does not follow. It must say so, and not give a value.
pub mod partial {
    use super::*;

    pub fn of_a_captured_field(x: f64) -> f64 {
        let log = Cell::new(x);
        let pair = (Guard(&log, 1.0), Guard(&log, 3.0));
        { let read = move || pair.0.now(); read(); }
        log.get()
    }

    pub fn of_a_consuming_closure(x: f64) -> f64 {
        let log = Cell::new(x);
        let guard = Guard(&log, 1.0);
        { let _never_called = || drop(guard); }
        log.get() / 3.0
    }

    struct Counted(f64);
    impl Clone for Counted { fn clone(&self) -> Self { Counted(self.0 / 3.0) } }

    pub fn a_cloned_closure(x: f64) -> f64 {
        let own = Counted(x);
        let read = move || { let whole = &own; whole.0 };
        read.clone()() / 7.0
    }
}
