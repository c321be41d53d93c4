//! The whole chain as one generating function.
//!
//! In a stage, x marks a unique access and y a repeat. They move the target on with chances a and
//! b, and take it out of its memory with chances c and d. Any number of accesses that do neither
//! weigh 1/S, and the wait for one move weighs W = (a·x + b·y)/S. Waits in a row multiply.

mod chances;

use std::sync::Arc;

pub(super) use chances::chances;

use super::style::{Style, Target};
use super::system::{Equation, Function, Math, Name, System};
use crate::base::option::Opt;
use crate::chain::{Listed, Query, Stages, State, Tier, Unique};
use crate::poly::ratio;
use crate::{Error, Result};
use chances::{of_stage, with_chances};

#[derive(Clone, Debug)]
pub(super) struct Series {
    /// What the target has to cross.
    pub stages: Arc<Stages>,
    /// The state whose coefficient is wanted, or `None` for every state.
    pub state: Option<State>,
}

fn not(chance: Math) -> Math {
    Math::from(1) - chance
}

fn count(number: u64) -> Math {
    ratio(number, 1).into()
}

/// A stage's letter in an expression.
fn letter(letter: &str, listed: &Listed) -> Math {
    Math::name(of_stage(letter, listed).id)
}

fn room(listed: &Listed) -> Math {
    match listed.rest_beside {
        Some(others) => Math::name(format!("{}_room", listed.stage.tier.key())) - count(others),
        None => count(listed.stage.room),
    }
}

