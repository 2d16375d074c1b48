//! A result that is further from the exact one than its contract allows.

use super::Lint;

pub const LINT: Lint = Lint {
    summary: "The result's error is over what the attribute allows, or is not proved to be within it.",
    title: |at| match at.check.witness {
        Some(_) => format!("the error can be over {}", at.code),
        None => format!("{} is not proved", at.code),
    },
    label: |_| None,
    advice: "narrow the ranges, allow more error, or use a form that rounds less; `--bounds` shows what can be proved",
    page: "
`max_error`, `max_relative_error` and `max_ulps` say how far each float of the
result may be from the exact result. The warning has an input on which it is
further, or else the best bound that was proved and the worst error that was seen.

## Example

```rust
#[fpscan(x in 0.05..=1, max_ulps = 16)]
fn versine(x: f32) -> f32 {
    1.0 - x.cos()
}
```

## What to do

Use a form that loses less, narrow the ranges, or state the error that
`cargo fpscan --bounds` proves.

```rust
#[fpscan(x in 0.05..=1, max_ulps = 16)]
fn versine(x: f32) -> f32 {
    2.0 * (x / 2.0).sin().powi(2)
}
```
",
};
