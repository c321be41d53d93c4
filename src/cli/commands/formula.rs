//! `tierform formula`

use tierform::study::{self, FormulaRequest};

use crate::cli::command::{Action, Command};

pub const COMMAND: Command = Command {
    name: "formula",
    about: "Print the chain: one state's formula, or all as a series",
    examples: r"
  tierform formula --family ordered --form series --to latex
  tierform formula --family single --state 2,2 --unique symbol --form factored --to latex

  tierform formula --family ordered --state 6,4,dram,0 --dram 2 --nvm 2 --set hit=7/10,mig=0.1
  tierform formula --policy mine.toml --transitions",
    action: Action::of::<FormulaRequest>(|call| {
        let answer = study::formula(&call.request()?, call.terminal)?;
        answer.value.write(&mut call.out)
    }),
};
