use proptest::prelude::*;

use super::*;
use crate::base::random::{Random, seeded};
use crate::memory::ReadWrite;
use crate::profile::Budget;
use crate::profile::tests::{sampled, sampled_within};
use crate::trace::Touch;

/// Bursts to pages of uneven heat, numbered by first touch, and the footprint.
fn trace(seed: u64, accesses: usize, pages: u64) -> (Vec<Touch>, u64) {
    let (mut random, mut touches) = (Random::new(seed), Vec::new());
    let mut numbers = std::collections::HashMap::new();
    while touches.len() < accesses {
        let (reach, next) = (random.below(pages) + 1, numbers.len() as u32);
        let page = *numbers.entry(random.below(reach)).or_insert(next);
        let burst = (1 + random.below(4) as usize).min(accesses - touches.len());
        touches.extend((0..burst).map(|_| Touch::new(page, random.below(3) == 0)));
    }
    (touches, numbers.len() as u64)
}

#[test]
fn a_trace_that_just_fits_is_kept_access_for_access() {
    let (touches, _) = trace(1, 5000, 300);
    let miniature = sampled(&touches, 5000, 70, 999);
    assert!(miniature.is_whole() && miniature.warmup == 70);
    assert!(miniature.visits.iter().map(|v| v.touch).eq(touches.clone()));
    assert!(miniature.spans.iter().map(|span| span.start).eq(0..5000));
    assert!(!sampled(&touches, 4999, 70, 999).is_whole());
}

#[test]
fn a_burst_too_long_for_one_record_takes_several() {
    let miniature = sampled(&vec![Touch::new(0, true); 200_000], 100, 0, 4096);
    let accesses = miniature.visits.iter().flat_map(|visit| visit.touches());
    assert_eq!((miniature.len(), accesses.count()), (4, 200_000));
}

#[test]
fn a_budget_grows_to_keep_its_pages_but_not_past_a_quarter_of_the_trace() {
    let (touches, footprint) = trace(2, 120_000, 1000);
    let kept = |pages| {
        let budget = Budget {
            records: 500,
            pages,
        };
        let miniature = sampled_within(&touches, budget, 0, 4096);
        (miniature.pages(), miniature.len())
    };
    assert!(kept(0).0 < 10);
    assert_eq!(kept(50).0, (footprint + 8) / 16);
    assert!((10_000..=30_000).contains(&kept(1000).1));
}

#[test]
fn no_stride_falls_in_step_with_the_hash() {
    let mut records = records::Records::new(0);
    records.halvings = 4;
    let candidates = |pages: &mut dyn Iterator<Item = u32>| {
        pages.filter(|&page| records.is_candidate(page)).count()
    };
    assert!((0..500).all(|block| candidates(&mut (16 * block..16 * block + 16)) == 1));
    for stride in (2..300).chain([377, 512, 610, 987, 1024, 4096]) {
        let hits = candidates(&mut (0..1600).map(|nth| nth * stride));
        assert!((60..140).contains(&hits), "{stride}: {hits}");
    }
}

#[test]
fn the_sample_has_its_share_of_the_hot_pages_and_of_the_written_ones() {
    let (mut random, mut touches) = (Random::new(4), Vec::new());
    // One page in ten is hot, and one in ten is written.
    let kinds: Vec<u64> = (0..4096).map(|_| random.below(10)).collect();
    for round in 0..20 {
        let due = (0..4096).filter(|&page| round < 3 || kinds[page] == 0);
        touches.extend(due.map(|page| Touch::new(page as u32, kinds[page] == 1)));
    }
    let miniature = sampled(&touches, 1500, 0, usize::MAX);
    assert_eq!(miniature.share(), 1.0 / 16.0);
    for (kind, total) in [(0, [19, 0]), (1, [0, 2])] {
        let sampled = miniature
            .totals()
            .iter()
            .filter(|&&own| own == total.into());
        let due = kinds.iter().filter(|&&own| own == kind).count() / 16;
        assert!(sampled.count().abs_diff(due) <= 1);
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_split_visit_has_the_same_accesses_on_the_right_sides(
        read in 0..50u16, write in 1..50u16, slack in 0..500u32, place: u64,
    ) {
        let (touch, further) = (Touch::new(3, false), ReadWrite { read, write });
        let visit = Visit { touch, further };
        let span = Span { start: 1000, length: visit.repeats() + slack };
        let time = 1001 + place % u64::from(span.length);
        let [(before, early), (rest, late)] = visit.split(span, time);
        prop_assert_eq!(before.repeats() + 1 + rest.repeats(), visit.repeats());
        let writes = before.touches().chain(rest.touches()).filter(|touch| touch.is_write());
        prop_assert_eq!(writes.count(), usize::from(write));
        prop_assert!(early.start + u64::from(early.length) < time && time <= late.start);
        prop_assert_eq!(late.start + u64::from(late.length), 1000 + u64::from(span.length));
    }

    #[test]
    fn a_sampled_page_keeps_every_access_on_its_side_of_the_warmup(
        seed: u64, pages in prop_oneof![1..20u64, 1..4000u64], budget in 1..9000u64, warmup in 0..9000u64,
    ) {
        let (touches, footprint) = trace(seed, 20_000, pages);
        let miniature = sampled(&touches, budget, warmup, 20_000);
        prop_assert!(miniature.len() as u64 <= budget);
        prop_assert_eq!(&miniature, &sampled(&touches, budget, warmup, 700 + seed as usize % 1000));

        // By page, side of the warm-up and kind.
        let mut left = vec![[[0; 2]; 2]; footprint as usize];
        for (time, touch) in touches.iter().enumerate() {
            left[touch.page()][usize::from(time as u64 >= warmup)][usize::from(touch.is_write())] += 1;
        }
        let original = |span: &Span| touches[span.start as usize].page();
        for (at, (visit, span)) in miniature.visits.iter().zip(&miniature.spans).enumerate() {
            let last = touches[span.start as usize + span.length as usize];
            prop_assert_eq!(last.page(), original(span));
            for touch in visit.touches() {
                left[original(span)][usize::from(at >= miniature.warmup)][usize::from(touch.is_write())] -= 1;
            }
        }
        prop_assert!(miniature.spans.iter().all(|span| left[original(span)] == [[0; 2]; 2]));
        prop_assert!(miniature.visits.iter().all(|visit| visit.touch.is_write() || visit.further.write == 0));
    }

    #[test]
    fn bytes_give_the_miniature_back_and_a_cut_gives_nothing(
        seed: u64, budget in 1..4000u64, warmup in 0..2000u64,
    ) {
        let (touches, footprint) = trace(seed, 3000, 500);
        let miniature = sampled(&touches, budget, warmup, 512);
        let decode = |bytes: &[u8]| Miniature::decode(bytes, 3, [footprint, warmup, 3000 - warmup]);
        let mut bytes = miniature.encode();
        prop_assert_eq!(decode(&bytes), Some(miniature.clone()));
        let place = seed as usize % bytes.len();
        prop_assert_eq!(decode(&bytes[..place]), None);
        bytes[place] ^= 1 << (seed % 8);
        prop_assert_ne!(decode(&bytes), Some(miniature));
    }
}
