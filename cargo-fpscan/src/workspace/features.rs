//! The features that a build of the chosen packages has. `cargo metadata` unifies them over the whole
//! workspace, with those of tests and build scripts; `cargo tree` does not.

use std::collections::{BTreeSet, HashMap};

use cargo_metadata::{Metadata, Package};

use crate::args::CargoArgs;
use crate::terminal;

type Names = BTreeSet<String>;

pub struct Features {
    /// By each package's name and version. It has every package that is built, if `is_exact`.
    of: HashMap<(String, String), Names>,
    is_exact: bool,
}

fn key(package: &Package) -> (String, String) {
    (package.name.to_string(), package.version.to_string())
}

impl Features {
    pub fn resolve(
        metadata: &Metadata,
        args: &CargoArgs,
        triple: Option<&str>,
        with_dev: bool,
    ) -> Self {
        let Some(resolve) = &metadata.resolve else {
            let of = metadata
                .packages
                .iter()
                .map(|it| (key(it), own(it, args)))
                .collect();
            return Self {
                of,
                is_exact: false,
            };
        };
        if resolve.nodes.len() > 1 {
            match tree(args, triple, with_dev) {
                Ok(of) => return Self { of, is_exact: true },
                Err(cause) => terminal::say(&format!(
                    "note: features are unified over the workspace, since `cargo tree` fails: {cause}\n"
                )),
            }
        }
        let each = resolve.nodes.iter().map(|node| {
            (
                key(&metadata[&node.id]),
                node.features.iter().map(ToString::to_string).collect(),
            )
        });
        Self {
            of: each.collect(),
            is_exact: false,
        }
    }

    pub fn of(&self, package: &Package) -> Names {
        self.of.get(&key(package)).cloned().unwrap_or_default()
    }

    pub fn is_built(&self, package: &Package) -> bool {
        !self.is_exact || self.of.contains_key(&key(package))
    }
}

fn tree(
    args: &CargoArgs,
    triple: Option<&str>,
    with_dev: bool,
) -> Result<HashMap<(String, String), Names>, String> {
    let mut cargo = args.command("tree");
    let edges = if with_dev {
        "normal,dev,no-proc-macro"
    } else {
        "normal,no-proc-macro"
    };
    cargo.args(["--prefix", "none", "--format", "{f}|{p}", "--edges", edges]);
    cargo.args(triple.into_iter().flat_map(|it| ["--target", it]));
    let output = cargo.output().map_err(|it| it.to_string())?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        return Err(said
            .lines()
            .find_map(|it| it.strip_prefix("error: "))
            .unwrap_or_default()
            .into());
    }
    let mut of = HashMap::<_, Names>::new();
    for (names, package) in String::from_utf8_lossy(&output.stdout)
        .lines()
        .filter_map(|it| it.split_once('|'))
    {
        if let [name, version, ..] = Vec::from_iter(package.split(' '))[..] {
            let own = of
                .entry((name.into(), version.trim_start_matches('v').into()))
                .or_default();
            own.extend(names.split_terminator(',').map(String::from));
        }
    }
    Ok(of)
}

/// The features that a package's own table gives, for where cargo cannot resolve any.
fn own(package: &Package, args: &CargoArgs) -> Names {
    let flags = &args.features;
    let is_asked =
        |name: &&String| flags.all_features || (*name == "default" && !flags.no_default_features);
    let mut pending: Vec<_> = package.features.keys().filter(is_asked).collect();
    let mut enabled = Names::new();
    while let Some(name) = pending.pop() {
        if let Some(implied) = package.features.get(name)
            && enabled.insert(name.clone())
        {
            pending.extend(implied);
        }
    }
    enabled
}
