//! How many distinct pages have been touched since a moment: the order-statistics structure.
//!
//! Each touch takes the next moment and voids the page's previous one, so the answer is the
//! moments since, less the void ones. A bitmap marks those. Above it, a tree with 16 children to
//! a node holds for each child the void moments in the siblings after it. A query reads one
//! number per tier, and an update is one vector addition per tier. Most reuses are short, so the
//! two latest words of the bitmap stay out of the tree and are counted directly.
//! When the moments run out the live ones are renumbered, so memory follows the footprint.

const FAN: usize = 16;
const LEAST_MOMENTS: usize = 1 << 16;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Node([u32; FAN]);

/// For each child, all ones in the places of the siblings before it.
static BEFORE: [Node; FAN] = {
    let (mut masks, mut at) = ([Node([0; FAN]); FAN], 0);
    while at < FAN * FAN {
        masks[at / FAN].0[at % FAN] = if at % FAN < at / FAN { u32::MAX } else { 0 };
        at += 1;
    }
    masks
};

/// A moment. Moment 0 is before everything, and is never void.
pub(super) type Moment = u32;

#[derive(Default)]
pub(super) struct Recency {
    /// The latest moment taken.
    now: Moment,
    /// The first moment that is not yet in the bitmap and the tree: a multiple of 64.
    sealed: Moment,
    /// The void moments from there on.
    recent: u128,
    void: Vec<u64>,
    /// The tree, from the bitmap up.
    tiers: Vec<Vec<Node>>,
}

impl Recency {
    pub fn new() -> Self {
        Self::with_room(0, 0)
    }

    fn with_room(live: u32, room: usize) -> Self {
        let moments = (4 * live as usize + 2 * room).max(LEAST_MOMENTS);
        let void = vec![0; moments.div_ceil(64)];
        let parents = |&children: &usize| (children > 1).then(|| children.div_ceil(FAN));
        let widths = std::iter::successors(Some(void.len()), parents).skip(1);
        Self {
            now: live,
            sealed: live - live % 64,
            recent: 0,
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

    #[inline(always)]
    pub fn now(&self) -> Moment {
        self.now
    }

    /// Takes the next moment.
    #[inline(always)]
    pub fn tick(&mut self) -> Moment {
        self.now += 1;
        if self.now == self.sealed + 128 {
            let (word, bits) = (self.sealed as usize / 64, self.recent as u64);
            self.void[word] = bits;
            self.count_in_tree(word, bits.count_ones());
            (self.sealed, self.recent) = (self.sealed + 64, self.recent >> 64);
        }
        self.now
    }

    /// The live moments after `moment`.
    #[inline(always)]
    pub fn since(&self, moment: Moment) -> u32 {
        if moment >= self.sealed {
            return self.now - moment - (self.recent >> 1 >> (moment - self.sealed)).count_ones();
        }
        let mut child = moment as usize / 64;
        let mut void =
            self.recent.count_ones() + (self.void[child] >> 1 >> (moment % 64)).count_ones();
        for tier in &self.tiers {
            void += tier[child / FAN].0[child % FAN];
            child /= FAN;
        }
        self.now - moment - void
    }

    /// Voids a live moment other than 0.
    #[inline(always)]
    pub fn void(&mut self, moment: Moment) {
        if moment >= self.sealed {
            return self.recent |= 1 << (moment - self.sealed);
        }
        self.void[moment as usize / 64] |= 1 << (moment % 64);
        self.count_in_tree(moment as usize / 64, 1);
    }

    #[inline(always)]
    fn count_in_tree(&mut self, mut child: usize, void: u32) {
        for tier in &mut self.tiers {
            let (node, before) = (&mut tier[child / FAN].0, &BEFORE[child % FAN].0);
            *node = std::array::from_fn(|i| node[i].wrapping_add(void & before[i]));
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
