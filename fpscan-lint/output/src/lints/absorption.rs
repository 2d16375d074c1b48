//! A term that is lost in a sum.

use fpscan_ir::finding::Side;

use super::Lint;

pub const LINT: Lint = Lint {
    summary: "A term is too small to register in a sum.",
    title: |at| {
        // Two quotations that are both shortened cannot be told apart.
        let term = match (at.sides().0, at.check.absorbed) {
            (term, _) if !term.contains('…') => term,
            (_, Some(Side::Left)) => "the left operand".into(),
            _ => "the right operand".into(),
        };
        format!("{term} {} be lost in {}", at.can, at.code)
    },
    label: |at| {
        let (small, large) = match (at.values()?.0, at.check.absorbed?) {
            ([small, large], Side::Left) | ([large, small], Side::Right) => (small, large),
            _ => return None,
        };
        Some(format!("{small} is below the last digit of {large}"))
    },
    advice: "combine the small terms before they meet the large one, or use a wider type",
    page: "
An `f32` holds about 7 digits and an `f64` about 16. A term below the last digit
of the other operand is rounded away: in `f32`, `16777216.0 + 1.0` is
`16777216.0`. That is mostly harmless. It is a warning when the result needed the
term, as when a running total stops advancing.

## Example

```rust
#[fpscan(n in 0..=100_000_000)]
fn elapsed(n: u32) -> f32 {
    let mut t = 0.0;
    for _ in 0..n {
        t += 0.25;
    }
    t
}
```

## What to do

Count with an integer and multiply, add small terms first, or use a wider type.

```rust
#[fpscan(n in 0..=100_000_000)]
fn elapsed(n: u32) -> f32 {
    n as f32 * 0.25
}
```
",
};
