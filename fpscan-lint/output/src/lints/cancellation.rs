//! A difference that leaves only error.

use super::Lint;

pub const LINT: Lint = Lint {
    summary: "Nearly equal values cancel, and only their rounding error is left.",
    title: |at| match at.keep_bits {
        0 => format!("{} {} cancel, leaving only rounding error", at.code, at.can),
        bits => format!(
            "{} {} cancel, leaving no more right bits than `keep_bits = {bits}`",
            at.code, at.can
        ),
    },
    label: |at| at.outcome(),
    advice: "rearrange the formula so that the nearly equal parts cancel on paper, or use a wider type",
    page: "
When two values agree in their leading digits, their difference is made of the
last ones. If either was rounded earlier, those digits are noise. The subtraction
itself is exact: it reveals what an earlier operation lost.

## Example

```rust
#[fpscan(x in 1e8..=1e9)]
fn gap(x: f32) -> f32 {
    (x + 1.0).sqrt() - x.sqrt()
}
```

## What to do

Do the subtraction by algebra: multiply by the conjugate, factor a difference of
squares, move the origin near the data, or use `exp_m1` and `ln_1p`.

```rust
#[fpscan(x in 1e8..=1e9)]
fn gap(x: f32) -> f32 {
    1.0 / ((x + 1.0).sqrt() + x.sqrt())
}
```
",
};
