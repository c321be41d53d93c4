//! `tierform bank`

use std::io::Write;

use tierform::study::{self, BankBuildRequest, BankInfoRequest, BankVerifyRequest};

use crate::cli::command::{Action, Command};

pub const COMMAND: Command = Command {
    name: "bank",
    about: "Build, describe or check a bank of formulas",
    examples: BUILD.examples,
    action: Action::Choose(&[BUILD, INFO, VERIFY]),
};

const BUILD: Command = Command {
    name: "build",
    about: "Expand every state up to some r, and store the formulas",
    examples: "
  tierform bank build --family uniform --max-r 32 -o big.bank
  tierform bank build --extend big.bank --max-r 36",
    action: Action::of::<BankBuildRequest>(|call| {
        study::bank_build(&call.request()?, call.terminal).map(drop)
    }),
};

const INFO: Command = Command {
    name: "info",
    about: "Count a bank's states, formulas, terms and bytes",
    examples: "\n  tierform bank info big.bank --json",
    action: Action::of::<BankInfoRequest>(|call| {
        let answer = study::bank_info(&call.request()?, call.terminal)?;
        answer.value.write(&mut call.out)
    }),
};

const VERIFY: Command = Command {
    name: "verify",
    about: "Check every checksum, and recompute the formulas at random rational points",
    examples: "\n  tierform bank verify big.bank",
    action: Action::of::<BankVerifyRequest>(|call| {
        let answer = study::bank_verify(&call.request()?, call.terminal)?;
        Ok(writeln!(call.out, "{}", answer.value)?)
    }),
};
