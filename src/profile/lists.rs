//! Lists in a saved profile. A small file can unpack to a huge one, so each has a longest length.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::trace::dense::room;

/// Reads a list that no real profile makes longer than `MOST`.
pub(super) fn at_most<'de, const MOST: usize, D, T>(from: D) -> Result<Vec<T>, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de>,
{
    struct List<const MOST: usize, T>(PhantomData<T>);

    impl<'de, const MOST: usize, T: Deserialize<'de>> Visitor<'de> for List<MOST, T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "a list of at most {MOST} items that fits in memory")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Vec<T>, A::Error> {
            let mut list = Vec::new();
            while let Some(item) = items.next_element()? {
                let length = list.len() + 1;
                if length > MOST || room::reserve(&mut list, length + 1).is_err() {
                    return Err(A::Error::invalid_length(length, &self));
                }
                list.push(item);
            }
            Ok(list)
        }
    }

    from.deserialize_seq(List::<MOST, T>(PhantomData))
}

/// A list of lists, with a longest length for each and for the whole.
pub(super) fn rows_at_most<'de, const ROWS: usize, const MOST: usize, D, T>(
    from: D,
) -> Result<Vec<Vec<T>>, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de>,
{
    #[derive(Deserialize)]
    #[serde(bound = "T: Deserialize<'de>")]
    struct Bounded<const MOST: usize, T>(
        #[serde(deserialize_with = "at_most::<MOST, _, _>")] Vec<T>,
    );

    let rows = at_most::<ROWS, D, Bounded<MOST, T>>(from)?;
    Ok(rows.into_iter().map(|row| row.0).collect())
}
