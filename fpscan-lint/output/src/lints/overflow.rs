//! A result too large for its type.

use super::Lint;

pub const LINT: Lint = Lint {
    summary: "A result is too large for its type, and becomes infinite.",
    title: |at| format!("{} {} overflow to infinity", at.code, at.can),
    label: |at| at.outcome(),
    advice: "scale the values down first, use a form that stays small (`hypot`, logarithms), or narrow the ranges",
    page: "
An `f32` ends near 3.4e38 and an `f64` near 1.8e308. A step on the way can pass
that limit though the final result is ordinary, and the infinity spreads. An
argument without a range takes every finite value, so give it one.

## Example

```rust
#[fpscan(x in 1..=1e30, y in 1..=1e30)]
fn length(x: f32, y: f32) -> f32 {
    (x * x + y * y).sqrt()
}
```

## What to do

Scale before squaring, work with logarithms, or use a function made for the job.

```rust
#[fpscan(x in 1..=1e30, y in 1..=1e30)]
fn length(x: f32, y: f32) -> f32 {
    x.hypot(y)
}
```
",
};
