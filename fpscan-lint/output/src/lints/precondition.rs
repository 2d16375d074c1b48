//! A call that its callee does not allow.

use super::Lint;

pub const LINT: Lint = Lint {
    summary: "A call breaks its callee's ranges, or fails the callee's assertion.",
    title: |at| format!("{} {} break what its callee asks", at.code, at.can),
    label: |_| None,
    advice: "narrow the caller's ranges, or clamp or test the argument before the call",
    page: "
What is proved of a function holds only within its ranges, and its assertions on
floats say what it needs. So both are duties of each caller that has ranges. A
function's own assertions are not: they narrow its inputs.

## Example

```rust
fn root(x: f32) -> f32 {
    debug_assert!(x >= 0.0);
    x.sqrt()
}

#[fpscan(x in -1..=1)]
fn level(x: f32) -> f32 {
    root(x)
}
```

## What to do

Keep the argument within what the callee allows, or narrow the caller's ranges.

```rust
fn root(x: f32) -> f32 {
    debug_assert!(x >= 0.0);
    x.sqrt()
}

#[fpscan(x in -1..=1)]
fn level(x: f32) -> f32 {
    root(x.abs())
}
```
",
};
