//! Changes to a text.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

/// `text` with edits that are in order and apart; `None` if they are not.
pub fn apply<'a>(text: &str, edits: impl IntoIterator<Item = &'a Edit>) -> Option<String> {
    let (mut result, mut done) = (String::new(), 0);
    for edit in edits {
        result += text.get(done..edit.range.start)?;
        result += &edit.text;
        done = edit.range.end;
    }
    Some(result + text.get(done..)?)
}

/// Successive rounds of edits, kept as edits of the first text. Each has its round's tag.
#[derive(Clone, Default)]
pub struct Patch(pub Vec<(Edit, usize)>);

impl Patch {
    /// Adds edits of `current`, which is the text with this patch applied.
    pub fn extend(&mut self, current: &str, edits: &[Edit], tag: usize) {
        let mut current = current.to_owned();
        for edit in edits.iter().rev() {
            self.add(&current, edit, tag);
            current.replace_range(edit.range.clone(), &edit.text);
        }
    }

    /// An edit that touches earlier ones becomes one with them, under the first one's tag.
    fn add(&mut self, current: &str, edit: &Edit, mut tag: usize) {
        let (mut merged, mut kept) = (edit.range.clone(), Vec::new());
        // How far the current text is ahead of the first: so far, and at each end of `merged`.
        let (mut lead, mut at_start, mut at_end) = (0isize, 0, 0);
        for (old, old_tag) in self.0.drain(..) {
            let start = old.range.start.saturating_add_signed(lead);
            let end = start + old.text.len();
            lead += old.text.len() as isize - old.range.len() as isize;
            if start > edit.range.end {
                kept.push((old, old_tag));
                continue;
            }
            at_end = lead;
            if end < edit.range.start {
                at_start = lead;
                kept.push((old, old_tag));
            } else {
                merged = merged.start.min(start)..merged.end.max(end);
                tag = tag.min(old_tag);
            }
        }
        let (before, after) = (merged.start..edit.range.start, edit.range.end..merged.end);
        let text = [&current[before], &edit.text, &current[after]].concat();
        let start = merged.start.saturating_add_signed(-at_start);
        kept.push((
            Edit {
                range: start..merged.end.saturating_add_signed(-at_end),
                text,
            },
            tag,
        ));
        kept.sort_by_key(|it| it.0.range.start);
        self.0 = kept;
    }
}
