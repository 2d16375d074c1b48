// Corners of control flow, places and inference. Each public function is compared.

pub mod flow {
    pub fn a_guard_tries_each_alternative(x: f64, y: f64) -> f64 {
        let mut tries = 0.0;
        match (x, y) { (it, _) | (_, it) if { tries += 1.0; it > 1.0 } => it / 3.0 + tries, _ => tries }
    }

    pub fn a_let_chain(x: Option<f64>, y: f64) -> f64 {
        if let Some(it) = x && it > 0.5 && let half = it / 2.0 && half < y { half } else { y / 3.0 }
    }

    pub fn labels(x: f64, n: u8) -> f64 {
        let mut sum = x;
        let last = 'outer: loop {
            for i in 0..4u8 {
                let mut k = 0;
                while { k += 1; k < 3 } {
                    sum /= 3.0;
                    if i + k == n { break 'outer sum } else if k == i { continue }
                    sum += 1.0;
                }
            }
            break -sum;
        };
        last + sum
    }

    pub fn a_return_in_an_operand(mut x: f64) -> f64 {
        x = x / 3.0 + if x > 1.0 { return x / 7.0 } else { 1.0 };
        let early = |it: f64| { if it > 1.2 { return it; } it / 5.0 };
        early(x) + x
    }

    pub fn eager_and_lazy_logic(x: f64) -> f64 {
        let mut seen = x;
        let mut note = |it: bool| { seen /= 3.0; it };
        let _ = (note(x > 1.0) & note(true)) || (note(false) | note(x < 0.0)) && note(true);
        seen
    }

    pub fn a_late_value(x: f64) -> f64 {
        let (a, b): (f64, f64);
        if x > 1.0 { (a, b) = (x, 3.0) } else { b = x; a = 7.0 }
        a / b
    }

    pub fn a_wildcard_reads_nothing(x: f64, at: usize) -> f64 {
        let all = [x, x];
        let _ = all[at];
        x / 3.0
    }

    pub fn slice_patterns(all: &mut [f64]) -> f64 {
        if let [first, middle @ .., last] = all { std::mem::swap(first, last); middle[0] /= 3.0; }
        match *all { [a, b, ..] if a > b => a - b, [.., b] => b, [] => 0.0 }
    }

    pub fn a_binding_and_its_parts(x: f64, y: f64) -> f64 {
        let mut whole @ (first, _) = (x, y);
        whole.0 /= 3.0;
        whole.0 - first
    }

    pub fn a_repeat_runs_once(mut x: f64) -> ([f64; 3], f64) {
        let _none = [{ x /= 7.0; x }; 0];
        ([{ x /= 3.0; x }; 3], x)
    }

    pub fn bounds_are_read_once(x: f64) -> f64 {
        let (mut end, mut sum, mut all) = (3, x, [x, 1.0, 2.0]);
        for mut k in 0..end { end -= 1; k += 1; sum /= f64::from(k + 1); }
        for it in all { all[2] = 9.0; sum += it; }
        sum + f64::from(end)
    }

    pub fn lazy_adapters(x: f64) -> f64 {
        let mut seen = x;
        let _ = [1.0, 2.0, 3.0, 4.0].iter().map(|it| { seen = seen / 3.0 + it; *it }).skip(1).find(|it| *it > x);
        seen
    }

    pub fn recursion(x: f64) -> f64 {
        fn power(x: f64, n: u32) -> f64 { if n == 0 { 1.0 } else { x * power(x, n - 1) / 3.0 } }
        power(x, 4)
    }

    pub fn precedence(x: f64, n: i32) -> f64 {
        macro_rules! twice { ($it:expr) => { $it * 2.0 }; }
        macro_rules! sum { ($a:tt, $b:tt) => { $a + $b }; }
        -x.abs() + -2f64.powi(2) + twice!(x + 1.0) + sum!(x, 1.0) / 3.0 + -n as f64 + f64::from(n << 1 + 1 & 6)
    }

    pub fn an_unused_overflow(x: f64, n: u8) -> f64 {
        let _product = n * 20;
        x / 3.0
    }

    pub fn signed_zeros(x: f64) -> [f64; 8] {
        [x + 0.0, -x + 0.0, -x * 1.0, 0.0 - x, -x - 0.0, x * 0.0, 1.0 / -x, [-x].iter().sum()]
    }

    pub fn not_a_number(x: f64) -> [bool; 6] {
        let root = x.sqrt();
        [root == root, !(root < 1.0), root >= 1.0, root != root, matches!(root, 0.0..=1.0), (root, 0) <= (root, 1)]
    }
}

pub mod places {
    #[derive(Clone, Copy)]
    pub struct Pair(pub f64, pub f64);

    pub fn a_reference_that_moves(mut p: Pair, n: u8) -> Pair {
        let mut r = &mut p.0;
        *r /= 3.0;
        if n > 1 { r = &mut p.1 }
        *r /= 7.0;
        p
    }

    pub fn a_reference_to_a_reference(mut x: f64, mut y: f64) -> f64 {
        fn aim<'a>(at: &mut &'a mut f64, to: &'a mut f64) { **at /= 3.0; *at = to }
        let mut r = &mut x;
        aim(&mut r, &mut y);
        *r /= 7.0;
        x - y
    }

