//! The page of `--html`.

use std::process::Command;

use fpscan_tests::{Project, Run};

fn page(file: &str, text: &str, flags: &[&str]) -> (Project, String) {
    let project = Project::new().file(file, text);
    project
        .run(&[&[file, "--html", "page.html"], flags].concat())
        .expect(0, &[]);
    let page = project.read("page.html");
    (project, page)
}

/// What Chromium makes of a file, and what it logs; `None` where it is not installed.
fn browse(project: &Project, file: &str) -> Option<Run> {
    let is_root = Command::new("id")
        .arg("-u")
        .output()
        .is_ok_and(|it| it.stdout == b"0\n");
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync --enable-logging=stderr --dump-dom";
    let profile = tempfile::tempdir().unwrap();
    let output = Command::new("chromium")
        .args(flags.split(' ').chain(is_root.then_some("--no-sandbox")))
        .arg(format!("--user-data-dir={}", profile.path().display()))
        .arg(format!("file://{}", project.path().join(file).display()))
        .output();
    output.ok().map(Run::from)
}

/// The number before the first `%` after some text.
fn percent_after(page: &str, text: &str) -> f64 {
    let rest = page.split_once(text).unwrap().1.trim_start_matches("<b>");
    rest.split_once('%').unwrap().0.parse().unwrap()
}

#[test]
fn the_gravest_come_first_with_their_share_and_repair() {
    let text = "#[fpscan(x in 1e-12..=1)] fn small(x: f32) -> f32 { (x.exp() - 1.0) / x }
                #[fpscan(x in -1..=3, y in 1..=2)] fn root(x: f64, y: f64) -> f64 { x.sqrt() * y }";
    let (_, page) = page("a.rs", text, &["--bounds"]);
    let (root, small) = page.split_once("No correct digit</h2>").unwrap();
    assert!(root.contains("<mark>x.sqrt()</mark>") && small.contains("exp_m1()</ins>"));
    assert!((percent_after(root, "from the ranges: ") - 25.0).abs() < 6.0);
    assert!((percent_after(root, "<code>x</code>: damaged on ") - 25.0).abs() < 2.0);
    assert_eq!(percent_after(root, "<code>y</code>: damaged on "), 100.0);
    assert!(
        small.contains("from the ranges: <b>0 of 400</b>"),
        "{small}"
    );
    assert!(
        percent_after(small, "axes below: ") > 30.0 && small.contains("(0 of 96 after the repair)")
    );
    assert_eq!(page.matches("<circle class=\"witness\"").count(), 3);
    assert!(small.contains("Proved bounds") && small.contains("ulps"));
}

#[test]
fn users_text_stays_text_and_a_browser_asks_for_nothing() {
    let name = "</pre><img src=absent.png><script>document.title='run'</script>`&amp;";
    let text = format!("(FPCore (<b>x) :name \"{name}\" :pre (<= 0 <b>x 1) (/ 1 <b>x))");
    let (project, page) = page("a&b.fpcore", &text, &["--bounds"]);
    assert!(page.contains("&lt;img src=absent.png&gt;") && page.contains("&amp;amp;"));
    assert!(
        !["<img", "<script", "<b>x"]
            .iter()
            .any(|it| page.contains(it))
    );
    let Some(run) = browse(&project, "page.html") else {
        return eprintln!("skipped the browser: chromium is not installed");
    };
    assert!(
        run.stdout.contains("<title>FPScan</title>") && run.stdout.contains("</svg>"),
        "{}",
        run.stderr
    );
    // The page's policy refuses any request, and the browser logs each refusal.
    assert!(!run.stderr.contains("CONSOLE"), "{}", run.stderr);
    let project = project.file(
        "asks.html",
        page.replace("<main>", "<main><img src=absent.png>"),
    );
    assert!(
        browse(&project, "asks.html")
            .unwrap()
            .stderr
            .contains("CONSOLE")
    );
}
