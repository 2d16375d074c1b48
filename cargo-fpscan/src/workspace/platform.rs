//! The `cfg`s that a build would have, which cargo too gets from `rustc --print cfg`.

use std::cell::OnceCell;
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
    with_assertions: Cfgs,
    without_assertions: OnceCell<Cfgs>,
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
        let unusable = || format!("cannot use the target `{triple}`");
        let mut flags = vec!["--target".to_owned(), triple.to_owned()];
        flags.extend(
            config
                .rustflags(triple)
                .with_context(unusable)?
                .into_iter()
                .flat_map(|it| it.flags),
        );
        let mut platform = Self {
            triple: Some(triple.into()),
            rustc: Some((config.rustc().clone(), flags)),
            ..Self::default()
        };
        platform.with_assertions = platform.ask(&[]).with_context(unusable)?;
        if !platform
            .with_assertions
            .contains(&("target_pointer_width".into(), Some("64".into())))
        {
            terminal::say(
                "note: `usize` and `isize` are analysed as 64 bits wide, unlike this target's\n",
            );
        }
        Ok(platform)
    }

    /// Those of a crate whose profile has debug assertions, or has none. Flags override a profile.
    pub fn cfgs(&self, has_assertions: bool) -> Cfgs {
        if has_assertions {
            return self.with_assertions.clone();
        }
        let ask = || self.ask(&["-Cdebug-assertions=off"]).unwrap_or_default();
        self.without_assertions.get_or_init(ask).clone()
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
