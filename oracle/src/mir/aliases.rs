//! The items that have two names, of which MIR writes one and FPScan the other. Most are items that
//! FPScan's library defines as another item. docs/soundness.md names those.

use fpscan_rust::describe::Term;

/// What FPScan calls the item `term`, whose path is what `text` begins with.
pub fn as_in_library(text: &str, mut term: Term) -> Term {
    let is_in = |modules: &[&str]| modules.iter().any(|it| text.starts_with(it));
    match &*term.head {
        // The owning iterator of these lists is that of a `Vec`, which has no capacity.
        "IntoIter" | "Drain" if is_in(&["arrayvec::"]) => term.args.truncate(1),
        "IntoIter" if is_in(&["smallvec::"]) => {
            if let [array] = &*term.args
                && array.head == Term::ARRAY
            {
                term.args = array.args[..1].to_vec();
            }
        }
        "Range" if text.contains("btree_map::") => term.head = "Iter".into(),
        // Here it is rustc that takes the name of a re-export.
        "WeightError" if is_in(&["rand::"]) => term.head = "Error".into(),
        "_mm_load_ps" => term.head = "_mm_loadu_ps".into(),
        "_mm_store_ps" => term.head = "_mm_storeu_ps".into(),
        "_mm_load_ps1" => term.head = "_mm_load1_ps".into(),
        "_mm_set_ps1" => term.head = "_mm_set1_ps".into(),
        // rustc turns the constant operand of such a function into a generic argument.
        name if name.starts_with("_mm_") => term.args.clear(),
        _ if is_in(&["core::ptr::", "std::ptr::"]) => {
            let plain = term.head.trim_end_matches("_volatile");
            term.head = plain.trim_end_matches("_unaligned").into();
        }
        _ => {}
    }
    term
}
