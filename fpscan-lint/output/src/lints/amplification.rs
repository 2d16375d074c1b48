//! A function that magnifies its operand's error.

use super::Lint;

pub const LINT: Lint = Lint {
    summary: "A function magnifies a small rounding error until no digit is right.",
    title: |at| {
        let end = match at.keep_bits {
            0 => "no digit is right".into(),
            bits => format!("no more bits are right than `keep_bits = {bits}`"),
        };
        format!(
            "{} {} magnify a rounding error until {end}",
            at.code, at.can
        )
    },
    label: |at| at.outcome(),
    advice: "use a form that takes the small quantity itself, or a wider type",
    page: "
Some functions turn the last digit of their operand into the first of their
result: `ln` and `acos` near 1, `sin` and `cos` of a large angle. The operand looks
fine, and the result is noise.

## Example

```rust
#[fpscan(x in 1e-10..=1)]
fn growth(x: f32) -> f32 {
    (1.0 + x).ln()
}
```

## What to do

Pass the small quantity itself, and keep angles small.

```rust
#[fpscan(x in 1e-10..=1)]
fn growth(x: f32) -> f32 {
    x.ln_1p()
}
```
",
};
