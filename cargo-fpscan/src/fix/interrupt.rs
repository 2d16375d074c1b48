//! Holds Ctrl-C back while files are being changed, so that they can be put back first.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, ensure};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

pub struct Interrupt {
    has_come: Arc<AtomicBool>,
    /// Once this is set, a signal ends the process again.
    is_over: Arc<AtomicBool>,
}

impl Interrupt {
    pub fn defer() -> Result<Self> {
        let (has_come, is_over) = Default::default();
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&is_over))?;
            flag::register(signal, Arc::clone(&has_come))?;
        }
        Ok(Self { has_come, is_over })
    }

    pub fn check(&self) -> Result<()> {
        ensure!(!self.has_come.load(Ordering::SeqCst), "interrupted");
        Ok(())
    }
}

impl Drop for Interrupt {
    fn drop(&mut self) {
        self.is_over.store(true, Ordering::SeqCst);
    }
}
