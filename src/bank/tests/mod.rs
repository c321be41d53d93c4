//! The generator and the store against expansion on demand, and against damage.

mod forged;

use foldhash::HashSet;

use super::*;
use crate::chain::{Room, Values};

fn bytes(build: &Build<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    build.write(&mut bytes, |_, _| Ok(())).unwrap();
    bytes
}

fn open(bytes: Vec<u8>) -> Result<Bank> {
    Bank::over("test.bank".into(), Storage::Memory(bytes.into()))
}

fn every_kind(max_r: u32) -> Build<'static> {
    let both = |&family| {
        Unique::ALL
            .iter()
            .map(move |&unique| Section::new(family, unique, max_r))
    };
    Build::new(Family::ALL.iter().flat_map(both))
}

fn pieces(mut lookup: Lookup<'_>) -> Vec<std::sync::Arc<crate::poly::IntPoly>> {
    let count: u32 = lookup
        .layers
        .iter()
        .flat_map(|layer| &layer.blocks)
        .map(|b| b.1)
        .sum();
    let part = |piece| super::codec::Part {
        factor: 1.into(),
        outer: <_>::default(),
        piece,
    };
    lookup
        .pieces_of(&Vec::from_iter((0..count).map(part)))
        .unwrap()
}

#[test]
fn the_built_in_bank_holds_what_the_generator_produces() {
    let free = Family::ALL
        .iter()
        .map(|&family| Section::new(family, Unique::Symbol, 8));
    let exact = [(Family::Uniform, 16), (Family::Ordered, 12)];
    let sections = exact.map(|(family, r)| Section::new(family, Unique::Exact, r));
    let fresh = open(bytes(&Build::new(sections.into_iter().chain(free)))).unwrap();
    let built_in = Bank::built_in().unwrap();
    assert!(BUILT_IN.len() < 5_000_000);
    assert_eq!(built_in.sections(), fresh.sections());
    // Contents rather than bytes, which a new zstd may change.
    for (kept, made) in built_in.lookups().zip(fresh.lookups()) {
        assert!((1..=kept.section.max_r).all(|r| kept.layer(r).unwrap() == made.layer(r).unwrap()));
        let kept = pieces(kept);
        assert!(kept == pieces(made));
        assert_eq!(
            kept.iter().collect::<HashSet<_>>().len(),
            kept.len(),
            "a piece is stored twice"
        );
    }
    let census = built_in.info().unwrap().sections;
    assert_eq!((census[0].1.states, census[0].1.terms), (272, 418_608));
    assert_eq!((census[1].1.states, census[1].1.terms), (3367, 1_017_029));
}

#[test]
fn every_stored_formula_equals_its_expansion() {
    let bank = open(bytes(&every_kind(5))).unwrap();
    for section in bank.sections() {
        for state in (1..=5).flat_map(|r| section.states(r)) {
            let query = Query {
                unique: section.unique,
                ..Query::new(state)
            };
            assert_eq!(
                formula(&query, Some(&bank)).unwrap().poly,
                expand(&query).unwrap(),
                "{state}"
            );
        }
    }
}

#[test]
fn coefficients_beyond_machine_words_survive_the_store() {
    let bank = open(bytes(&Build::new([Section::new(
        Family::Single,
        Unique::Exact,
        140,
    )])))
    .unwrap();
    let state = State {
        family: Family::Single,
        r: 140,
        u: 139,
        room: Room::new(0, 1),
    };
    let value = formula(&Query::new(state), Some(&bank))
        .unwrap()
        .value(&"eviction=0.01".parse::<Values>().unwrap());
    assert!((value.unwrap() - (1.0 - libm::pow(0.99, 139.0))).abs() < 1e-13);
    assert_eq!(bank.info().unwrap().total.distinct_formulas, 140);
}

#[test]
fn extending_a_bank_gives_the_bytes_of_a_fresh_build() {
    let small = open(bytes(&every_kind(4))).unwrap();
    let (extended, mut layers) = (
        Build {
            base: Some(&small),
            ..every_kind(6)
        },
        Vec::new(),
    );
    extended
        .write(&mut Vec::new(), |_, r| {
            layers.push(r);
            Ok(())
        })
        .unwrap();
    assert_eq!(layers, [5, 6].repeat(6));
    assert!(bytes(&extended) == bytes(&every_kind(6)));
}

#[test]
fn any_flipped_byte_or_truncation_is_reported() {
    let whole = bytes(&Build::new([Section::new(
        Family::Uniform,
        Unique::Exact,
        4,
    )]));
    open(whole.clone()).unwrap().verify(1).unwrap();
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 1 << (at % 8);
        for damaged in [flipped, whole[..at].to_vec()] {
            let error = open(damaged)
                .and_then(|bank| bank.check_checksums())
                .unwrap_err();
            assert!(error.to_string().starts_with("test.bank: "), "{error}");
        }
    }
}
