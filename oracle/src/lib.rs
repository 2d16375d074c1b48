//! Compares FPScan's reading of a crate with rustc's.
//!
//! | module | job |
//! |---|---|
//! | `package`, `graph` | A scratch package that depends on the crate, for cargo and for FPScan. |
//! | `mir` | Reads what `rustc --emit=mir` writes. |
//! | `types` | Compares the types of locals and the targets of calls with MIR's. |
//! | `bits` | Compares what functions return with what the compiled crate returns. |

pub mod bits;
mod graph;
pub mod mir;
mod package;
pub mod types;

pub use package::Package;

/// The stack that the front end needs.
const STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a thread on which a [`Package`] can be read.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let thread = thread.spawn_scoped(scope, work).expect("a thread starts");
        (thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