/// S and W, with `name` for each letter's name in this stage.
fn one_advance(name: impl Fn(&str) -> Name, has_way_out: bool) -> [Equation; 2] {
    let [a, b, c, d, stays] = ["a", "b", "c", "d", "S"].map(|letter| Math::name(name(letter).id));
    let [c, d] = if has_way_out {
        [c, d]
    } else {
        [0.into(), 0.into()]
    };
    let [x, y] = ["x", "y"].map(Math::name);
    let idle = not((not(a.clone()) - c) * x.clone()) - (not(b.clone()) - d) * y.clone();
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

impl Series {
    pub fn general(stages: Stages) -> Self {
        Self {
            stages: stages.simplified().into(),
            state: None,
        }
    }

    /// The query's state, whatever its form of `unique`.
    pub fn at(query: &Query) -> Self {
        Self {
            stages: query.stages(),
            state: Some(query.state),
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

    /// Its stages in one memory.
    fn of_memory(&self, tier: Tier) -> Vec<&Listed> {
        let all = self.stages.list.iter();
        all.filter(|listed| listed.stage.tier == tier).collect()
    }

    pub fn title(&self) -> String {
        let general = || format!("{}(r,u)", self.chain_name());
        self.state.map_or_else(general, |state| state.to_string())
    }

    fn chain_name(&self) -> &'static str {
        if self.stages.is_demoted() {
            "Demoted"
        } else {
            "Markov"
        }
    }

    fn r_and_u(&self) -> [Math; 2] {
        let given = |state: State| [state.r, state.u].map(|own| count(own.into()));
        self.state.map_or(["r", "u"].map(Math::name), given)
    }

    /// The weight of leaving a memory from the first of its stages. A stage with a way out gets a
    /// step of its own, L.
    ///
    /// The step out of the last memory needs a unique access, there or still to come. So its weight
    /// is x·(a + b·y/(1 − y))/S, and the caller divides by 1 − y.
    fn leaving(stages: &[&Listed], is_last: bool, steps: &mut Vec<Equation>) -> Math {
        let [x, y] = ["x", "y"].map(Math::name);
        let exit = |listed: &Listed, chances: [&str; 2]| {
            let [unique, repeat] = chances.map(|own| letter(own, listed));
            let access = match is_last {
                true => x.clone() * (unique * not(y.clone()) + repeat * y.clone()),
                false => unique * x.clone() + repeat * y.clone(),
            };
            access / letter("S", listed)
        };
        let mut onward = None;
        for &listed in stages.iter().rev() {
            let (wait, room) = (letter("W", listed), room(listed));
            let through = match onward {
                None if is_last => wait.clone().pow(room.clone() - 1) * exit(listed, ["a", "b"]),
                _ => wait.clone().pow(room.clone()) * onward.unwrap_or(1.into()),
            };
            onward = Some(if listed.stage.out.is_some() {
                // It may leave after any number of moves below the room: a geometric sum.
                let before = match room == 1.into() {
                    true => 1.into(),
                    false => not(wait.clone().pow(room)) / not(wait),
                };
                let left = of_stage("L", listed).meaning("leaving the memory from this stage");
                steps.push(Equation::step(
                    left,
                    through + exit(listed, ["c", "d"]) * before,
                ));
                letter("L", listed)
            } else {
                through
            });
        }
        onward.unwrap_or(1.into())
    }

    /// Its last equation is G.
    fn generating_function(&self) -> Vec<Equation> {
        let [dram, nvm] = [Tier::Dram, Tier::Nvm].map(|tier| self.of_memory(tier));
        let mut steps = Vec::new();
        let leaves = Self::leaving(&dram, nvm.is_empty(), &mut steps)
            * Self::leaving(&nvm, true, &mut steps);
        // Whatever follows is free.
        let [x, y] = ["x", "y"].map(Math::name);
        let whole = leaves / (not(y.clone()) * (not(x) - y));
        steps.push(Equation::step(
            Name::new("G").meaning("the generating function"),
            whole,
        ));
        steps
    }

    /// The call that computes the coefficient in C or Python.
    fn in_code(&self) -> Math {
        let (list, mut arguments) = (&self.stages.list, Vec::from(self.r_and_u()));
        let [dram, nvm] = [Tier::Dram, Tier::Nvm].map(|tier| self.of_memory(tier));
        let is_plain = |stages: &[&Listed]| {
            stages.len() <= 1 && stages.iter().all(|listed| listed.stage.out.is_none())
        };
        if is_plain(&dram) && is_plain(&nvm) {
            let of = |stages: &[&Listed], part: &dyn Fn(&Listed) -> Math| {
                stages.first().map_or(0.into(), |listed| part(listed))
            };
            arguments.extend([of(&dram, &room), of(&nvm, &room)]);
            for stages in [&dram, &nvm] {
                arguments.extend(["a", "b"].map(|own| of(stages, &|listed| letter(own, listed))));
            }
            return Math::Call(Function::Leaves, arguments);
        }
        arguments.extend([dram.len(), list.len()].map(|stages| count(stages as u64)));
        for listed in list {
            let out = |own| {
                listed
                    .stage
                    .out
                    .as_ref()
                    .map_or(0.into(), |_| letter(own, listed))
            };
            let on = ["a", "b"].map(|own| letter(own, listed));
            arguments.extend(
                [room(listed)]
                    .into_iter()
                    .chain(on)
                    .chain(["c", "d"].map(out)),
            );
        }
        Math::Call(Function::Crosses, arguments)
    }

    pub fn system(&self, style: &Style) -> System {
        let (list, mut system) = (&self.stages.list, with_chances(&self.stages));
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
        system.title = format!("{} of {}.", self.title(), self.stages.title());
        system.remarks.extend(self.remarks(style.target));
        let mut left = Name::of_chain(self.chain_name());
        let [r, u] = self.r_and_u();

        if style.target.is_code() {
            let result = Equation::result(Name::new(left.id), self.in_code());
            system.equations.push(result);
            return system;
        }

        let has_way_out = |listed: &Listed| listed.stage.out.is_some();
        let each = |one: &Listed| one_advance(|letter| of_stage(letter, one), has_way_out(one));
        let waits: Vec<Equation> = list.iter().flat_map(each).collect();
        if style.target == Target::Latex && list.len() > 1 && !list.iter().any(has_way_out) {
            // A reader needs the two lines only once, for a stage m.
            let named = waits.into_iter().map(|wait| wait.left.meaning(""));
            system.symbols.extend(named);
            let [stays, mut wait] = one_advance(|letter| Name::new(format!("{letter}_m")), false);
            let stages = match list.iter().any(|listed| listed.number.is_some()) {
                true => "(\\text{each stage } m)",
                false => "(m = \\mathrm{d}, \\mathrm{n})",
            };
            wait.aside = Some(stages.into());
            system.equations.extend([stays, wait]);
        } else {
            system.equations.extend(waits);
        }
        system.equations.extend(self.generating_function());
        let is_done = style.target == Target::Sympy && self.state.is_none();
        if let Some(whole) = system.equations.last_mut() {
            whole.is_result = is_done;
        }
        if is_done {
            return system;
        }

        let [series, x, y] = ["G", "x", "y"].map(Math::name);
        let at = vec![series, x, u.clone(), y, r.clone() - u.clone()];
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
        let use_of_it = match (target, is_general) {
            (Target::Sympy, true) => Some(format!(
                "{name} is the coefficient of x**u*y**(r - u), over binomial(r, u)."
            )),
            (Target::Sympy, false) => Some("Its doit() takes the derivatives.".to_owned()),
            _ => None,
        };
        let rooms = is_general.then(|| self.stages.about_rooms().to_owned());
        use_of_it.into_iter().chain(rooms).collect()
    }
}
