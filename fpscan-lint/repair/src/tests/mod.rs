mod fpcore;
mod identities;

use super::text::{Edit, Patch, apply};

#[test]
fn rounds_of_edits_compose() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let first = "abcdefghijklmnopqrstuvwxyz";
        let (mut current, mut patch) = (first.to_owned(), Patch::default());
        for round in 0..4 {
            let mut cuts: Vec<_> = (0..4).map(|_| random.usize(..=current.len())).collect();
            cuts.sort_unstable();
            let edit = |ends: &[usize]| Edit {
                range: ends[0]..ends[1],
                text: round.to_string().repeat(random.usize(..5)),
            };
            let edits: Vec<_> = cuts.chunks(2).map(edit).collect();
            patch.extend(&current, &edits, round);
            current = apply(&current, &edits).unwrap();
            assert_eq!(
                apply(first, patch.0.iter().map(|it| &it.0)).unwrap(),
                current
            );
        }
    }
}