    pub fn a_copy_is_not_an_alias(x: f64, at: usize) -> [[f64; 2]; 2] {
        let mut rows = [[x, 1.0]; 2];
        let mut row = rows[at % 2];
        row[0] /= 3.0;
        rows[1 - at % 2][at / 2 % 2] = row[0];
        rows
    }

    pub fn a_receiver_by_value(mut p: Pair) -> f64 {
        trait Third { fn third(self) -> f64; }
        impl Third for Pair { fn third(mut self) -> f64 { self.0 /= 3.0; self.0 } }
        (&mut p).third() + p.0
    }

    pub fn a_parameter_pattern(p: Pair) -> f64 {
        fn first(&Pair(mut a, _): &Pair, Pair(ref mut b, _): Pair) -> f64 { a /= 3.0; *b /= 7.0; a + *b }
        first(&p, p) + p.0
    }

    pub fn a_slice_that_shrinks(all: &mut [f64]) {
        let mut rest = all;
        while let [first, tail @ ..] = rest { *first /= tail.len() as f64 + 2.0; rest = tail }
    }

    pub fn a_variant_that_changes(mut it: Option<f64>) -> Option<f64> {
        let old = it.take();
        *it.get_or_insert(3.0) /= old.unwrap_or(7.0);
        it
    }

    pub fn nested_closures(mut x: f64) -> f64 {
        let mut outer = |by: f64| { let mut inner = || x /= by; inner(); let mut own = move || x /= 5.0; own() };
        outer(3.0);
        x
    }

    pub fn a_closure_for_each_turn(x: f64) -> f64 {
        let all: Vec<_> = (1..4).map(|k| move || x / f64::from(k)).collect();
        all[0]() - all[2]()
    }
}

pub mod inference {
    trait Size { const BYTES: f64; fn bytes(&self) -> f64 { Self::BYTES } }
    impl Size for f32 { const BYTES: f64 = 4.0; }
    impl Size for f64 { const BYTES: f64 = 8.0; }
    impl Size for u8 { const BYTES: f64 = 1.0; }
    impl Size for i32 { const BYTES: f64 = 4.5; }
    impl Size for usize { const BYTES: f64 = 8.5; }
    fn bytes<T: Size>(_: T) -> f64 { T::BYTES }

    pub fn by_an_index(x: f64) -> f64 {
        let at = 1;
        bytes(at) / [x, x][at]
    }

    pub fn by_the_only_impl(x: f64) -> f64 {
        trait Narrow {}
        impl Narrow for f32 {}
        fn narrow(_: impl Narrow) {}
        let it = 0.1;
        narrow(it);
        bytes(it) / x
    }

    pub fn by_a_comparison(x: f32) -> f64 {
        let (it, other) = (0.1, 0.1);
        let _ = &it < &x;
        bytes(it) / bytes(other) + f64::from(x)
    }

    pub fn not_by_a_cast_or_a_shift(x: f64) -> f64 {
        let (it, by, wide) = (300, 1, 0.1);
        let _ = (it as u8, 1u8 << by, wide as f32);
        (bytes(it) + bytes(by) + bytes(wide)) / x
    }

    pub fn by_a_closure_call(x: f32) -> f64 {
        let third = |it| (it, 1.0 / 3.0 * it);
        f64::from(third(x).1) + bytes(third(0.1).0)
    }

    pub fn by_a_sum(x: f32) -> f64 {
        let all = [0.1, 0.2];
        let sum: f32 = all.iter().sum();
        bytes(all[0]) + f64::from(sum / x)
    }

    pub fn by_another_arm(x: f32) -> f64 {
        let it = match x > 1.0 { true => 0.1, false if x < -9.0 => unreachable!(), false => x };
        f64::from(it) / bytes(it)
    }

    pub fn by_a_range(x: f64, n: u8) -> f64 {
        (0..n.min(2)).map(|it| it.bytes()).chain((0..2).map(bytes)).sum::<f64>() / x
    }

    pub fn a_bound_before_an_impl(x: f64) -> f64 {
        trait Scaled<T> { fn scaled(&self) -> f64; }
        impl<S> Scaled<f32> for S { fn scaled(&self) -> f64 { 3.0 } }
        impl Scaled<f64> for u8 { fn scaled(&self) -> f64 { 7.0 } }
        fn bound<S: Scaled<f64>>(it: S) -> f64 { it.scaled() }
        x / bound(1u8)
    }

    pub fn a_generic_associated_type(x: f64) -> f64 {
        trait Family { type Of<T: Size>: Size; }
        impl Family for u8 { type Of<T: Size> = T; }
        impl Family for i32 { type Of<T: Size> = u8; }
        fn size<F: Family>() -> f64 { <F::Of<f32>>::BYTES }
        x / size::<u8>() + size::<i32>()
    }

    pub fn constants_round_in_their_type(x: f64) -> f64 {
        const THIRD: f32 = 1.0 / 3.0;
        static WIDE: [f64; 2] = [THIRD as f64 * 3.0, 0.1 + 0.2];
        const fn half(it: f32) -> f32 { it / 2.0 }
        x * WIDE[0] + WIDE[1] + f64::from(const { half(THIRD) })
    }
}

