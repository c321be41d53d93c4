//! The chain as a parametric model for PRISM or Storm, straight from the transition table or a file.
//!
//! A model checker that solves it never sees our recursion, so it checks that independently.

use std::f64::consts::E;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::syntax::Syntax;
use super::vocabulary::{Vocabulary, is_among};
use crate::chain::{Listed, Origin, PaperChain, Stages, Symbol, TRANSITIONS, Tier, Unique};
use crate::export::forms::Arranger;
use crate::export::polynomial::as_math;
use crate::export::series::Series;
use crate::export::system::{Name, System};
use crate::export::tokens::Magnitude;
use crate::poly::{Poly, Ring, as_written, ratio, to_float};
use crate::{Error, Result};

const SYNTAX: Syntax = Syntax {
    power: None,
    number: |size, out| {
        out.push_str(&constant(&match size {
            Magnitude::Small(above, below) => ratio(*above, *below),
            Magnitude::Big(value) => BigRational::clone(value),
            Magnitude::Decimal(value) => as_written(*value),
        }));
    },
    // Of the functions of a definition, the language has only min, max, pow and log to a base.
    call: |function, arguments| match (function, arguments) {
        ("abs", [x]) => format!("max({x}, -({x}))"),
        ("sqrt", [x]) => format!("pow({x}, 0.5)"),
        ("exp", [x]) => format!("pow({E}, {x})"),
        ("log", [x]) => format!("log({x}, {E})"),
        _ => (Syntax::PLAIN.call)(function, arguments),
    },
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

/// A number of positions: a count, and perhaps a memory's size, which the user is left to give.
#[derive(Clone, Copy, Default)]
struct Positions {
    count: i128,
    size_of: Option<Tier>,
}

impl Positions {
    fn text(self) -> String {
        match (self.size_of.map(Tier::key), self.count) {
            (None, count) => count.to_string(),
            (Some(memory), 0) => format!("start_{memory}_room"),
            (Some(memory), count @ 1..) => format!("start_{memory}_room + {count}"),
            (Some(memory), count) => format!("start_{memory}_room - {}", -count),
        }
    }
}

struct Model<'a> {
    series: &'a Series,
    stages: &'a Stages,
    /// By variable number.
    names: &'a [Name],
    /// The chance that an access is unique.
    unique: &'a str,
}

