//! A stand-in for the printing macros of the `tracing` crate. They evaluate their fields and
//! arguments, as they do when their level is on.

/// Takes one field at a time, until only the message is left.
#[macro_export]
macro_rules! info {
    () => { () };
    ($option:ident: $value:expr, $($rest:tt)*) => { $crate::info!($($rest)*) };
    ({ $($fields:tt)* } $(, $($rest:tt)*)?) => {{
        $crate::info!($($fields)*);
        $crate::info!($($($rest)*)?)
    }};
    ($($key:ident).+ = $($rest:tt)+) => { $crate::__field!($($rest)+) };
    ($key:literal = $($rest:tt)+) => { $crate::__field!($($rest)+) };
    (? $($rest:tt)+) => { $crate::__field!($($rest)+) };
    (% $($rest:tt)+) => { $crate::__field!($($rest)+) };
    ($($key:ident).+ $(, $($rest:tt)*)?) => { $crate::info!($($($rest)*)?) };
    ($($message:tt)+) => {{ format_args!($($message)+); }};
}

/// Evaluates a field's value, and goes on with what follows it.
#[macro_export]
macro_rules! __field {
    (? $($rest:tt)+) => { $crate::__field!($($rest)+) };
    (% $($rest:tt)+) => { $crate::__field!($($rest)+) };
    ($value:expr $(, $($rest:tt)*)?) => {{
        let _ = &$value;
        $crate::info!($($($rest)*)?)
    }};
}

#[macro_export]
macro_rules! event {
    ($option:ident: $value:expr, $($rest:tt)+) => { $crate::event!($($rest)+) };
    ($level:expr, $($rest:tt)+) => { $crate::info!($($rest)+) };
}

#[macro_export]
macro_rules! error {
    ($($rest:tt)+) => { $crate::info!($($rest)+) };
}

#[macro_export]
macro_rules! warn {
    ($($rest:tt)+) => { $crate::info!($($rest)+) };
}

#[macro_export]
macro_rules! debug {
    ($($rest:tt)+) => { $crate::info!($($rest)+) };
}

#[macro_export]
macro_rules! trace {
    ($($rest:tt)+) => { $crate::info!($($rest)+) };
}
