//! Stopping long work from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::error::{Error, Result};

/// A switch that stops a request with [`Error::Cancelled`]. Its clones are the same switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks the work to stop.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Fails once it has been asked to.
    pub fn check(&self) -> Result<()> {
        if self.0.load(Relaxed) {
            return Err(Error::Cancelled);
        }
        Ok(())
    }
}

/// All are equal, so that options which hold one compare by what they ask.
impl PartialEq for Cancel {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
