//! A result too small for its type.

use super::Lint;

pub const LINT: Lint = Lint {
    summary: "A step is too small for its type, and the digits so lost damage the result.",
    title: |at| match at.values() {
        Some((_, result)) if result.is_zero() => {
            format!("{} {} underflow to zero", at.code, at.can)
        }
        _ => format!("{} {} underflow, and lose its digits", at.code, at.can),
    },
    label: |at| at.outcome(),
    advice: "scale the values up first, use a form that avoids the tiny step (`hypot`, logarithms), or set a `tolerance`",
    page: "
Below about 1e-38 an `f32` has ever fewer digits, and below 1e-45 it is zero; for
an `f64` those are 2e-308 and 5e-324. That is harmless until a root, a division
or a logarithm makes the step large again. This lint is only searched for.

## Example

```rust
#[fpscan(x in -1e4..=1e4, y in -1e4..=1e4)]
fn length(x: f32, y: f32) -> f32 {
    (x * x + y * y).sqrt()
}
```

## What to do

Scale before squaring, work with logarithms, or use a function made for the job.
If so small an error does not matter to you, say so with `tolerance`.

```rust
#[fpscan(x in -1e4..=1e4, y in -1e4..=1e4)]
fn length(x: f32, y: f32) -> f32 {
    x.hypot(y)
}
```
",
};
