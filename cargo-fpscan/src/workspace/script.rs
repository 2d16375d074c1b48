//! Which `cfg`s a build script may set. No script is run, so this goes by its text.

use cargo_metadata::{DependencyKind, Package};
use fpscan_lint::rust::UnsettledCfgs;

/// The instruction that sets one, after `cargo:` or `cargo::`.
const INSTRUCTION: &str = "rustc-cfg";

/// The crates with which a script asks what the compiler can do.
const PROBES: [&str; 4] = ["autocfg", "rustc_version", "rustversion", "version_check"];

pub fn unsettled_cfgs(package: &Package) -> UnsettledCfgs {
    let Some(script) = package.targets.iter().find(|it| it.is_custom_build()) else {
        return UnsettledCfgs::default();
    };
    let text = std::fs::read_to_string(&script.src_path).ok();
    let helpers = Vec::from_iter(
        package
            .dependencies
            .iter()
            .filter(|it| it.kind == DependencyKind::Build),
    );
    let only_probes = helpers.iter().all(|it| PROBES.contains(&it.name.as_str()));
    // A published crate means the same on every compiler, so it is read in its form for the oldest.
    let has_helpers = !(helpers.is_empty() || (only_probes && package.source.is_some()));
    let mut found = UnsettledCfgs {
        names: Vec::new(),
        has_others: has_helpers
            || text
                .as_ref()
                .is_none_or(|it| it.contains("mod ") || it.contains("include")),
    };
    for rest in text.iter().flat_map(|it| it.split(INSTRUCTION).skip(1)) {
        let rest = rest.trim_start_matches('=');
        let (name, after) = rest.split_at(
            rest.find(|it: char| it != '_' && !it.is_alphanumeric())
                .unwrap_or(0),
        );
        // The name is whole if a value or the string's end follows it, and no placeholder.
        let is_whole = !name.is_empty() && after.starts_with(['=', '"', '\\']);
        found.has_others |= !is_whole || !text.as_ref().is_some_and(|it| it.contains("println!"));
        found.names.extend(is_whole.then(|| name.into()));
    }
    if found.has_others
        && text.is_some_and(|it| it.contains("feature=\\\"") || it.contains("feature=\""))
    {
        found.names.push("feature".into());
    }
    found
}
