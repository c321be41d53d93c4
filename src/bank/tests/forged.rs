//! Banks that are wrong although every checksum holds.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;
use serde::Serialize;
use serde::ser::SerializeTuple;

use super::super::codec::{Directory, Part, PieceBlock};
use super::*;
use crate::base::container::{Block, Extent, Writer};
use crate::base::random::seeded;

static HONEST: LazyLock<Bank> = LazyLock::new(|| open(bytes(&every_kind(3))).unwrap());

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

/// One section of the honest bank. `forge` may append blocks and change the layers, and
/// `forge_index` may change the bytes of the index.
fn forged(
    section: usize,
    forge: impl FnOnce(&mut [LayerIndex], &mut dyn FnMut(Vec<u8>) -> Extent),
    forge_index: impl FnOnce(&mut Vec<u8>),
) -> Result<Bank> {
    let ((section, layers), mut bytes) = (&HONEST.sections[section], Vec::new());
    let mut writer = Writer::new(&BANK, &mut bytes)?;
    let mut layers = generator::copy_layers(&HONEST.file, layers, &mut writer)?;
    forge(&mut layers, &mut |block| {
        writer.append(&Block::of(&Raw(block)).unwrap()).unwrap()
    });
    let mut index = plain(&vec![SectionIndex {
        family: section.family as u8,
        unique: section.unique as u8,
        layers,
    }]);
    forge_index(&mut index);
    writer.finish(&Raw(index))?;
    open(bytes)
}

/// The honest bank's last section, with a change to one part of a formula at r = 3.
fn with_part(change: impl FnOnce(&mut Part)) -> Bank {
    let mut formulas = HONEST.lookups().last().unwrap().layer(3).unwrap();
    change(&mut formulas[4][0]);
    let mut directory = Directory::default();
    formulas.iter().for_each(|parts| directory.push(parts));
    let bank = forged(
        HONEST.sections.len() - 1,
        |layers, append| layers[2].directory = append(plain(&directory)),
        |_| {},
    );
    bank.unwrap()
}

#[test]
fn verify_finds_a_wrong_coefficient() {
    with_part(|_| {}).verify(1).unwrap();
    let error = with_part(|part| part.factor += 1).verify(1).unwrap_err();
    assert!(error.to_string().contains("r = 3 is wrong"), "{error}");
}

#[test]
fn a_factor_too_long_for_its_section_is_refused_before_it_multiplies_anything() {
    let error = with_part(|part| part.factor <<= 8000)
        .verify(1)
        .unwrap_err();
    assert!(error.to_string().contains("contradict"), "{error}");
}

#[test]
fn a_block_cannot_be_listed_many_times_over() {
    let repeat = |layers: &mut [LayerIndex], _: &mut dyn FnMut(_) -> _| {
        layers[2].blocks = layers[2].blocks.repeat(1000);
    };
    let error = forged(0, repeat, |_| {}).err().unwrap();
    assert!(error.to_string().contains("more bytes"), "{error}");
}

#[test]
fn a_small_block_cannot_swell_to_fill_memory() {
    // Well formed: the honest pieces, and then a million steps that no piece takes.
    type Streams = (Vec<u32>, Vec<u128>, Vec<i32>, Vec<u8>);
    let swollen = |extra: usize| {
        let forge = |layers: &mut [LayerIndex], append: &mut dyn FnMut(_) -> _| {
            let mut block: Streams = HONEST
                .file
                .decode(HONEST.sections[0].1[2].blocks[0].0)
                .unwrap();
            block.1.resize(block.1.len() + extra, 0);
            layers[2].blocks[0].0 = append(plain(&block));
        };
        forged(0, forge, |_| {}).unwrap().verify(1)
    };
    swollen(0).unwrap();
    let error = swollen(1 << 20).unwrap_err();
    assert!(error.to_string().contains("cannot be decoded"), "{error}");
}

/// Takes out up to two bytes at some place, and puts in others: often a huge integer.
fn edits() -> impl Strategy<Value = Vec<(Index, usize, Vec<u8>)>> {
    let integer = (prop_oneof![Just(u128::MAX), any::<u128>()], 0..16u32);
    let edit = prop_oneof![
        4 => (0u8..8).prop_map(|byte| (1, vec![byte])),
        2 => integer.prop_map(|(n, bytes)| (1, plain(&(n >> (8 * bytes))))),
        1 => (0..3usize, prop::collection::vec(any::<u8>(), 0..3)),
    ];
    let placed = (any::<Index>(), edit).prop_map(|(at, (cut, put))| (at, cut, put));
    prop::collection::vec(placed, 1..3)
}

fn apply(edits: &[(Index, usize, Vec<u8>)], bytes: &mut Vec<u8>) {
    for (at, cut, put) in edits {
        let at = at.index(bytes.len());
        bytes.splice(at..bytes.len().min(at + cut), put.iter().copied());
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn no_forgery_panics_and_verify_passes_only_right_formulas(
        section in 0..6usize,
        layer in 0..3usize,
        target in 0..3,
        edits in edits(),
    ) {
        let forge = |layers: &mut [LayerIndex], append: &mut dyn FnMut(_) -> _| {
            let LayerIndex { directory, blocks, .. } = &mut layers[layer];
            let (file, honest) = (&HONEST.file, &HONEST.sections[section].1[layer]);
            let pieces = || file.decode::<PieceBlock>(honest.blocks[0].0).unwrap();
            let formulas = || file.decode::<Directory>(honest.directory).unwrap();
            let (mut block, extent) = match (target, blocks.first_mut()) {
                (0, Some((extent, _))) => (plain(&pieces()), extent),
                (0 | 1, _) => (plain(&formulas()), directory),
                _ => return,
            };
            apply(&edits, &mut block);
            *extent = append(block);
        };
        let forge_index = |index: &mut Vec<u8>| if target == 2 { apply(&edits, index) };
        let Ok(bank) = forged(section, forge, forge_index) else {
            return Ok(());
        };
        let _ = bank.info();
        let is_verified = bank.verify(1).is_ok();
        for held in bank.sections() {
            for state in (1..=held.max_r).flat_map(|r| held.states(r)) {
                let list = [vec![(state, 1)]];
                let found = bank.sums(held.family, held.unique, &list).ok();
                prop_assert!(!is_verified || found == HONEST.sums(held.family, held.unique, &list).ok());
            }
            let further = Build::new([Section::new(held.family, held.unique, 4)]);
            let _ = Build { base: Some(&bank), ..further }.write(&mut Vec::new(), |_, _| Ok(()));
        }
    }
}
