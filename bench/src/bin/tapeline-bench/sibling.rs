//! Builds and runs the workspace's other programs.

use std::env;
use std::path::PathBuf;
use std::process::{Command, Output};

use anyhow::{Context, Result, ensure};

/// Builds the binary `name` for release, in the target folder of this program.
pub fn build(name: &str) -> Result<PathBuf> {
    let this = env::current_exe()?;
    let target = this.ancestors().nth(2).context("the harness is not in a target folder")?;
    let status = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        // With both packages named, features resolve as they did for this program, so no
        // dependency is built again.
        .args(["build", "--release", "-p", "tapeline", "-p", "tapeline-bench", "--bin", name])
        .arg("--target-dir")
        .arg(target)
        .status()
        .context("cannot run cargo")?;
    ensure!(status.success(), "cannot build {name}");
    Ok(target.join("release").join(name))
}

/// Runs `command` to its end, which must be a success.
pub fn output(command: &mut Command) -> Result<Output> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} ended with {}:\n{complaint}", output.status);
    Ok(output)
}
