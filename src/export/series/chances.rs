//! The chances of a chain's stages, as the first equations of a system.

use serde_json::json;

use crate::chain::{Listed, Stages, Symbol};
use crate::export::polynomial::{as_math, definition, names};
use crate::export::system::{Equation, Math, Name, System};

/// The names that the series gives a meaning of its own, besides those with a memory in them.
const TAKEN: [&str; 11] = [
    "r", "u", "x", "y", "G", "a_m", "b_m", "S_m", "W_m", "markov", "demoted",
];

/// What the series calls a symbol: its name, with `_` after it if the series has a use for that.
fn id_of(symbol: &str) -> String {
    let is_taken = match symbol.trim_end_matches('_').split('_').collect::<Vec<_>>()[..] {
        ["dram" | "nvm", "room"] => true,
        [letter, "dram" | "nvm", ..] => letter.len() == 1,
        _ => TAKEN.contains(&symbol.trim_end_matches('_')),
    };
    format!("{symbol}{}", if is_taken { "_" } else { "" })
}

/// A letter's name for one stage: `a_dram`, or `a_dram_2` in a memory that has several.
pub(super) fn of_stage(letter: &str, listed: &Listed) -> Name {
    let memory = listed.stage.tier.key();
    let number = listed.number.map(|number| number.to_string());
    let id = [letter, memory].into_iter().chain(number.as_deref());
    let (initial, number) = (&memory[..1], number.as_deref().unwrap_or_default());
    Name::new(Vec::from_iter(id).join("_"))
        .latex(format!("{letter}_{{\\mathrm{{{initial}}}{number}}}"))
}

fn chances_of(listed: &Listed, stages: &Stages) -> Vec<Equation> {
    let (stage, mut equations) = (&listed.stage, Vec::new());
    let place = match listed.number {
        Some(number) => format!("stage {number} of {}", stage.tier.name()),
        None => stage.tier.name().to_owned(),
    };
    let on = (["a", "b"], "advances a target in", &stage.on);
    let out = (stage.out.as_ref()).map(|out| (["c", "d"], "evicts a target at once from", out));
    for (letters, effect, chances) in [on].into_iter().chain(out) {
        let [unique, mut repeat] = chances.each().map(|own| as_math(own, stages, id_of));
        if unique == repeat {
            repeat = Math::name(of_stage(letters[0], listed).id);
        }
        let kinds = [("a unique access", unique), ("a repeat", repeat)];
        for (letter, (access, right)) in letters.into_iter().zip(kinds) {
            let left = of_stage(letter, listed).meaning(format!("{access} {effect} {place}"));
            equations.push(Equation::step(left, right));
        }
    }
    equations
}

/// The definitions of symbols and then each stage's chances, as steps.
pub(super) fn with_chances(stages: &Stages) -> System {
    let (key, name) = stages.fact();
    let mut system = System {
        facts: json!({ key: name }),
        ..System::default()
    };
    // All of them, so that any can be renamed. The paper's come first, in their order.
    let mut symbols = names(stages);
    symbols.sort_by_key(|name| {
        let known = Symbol::ALL
            .iter()
            .position(|symbol| symbol.name() == name.id);
        known.unwrap_or(usize::MAX)
    });
    for symbol in symbols {
        let (old, new) = (symbol.id.clone(), id_of(&symbol.id));
        let name = if old == new {
            symbol
        } else {
            let remark =
                format!("`{old}` is a name of the series, so that symbol is `{new}` here.");
            system.remarks.push(remark);
            Name::new(new).meaning(symbol.meaning)
        };
        match stages.settings.definition(&old) {
            Some(right) if stages.uses(&old) => {
                (system.equations).push(definition(name, as_math(right, stages, id_of)));
            }
            _ => system.symbols.push(name),
        }
    }
    let chances = stages.list.iter().flat_map(|one| chances_of(one, stages));
    system.equations.extend(chances);
    system
}

/// The same, with each chance a result.
pub(in crate::export) fn chances(stages: &Stages) -> System {
    let mut system = with_chances(stages);
    let chances = stages.list.iter().flat_map(|listed| listed.stage.chances());
    for equation in system.equations.iter_mut().rev().take(chances.count()) {
        equation.is_result = true;
    }
    System {
        name: "advance".into(),
        title: format!("The chances of an advance in {}.", stages.title()),
        ..system
    }
}
