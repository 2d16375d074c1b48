//! Hints to the compiler. Breaking a promise to it counts as a panic.

pub fn black_box<T>(value: T) -> T {
    value
}

pub fn unreachable_unchecked() -> ! {
    crate::intrinsics::panic()
}

pub fn assert_unchecked(condition: bool) {
    assert!(condition)
}

pub fn select_unpredictable<T>(condition: bool, yes: T, no: T) -> T {
    if condition { yes } else { no }
}

pub fn spin_loop() {}

pub fn cold_path() {}