impl Model<'_> {
    /// The positions of those among these stages that lie in one memory.
    fn positions(&self, stages: &[Listed], tier: Tier) -> Positions {
        // A room beyond r is never used up, so r + 1 stands for any such.
        let most = (self.series.state).map_or(u64::MAX, |state| u64::from(state.r) + 1);
        let mut sum = Positions::default();
        for listed in stages.iter().filter(|listed| listed.stage.tier == tier) {
            sum.size_of = sum.size_of.or(listed.rest_beside.map(|_| tier));
            sum.count += match listed.rest_beside {
                Some(others) => -i128::from(others),
                None => listed.stage.room.min(most).into(),
            };
        }
        sum
    }

    /// The declarations of the constants that are left for the user to give, and of the variables.
    fn variables(&self) -> Result<[String; 2]> {
        let (state, list) = (self.series.state, &self.stages.list);
        let [dram, nvm] = [Tier::Dram, Tier::Nvm].map(|tier| self.positions(list, tier));
        let [r, u] = [state.map(|state| state.r), state.map(|state| state.u)];
        let mut starts = Vec::new();
        for (name, own) in [("r", r), ("u", u)] {
            starts.push((name, own.map(i128::from).ok_or(format!("start_{name}"))));
        }
        for (name, own) in [("dram_room", dram), ("nvm_room", nvm)] {
            starts.push((name, own.size_of.map_or(Ok(own.count), |_| Err(own.text()))));
        }
        let (mut constants, mut variables) = (String::new(), String::new());
        for (name, start) in starts {
            variables += &match start {
                Ok(start) if start > i32::MAX.into() => {
                    return Err(Error::too_large(
                        "a prism model's integers have 32 bits; keep r and the rooms below 2^31 - 1",
                    ));
                }
                Ok(start) => format!("  {name} : [0..{}] init {start};\n", start.max(1)),
                Err(start) => {
                    constants += &format!("const int start_{name};\n");
                    format!("  {name} : [0..start_{name} + 1] init {start};\n")
                }
            };
        }
        Ok([constants, variables])
    }

    /// The declarations of the symbols. Those that are defined by others come last.
    fn symbols(&self, is_unique_free: bool) -> String {
        let Stages { settings, .. } = self.stages;
        let system = System {
            symbols: self.names.to_vec(),
            ..System::default()
        };
        let own = self.stages.symbols.iter().map(String::as_str);
        let own = own.chain(is_unique_free.then_some(Symbol::Unique.name()));
        let mut all = Vec::from_iter(own.filter(|name| self.stages.variable(name).is_some()));
        let definitions = Vec::from_iter(all.iter().filter_map(|name| settings.definition(name)));
        for name in definitions.into_iter().flat_map(|right| right.symbols()) {
            all.extend((!all.contains(&name)).then_some(name));
        }
        all.sort_by_key(|name| settings.definition(name).is_some());
        let declaration = |name: &&str| {
            let definition = (settings.definition(name))
                .map(|right| SYNTAX.math(&system, &as_math(right, self.stages, str::to_owned)));
            let value = settings.value(name).map(constant).or(definition);
            let value = value.map(|value| format!(" = {value}")).unwrap_or_default();
            format!("const double {}{value};\n", system.spelling(name).text)
        };
        all.iter().map(declaration).collect()
    }

    /// A branch, unless it cannot be taken. `room` is the new room of the target's memory.
    fn branch(&self, is_unique: bool, chance: &Poly, room: &str, note: &str) -> Option<String> {
        let (weight, step) = match is_unique {
            true => (self.unique.to_owned(), "(r'=r-1) & (u'=u-1)"),
            false => (format!("(1 - {})", self.unique), "(r'=r-1)"),
        };
        let text = SYNTAX.tokens(&Arranger::product(chance), self.names, &Name::new(""));
        // A sum comes in brackets, but a minus in front does not.
        let text = if text.starts_with('-') {
            format!("({text})")
        } else {
            text
        };
        (chance.len() > 0).then(|| format!("{weight}*{text} : {step}{room} // {note}"))
    }

    /// A branch for each of the paper's transitions and each of its outcomes.
    fn paper_branches(&self, paper: PaperChain, tier: Tier) -> Vec<String> {
        // A symbol that the chain lacks cancels out or is 0.
        let value = |symbol: Symbol| match paper.symbols().contains(&symbol) {
            true => Poly::variable(symbol.index()),
            false => Poly::default(),
        };
        let (on, mut branches) = (format!(" & ({0}_room'={0}_room-1)", tier.key()), Vec::new());
        for row in TRANSITIONS.iter().filter(|row| row.target == tier) {
            let advance = row.advance(tier.of(paper.families), &value);
            for (share, room) in [(Poly::from_int(1).minus(&advance), ""), (advance, &on)] {
                let chance = share.times(&row.chance(&value));
                branches.extend(self.branch(row.is_unique, &chance, room, &row.number.to_string()));
            }
        }
        branches
    }

    /// A branch for each kind of access and each outcome, in a stage of a file.
    fn file_branches(&self, listed: &Listed) -> Vec<String> {
        let value = |name: &str| (self.stages.variable(name)).unwrap_or(self.stages.value(name));
        let stage = listed
            .stage
            .map(|own| own.polynomial(&value).unwrap_or_default());
        let room = format!("{}_room", stage.tier.key());
        let mut branches = Vec::new();
        for kind in [0, 1] {
            let on = stage.on.each()[kind].clone();
            let out = (stage.out.as_ref()).map_or(Poly::default(), |out| out.each()[kind].clone());
            for (chance, room, note) in [
                (
                    Poly::from_int(1).minus(&on).minus(&out),
                    String::new(),
                    "stays",
                ),
                (on, format!(" & ({room}'={room}-1)"), "moves on"),
                (out, format!(" & ({room}'=0)"), "leaves at once"),
            ] {
                branches.extend(self.branch(kind == 0, &chance, &room, note));
            }
        }
        branches
    }

    /// The command for a target in one stage. A room counts the positions left in its memory.
    fn command(&self, at: usize) -> String {
        let (list, listed) = (&self.stages.list, &self.stages.list[at]);
        let (tier, memory) = (listed.stage.tier, listed.stage.tier.key());
        let mut guard = String::from(if tier == Tier::Nvm {
            "dram_room = 0 & "
        } else {
            ""
        });
        guard += &format!(
            "{memory}_room > {}",
            self.positions(&list[at + 1..], tier).text()
        );
        if list[..at].iter().any(|earlier| earlier.stage.tier == tier) {
            guard += &format!(
                " & {memory}_room <= {}",
                self.positions(&list[at..], tier).text()
            );
        }
        let branches = match self.stages.origin {
            Origin::Paper(paper) => self.paper_branches(paper, tier),
            Origin::File(_) => self.file_branches(listed),
        };
        let branches = branches.join("\n    + ");
        format!("\n  [] going & {guard} ->\n      {branches}\n  ;\n")
    }
}

/// `names` are by variable number. Without a state, the model's start is a set of constants.
pub(in crate::export) fn model(series: &Series, unique: Unique, names: &[Name]) -> Result<String> {
    let (stages, is_free) = (&*series.stages, unique == Unique::Symbol);
    let symbol = names.iter().find(|name| name.id == Symbol::Unique.name());
    let model = Model {
        series,
        stages,
        names,
        unique: symbol
            .filter(|_| is_free)
            .map_or("(u/r)", |name| &name.text),
    };
    let [constants, variables] = model.variables()?;
    let commands: String = (0..stages.list.len()).map(|at| model.command(at)).collect();
    Ok(format!(
        "// {} of {}. Its value is P=? [ F \"miss\" ].\ndtmc\n\n{}{constants}\n\
         formula going = r > 0 & u > 0 & u <= r;\n\nmodule chain\n{variables}{commands}\n  \
         [] !going | (dram_room = 0 & nvm_room = 0) -> true;\nendmodule\n\n\
         label \"miss\" = dram_room = 0 & nvm_room = 0;\n",
        series.title(),
        stages.title(),
        model.symbols(is_free)
    ))
}
