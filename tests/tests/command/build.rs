//! The command checks the code that cargo would build.

use fpscan_tests::{Project, Run, fpscan};
use serde_json::Value;

use crate::{function, list, names};

fn gated(cfg: &str, name: &str) -> String {
    format!("#[cfg({cfg})]\n{}", function(name))
}

fn package(manifest: &str, library: String) -> Project {
    Project::new()
        .package(".", "demo", manifest)
        .file("src/lib.rs", library)
}

fn report_with(project: &Project, variables: &[(&str, &str)]) -> Value {
    let mut command = fpscan();
    command
        .env_remove("RUSTFLAGS")
        .env_remove("CARGO_ENCODED_RUSTFLAGS");
    command
        .args(["--report", "-"])
        .envs(variables.iter().copied());
    serde_json::from_str(&Run::from(command.current_dir(project.path()).output().unwrap()).stdout)
        .unwrap()
}

#[test]
fn flags_and_the_target_come_from_cargos_configuration() {
    let library =
        gated("fast", "fast") + &gated("not(fast)", "slow") + &gated("windows", "windows");
    let project = package("", library);
    assert!(!names(&report_with(&project, &[])).contains(&"fast"));
    for variable in [
        ("CARGO_BUILD_RUSTFLAGS", "--cfg fast"),
        ("CARGO_ENCODED_RUSTFLAGS", "--cfg\x1ffast"),
    ] {
        assert!(names(&report_with(&project, &[variable])).contains(&"fast"));
    }
    let configuration = "build.target = 'x86_64-pc-windows-gnu'\n[target.'cfg(windows)']\nrustflags = ['--cfg=fast']";
    let project = project.file(".cargo/config.toml", configuration);
    assert_eq!(names(&report_with(&project, &[])), ["fast", "windows"]);
}

#[test]
fn the_profile_decides_debug_assertions() {
    let library = gated("debug_assertions", "on") + &gated("not(debug_assertions)", "off");
    for (manifest, flags, expected) in [
        ("", "", "on"),
        ("", "--release", "off"),
        ("[profile.dev]\ndebug-assertions = false", "", "off"),
        (
            "[profile.dev.package.demo]\ndebug-assertions = false",
            "",
            "off",
        ),
        (
            "[profile.dev.package.'*']\ndebug-assertions = false",
            "",
            "on",
        ),
        (
            "[profile.release]\ndebug-assertions = true",
            "--profile bench",
            "on",
        ),
        (
            "[profile.ship]\ninherits = 'release'",
            "--profile ship",
            "off",
        ),
    ] {
        let report =
            package(manifest, library.clone()).report(&Vec::from_iter(flags.split_whitespace()));
        assert_eq!(names(&report), [expected], "{manifest} {flags}");
    }
    let aborting = package(
        "[profile.dev]\npanic = 'abort'",
        gated("panic = r\"abort\"", "aborts"),
    );
    assert_eq!(names(&aborting.report(&[])), ["aborts"]);
    let project = package("", library);
    assert_eq!(
        names(&report_with(
            &project,
            &[("CARGO_PROFILE_DEV_DEBUG_ASSERTIONS", "false")]
        )),
        ["off"]
    );
    project
        .run(&["--profile", "ship"])
        .expect(2, &["`ship` is not defined"]);
}

#[test]
fn features_are_those_of_the_chosen_packages() {
    let project = Project::new()
        .file(
            "Cargo.toml",
            "[workspace]\nmembers = ['app', 'geo']\nresolver = '3'",
        )
        .package("geo", "geo", "[features]\nexact = []")
        .file(
            "geo/src/lib.rs",
            gated("feature = \"exact\"", "exact") + &function("plain"),
        )
        .package(
            "app",
            "app",
            "[dependencies]\ngeo = { path = '../geo', features = ['exact'] }",
        )
        .file("app/src/lib.rs", "");
    assert_eq!(names(&project.report(&["-p", "geo"])), ["plain"]);
    assert_eq!(names(&project.report(&["--workspace"])), ["exact", "plain"]);
}

#[test]
fn a_named_target_needs_its_features() {
    let manifest =
        "[features]\nturbo = []\n[[bin]]\nname = 'b'\npath = 'b.rs'\nrequired-features = ['turbo']";
    let project = package(manifest, String::new()).file("b.rs", function("in_b"));
    assert_eq!(names(&project.report(&["--bins"])), [""; 0]);
    project
        .run(&["--bin", "b"])
        .expect(2, &["--features turbo"]);
    assert_eq!(
        names(&project.report(&["--bin", "b", "-F", "turbo"])),
        ["in_b"]
    );
}

#[test]
fn the_library_is_checked_with_and_without_its_tests() {
    let both = "#[fpscan(x in 0..=1)] pub fn differs(x: f32) -> f32 { if cfg!(test) { 1.0 / x } else { x } }";
    let project = package(
        "",
        gated("test", "unit") + &gated("not(test)", "shipped") + &function("same") + both,
    );
    assert_eq!(
        names(&project.report(&["--all-targets"])),
        ["differs", "differs", "same", "shipped", "unit"]
    );
    assert_eq!(
        names(&project.report(&["--tests"])),
        ["differs", "same", "unit"]
    );
    for flags in [&["--benches"][..], &["--profile", "test"]] {
        assert_eq!(names(&project.report(flags)), ["differs", "same", "unit"]);
    }
    project.run(&["--all-targets", "--fix", "--allow-no-vcs"]);
    project.run(&["--lib", "-D", "warnings"]).expect(0, &[]);
}

