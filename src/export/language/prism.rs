//! The chain as a parametric model for PRISM or Storm, straight from the transition table.
//!
//! A model checker that solves it never sees our recursion, so it checks that independently.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::syntax::Syntax;
use super::vocabulary::{Vocabulary, is_among};
use crate::chain::{Family, Symbol, TRANSITIONS, Tier, Unique};
use crate::export::forms::Arranger;
use crate::export::series::Series;
use crate::export::system::Name;
use crate::poly::{Poly, Ring, to_float};
use crate::{Error, Result};

const SYNTAX: Syntax = Syntax {
    power: None,
    ..Syntax::PLAIN
};

/// The keywords of PRISM and of Storm, their functions, and the model's own names.
const RESERVED: &str = "A C E F G I P Pmax Pmin R Rmax Rmin S U W X bool ceil clock const ctmc \
    ctmdp double dtmc endinit endinvariant endmodule endobservables endplayer endrewards endsystem \
    false filter floor formula func global init int invariant label log ma max mdp min mod module \
    nondeterministic observable observables of player pomdp popta pow prob probabilistic pta rate \
    rewards round smg stochastic system true chain dram_room going miss nvm_room r u \
    start_dram_room start_nvm_room start_r start_u";

pub const VOCABULARY: Vocabulary = Vocabulary {
    is_reserved: |name| is_among(RESERVED, name),
    ..Vocabulary::OPEN
};

/// PRISM's integers have 32 bits, so a larger one is written as a double. Storm reads that exactly.
fn constant(value: &BigRational) -> String {
    let part = |whole: &BigInt| match i32::try_from(whole) {
        Ok(small) => small.to_string(),
        Err(_) => format!("{whole}.0"),
    };
    match value.denom().bits() {
        1 => part(value.numer()),
        2..1000 => format!("{}/{}", part(value.numer()), part(value.denom())),
        // Even a double would overflow.
        _ => format!("{:e}", to_float(value)),
    }
}

/// The declarations of the constants that are left for the user to give, and of the variables.
fn variables(series: &Series) -> Result<[String; 2]> {
    let start = series.state.map(|state| {
        // A room beyond r is never used up, so r + 1 stands for any such.
        let room = |tier| state.room.of(tier).min(u64::from(state.r) + 1);
        [
            state.r.into(),
            state.u.into(),
            room(Tier::Dram),
            room(Tier::Nvm),
        ]
    });
    if start.is_some_and(|start| start.iter().any(|&value| value > i32::MAX as u64)) {
        let problem = "a prism model's integers have 32 bits; give an r below 2^31 - 1";
        return Err(Error::too_large(problem));
    }
    let (mut constants, mut variables) = (String::new(), String::new());
    let rooms = [Tier::Dram, Tier::Nvm].map(|tier| {
        if series.tiers().contains(&tier) {
            (series.chain.family == Family::Single).then_some(1)
        } else {
            Some(0)
        }
    });
    let known = start.map_or([None, None, rooms[0], rooms[1]], |start| start.map(Some));
    for (name, start) in ["r", "u", "dram_room", "nvm_room"].into_iter().zip(known) {
        variables += &match start {
            Some(start) => format!("  {name} : [0..{}] init {start};\n", start.max(1)),
            None => format!("  {name} : [0..start_{name} + 1] init start_{name};\n"),
        };
        constants.extend(
            start
                .is_none()
                .then(|| format!("const int start_{name};\n")),
        );
    }
    Ok([constants, variables])
}

/// The command for a target in one memory: a branch for each transition and outcome.
fn command(series: &Series, tier: Tier, unique: &str, names: &[Name]) -> String {
    let (room, guard) = match tier {
        Tier::Dram => ("dram_room", "dram_room > 0"),
        Tier::Nvm => ("nvm_room", "dram_room = 0 & nvm_room > 0"),
    };
    // A symbol that the chain lacks cancels out or is 0.
    let value = |symbol: Symbol| {
        if series.chain.symbols().any(|own| own == symbol) {
            Poly::variable(symbol.index())
        } else {
            Poly::default()
        }
    };
    let mut branches = Vec::new();
    for row in TRANSITIONS.iter().filter(|row| row.target == tier) {
        let (weight, step) = if row.is_unique {
            (unique.to_owned(), "(r'=r-1) & (u'=u-1)")
        } else {
            (format!("(1 - {unique})"), "(r'=r-1)")
        };
        let (chance, advance) = (row.chance(&value), row.advance(series.chain.family, &value));
        let moves = [
            (Poly::from_int(1).minus(&advance), String::new()),
            (advance, format!(" & ({room}'={room}-1)")),
        ];
        for (share, update) in moves.map(|(share, update)| (share.times(&chance), update)) {
            if share.len() > 0 {
                let share = SYNTAX.tokens(&Arranger::product(&share), names, &Name::new(""));
                branches.push(format!(
                    "{weight}*{share} : {step}{update} // {}",
                    row.number
                ));
            }
        }
    }
    format!(
        "\n  [] going & {guard} ->\n      {}\n  ;\n",
        branches.join("\n    + ")
    )
}

/// `names` are by variable number. Without a state, the model's start is a set of constants.
pub(in crate::export) fn model(series: &Series, unique: Unique, names: &[Name]) -> Result<String> {
    let (chain, is_free) = (&series.chain, unique == Unique::Symbol);
    let mut text = format!(
        "// {} of the `{}` family. Its value is P=? [ F \"miss\" ].\ndtmc\n\n",
        series.title(),
        chain.family
    );
    for symbol in chain.symbols().chain(is_free.then_some(Symbol::Unique)) {
        let value = chain
            .values
            .get(symbol)
            .map(|value| format!(" = {}", constant(value)));
        let name = &names[symbol.index()].text;
        text += &format!("const double {name}{};\n", value.unwrap_or_default());
    }
    let [constants, variables] = variables(series)?;
    text += &format!(
        "{constants}\nformula going = r > 0 & u > 0 & u <= r;\n\nmodule chain\n{variables}"
    );
    let unique = if is_free {
        &names[Symbol::Unique.index()].text
    } else {
        "(u/r)"
    };
    text.extend((series.tiers().iter()).map(|&tier| command(series, tier, unique, names)));
    Ok(text
        + "\n  [] !going | (dram_room = 0 & nvm_room = 0) -> true;\nendmodule\n\n\
           label \"miss\" = dram_room = 0 & nvm_room = 0;\n")
}
