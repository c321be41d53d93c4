//! A chain as data: the stages of its memories, in symbols, and what those symbols are set to.

use super::{Course, Family, PaperChain, Room, Settings, Stage, Symbol, Tier, Written};
use crate::poly::{Point, Poly, Ring};

/// A stage as it is listed, before its memory has a size.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Listed {
    /// If the stage takes the rest of its memory, its room is 1 until that has a size.
    pub stage: Stage<Written>,
    /// If it takes the rest, the positions that the memory's other stages have.
    pub rest_beside: Option<u64>,
    /// Its place in a memory that has several stages, from 1.
    pub number: Option<usize>,
}

/// Where a chain's stages come from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    Paper(PaperChain),
    /// A chain file of this name.
    File(String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stages {
    pub origin: Origin,
    /// From the head of DRAM to the tail of NVM.
    pub list: Vec<Listed>,
    /// The symbols of its chances, set or not.
    pub symbols: Vec<String>,
    /// The symbol that each variable of its polynomials stands for. Every free one is among them.
    pub variables: Vec<String>,
    pub settings: Settings,
}

impl PaperChain {
    /// The chain as a list of stages.
    pub fn stages(self, settings: Settings) -> Stages {
        let mut stages = Stages {
            origin: Origin::Paper(self),
            list: Vec::new(),
            symbols: self.symbols().iter().map(Symbol::to_string).collect(),
            variables: self.families.nvm.variable_names(),
            settings,
        };
        for tier in [Tier::Dram, Tier::Nvm] {
            let takes_any_room = match tier.of(self.families) {
                Family::Single if tier == Tier::Dram => continue,
                // The series of `uniform` has a symbol for each room, to say where a target starts.
                family => family == Family::Ordered || self.family() == Some(Family::Uniform),
            };
            let on = self.written(tier, |symbol| stages.value(symbol.name()));
            stages.list.push(Listed {
                stage: Stage {
                    tier,
                    room: 1,
                    on,
                    out: None,
                },
                rest_beside: takes_any_room.then_some(0),
                number: None,
            });
        }
        stages
    }
}

impl Stages {
    /// What to call the chain in a sentence.
    pub fn title(&self) -> String {
        match &self.origin {
            Origin::Paper(paper) => paper.to_string(),
            Origin::File(name) => format!("the chain in {name}"),
        }
    }

    /// The same as a key and a value.
    pub fn fact(&self) -> (&'static str, String) {
        match &self.origin {
            Origin::Paper(paper) => ("family", paper.name()),
            Origin::File(name) => ("chain", name.clone()),
        }
    }

    /// What the rooms mean, in a formula for every state.
    pub fn about_rooms(&self) -> &'static str {
        match &self.origin {
            Origin::Paper(paper) => paper.about_rooms(self.is_demoted()),
            Origin::File(_) => {
                "The target starts at the head of DRAM. A room is the size of a memory, which must \
                 leave a position for the stage that takes the rest."
            }
        }
    }

    /// Whether a chance has this symbol.
    pub fn uses(&self, name: &str) -> bool {
        let chances = self.list.iter().flat_map(|listed| listed.stage.chances());
        chances.flat_map(Written::symbols).any(|own| own == name)
    }

    /// A symbol as a variable, even if it has a value, provided that it has a variable.
    pub fn variable(&self, name: &str) -> Option<Poly> {
        let variable = self.variables.iter().position(|own| own == name);
        variable.map(Poly::variable)
    }

    /// A symbol's value, or the symbol itself if it has none.
    pub fn value(&self, name: &str) -> Poly {
        match self.settings.value(name) {
            Some(value) => Poly::constant(value.clone()),
            None => self.variable(name).unwrap_or_default(),
        }
    }

    /// The values, by variable.
    pub fn point(&self) -> Point {
        std::array::from_fn(|at| self.settings.value(&self.variables[at]).cloned())
    }

    /// Whether each symbol has a value.
    pub fn is_all_set(&self) -> bool {
        (self.symbols.iter()).all(|name| self.settings.value(name).is_some())
    }

    /// The stages with their chances multiplied out, and the values put in.
    pub fn course(&self) -> Course<Poly> {
        // A file whose chances are too long for this is refused when it is read.
        let poly = |chance: &Written| chance.polynomial(&|name| self.value(name));
        let stages = self.list.iter().map(|listed| &listed.stage);
        let polys = stages.map(|stage| stage.map(|chance| poly(chance).unwrap_or_default()));
        Course(polys.collect())
    }

    /// Whether the chain stops at the move to NVM.
    pub fn is_demoted(&self) -> bool {
        (self.list.iter()).all(|listed| listed.stage.tier == Tier::Dram)
    }

    /// The chain that stops at the move to NVM.
    pub fn demoted(mut self) -> Self {
        self.list.retain(|listed| listed.stage.tier == Tier::Dram);
        self
    }

    /// What lies ahead of a target that has these positions `left`, in memories of these sizes.
    pub fn ahead(mut self, sizes: Room, left: Room) -> Self {
        for listed in &mut self.list {
            if let Some(others) = listed.rest_beside.take() {
                listed.stage.room = sizes.of(listed.stage.tier).saturating_sub(others);
            }
        }
        let whole = Course(self.list.iter().map(|one| one.stage.map(|_| ())).collect());
        for (listed, room) in self.list.iter_mut().zip(whole.rooms_ahead(left)) {
            listed.stage.room = room;
        }
        self.list.retain(|listed| listed.stage.room > 0);
        self.simplified()
    }

    /// The same chain with fewer ways out, so that a bank and the series can serve it.
    ///
    /// Under a random victim a target never moves on. Its stage is then as good as one position,
    /// and the last of its memory. And from a memory's last position, moving on is leaving.
    pub fn simplified(mut self) -> Self {
        let zero = Written::from_int(0);
        let mut pending = std::mem::take(&mut self.list).into_iter().peekable();
        while let Some(mut listed) = pending.next() {
            let (tier, stage) = (listed.stage.tier, &mut listed.stage);
            let is_alike = |next: &Listed| next.stage.tier == tier;
            let never_moves = stage.on.each() == [&zero; 2];
            let is_last_position = (stage.room, listed.rest_beside) == (1, None)
                && !pending.peek().is_some_and(is_alike);
            if let Some(out) = stage.out.take_if(|_| never_moves || is_last_position) {
                (stage.room, stage.on) = (1, stage.on.zip(&out, Written::plus));
                listed.rest_beside = None;
                while pending.next_if(is_alike).is_some() {}
            }
            self.list.push(listed);
        }
        self
    }
}
