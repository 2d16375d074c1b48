//! A stand-in for the printing macros of the `log` crate. They evaluate their arguments, as they
//! do when their level is on.

#[macro_export]
macro_rules! log {
    (target: $target:expr, $level:expr, $($message:tt)+) => { $crate::info!($($message)+) };
    ($level:expr, $($message:tt)+) => { $crate::info!($($message)+) };
}

#[macro_export]
macro_rules! info {
    (target: $target:expr, $($message:tt)+) => { $crate::info!($($message)+) };
    ($($key:ident $(: $how:tt)? = $value:expr),+; $($message:tt)+) => {{
        $(let _ = &$value;)+
        format_args!($($message)+);
    }};
    ($($message:tt)+) => {{ format_args!($($message)+); }};
}

#[macro_export]
macro_rules! error {
    ($($message:tt)+) => { $crate::info!($($message)+) };
}

#[macro_export]
macro_rules! warn {
    ($($message:tt)+) => { $crate::info!($($message)+) };
}

#[macro_export]
macro_rules! debug {
    ($($message:tt)+) => { $crate::info!($($message)+) };
}

#[macro_export]
macro_rules! trace {
    ($($message:tt)+) => { $crate::info!($($message)+) };
}
