//! Banks that are wrong although every checksum holds.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index as Place;
use serde::Serialize;
use serde::ser::SerializeTuple;

use super::super::expanded::codec::{Directory, PieceBlock};
use super::*;
use crate::base::container::{Block, Extent, Writer};
use crate::base::random::seeded;

static HONEST: LazyLock<[Bank; 2]> =
    LazyLock::new(|| [VERSION_1.to_vec(), bytes(&every_kind(3))].map(|own| open(own).unwrap()));

/// Bytes that go into a block as they are.
struct Raw(Vec<u8>);

impl Serialize for Raw {
    fn serialize<S: serde::Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        let mut tuple = to.serialize_tuple(self.0.len())?;
        self.0.iter().try_for_each(|b| tuple.serialize_element(b))?;
        tuple.end()
    }
}

fn plain(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, bincode::config::standard()).unwrap()
}

/// The honest bank of a version, cut to one section of three layers. `forge` may change the bytes
/// of each block, in the order of the file. The index is the last.
fn forged(
    version: usize,
    section: usize,
    mut forge: impl FnMut(usize, &mut Vec<u8>),
) -> Result<Bank> {
    let (honest, mut bytes) = (&HONEST[version - 1], Vec::new());
    let mut writer = Writer::new(&BANK, &mut bytes)?;
    let (section, layers) = &honest.sections[section];
    let mut count = 0..;
    let mut forged = |mut block: Vec<u8>| {
        forge(count.next().unwrap(), &mut block);
        Raw(block)
    };
    let mut copy = |block: Vec<u8>| writer.append(&Block::of(&forged(block)).unwrap()).unwrap();
    let index = if version == 1 {
        let mut layers = layers[..3].to_vec();
        for layer in &mut layers {
            for (extent, _) in &mut layer.blocks {
                *extent = copy(plain(&honest.file.decode::<PieceBlock>(*extent)?));
            }
            layer.directory = copy(plain(&honest.file.decode::<Directory>(layer.directory)?));
        }
        let label = section.label();
        plain(&vec![SectionIndex { label, layers }])
    } else {
        let layer = |&extent: &Extent| copy(plain(&honest.file.decode::<Layer>(extent).unwrap()));
        plain(&Index {
            sections: vec![section.label()],
            layers: honest.layers.iter().map(layer).collect(),
        })
    };
    writer.finish(&forged(index))?;
    // The header holds the version, and its own checksum.
    if version == 1 {
        bytes[..16].copy_from_slice(&VERSION_1[..16]);
    }
    open(bytes)
}

#[test]
fn verify_finds_a_wrong_coefficient() {
    for (version, wrong) in [(1, 1), (2, 2)] {
        forged(version, 0, |_, _| {}).unwrap().verify(1).unwrap();
        // A block ends with the bytes of its last number.
        let bank = forged(version, 0, |at, block| {
            *block.last_mut().unwrap() += u8::from(at == wrong);
        });
        let error = bank.unwrap().verify(1).unwrap_err();
        assert!(error.to_string().contains("is wrong"), "{error}");
    }
}

#[test]
fn a_number_too_long_for_its_layer_is_refused_before_it_multiplies_anything() {
    let long = plain(&(vec![1000i32, 1], vec![1u8; 1001]));
    let bank = forged(2, 0, |at, block| {
        if at == 0 {
            block.clone_from(&long);
        }
    });
    let error = bank.unwrap().pieces(1, 3).err().unwrap();
    assert!(error.to_string().contains("does not hold"), "{error}");
}

#[test]
fn a_block_cannot_be_listed_many_times_over() {
    let repeated = plain(&Index {
        sections: vec![HONEST[1].sections[0].0.label()],
        layers: HONEST[1].layers.repeat(100),
    });
    let bank = forged(2, 0, |at, index| {
        if at == 3 {
            index.clone_from(&repeated);
        }
    });
    let error = bank.err().unwrap();
    assert!(error.to_string().contains("more bytes"), "{error}");
}

#[test]
fn a_small_block_cannot_swell_to_fill_memory() {
    // Well formed: the one piece of the first layer, and then bytes that no number takes.
    let swollen = |extra: usize| {
        let layer = plain(&(vec![1i32, 1], vec![1u8; 2 + extra]));
        let forge = |at, block: &mut Vec<u8>| {
            if at == 0 {
                block.clone_from(&layer);
            }
        };
        forged(2, 0, forge).unwrap().verify(1)
    };
    swollen(0).unwrap();
    let error = swollen(1 << 20).unwrap_err();
    assert!(error.to_string().contains("cannot be decoded"), "{error}");
}

/// Takes out up to two bytes at some place, and puts in others: often a huge integer.
fn edits() -> impl Strategy<Value = Vec<(Place, usize, Vec<u8>)>> {
    let integer = (prop_oneof![Just(u128::MAX), any::<u128>()], 0..16u32);
    let edit = prop_oneof![
        4 => (0u8..8).prop_map(|byte| (1, vec![byte])),
        2 => integer.prop_map(|(n, bytes)| (1, plain(&(n >> (8 * bytes))))),
        1 => (0..3usize, prop::collection::vec(any::<u8>(), 0..3)),
    ];
    let placed = (any::<Place>(), edit).prop_map(|(at, (cut, put))| (at, cut, put));
    prop::collection::vec(placed, 1..3)
}

fn apply(edits: &[(Place, usize, Vec<u8>)], bytes: &mut Vec<u8>) {
    for (at, cut, put) in edits {
        let at = at.index(bytes.len());
        bytes.splice(at..bytes.len().min(at + cut), put.iter().copied());
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn no_forgery_panics_and_verify_passes_only_right_formulas(
        version in 1..=2usize,
        section in 0..6usize,
        target in 0..7usize,
        edits in edits(),
    ) {
        let target = if version == 1 { target } else { target % 4 };
        let forge = |at, block: &mut Vec<u8>| if at == target { apply(&edits, block) };
        let Ok(bank) = forged(version, section, forge) else {
            return Ok(());
        };
        let _ = bank.info();
        let is_verified = bank.verify(1).is_ok();
        for held in bank.sections() {
            for query in queries(held) {
                let found = stored(&query, &bank).ok();
                prop_assert!(!is_verified || found == Some(expansion(&query)));
            }
            let further = Build::new([Section::new(held.family, held.unique, 4)]);
            let _ = Build { base: Some(&bank), ..further }.write(&mut Vec::new(), |_, _| Ok(()));
        }
    }
}
