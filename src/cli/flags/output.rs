//! Where results are written.

use std::path::{Path, PathBuf};

use tierform::Result;

use super::bad_call;

/// Refuses, before any work, an output that would replace an input or has no folder to go in.
pub fn check_output(output: Option<&Path>, inputs: &[PathBuf]) -> Result<()> {
    let Some(output) = output else {
        return Ok(());
    };
    let (shown, target) = (output.display(), output.canonicalize().ok());
    if target.is_some()
        && inputs
            .iter()
            .any(|input| input.canonicalize().ok() == target)
    {
        return bad_call(format!(
            "{shown} is also an input, and would be lost; choose another name"
        ));
    }
    match output
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .map(std::fs::metadata)
    {
        Some(Err(error)) => {
            Err(std::io::Error::new(error.kind(), format!("{shown}: {error}")).into())
        }
        _ => Ok(()),
    }
}
