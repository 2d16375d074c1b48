//! The `#[fpscan]` attribute: floating-point warnings from a plain `cargo check`.

#[cfg(feature = "analysis")]
mod analysis;
mod emit;
mod expand;
mod strip;

use proc_macro::TokenStream;

/// Gives the ranges of a function's inputs, and warns where its arithmetic goes wrong on them.
///
/// ```
/// use fpscan_macro::fpscan;
///
/// #[fpscan(a in -1e3..=1e3, b in -1e3..=1e3, t in 0.0..=1.0)]
/// fn lerp(a: f32, b: f32, t: f32) -> f32 {
///     a + (b - a) * t
/// }
///
/// assert_eq!(lerp(1.0, 3.0, 0.5), 2.0);
/// ```
///
/// | entry | meaning |
/// |---|---|
/// | `x in 1..=2^26`, `x in 0.0..1.0`, `x in -PI..` | A range; `^` is a power. |
/// | `self.mass in …`, `xs[..] in …`, `xs.len() in …` | A field, every element, a length. |
/// | `x in 0.0..=1.0 +- 1e-6` | The input arrives with an error. |
/// | `assume(lo < hi)` | A precondition. |
/// | `p in -1..=1`, `unit(v)` | Each float of a value; a vector of length 1. On a struct too, for `self`. |
/// | `max_error = 1e-6`, `max_relative_error = 1e-6`, `max_ulps = 8` | An accuracy to prove. |
/// | `result in 0..=1`, `ensures(result <= b)` | What to prove of the result. |
/// | `unroll = 8`, `keep_bits = 10`, `tolerance = 1e-6`, `strict` | Options. |
/// | `allow(absorption)`, `warn(…)`, `deny(…)` | Levels, also on a statement inside. |
///
/// The function does what it would do without the attribute. Warnings come as uses of a
/// deprecated macro, since stable Rust lets a macro raise no other. With `default-features = false`
/// it builds several times as fast: the attribute's grammar is checked, and the arithmetic is left to `cargo fpscan`.
#[proc_macro_attribute]
pub fn fpscan(arguments: TokenStream, item: TokenStream) -> TokenStream {
    expand::expand(arguments.into(), item.into()).into()
}
