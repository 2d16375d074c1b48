//! The `cfg`s that a build would have, which cargo too gets from `rustc --print cfg`.

use std::cell::RefCell;
use std::collections::HashMap;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cargo_config2::Config;
use fpscan_lint::rust::Crate;

use crate::terminal;

pub type Cfgs = Vec<(String, Option<String>)>;

/// The compiler, its target and its flags, as cargo's configuration and the environment choose them.
#[derive(Default)]
pub struct Platform {
    /// `None` where there is no rustc: the library then assumes its own host.
    pub triple: Option<String>,
    rustc: Option<(cargo_config2::PathAndArgs, Vec<String>)>,
    by_profile: RefCell<HashMap<Vec<&'static str>, Cfgs>>,
}

impl Platform {
    pub fn find(target: Option<&str>) -> Result<Self> {
        let config = Config::load().context("cannot read cargo's configuration")?;
        let chosen = config.build_target_for_cli(target)?;
        let Some(triple) = chosen
            .first()
            .map(String::as_str)
            .or(config.host_triple().ok())
        else {
            return Ok(Self::default());
        };
        if chosen.len() > 1 {
            terminal::say(&format!(
                "note: of the configured targets, only `{triple}` is checked; choose another with `--target`\n"
            ));
        }
        let triple = if triple == "host-tuple" {
            config.host_triple()?
        } else {
            triple
        };
        let unusable = || format!("cannot use the target `{triple}`");
        let mut flags = vec!["--target".to_owned(), triple.to_owned()];
        flags.extend(
            config
                .rustflags(triple)
                .with_context(unusable)?
                .into_iter()
                .flat_map(|it| it.flags),
        );
        let platform = Self {
            triple: Some(triple.into()),
            rustc: Some((config.rustc().clone(), flags)),
            ..Self::default()
        };
        let plain = platform.ask(&[]).with_context(unusable)?;
        if !plain.contains(&("target_pointer_width".into(), Some("64".into()))) {
            terminal::say(
                "note: `usize` and `isize` are analysed as 64 bits wide, unlike this target's\n",
            );
        }
        platform.by_profile.borrow_mut().insert(Vec::new(), plain);
        Ok(platform)
    }

    /// Those of a crate whose profile gives rustc these options. Rustflags override them.
    pub fn cfgs(&self, profile: Vec<&'static str>) -> Cfgs {
        let mut known = self.by_profile.borrow_mut();
        known
            .entry(profile)
            .or_insert_with_key(|it| self.ask(it).unwrap_or_default())
            .clone()
    }

    fn ask(&self, profile: &[&str]) -> Result<Cfgs> {
        let (rustc, flags) = self.rustc.as_ref().context("there is no rustc")?;
        let mut rustc = Command::from(rustc.clone());
        let output = rustc
            .args(["--print", "cfg"])
            .args(profile)
            .args(flags)
            .output()
            .context("cannot run rustc")?;
        let cause = String::from_utf8_lossy(&output.stderr);
        let cause = cause
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("error: ");
        ensure!(output.status.success(), "{cause}");
        Ok(String::from_utf8_lossy(&output.stdout)
            .lines()
            .map(Crate::read_cfg)
            .collect())
    }
}
