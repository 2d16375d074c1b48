//! A decision that rounding changes.

use super::Lint;

pub const LINT: Lint = Lint {
    summary: "Rounding changes the outcome of a comparison, a `floor` or a cast.",
    title: |at| format!("{} {} be decided by rounding error", at.code, at.can),
    label: |at| at.outcome(),
    advice: "decide on values that are exact, such as the inputs or integers, or allow a margin",
    page: "
A comparison, a `floor` or a cast to an integer can go one way in floats and the
other in exact arithmetic. That is harmless where both ways give nearly the same
result, and a fault where they do not.

## Example

```rust
#[fpscan(x in 1..=2^26, y in 1..=10)]
fn grows(x: f32, y: f32) -> bool {
    x + y > x
}
```

## What to do

Decide on integers or on the inputs themselves, or compare with a margin.

```rust
#[fpscan(x in 1..=2^26, y in 1..=10)]
fn grows(x: f32, y: f32) -> bool {
    y > 0.0
}
```
",
};
