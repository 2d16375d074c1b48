//! The program that runs the compiled wrappers. It is copied into each scratch package.
//!
//! Each line of its input is a wrapper's index and its arguments. It answers with a line of the
//! scalars that the wrapper returns, or with `panic`, or with `endless`. An answer begins with `=`,
//! since the crate may print lines too.

mod table;
mod wrappers;

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// FPScan has run the same call to its end, far more slowly.
const PATIENCE: Duration = Duration::from_secs(20);

/// Lists scalars as a trace of FPScan does. `{:?}` gives each float but a NaN its own text.
trait Scalars {
    fn list(&self) -> Vec<String>;
}

macro_rules! scalars {
    ($($ty:ty)*) => {$(
        impl Scalars for $ty {
            fn list(&self) -> Vec<String> {
                vec![format!("{self:?}")]
            }
        }
    )*};
}

scalars!(f32 f64 bool u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

impl Scalars for () {
    fn list(&self) -> Vec<String> {
        Vec::new()
    }
}

impl<A: Scalars, B: Scalars> Scalars for (A, B) {
    fn list(&self) -> Vec<String> {
        [self.0.list(), self.1.list()].concat()
    }
}

impl<T: Scalars> Scalars for Option<T> {
    fn list(&self) -> Vec<String> {
        let tag = u8::from(self.is_some()).to_string();
        [tag].into_iter().chain(self.iter().flat_map(T::list)).collect()
    }
}

impl<T: Scalars> Scalars for Vec<T> {
    fn list(&self) -> Vec<String> {
        self.iter().flat_map(T::list).collect()
    }
}

fn main() {
    std::panic::set_hook(Box::new(|_| {}));
    for line in std::io::stdin().lines() {
        let (sender, receiver) = channel();
        std::thread::spawn(move || {
            let words: Vec<_> = line.as_ref().unwrap().split(' ').collect();
            let run = table::TABLE[words[0].parse::<usize>().unwrap()];
            sender.send(run(&words[1..]).join(" "))
        });
        match receiver.recv_timeout(PATIENCE) {
            Ok(scalars) => println!("={scalars}"),
            Err(RecvTimeoutError::Disconnected) => println!("=panic"),
            Err(RecvTimeoutError::Timeout) => println!("=endless"),
        }
    }
}
