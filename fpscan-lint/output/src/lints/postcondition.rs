//! A result that breaks what its function, or its type, promises.

use super::Lint;

pub const LINT: Lint = Lint {
    summary: "The result leaves its stated range or fails an `ensures`, or is not proved to keep them.",
    title: |at| match at.check.witness {
        Some(_) => format!("the result can break {}", at.code),
        None => format!("{} is not proved of the result", at.code),
    },
    label: |_| None,
    advice: "clamp the result, narrow the ranges, or promise less",
    page: "
`result in …` and `ensures(…)` are about the floats that compiled code returns.
What holds in real numbers can fail by one rounding. A function that gives or
changes a struct is also held to that struct's attribute.

## Example

```rust
#[fpscan(a in -100..=0, b in 0..=100, t in 0..=1, tolerance = 1e-4, ensures(result <= b))]
fn between(a: f32, b: f32, t: f32) -> f32 {
    a + (b - a) * t
}
```

## What to do

Clamp the result where callers rely on it, or leave room for rounding in the promise.

```rust
#[fpscan(a in -100..=0, b in 0..=100, t in 0..=1, tolerance = 1e-4, ensures(result <= b))]
fn between(a: f32, b: f32, t: f32) -> f32 {
    (a + (b - a) * t).min(b)
}
```
",
};
