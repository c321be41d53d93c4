//! Which states a layer of version 1 holds, and in what order.

use crate::bank::section::Section;
use crate::chain::{Family, Room, State};

/// The room of a section's largest memories. Larger rooms give 0.
pub(super) fn largest_room(section: Section, r: u32) -> Room {
    match section.family {
        Family::Single => Room::new(0, 1),
        Family::Uniform => Room::new(1, 1),
        Family::Ordered => Room::new(r.into(), r.into()),
    }
}

/// The rooms of layer r, by rising total.
pub(super) fn rooms(section: Section, r: u32) -> Vec<Room> {
    let splits = |total| (0..=total).map(move |dram| Room::new(dram, total - dram));
    let largest = largest_room(section, r);
    let all = (1..=largest.total().min(r.into())).flat_map(splits);
    all.filter(|room| room.dram <= largest.dram && room.nvm <= largest.nvm)
        .collect()
}

/// The states of layer r, u after u.
pub(in crate::bank) fn states(section: Section, r: u32) -> Vec<State> {
    let (family, rooms) = (section.family, rooms(section, r));
    let of_u = |u| rooms.iter().map(move |&room| State { family, r, u, room });
    (1..=r).flat_map(of_u).collect()
}
