//! The generator and the store against expansion on demand, and against damage.

mod forged;

use super::*;
use crate::chain::{Query, State, Values, Work};
use crate::poly::Poly;

const VERSION_1: &[u8] = include_bytes!("../../../tests/fixtures/v1.bank");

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

/// The formula as a bank gives it, for no expansion is allowed.
fn stored(query: &Query, bank: &Bank) -> Result<Poly> {
    let mut query = query.clone();
    query.term_limit = 0;
    Ok(formula(&query, Some(bank))?.poly)
}

fn expansion(query: &Query) -> Poly {
    let stages = query.stages();
    let unique = stages.value("unique");
    let work = Work {
        state: query.state,
        course: &stages.course(),
        unique: (query.unique == Unique::Symbol).then_some(&unique),
    };
    work.expand(&query.cancel).unwrap()
}

/// A query for each state of a section that is not 0.
fn queries(section: Section) -> impl Iterator<Item = Query> {
    let states = (1..=section.max_r).flat_map(move |r| expanded::states(section, r));
    states.map(move |state| {
        let mut query = Query::new(state);
        query.unique = section.unique;
        query
    })
}

#[test]
fn the_built_in_bank_is_right_as_far_as_it_goes() {
    let built_in = Bank::built_in().unwrap();
    assert!(BUILT_IN.len() < 3_000_000);
    assert_eq!(built_in.reach(), 78);
    built_in.verify(0).unwrap();
}

#[test]
fn every_formula_of_either_version_equals_its_expansion() {
    for bytes in [bytes(&every_kind(5)), VERSION_1.to_vec()] {
        let bank = open(bytes).unwrap();
        for query in bank.sections().into_iter().flat_map(queries) {
            assert_eq!(
                stored(&query, &bank).unwrap(),
                expansion(&query),
                "{query:?}"
            );
        }
        assert_eq!(bank.why_idle(), None);
    }
}

#[test]
fn pieces_serve_values_and_faults_to_nvm() {
    let bank = open(bytes(&every_kind(4))).unwrap();
    for mut query in bank.sections().into_iter().flat_map(queries) {
        query.values = "hit=2/3,unique=1/5,evict_nvm=1/7".parse().unwrap();
        query.has_fills = true;
        assert_eq!(
            stored(&query, &bank).unwrap(),
            expansion(&query),
            "{query:?}"
        );
    }
}

#[test]
fn the_census_counts_the_terms_of_real_expansions() {
    for section in every_kind(8).sections {
        if (section.family, section.unique) == (Family::Ordered, Unique::Symbol) {
            continue;
        }
        let mut terms = [0; 2];
        for query in queries(section) {
            terms[usize::from(query.state.room.nvm == 0)] += expansion(&query).len() as u64;
        }
        assert_eq!(section.terms(), terms, "{section}");
    }
    // Far beyond those, as the generator of version 1 counted them.
    for (family, r, states, terms) in [
        (Family::Ordered, 16, 9996, 7_866_648),
        (Family::Uniform, 32, 1056, 20_231_904),
    ] {
        let bank = open(bytes(&Build::new([Section::new(family, Unique::Exact, r)]))).unwrap();
        let census = bank.info().unwrap().total;
        assert_eq!((census.states, census.terms), (states, terms));
        let stored = (1..=r as usize).map(|n| {
            let pieces = bank.layer(n, |_| true).unwrap();
            let halves = pieces.chunks(n + 1).flat_map(|room| &room[..=n / 2]);
            halves.map(Vec::len).sum::<usize>() as u64
        });
        assert_eq!(census.stored_terms, stored.sum::<u64>());
    }
    let estimate = Section::new(Family::Ordered, Unique::Symbol, 11).terms()[0];
    assert!(estimate.abs_diff(4_219_547) < estimate / 50);
}

#[test]
fn coefficients_beyond_machine_words_come_out_whole() {
    let mut query = Query::new(State::parse(Family::Single, "78,77", None, None).unwrap());
    query.values = "eviction=0.01".parse::<Values>().unwrap();
    let value = stored(&query, &Bank::built_in().unwrap()).unwrap();
    let survives = crate::poly::ratio(99, 100).pow(77);
    assert_eq!(value, Poly::constant(crate::poly::ratio(1, 1) - survives));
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
    assert_eq!(layers, [5, 6]);
    assert!(bytes(&extended) == bytes(&every_kind(6)));

    let old = open(VERSION_1.to_vec()).unwrap();
    let renewed = open(bytes(&Build {
        base: Some(&old),
        ..every_kind(2)
    }));
    assert_eq!(renewed.unwrap().sections(), old.sections());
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
