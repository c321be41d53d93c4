//! Random chain files, against their definition.

use super::*;
use crate::memory::TomlFile;

/// A stage's room, and its four chances in sixths of `p`. The first stage of a memory takes the rest.
type Drawn = (u64, [u32; 4]);

/// Half the stages have no way out, and a few never move on.
fn stage() -> impl Strategy<Value = Drawn> {
    (1u64..4, prop::array::uniform4(0u32..=3), 0..6).prop_map(|(room, mut chances, shape)| {
        match shape {
            0..3 => chances[2..].fill(0),
            3 => chances[..2].fill(0),
            _ => {}
        }
        (room, chances)
    })
}

fn memories() -> impl Strategy<Value = [Vec<Drawn>; 2]> {
    prop::array::uniform2(prop::collection::vec(stage(), 1..4))
}

fn file(memories: &[Vec<Drawn>; 2], rest: usize) -> ChainFile {
    let mut text = String::new();
    for (name, stages) in ["dram", "nvm"].into_iter().zip(memories) {
        for (at, (room, chances)) in stages.iter().enumerate() {
            let room = if at == rest {
                "'rest'".into()
            } else {
                room.to_string()
            };
            text += &format!("[[{name}]]\nroom = {room}\n");
            let keys = ["unique", "repeat", "unique_out", "repeat_out"];
            for (key, sixths) in keys.iter().zip(chances).filter(|chance| *chance.1 > 0) {
                text += &format!("{key} = '{sixths}*p/6'\n");
            }
        }
    }
    ChainFile::read("drawn", TomlFile::new("drawn", &text)).unwrap()
}

/// Every position spelled out, and no sharing between states. `p` is 4/5.
fn naively(
    positions: &[Vec<[u32; 4]>],
    position: usize,
    [r, u]: [u32; 2],
    unique: Option<&BigRational>,
) -> BigRational {
    let Some((own, later)) = positions.split_first() else {
        return ratio(1, 1);
    };
    if position == own.len() {
        return naively(later, 0, [r, u], unique);
    } else if r == 0 || u == 0 || u > r {
        return BigRational::zero();
    }
    let step = |kind: usize, u: u32| {
        let [on, out] = [kind, kind + 2].map(|key| ratio(4 * own[position][key], 30));
        let branches = [
            (ratio(1, 1) - &on - &out, position),
            (on, position + 1),
            (out, own.len()),
        ];
        let taken = branches.into_iter().filter(|branch| !branch.0.is_zero());
        taken
            .map(|(chance, to)| chance * naively(positions, to, [r - 1, u], unique))
            .sum::<BigRational>()
    };
    step(1, u).toward(&step(0, u - 1), unique.unwrap_or(&ratio(u, r)))
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_random_chain_has_the_values_of_its_definition(
        memories in memories(), rest in 0usize..3, (r, u) in pairs(6), place: prop::sample::Index,
        start in 0usize..3, is_unique_free: bool,
    ) {
        let spelled = |stages: &Vec<Drawn>| {
            Vec::from_iter(stages.iter().flat_map(|&(room, chances)| vec![chances; room as usize]))
        };
        let positions = memories.each_ref().map(spelled);
        let (name, crossed) = [("dram", &positions[..]), ("nvm", &positions[1..]), ("dram", &positions[..1])][start];
        let position = place.index(crossed[0].len());
        let unique = is_unique_free.then(|| ratio(2, 3));
        let expected = naively(crossed, position, [r, u], unique.as_ref());

        let [dram, nvm] = positions.each_ref().map(|all| all.len() as u64);
        let text = format!("{r},{u},{name},{position}");
        let state = State::parse(Family::Ordered, &text, Some(dram), Some(nvm)).unwrap();
        let state = if start == 2 { state.demoted().unwrap() } else { state };
        let unique = if is_unique_free { Unique::Symbol } else { Unique::Exact };
        let stages = |values| file(&memories, rest).stages(Settings::parse(values, &[]).unwrap(), unique).unwrap();
        let point = stages("p=4/5,unique=2/3").settings;
        for values in ["", "p=4/5,unique=2/3"] {
            let ahead = stages(values).ahead(Room::new(dram, nvm), state.room);
            let point = Stages { settings: point.clone(), ..ahead.clone() }.point();
            let mut query = Query::along(ahead, state);
            query.unique = unique;
            let mut found = vec![expand(&query), recursively(&query)];
            if !is_unique_free && !query.stages().course().has_way_out() {
                found.push(by_series(&query));
            }
            // Under this limit the bank must serve it, and it can where there is no way out.
            query.term_limit = 0;
            match crate::bank::formula(&query, None) {
                Ok(formula) => found.push(formula.poly),
                Err(_) => prop_assert!(query.stages().course().has_way_out()),
            }
            for poly in found {
                prop_assert_eq!(poly.substitute(&point), Poly::constant(expected.clone()));
            }
        }
    }
}
