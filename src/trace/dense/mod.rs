//! Pages renumbered from 0 in order of first touch, so that later stages index arrays.
//!
//! Accesses are packed into [`Key`]s and cut into [`Chunk`]s. Each chunk numbers its own pages, on
//! any thread and within the cache. Only its distinct pages then go through the trace's [`PageIds`].

mod chunk;
mod keys;
mod page_ids;
pub(crate) mod room;
mod rounds;
mod whole;

pub(crate) use chunk::{Chunk, LocalIds};
pub(crate) use keys::Key;
pub(crate) use page_ids::PageIds;
pub(crate) use rounds::Round;
pub use whole::Trace;

/// An access reduced to its page's number and whether it writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Touch(u32);

impl Touch {
    #[inline(always)]
    pub fn new(page: u32, is_write: bool) -> Self {
        Self(page << 1 | u32::from(is_write))
    }

    #[inline(always)]
    pub fn page(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub fn is_write(self) -> bool {
        self.0 & 1 == 1
    }

    /// The same access, with the number that a list gives its page.
    #[inline(always)]
    pub fn renumbered(self, ids: &[u32]) -> Self {
        Self::new(ids[self.page()], self.is_write())
    }
}

/// An array that is too large for the stack. Its fixed length spares the checks of bounds.
pub(crate) fn boxed<T: Clone, const N: usize>(fill: T) -> Box<[T; N]> {
    let array = vec![fill; N].into_boxed_slice().try_into();
    array.unwrap_or_else(|_| unreachable!("the vector has the array's length"))
}
