//! Removes the imports that only the old formulas of a file used.

use std::ops::Range;

use super::words;

/// `new` without each private import of a constant or a function that `old` used and `new` does not.
///
/// A trait may be used without being named, and a module in another file may take this one's imports with
/// a `*`. Neither is touched.
pub fn without_unused_imports(old: &str, mut new: String) -> String {
    let has_module_file = old
        .lines()
        .any(|it| it.trim_end().ends_with(';') && words(it).any(|it| it.1 == "mod"));
    let is_used = |text: &str, name: &str| {
        let is_own =
            |at: usize| !text[..at].ends_with("::") && !imports(text).any(|it| it.contains(&at));
        words(text).any(|it| it.1 == name && is_own(it.0))
    };
    let is_value = |name: &str| {
        name.chars().all(|c| !c.is_lowercase()) || name.chars().all(|c| !c.is_uppercase())
    };
    let names = imports(old).flat_map(|it| words(&old[it])).map(|it| it.1);
    for name in names.filter(|it| !has_module_file && is_value(it) && is_used(old, it)) {
        let found = imports(&new).find_map(|it| Some((it.clone(), without(&new[it], name)?)));
        if let Some((range, rest)) = found.filter(|_| !is_used(&new, name)) {
            // The blank line after the only import goes with it.
            let is_alone = rest.is_empty()
                && (range.start == 0
                    || new[..range.start].trim_end_matches('\r').ends_with("\n\n"));
            let blank = new[range.end..]
                .split_inclusive('\n')
                .next()
                .filter(|it| is_alone && it.trim().is_empty());
            new.replace_range(range.start..range.end + blank.map_or(0, str::len), &rest);
        }
    }
    new
}

/// The lines that are one whole private `use`, with no attribute.
fn imports(text: &str) -> impl Iterator<Item = Range<usize>> {
    let lines = text
        .split_inclusive('\n')
        .filter(|it| it.trim_start().starts_with("use ") && it.trim_end().ends_with(';'));
    let ranges = lines
        .map(|it| (it.as_ptr().addr() - text.as_ptr().addr(), it.len()))
        .map(|(start, len)| start..start + len);
    ranges.filter(|it| {
        !text[..it.start].trim_end().ends_with(']')
            || text[..it.start]
                .lines()
                .next_back()
                .is_some_and(|it| !it.trim_start().starts_with("#["))
    })
}

/// An import's line without a name that it brings in.
fn without(line: &str, name: &str) -> Option<String> {
    let Some((head, rest)) = line.split_once('{') else {
        return line
            .trim_end()
            .ends_with(&format!("::{name};"))
            .then(String::new);
    };
    let (list, tail) = rest.split_once('}').filter(|it| !it.0.contains('{'))?;
    let mut names = Vec::from_iter(list.split(',').map(str::trim).filter(|it| !it.is_empty()));
    names.remove(names.iter().position(|it| *it == name)?);
    Some(match names[..] {
        [] => String::new(),
        [only] if only != "self" => format!("{head}{only}{tail}"),
        _ => format!("{head}{{{}}}{tail}", names.join(", ")),
    })
}
