//! Errors and output. Neither holds a number, and whether a write succeeds is not known.

use crate::fmt::{self, Arguments};
use crate::intrinsics::{opaque, unspecified};

pub type Result<T> = crate::result::Result<T, Error>;

#[derive(Debug)]
pub struct Error(String);

#[unread(
    from_raw_os_error,
    raw_os_error,
    get_ref,
    get_mut,
    into_inner,
    downcast
)]
impl Error {
    pub fn new<E>(_kind: ErrorKind, _error: E) -> Error {
        opaque()
    }
    pub fn other<E>(_error: E) -> Error {
        opaque()
    }
    pub fn last_os_error() -> Error {
        opaque()
    }
    pub fn kind(&self) -> ErrorKind {
        unspecified("the kind of an I/O error")
    }
}

impl From<ErrorKind> for Error {
    fn from(_: ErrorKind) -> Error {
        opaque()
    }
}

impl fmt::Display for Error {}
impl crate::error::Error for Error {}

/// The kinds that code makes itself. std has more.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum ErrorKind {
    NotFound,
    InvalidInput,
    InvalidData,
    Unsupported,
    UnexpectedEof,
    Other,
}

#[unread(write_vectored)]
pub trait Write {
    fn write(&mut self, bytes: &[u8]) -> Result<usize>;
    fn flush(&mut self) -> Result<()>;
    fn write_all(&mut self, _bytes: &[u8]) -> Result<()> {
        crate::intrinsics::unknown("a write")
    }
    fn write_fmt(&mut self, _arguments: Arguments<'_>) -> Result<()> {
        crate::intrinsics::unknown("a write")
    }
    fn by_ref(&mut self) -> &mut Self {
        self
    }
}

impl<W: Write + ?Sized> Write for &mut W {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        W::write(&mut **self, bytes)
    }
    fn flush(&mut self) -> Result<()> {
        W::flush(&mut **self)
    }
}

impl Write for Vec<u8> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        self.extend_from_slice(bytes);
        Ok(bytes.len())
    }
    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Declares the streams whose writes change nothing that a function can read.
macro_rules! streams {
    ($($Stream:ident $open:ident)*) => {$(
        pub struct $Stream(());

        pub fn $open() -> $Stream { $Stream(()) }

        impl Write for $Stream {
            fn write(&mut self, _: &[u8]) -> Result<usize> { unspecified("a write") }
            fn flush(&mut self) -> Result<()> { unspecified("a write") }
            fn write_all(&mut self, _: &[u8]) -> Result<()> { unspecified("a write") }
            fn write_fmt(&mut self, _: Arguments<'_>) -> Result<()> { unspecified("a write") }
        }
    )*};
}

streams!(Stdout stdout Stderr stderr Sink sink);
