//! The `cfg`s that a build would have, which cargo too gets from `rustc --print cfg`.

use std::env;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::terminal;

pub type Cfgs = Vec<(String, Option<String>)>;

/// Empty where there is no `target` and no rustc either: the library then assumes its own host.
pub fn cfgs(target: Option<&str>) -> Result<Cfgs> {
    let Some(target) = target else {
        return Ok(ask(&[]).unwrap_or_default());
    };
    let cfgs =
        ask(&["--target", target]).with_context(|| format!("cannot use the target `{target}`"))?;
    if !cfgs.contains(&("target_pointer_width".into(), Some("64".into()))) {
        terminal::say(
            "note: `usize` and `isize` are analysed as 64 bits wide, unlike this target's\n",
        );
    }
    Ok(cfgs)
}

fn ask(arguments: &[&str]) -> Result<Cfgs> {
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["--print", "cfg"]).args(arguments);
    rustc.args(env::var("RUSTFLAGS").unwrap_or_default().split_whitespace());
    let output = rustc.output().context("cannot run rustc")?;
    let cause = String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.success(),
        "{}",
        cause
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("error: ")
    );
    let cfg = |line: &str| match line.split_once('=') {
        Some((key, value)) => (key.into(), Some(value.trim_matches('"').into())),
        None => (line.into(), None),
    };
    Ok(String::from_utf8_lossy(&output.stdout)
        .lines()
        .map(cfg)
        .collect())
}
