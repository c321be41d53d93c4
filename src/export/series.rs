//! The whole chain as one generating function, with its chances summed from the transition table.

use serde_json::json;

use super::style::{Style, Target};
use super::system::{Equation, Function, Math, Name, System};
use crate::base::option::Opt;
use crate::chain::{Chain, Family, Query, State, Symbol, TRANSITIONS, Tier, Transition, Unique};
use crate::poly::{Ring, ratio};
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(super) struct Series {
    pub chain: Chain,
    pub is_demoted: bool,
    /// The state whose coefficient is wanted, or `None` for every state.
    pub state: Option<State>,
}

/// So that the transition table can be evaluated into expressions.
impl Ring for Math {
    fn from_int(value: i32) -> Self {
        value.into()
    }

    fn plus(&self, other: &Self) -> Self {
        self.clone() + other.clone()
    }

    fn minus(&self, other: &Self) -> Self {
        self.clone() - other.clone()
    }

    fn times(&self, other: &Self) -> Self {
        self.clone() * other.clone()
    }
}

/// A letter's name for one memory, such as `a_dram`.
fn id(letter: &str, tier: Tier) -> String {
    format!("{letter}_{}", tier.name().to_lowercase())
}

fn of_tier(letter: &str, tier: Tier) -> Name {
    let initial = tier.name()[..1].to_lowercase();
    Name::new(id(letter, tier)).latex(format!("{letter}_{{\\mathrm{{{initial}}}}}"))
}

/// The rows that advance the target, or 1 less the others if those are fewer.
fn chance(chain: &Chain, tier: Tier, is_unique: bool) -> Math {
    let value = |symbol: Symbol| match chain.value(symbol).as_constant() {
        Some(value) => value.clone().into(),
        None => Math::name(symbol.name()),
    };
    let advance = |row: &Transition| row.advance(chain.family, &value);
    let rows = TRANSITIONS.iter().filter(|row| {
        (row.target, row.is_unique) == (tier, is_unique) && row.chance(&value) != 0.into()
    });
    let (moving, idle): (Vec<_>, Vec<_>) = rows.partition(|row| advance(row) != 0.into());
    let sum = |rows: &[Transition]| Math::sum(rows.iter().map(|row| row.chance(&value)));
    // Every row that can advance the target does so with the same chance.
    match moving.first() {
        None => 0.into(),
        Some(row) if idle.len() < moving.len() => advance(row) * (Math::from(1) - sum(&idle)),
        Some(row) => advance(row) * sum(&moving),
    }
}

/// a and b for each of these memories, as steps.
fn with_chances(chain: &Chain, tiers: &[Tier]) -> System {
    let equations = tiers.iter().flat_map(|&tier| {
        let (a, b) = (chance(chain, tier, true), chance(chain, tier, false));
        let b = if a == b { Math::name(id("a", tier)) } else { b };
        [("a", "a unique access", a), ("b", "a repeat", b)].map(|(letter, access, right)| {
            let meaning = format!("{access} advances a target in {}", tier.name());
            Equation::step(of_tier(letter, tier).meaning(meaning), right)
        })
    });
    System {
        // All of them, so that any can be renamed.
        symbols: Symbol::ALL.iter().map(|&symbol| symbol.into()).collect(),
        equations: equations.collect(),
        facts: json!({"family": chain.family.name()}),
        ..System::default()
    }
}

pub(super) fn chances(chain: &Chain) -> System {
    let mut system = with_chances(chain, Series::general(chain, false).tiers());
    system
        .equations
        .iter_mut()
        .for_each(|one| one.is_result = true);
    System {
        name: "advance".into(),
        title: format!(
            "The chances of an advance in the `{}` family.",
            chain.family
        ),
        ..system
    }
}

impl Series {
    pub fn general(chain: &Chain, is_demoted: bool) -> Self {
        Self {
            chain: chain.clone(),
            is_demoted,
            state: None,
        }
    }

    /// The query's state, whatever its form of `unique`.
    pub fn at(query: &Query) -> Self {
        Self {
            state: Some(query.state),
            ..Self::general(&query.chain(), query.state.room.nvm == 0)
        }
    }

    pub fn of(query: &Query) -> Result<Self> {
        match query.unique {
            Unique::Exact => Ok(Self::at(query)),
            Unique::Symbol => Err(Error::request(format!(
                "the series is for unique = u/r; leave out {} symbol",
                Opt("unique")
            ))),
        }
    }

