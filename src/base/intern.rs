//! Values that live as long as the program, so that handles to them can be `Copy`.

use std::sync::{Mutex, PoisonError};

/// Keeps one copy of each distinct value, so reading the same file again takes no more memory.
pub(crate) struct Interner<T: 'static>(Mutex<Vec<&'static T>>);

impl<T: PartialEq> Interner<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn keep(&self, value: T) -> &'static T {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&earlier) = kept.iter().find(|&&earlier| *earlier == value) {
            return earlier;
        }
        let value = &*Box::leak(Box::new(value));
        kept.push(value);
        value
    }
}
