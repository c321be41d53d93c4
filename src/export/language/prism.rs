//! The chain as a parametric model for PRISM or Storm, straight from the transition table.
//!
//! A model checker that solves it never sees our recursion, so it checks that independently.

use super::infix::Syntax;
use super::spelling::{Vocabulary, is_among};
use crate::chain::{Query, Symbol, TRANSITIONS, Tier, Unique};
use crate::export::Expression;
use crate::export::forms::Arranger;
use crate::poly::{Poly, Ring};

const SYNTAX: Syntax = Syntax {
    power: None,
    ..Syntax::PLAIN
};

/// The keywords of PRISM and of Storm, their functions, and the model's own names.
const RESERVED: &str = "A C E F G I P Pmax Pmin R Rmax Rmin S U W X bool ceil clock const ctmc \
    ctmdp double dtmc endinit endinvariant endmodule endobservables endplayer endrewards endsystem \
    false filter floor formula func global init int invariant label log ma max mdp min mod module \
    nondeterministic observable observables of player pomdp popta pow prob probabilistic pta rate \
    rewards round smg stochastic system true chain dram_room going miss nvm_room r u";

pub const VOCABULARY: Vocabulary = Vocabulary {
    is_reserved: |name| is_among(RESERVED, name),
    ..Vocabulary::OPEN
};

pub fn print(expression: &Expression, query: &Query) -> String {
    let (state, variables) = (query.state, &expression.variables);
    let free = |symbol: Symbol| Poly::variable(symbol.index());
    let product = |chance: &Poly| {
        let mut arranger = Arranger::new(false);
        arranger.factored(chance, None);
        SYNTAX.tokens(&arranger.tokens, variables)
    };
    let mut text = format!(
        "// {} of the `{}` family. Its value is P=? [ F \"miss\" ].\ndtmc\n\n",
        expression.title, state.family
    );
    let is_free = query.unique == Unique::Symbol;
    for symbol in state
        .family
        .symbols()
        .iter()
        .chain(is_free.then_some(&Symbol::Unique))
    {
        let value = query.values.get(*symbol).map(|value| format!(" = {value}"));
        text += &format!(
            "const double {}{};\n",
            variables[symbol.index()].name,
            value.unwrap_or_default()
        );
    }
    text += "\nformula going = r > 0 & u > 0 & u <= r;\n\nmodule chain\n";
    // A room beyond r is never used up, so r + 1 stands for any such.
    let [dram, nvm] =
        [state.room.dram, state.room.nvm].map(|room| room.min(u64::from(state.r) + 1));
    for (name, start) in [
        ("r", state.r.into()),
        ("u", state.u.into()),
        ("dram_room", dram),
        ("nvm_room", nvm),
    ] {
        text += &format!("  {name} : [0..{}] init {start};\n", start.max(1));
    }

    let unique = if is_free {
        &variables[Symbol::Unique.index()].name
    } else {
        "(u/r)"
    };
    let tiers = [
        (Tier::Dram, "dram_room", "dram_room > 0", dram),
        (Tier::Nvm, "nvm_room", "dram_room = 0 & nvm_room > 0", nvm),
    ];
    for (tier, room, guard, _) in tiers.into_iter().filter(|tier| tier.3 > 0) {
        let mut branches = Vec::new();
        for row in TRANSITIONS
            .iter()
            .filter(|row| row.target == tier && row.is_access())
        {
            let (weight, step) = match row.is_unique {
                true => (unique.to_owned(), "(r'=r-1) & (u'=u-1)"),
                false => (format!("(1 - {unique})"), "(r'=r-1)"),
            };
            // A symbol that the family lacks cancels out, so 0 will do for it.
            let value = |s| {
                if state.family.symbols().contains(&s) {
                    free(s)
                } else {
                    Poly::default()
                }
            };
            let (chance, advance) = (row.chance(&value), row.advance(state.family, &value));
            let moves = [
                (Poly::from_int(1).minus(&advance), String::new()),
                (advance, format!(" & ({room}'={room}-1)")),
            ];
            for (share, update) in moves.map(|(share, update)| (share.times(&chance), update)) {
                if share.len() > 0 {
                    branches.push(format!(
                        "{weight}*{} : {step}{update} // {}",
                        product(&share),
                        row.number
                    ));
                }
            }
        }
        text += &format!(
            "\n  [] going & {guard} ->\n      {}\n  ;\n",
            branches.join("\n    + ")
        );
    }
    text + "\n  [] !going | (dram_room = 0 & nvm_room = 0) -> true;\nendmodule\n\n\
            label \"miss\" = dram_room = 0 & nvm_room = 0;\n"
}
