//! How many distinct pages have been touched since a moment: the order-statistics structure.
//!
//! Each touch takes the next moment and voids the page's previous one, so the answer is the
//! moments since, less the void ones. A bitmap marks those. Above it, a tree with 16 children to
//! a node holds for each child the void moments in the siblings after it. A query reads one
//! number per level, and an update is one vector addition per level, with no branch in either.
//! When the moments run out the live ones are renumbered, so memory follows the footprint.

const FAN: usize = 16;
const LEAST_MOMENTS: usize = 1 << 14;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Node([u32; FAN]);

/// `EARLIER[k]` has a 1 for each child before the k-th.
static EARLIER: [Node; FAN] = {
    let mut nodes = [Node([0; FAN]); FAN];
    let mut at = 0;
    while at < FAN * FAN {
        nodes[at / FAN].0[at % FAN] = (at % FAN < at / FAN) as u32;
        at += 1;
    }
    nodes
};

/// A moment. Moment 0 is before everything, and is never void.
pub(super) type Moment = u32;

pub(super) struct Recency {
    /// The latest moment taken.
    pub now: Moment,
    void: Vec<u64>,
    /// The tree, from the bitmap up.
    tiers: Vec<Vec<Node>>,
}

impl Recency {
    pub fn new() -> Self {
        Self::with_room(0, 0)
    }

    fn with_room(live: u32, room: usize) -> Self {
        let moments = (4 * live as usize + 4 * room).max(LEAST_MOMENTS);
        let void = vec![0; moments.div_ceil(64)];
        let parents = |&children: &usize| (children > 1).then(|| children.div_ceil(FAN));
        let widths = std::iter::successors(Some(void.len()), parents).skip(1);
        Self {
            now: live,
            tiers: widths.map(|nodes| vec![Node::default(); nodes]).collect(),
            void,
        }
    }

    /// Makes sure that `room` more moments can be taken. If that needs a renumbering, `renumber`
    /// gets a function to apply to every moment that the caller holds.
    #[inline(always)]
    pub fn reserve(&mut self, room: usize, renumber: impl FnOnce(&Renumbering<'_>)) {
        if self.now as usize + room >= 64 * self.void.len() {
            let live = self.since(0);
            renumber(&Renumbering { old: self, live });
            *self = Self::with_room(live, room);
        }
    }

    /// The live moments after `moment`.
    #[inline(always)]
    pub fn since(&self, moment: Moment) -> u32 {
        let mut child = moment as usize / 64;
        let mut void = (self.void[child] >> 1 >> (moment % 64)).count_ones();
        for tier in &self.tiers {
            void += tier[child / FAN].0[child % FAN];
            child /= FAN;
        }
        self.now - moment - void
    }

    /// Voids a live moment. Moment 0 stays as it is, so a caller need not branch.
    #[inline(always)]
    pub fn void(&mut self, moment: Moment) {
        let mut child = moment as usize / 64;
        self.void[child] |= u64::from(moment != 0) << (moment % 64);
        for tier in &mut self.tiers {
            let (node, earlier) = (&mut tier[child / FAN].0, &EARLIER[child % FAN].0);
            *node = std::array::from_fn(|i| node[i].wrapping_add(earlier[i]));
            child /= FAN;
        }
    }
}

pub(super) struct Renumbering<'a> {
    old: &'a Recency,
    live: u32,
}

impl Renumbering<'_> {
    /// Keeps [`Recency::since`] of the moment as it was.
    #[inline(always)]
    pub fn apply(&self, moment: &mut Moment) {
        *moment = self.live - self.old.since(*moment);
    }
}
