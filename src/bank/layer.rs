//! Version 2 of the format, in the container of `docs/file-formats.md`. The index is an [`Index`],
//! and each block is a [`Layer`].
//!
//! A bank holds the [pieces](crate::chain::Pieces) (k, i, j) with i + j up to its r. The powers in
//! a piece's terms follow from k, i and j, so only their numbers of orders are stored.

use num_bigint::{BigInt, Sign};
use serde::{Deserialize, Serialize};

use super::integers::Integers;
use crate::base::container::Extent;
use crate::chain::terms_of_piece;
use crate::poly::binomial;

/// The largest r. The layer after it would not fit a block.
pub(super) const MOST_R: u32 = 500;

#[derive(Serialize, Deserialize)]
pub(super) struct Index {
    /// The formulas that the bank was built for, which `bank info` counts.
    pub sections: Vec<Label>,
    /// From i + j = 1.
    pub layers: Vec<Extent>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Label {
    /// 0 for `single`, 1 for `ordered` and 2 for `uniform`.
    pub family: u8,
    /// 0 if it is exact, and 1 if it is a symbol.
    pub unique: u8,
}

/// The pieces with i + j = n. For each room k from 1 to n it has a common factor, and then each
/// piece's orders over that factor, by rising i and then s.
///
/// It stops at i = n/2. The piece (k, j, i) is (k, i, j) with a and b exchanged, so it has the same
/// numbers backwards.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Layer(pub Integers);

/// How many pieces layer n stores, and how many terms those have.
pub(super) fn size_of_layer(n: u64) -> (u64, u64) {
    // Over all rooms, a piece's terms are the pairs s ≤ i and k − s ≤ j, but for k = 0.
    let terms = (0..=n / 2).map(|i| (i + 1) * (n - i + 1) - 1);
    (n * (n / 2 + 1), terms.sum())
}

impl Layer {
    /// The last access makes a move, and the other k − 1 moves have C(n − 1, k − 1) places. Then s
    /// of the k moves are unique, and i − s of the n − k idle accesses.
    pub fn computed(n: usize) -> Self {
        let row = |n: usize| {
            let next =
                |c: &mut BigInt, k: usize| Some(std::mem::replace(c, &*c * (n - k) / (k + 1)));
            Vec::from_iter((0..=n).scan(BigInt::from(1), next))
        };
        let mut numbers = Integers::default();
        for k in 1..=n {
            numbers.push(&binomial(n as u32 - 1, k as u32 - 1));
            let (moves, idle) = (row(k), row(n - k));
            for i in 0..=n / 2 {
                terms_of_piece(k, i, n - i).for_each(|s| numbers.push(&(&moves[s] * &idle[i - s])));
            }
        }
        Self(numbers)
    }

    /// The orders of the pieces of each wanted room, by rising k and then i up to n. It is `None`
    /// if the layer does not have the numbers that it should.
    pub fn pieces(&self, n: usize, is_wanted: impl Fn(usize) -> bool) -> Option<Vec<Vec<BigInt>>> {
        // No number exceeds 2^n.
        let numbers = self.0.iter(n as u32 / 8 + 1);
        let mut numbers = numbers.map(|(sign, bytes)| (sign == Sign::Plus).then_some(bytes));
        let number = |bytes| BigInt::from_bytes_le(Sign::Plus, bytes);
        let mut pieces: Vec<Vec<BigInt>> = Vec::new();
        for k in 1..=n {
            let factor = numbers.next()??;
            let lengths = (0..=n / 2).map(|i| terms_of_piece(k, i, n - i).count());
            if !is_wanted(k) {
                numbers.nth(lengths.sum::<usize>() - 1)??;
                continue;
            }
            let (factor, first) = (number(factor), pieces.len());
            for length in lengths {
                let orders = (0..length).map(|_| Some(number(numbers.next()??) * &factor));
                pieces.push(orders.collect::<Option<_>>()?);
            }
            for i in n / 2 + 1..=n {
                pieces.push(pieces[first + n - i].iter().rev().cloned().collect());
            }
        }
        numbers.next().is_none().then_some(pieces)
    }
}
