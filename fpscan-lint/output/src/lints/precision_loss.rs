//! Damage that no other lint explains.

use super::Lint;

pub const LINT: Lint = Lint {
    summary: "The result keeps only a few correct digits.",
    title: |at| format!("{} {} lose most of its correct digits", at.code, at.can),
    label: |at| at.outcome(),
    advice: "rearrange the formula so that it does not subtract nearly equal values, or use a wider type",
    page: "
No operation loses every digit, but the result is left with under two fifths of
them. The warning points at the operation that loses most. This lint is only
searched for: set `keep_bits` to get a proof that no sum loses so much.

## Example

```rust
#[fpscan(x in 1e-3..=1)]
fn versine(x: f32) -> f32 {
    1.0 - x.cos()
}
```

## What to do

Use an identity that avoids the subtraction, or a wider type.

```rust
#[fpscan(x in 1e-3..=1)]
fn versine(x: f32) -> f32 {
    let s = (x / 2.0).sin();
    2.0 * s * s
}
```
",
};