    /// The memories that the target has to cross.
    pub fn tiers(&self) -> &'static [Tier] {
        let starts_in_nvm = self.state.is_some_and(|state| state.room.dram == 0);
        if self.is_demoted {
            &[Tier::Dram]
        } else if starts_in_nvm || self.chain.family == Family::Single {
            &[Tier::Nvm]
        } else {
            &[Tier::Dram, Tier::Nvm]
        }
    }

    pub fn title(&self) -> String {
        let general = || format!("{}(r,u)", self.chain_name());
        self.state.map_or_else(general, |state| state.to_string())
    }

    fn chain_name(&self) -> &'static str {
        if self.is_demoted { "Demoted" } else { "Markov" }
    }

    fn room(&self, tier: Tier) -> Math {
        match self.state {
            _ if !self.tiers().contains(&tier) => 0.into(),
            Some(state) => ratio(state.room.of(tier), 1).into(),
            None if self.chain.family == Family::Single => 1.into(),
            None => Math::name(format!("{}_room", tier.name().to_lowercase())),
        }
    }

    fn r_and_u(&self) -> [Math; 2] {
        let given = |state: State| [state.r, state.u].map(|count| ratio(count, 1).into());
        self.state.map_or(["r", "u"].map(Math::name), given)
    }

    /// S and W, with `name` for each letter's name in this memory.
    fn one_advance(name: impl Fn(&str) -> Name) -> [Equation; 2] {
        let [a, b, stays] = ["a", "b", "S"].map(|letter| Math::name(name(letter).id));
        let [x, y] = ["x", "y"].map(Math::name);
        let not = |chance: &Math| Math::from(1).minus(chance);
        let idle = not(&not(&a).times(&x)) - not(&b).times(&y);
        [
            Equation::step(
                name("S").meaning("1 less an access that does not advance"),
                idle,
            ),
            Equation::step(
                name("W").meaning("the wait for one advance"),
                (a * x + b * y) / stays,
            ),
        ]
    }

    /// Every advance but the last is a wait. The last needs a unique access, there or still to come.
    fn generating_function(&self) -> Math {
        let [x, y, one] = [Math::name("x"), Math::name("y"), 1.into()];
        let last = if self.is_demoted {
            Tier::Dram
        } else {
            Tier::Nvm
        };
        let waits = self
            .tiers()
            .iter()
            .map(|&tier| Math::name(id("W", tier)).pow(self.room(tier) - i32::from(tier == last)));
        let [a, b, stays] = ["a", "b", "S"].map(|letter| Math::name(id(letter, last)));
        let ending = x.clone() * (a * one.minus(&y) + b * y.clone());
        let rest = stays * one.minus(&y) * (one.minus(&x) - y);
        waits.fold(one, |all, wait| all * wait) * ending / rest
    }

    pub fn system(&self, style: &Style) -> System {
        let mut system = with_chances(&self.chain, self.tiers());
        let arguments = [
            Name::new("r").meaning("the accesses to come"),
            Name::new("u").meaning("the unique ones among them"),
            (Name::new("dram_room").latex("D")).meaning("the advances left in DRAM"),
            (Name::new("nvm_room").latex("N")).meaning("the advances left in NVM"),
            Name::new("x").meaning("marks a unique access"),
            Name::new("y").meaning("marks a repeat"),
        ];
        system.symbols.splice(..0, arguments);
        system.name = self.chain_name().to_lowercase();
        system.title = format!("{} of the `{}` family.", self.title(), self.chain.family);
        system.remarks = self.remarks(style.target);
        let mut left = Name::of_chain(self.chain_name());
        let [r, u] = self.r_and_u();

        if style.target.is_code() {
            let rooms = [Tier::Dram, Tier::Nvm].map(|tier| self.room(tier));
            let chances = [Tier::Dram, Tier::Nvm].map(|tier| {
                if self.tiers().contains(&tier) {
                    ["a", "b"].map(|letter| Math::name(id(letter, tier)))
                } else {
                    [0.into(), 0.into()]
                }
            });
            let arguments = [[r, u], rooms].into_iter().chain(chances).flatten();
            let right = Math::Call(Function::Leaves, arguments.collect());
            system
                .equations
                .push(Equation::result(Name::new(left.id), right));
            return system;
        }

        let each = |&tier: &Tier| Self::one_advance(|letter| of_tier(letter, tier));
        let waits: Vec<Equation> = self.tiers().iter().flat_map(each).collect();
        if style.target == Target::Latex && self.tiers().len() > 1 {
            // A reader needs the two lines only once, for a memory m.
            let named = waits.into_iter().map(|wait| wait.left.meaning(""));
            system.symbols.extend(named);
            let [stays, mut wait] = Self::one_advance(|letter| Name::new(format!("{letter}_m")));
            wait.aside = Some("(m = \\mathrm{d}, \\mathrm{n})".into());
            system.equations.extend([stays, wait]);
        } else {
            system.equations.extend(waits);
        }
        let whole = Name::new("G").meaning("the generating function");
        let mut whole = Equation::step(whole, self.generating_function());
        whole.is_result = style.target == Target::Sympy && self.state.is_none();
        let is_done = whole.is_result;
        system.equations.push(whole);
        if is_done {
            return system;
        }

        let [series, x, y] = ["G", "x", "y"].map(Math::name);
        let at = vec![series, x, u.clone(), y, r.minus(&u)];
        let right =
            Math::Call(Function::Coefficient, at) / Math::Call(Function::Binomial, vec![r, u]);
        let arguments = self
            .state
            .map_or(vec!["r".into(), "u".into()], State::arguments);
        match style.target {
            Target::Text | Target::Latex => left = left.applied_to(&arguments),
            _ => left.text.clone_from(&left.id),
        }
        system.equations.push(Equation::result(left, right));
        if style.target == Target::Mathematica {
            // Capitals are the language's own.
            (system.equations.iter_mut()).for_each(|one| one.left.text.make_ascii_lowercase());
        }
        system
    }

    fn remarks(&self, target: Target) -> Vec<String> {
        let (name, is_general) = (self.chain_name(), self.state.is_none());
        let rooms = match (self.chain.family, self.is_demoted) {
            (Family::Ordered, false) => {
                "A room is the number of positions left to cross in a memory. NVM's is at least 1."
            }
            (Family::Ordered, true) => {
                "The room is the number of positions left to cross in DRAM, at least 1."
            }
            (Family::Uniform, false) => "Each room is 1, but DRAM's is 0 for a target in NVM.",
            (Family::Uniform, true) => "The room is 1.",
            (Family::Single, _) => "The one memory counts as NVM.",
        };
        let use_of_it = match (target, is_general) {
            (Target::Sympy, true) => Some(format!(
                "{name} is the coefficient of x**u*y**(r - u), over binomial(r, u)."
            )),
            (Target::Sympy, false) => Some("Its doit() takes the derivatives.".to_owned()),
            _ => None,
        };
        let rooms = is_general.then(|| rooms.to_owned());
        use_of_it.into_iter().chain(rooms).collect()
    }
}
