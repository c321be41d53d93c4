//! Values that live as long as the program, so that handles to them can be `Copy`.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};

use foldhash::quality::FixedState;

/// Keeps one copy of each distinct value, so reading the same file again takes no more memory.
pub(crate) struct Interner<T: 'static>(Mutex<BTreeMap<u64, Vec<&'static T>>>);

impl<T: Debug + PartialEq> Interner<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    pub fn keep(&self, value: T) -> &'static T {
        // The values hold floats, and so cannot derive `Hash`. Their `Debug` text has every field.
        let hash = FixedState::default().hash_one(format!("{value:?}"));
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let alike = kept.entry(hash).or_default();
        if let Some(&earlier) = alike.iter().find(|&&earlier| *earlier == value) {
            return earlier;
        }
        let value = &*Box::leak(Box::new(value));
        alike.push(value);
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug)]
    struct Aloof(u32);

    impl PartialEq for Aloof {
        fn eq(&self, other: &Self) -> bool {
            assert_eq!(self.0, other.0, "it was compared with another value");
            true
        }
    }

    #[test]
    fn a_value_is_kept_once_and_found_without_a_scan() {
        let interner = Interner::new();
        let [first, again] =
            [(); 2].map(|()| Vec::from_iter((0..100).map(|n| interner.keep(Aloof(n)))));
        assert!(
            first
                .into_iter()
                .zip(again)
                .all(|(a, b)| std::ptr::eq(a, b))
        );
    }
}
