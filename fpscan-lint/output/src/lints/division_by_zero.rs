//! An operation at its pole.

use super::Lint;

pub const LINT: Lint = Lint {
    summary: "A division by zero, or the logarithm of zero, gives an infinity.",
    title: |at| match at.values() {
        Some(([_, _], _)) => format!("{} {} divide by zero", at.code, at.can),
        _ => format!("{} {} be infinite, like `1 / 0` or `ln 0`", at.code, at.can),
    },
    label: |at| at.outcome(),
    advice: "handle the zero case first, or exclude it with a range or `assume(…)` if callers never pass it",
    page: "
Floats do not panic at `1.0 / 0.0` or `0f32.ln()`: they give an infinity. The zero
may be an input, or a small value that was rounded to zero on the way.

## Example

```rust
#[fpscan(distance in 1..=100, time in 0..=60)]
fn speed(distance: f32, time: f32) -> f32 {
    distance / time
}
```

## What to do

Handle the case, or state the range that callers really keep to.

```rust
#[fpscan(distance in 1..=100, time in 0.001..=60)]
fn speed(distance: f32, time: f32) -> f32 {
    distance / time
}
```
",
};
