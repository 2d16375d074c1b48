mod fpcore;
mod identities;

use crate::text::without_unused_imports;

#[test]
fn drops_only_the_imports_that_a_rewrite_leaves_unused() {
    let check = |imports: &str, kept: &str| {
        let [old, new] = ["PI * cos(x) * One::one()", "std::f64::consts::PI"]
            .map(|it| format!("{imports}fn f() {{ {it} * E }}\n"));
        assert_eq!(
            without_unused_imports(&old, new),
            format!("{kept}fn f() {{ std::f64::consts::PI * E }}\n")
        );
    };
    check("use std::f32::consts::PI;\n\n", "");
    check("use a::{E, PI};\nuse libm::cos;\n", "use a::E;\n");
    check("use a::{E, PI, TAU};\n", "use a::{E, TAU};\n");
    for kept in [
        "pub use a::PI;\n",
        "use a::One;\n",
        "#[cfg(a)]\nuse a::PI;\n",
        "use a::PI;\nmod child;\n",
    ] {
        check(kept, kept);
    }
}
