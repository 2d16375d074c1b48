//! A survey meets one root cause in every function that calls the one at fault.

use std::collections::HashSet;

use super::Diagnostic;

/// For each diagnostic, whether it only repeats one that is nearer to the cause.
///
/// A cause is an operation that is harmful in its own function, or else the call of that function:
/// `Vec2 - Vec2` is harmless in itself, and may be misused in many places.
pub fn repeats<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Vec<bool> {
    let diagnostics: Vec<_> = diagnostics.into_iter().collect();
    let chain = |at: usize| diagnostics[at].surveyed_through.as_deref();
    let mut order: Vec<_> = (0..diagnostics.len()).collect();
    order.sort_by_key(|at| chain(*at).map(<[_]>::len));
    let (mut is_repeat, mut causes) = (vec![false; diagnostics.len()], HashSet::new());
    for at in order {
        if let (Some(span), Some(calls)) = (diagnostics[at].span, chain(at)) {
            is_repeat[at] =
                causes.contains(&span) || !causes.insert(*calls.last().unwrap_or(&span));
        }
    }
    is_repeat
}