#[test]
fn what_a_build_script_may_decide_is_never_proved() {
    let status = |script: &str, items: &str, body: &str| {
        let library =
            format!("{items}\n#[fpscan(x in 1..=2)] pub fn f(x: f32) -> f32 {{ {body} }}");
        let report = package("", library)
            .file("build.rs", format!("fn main() {{ {script} }}"))
            .report(&[]);
        let found = list(&report["functions"])
            .iter()
            .find(|it| it["name"] == "f")
            .unwrap();
        found["status"].as_str().unwrap().to_owned()
    };
    let named = r#"println!("cargo::rustc-cfg=fast");"#;
    let computed = r#"println!("cargo::rustc-cfg=fa{}", "st");"#;
    for (items, body) in [
        ("", "if cfg!(fast) { 1.0 / (x - 1.0) } else { x }"),
        ("enum E { #[cfg(not(fast))] A, B }", "x / E::B as u8 as f32"),
        (
            "trait T { fn g() -> f32 { 1.0 } } #[cfg(not(fast))] impl T for u8 {} #[cfg(fast)] impl T for u8 { fn g() -> f32 { 0.0 } }",
            "x / <u8 as T>::g()",
        ),
        (
            "struct S; trait T { fn g() -> f32 { 1.0 } } impl T for S {} #[cfg(fast)] mod m { impl super::S { pub fn g() -> f32 { 0.0 } } }",
            "x / S::g()",
        ),
        (
            "macro_rules! m { () => { fn g() -> f32 { 0.0 } } } #[cfg(fast)] m!(); mod n { pub fn g() -> f32 { 1.0 } } use n::*;",
            "x / g()",
        ),
        (
            "struct W(f32); impl std::ops::Deref for W { type Target = f32; fn deref(&self) -> &f32 { &self.0 } } trait T { fn abs(&self) -> f32 { 0.0 } } #[cfg(fast)] impl T for W {}",
            "1.0 / W(x).abs()",
        ),
        (
            "mod m { pub trait T { fn len(&self) -> usize { 0 } } impl T for [u8; 1] {} } #[cfg(fast)] use m::T as _;",
            "x / [0u8].len() as f32",
        ),
        (
            "mod m { #[cfg(fast)] pub trait T { fn len(&self) -> usize { 0 } } #[cfg(fast)] impl T for [u8; 1] {} } use m::*;",
            "x / [0u8].len() as f32",
        ),
        (
            "struct G<'a>(&'a mut f32); #[cfg(fast)] impl Drop for G<'_> { fn drop(&mut self) { *self.0 = 0.0 } }",
            "let mut y = x; drop(G(&mut y)); x / y",
        ),
        ("", "#[cfg(fast)] let x = 1.0 / (x - 1.0); x"),
        (
            "#[cfg(fast)] const K: f32 = 0.0; #[cfg(not(fast))] const K: f32 = 1.0;",
            "x / K",
        ),
        (
            "#[cfg(fast)] fn g() -> f32 { 0.0 } mod m { pub fn g() -> f32 { 1.0 } } use m::*;",
            "x / g()",
        ),
        (
            "mod a { pub const K: f32 = 0.0; } mod b { pub const K: f32 = 1.0; } #[cfg(fast)] use a::K; use b::*;",
            "x / K",
        ),
        (
            "struct S; #[cfg(not(fast))] impl S { fn g() -> f32 { 1.0 } }",
            "x / S::g()",
        ),
        (
            "#[cfg(fast)] macro_rules! k { () => { 0.0 } } #[cfg(not(fast))] macro_rules! k { () => { 1.0 } }",
            "x / k!()",
        ),
        (
            "macro_rules! k { () => { 1.0 } } #[cfg(fast)] macro_rules! k { () => { 0.0 } }",
            "x / k!()",
        ),
    ] {
        assert_ne!(status(named, items, body), "analyzed", "{items} {body}");
        assert_ne!(status(computed, items, body), "analyzed", "{items} {body}");
        assert_eq!(status("", items, body), "analyzed", "{items} {body}");
    }
    let dropped = "let all = vec![#[cfg(any())] 1.0, x]; let [only] = all[..] else { return x.exp() }; 1.0 / (only - 1.0)";
    let library = format!("#[fpscan(x in 1..=2)] pub fn f(x: f32) -> f32 {{ {dropped} }}");
    package("", library)
        .run(&[])
        .expect(0, &["division_by_zero"]);
    let other_trait = "mod m { pub trait T { fn size(&self) {} } } #[cfg(fast)] use m::T;";
    assert_eq!(
        status(named, other_trait, "x / [0u8].len() as f32"),
        "analyzed"
    );
    let settled = "if cfg!(any(other, all(fast, test))) { 0.0 } else { x }";
    assert_eq!(status(named, "", settled), "analyzed");
}

#[test]
fn a_witness_through_libm_has_libms_result() {
    let report = |body: &str| {
        let library =
            format!("#[fpscan(x in 0.01167..=0.01167)] pub fn f(x: f32) -> f32 {{ {body} }}");
        package("", library).report(&[])["functions"][0].clone()
    };
    // There libm's `expf` is one ulp from the nearest float.
    let function = report("1.0 / (libm::expf(x) - 1.0117384)");
    let returned = Vec::from_iter(
        list(&function["checks"])
            .iter()
            .filter_map(|it| it["witness"]["returned"].as_str()),
    );
    assert!(
        !returned.is_empty()
            && returned
                .iter()
                .all(|it| it.starts_with("-0x1") && it.ends_with("23")),
        "{function:#}"
    );
    assert_eq!(report("libm::expf(x) - x.exp()")["status"], "partial");
    assert_eq!(report("libm::F32Ext::log(x, 2.0)")["status"], "analyzed");
}
