//! How many distinct pages have been touched since a moment: the order-statistics structure.
//!
//! Each touch takes the next moment and voids the page's previous one, so the answer is the
//! moments since, less the void ones. A bitmap marks those. Above it, a tree holds for each child
//! the void moments in the siblings after it. A query reads one number per tier, and an update is
//! one vector addition per tier. Neither branches on the data.

use crate::base::prefetch::prefetch_at;

/// A count for each child.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Node<Count, const FAN: usize>([Count; FAN]);

macro_rules! node {
    ($name:ident, $count:ty, $fan:expr) => {
        type $name = Node<$count, $fan>;

        impl $name {
            const FAN: usize = $fan;
            const EMPTY: Self = Self([0; $fan]);
            /// Ones and then zeros. A window on it has ones for the siblings before a child.
            const STEP: &[$count; 2 * $fan] = &{
                let mut step = [0; 2 * $fan];
                let mut at = 0;
                while at < $fan {
                    step[at] = 1;
                    at += 1;
                }
                step
            };

            #[inline(always)]
            fn after(&self, child: usize) -> u32 {
                self.0[child % $fan].into()
            }

            #[inline(always)]
            fn count(&mut self, child: usize) {
                let before = &Self::STEP[$fan - child % $fan..][..$fan];
                let mut counts = self.0;
                for at in 0..$fan {
                    counts[at] = counts[at].wrapping_add(before[at]);
                }
                self.0 = counts;
            }
        }
    };
}

node!(Lower, u16, 32);
node!(Upper, u32, 32);

/// The void ones among 65,536 moments, in 10 KiB.
#[derive(Clone)]
pub(super) struct Segment {
    top: Lower,
    nodes: [Lower; Lower::FAN],
    void: [u64; Lower::FAN * Lower::FAN],
}

impl Segment {
    const EMPTY: Self = Self {
        top: Lower::EMPTY,
        nodes: [Lower::EMPTY; _],
        void: [0; _],
    };

    /// With a bit set for each moment that is void from the start.
    #[inline(always)]
    pub fn new(void: &[u64; Lower::FAN * Lower::FAN]) -> Self {
        let (mut segment, mut in_segment) = (
            Self {
                void: *void,
                ..Self::EMPTY
            },
            0u16,
        );
        for node in (0..Lower::FAN).rev() {
            let mut in_node = 0;
            for word in (0..Lower::FAN).rev() {
                segment.nodes[node].0[word] = in_node;
                in_node += void[node * Lower::FAN + word].count_ones() as u16;
            }
            segment.top.0[node] = in_segment;
            in_segment = in_segment.wrapping_add(in_node);
        }
        segment
    }

    #[inline(always)]
    pub fn void_after(&self, moment: u16) -> u32 {
        let word = usize::from(moment / 64);
        let node = word / Lower::FAN;
        let in_word = (self.void[word] >> 1 >> (moment % 64)).count_ones();
        in_word + self.nodes[node].after(word) + self.top.after(node)
    }

    /// No moment may be voided twice but 0, which comes after none.
    #[inline(always)]
    pub fn void_if(&mut self, voids: bool, moment: u16) {
        let word = usize::from(moment / 64);
        let node = word / Lower::FAN;
        self.void[word] |= u64::from(voids) << (moment % 64);
        self.nodes[node].count(word * usize::from(voids));
        self.top.count(node * usize::from(voids));
    }
}

/// A moment. Moment 0 is before everything, and voiding it changes nothing.
pub(super) type Moment = u32;

/// Segments under a tree. When the moments run out the live ones are renumbered, so memory follows
/// the footprint.
#[derive(Default)]
pub(super) struct Recency {
    /// The latest moment taken.
    now: Moment,
    segments: Vec<Segment>,
    /// From the segments up.
    tiers: Vec<Vec<Upper>>,
}

impl Recency {
    /// Makes sure that `room` more moments can be taken. If that needs a renumbering, `renumber`
    /// applies it to every moment that the caller holds. Those belong to `pages` pages, and four
    /// moments for each keep that work small beside the rest.
    #[inline(always)]
    pub fn reserve(&mut self, room: usize, pages: usize, renumber: impl FnOnce(&Renumbering<'_>)) {
        if self.now as usize + room < self.segments.len() << 16 {
            return;
        }
        let live = if self.now == 0 { 0 } else { self.since(0) };
        if live > 0 {
            renumber(&Renumbering { old: self, live });
        }
        let segments = (4 * pages + 2 * room + 1).div_ceil(1 << 16);
        let parents = |&children: &usize| (children > 1).then(|| children.div_ceil(Upper::FAN));
        let widths = std::iter::successors(Some(segments), parents).skip(1);
        self.now = live;
        self.segments.clear();
        self.segments.resize(segments, Segment::EMPTY);
        self.tiers = widths.map(|nodes| vec![Upper::EMPTY; nodes]).collect();
    }

    #[inline(always)]
    pub fn now(&self) -> Moment {
        self.now
    }

    /// Takes the next moments.
    #[inline(always)]
    pub fn advance(&mut self, moments: u32) {
        self.now += moments;
    }

    /// Asks for the memory that a query of this moment will need.
    #[inline(always)]
    pub fn expect(&self, moment: Moment) {
        if let Some(segment) = self.segments.get(moment as usize >> 16) {
            let word = usize::from(moment as u16 / 64);
            prefetch_at(&segment.void, word);
            prefetch_at(&segment.nodes, word / Lower::FAN);
        }
    }

    /// The live moments after `moment`.
    #[inline(always)]
    pub fn since(&self, moment: Moment) -> u32 {
        let mut child = moment as usize >> 16;
        let mut void = self.segments[child].void_after(moment as u16);
        for tier in &self.tiers {
            void += tier[child / Upper::FAN].after(child);
            child /= Upper::FAN;
        }
        self.now - moment - void
    }

    /// Returns the live moments after a live moment, and may void it.
    #[inline(always)]
    pub fn retire_if(&mut self, voids: bool, moment: Moment) -> u32 {
        let mut child = moment as usize >> 16;
        let segment = &mut self.segments[child];
        let mut void = segment.void_after(moment as u16);
        segment.void_if(voids, moment as u16);
        for tier in &mut self.tiers {
            let node = &mut tier[child / Upper::FAN];
            void += node.after(child);
            node.count(child * usize::from(voids));
            child /= Upper::FAN;
        }
        self.now - moment - void
    }
}

pub(super) struct Renumbering<'a> {
    old: &'a Recency,
    live: u32,
}

impl Renumbering<'_> {
    /// The moment that will have the same [`Recency::since`].
    #[inline(always)]
    pub fn of(&self, moment: Moment) -> Moment {
        self.live - self.old.since(moment)
    }
}
