//! What the layers of FPScan hand to each other: source files and spans, the statement language,
//! options, and [findings](finding).
//!
//! This crate is a layer of `fpscan-lint`, and no stable interface: depend on that instead.

mod builder;
pub mod contract;
pub mod finding;
mod function;
mod integer;
mod literal;
pub mod outline;
mod path;
mod print;
pub mod profile;
mod source;
pub mod usage;

pub use builder::Builder;
pub use fpscan_numbers::{
    Comparison, Constant, Format, Irrational, MathLibraries, Op, TooLarge, first_two,
};
pub use fpscan_settings::{Effort, Engine, Kind, Level, Options, Settings};
pub use function::{
    Bound, Expr, Function, Input, Label, ListId, MAX_LIST_DEPTH, Place, ROW_STRIDE, Reason, Role,
    Site, SiteId, Status, Stmt, Type, Var, visit,
};
pub use integer::{IntOp, IntType};
pub use literal::{ANY, Literals, Scalar, TypeName};
pub use path::{Path, Step};
pub use print::print;
pub use source::{Error, FileId, Language, Position, Sources, Span, Topic};
