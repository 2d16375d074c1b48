//! std's macros, except those built into the front end, such as `panic!` and `format_args!`.

#[macro_export]
macro_rules! assert {
    ($condition:expr $(,)?) => {
        if !$condition { $crate::intrinsics::panic() }
    };
    ($condition:expr, $($message:tt)+) => {
        if !$condition { panic!($($message)+) }
    };
}

#[macro_export]
macro_rules! assert_eq {
    ($left:expr, $right:expr $(, $($message:tt)*)?) => {
        match (&$left, &$right) {
            (left, right) => $crate::assert!(*left == *right $(, $($message)*)?),
        }
    };
}

#[macro_export]
macro_rules! assert_ne {
    ($left:expr, $right:expr $(, $($message:tt)*)?) => {
        match (&$left, &$right) {
            (left, right) => $crate::assert!(!(*left == *right) $(, $($message)*)?),
        }
    };
}

#[macro_export]
macro_rules! debug_assert {
    ($($argument:tt)*) => {
        if cfg!(debug_assertions) { $crate::assert!($($argument)*); }
    };
}

#[macro_export]
macro_rules! debug_assert_eq {
    ($($argument:tt)*) => {
        if cfg!(debug_assertions) { $crate::assert_eq!($($argument)*); }
    };
}

#[macro_export]
macro_rules! debug_assert_ne {
    ($($argument:tt)*) => {
        if cfg!(debug_assertions) { $crate::assert_ne!($($argument)*); }
    };
}

#[macro_export]
macro_rules! unreachable {
    ($($message:tt)*) => { panic!($($message)*) };
}

#[macro_export]
macro_rules! todo {
    ($($message:tt)*) => { panic!($($message)*) };
}

#[macro_export]
macro_rules! unimplemented {
    ($($message:tt)*) => { panic!($($message)*) };
}

#[macro_export]
macro_rules! matches {
    ($value:expr, $pattern:pat $(if $guard:expr)? $(,)?) => {
        match $value {
            $pattern $(if $guard)? => true,
            _ => false,
        }
    };
}

#[macro_export]
macro_rules! r#try {
    ($result:expr $(,)?) => {
        match $result {
            $crate::result::Result::Ok(value) => value,
            $crate::result::Result::Err(error) => {
                return $crate::result::Result::Err($crate::convert::From::from(error));
            }
        }
    };
}

#[macro_export]
macro_rules! vec {
    () => { $crate::vec::Vec::new() };
    ($element:expr; $len:expr) => { $crate::vec::from_elem($element, $len) };
    ($($element:expr),+ $(,)?) => { $crate::vec::from_array([$($element),+]) };
}

#[macro_export]
macro_rules! dbg {
    () => { () };
    ($value:expr $(,)?) => { match $value { value => value } };
    ($($value:expr),+ $(,)?) => { ($($crate::dbg!($value)),+,) };
}

#[macro_export]
macro_rules! print {
    ($($argument:tt)+) => {{ format_args!($($argument)+); }};
}

#[macro_export]
macro_rules! println {
    () => { () };
    ($($argument:tt)+) => {{ format_args!($($argument)+); }};
}

#[macro_export]
macro_rules! eprint {
    ($($argument:tt)+) => {{ format_args!($($argument)+); }};
}

#[macro_export]
macro_rules! eprintln {
    () => { () };
    ($($argument:tt)+) => {{ format_args!($($argument)+); }};
}

#[macro_export]
macro_rules! format {
    ($($argument:tt)+) => { $crate::fmt::format(format_args!($($argument)+)) };
}

#[macro_export]
macro_rules! write {
    ($target:expr, $($argument:tt)+) => { $target.write_fmt(format_args!($($argument)+)) };
}

#[macro_export]
macro_rules! writeln {
    ($target:expr $(,)?) => { $target.write_fmt(format_args!("")) };
    ($target:expr, $($argument:tt)+) => { $target.write_fmt(format_args!($($argument)+)) };
}

/// `ptr::addr_of!`.
#[macro_export]
macro_rules! __addr_of {
    ($place:expr) => {
        &raw const $place
    };
}

/// `ptr::addr_of_mut!`.
#[macro_export]
macro_rules! __addr_of_mut {
    ($place:expr) => {
        &raw mut $place
    };
}
