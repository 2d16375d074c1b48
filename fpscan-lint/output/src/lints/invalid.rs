//! An operation outside its domain.

use super::Lint;

pub const LINT: Lint = Lint {
    summary: "An operation is given a value outside its domain, and gives NaN.",
    title: |at| format!("{} {} give NaN", at.code, at.can),
    label: |at| at.outcome(),
    advice: "clamp or test the operand first, or exclude the case with a range or `assume(…)`",
    page: "
`0.0 / 0.0`, the root or logarithm of a negative number, and `asin` or `acos`
beyond 1 are NaN. Rounding alone can push a value just over the edge. A NaN spreads
to every later result, and is neither less nor greater than anything.

## Example

```rust
#[fpscan(height in -1..=100)]
fn impact(height: f32) -> f32 {
    (19.6 * height).sqrt()
}
```

## What to do

Clamp the operand into the domain, or handle the case.

```rust
#[fpscan(height in -1..=100)]
fn impact(height: f32) -> f32 {
    (19.6 * height.max(0.0)).sqrt()
}
```
",
};
