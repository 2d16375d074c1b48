//! Ending the program, which ends a run as a panic does.

pub fn exit(_code: i32) -> ! {
    crate::intrinsics::panic()
}

pub fn abort() -> ! {
    crate::intrinsics::panic()
}
