//! Floats that are taken apart or built from bits, and integer methods.

// expect: overflow
#[cfg_attr(fpscan, fpscan(x in 1.0..=8.0, e in 0..=1023))]
fn ldexp_far(x: f64, e: i64) -> f64 { x * f64::from_bits(((1023 + e) as u64) << 52) }

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in 1.0..=8.0, e in -60..=60))]
fn ldexp_near(x: f64, e: i64) -> f64 { x * f64::from_bits(((1023 + e) as u64) << 52) }

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(x in 0.25..=64.0))]
fn per_octave(x: f32) -> f32 { 1.0 / (((x.to_bits() >> 23) & 0xff) as i32 - 127) as f32 }

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in 4.0..=64.0))]
fn per_high_octave(x: f32) -> f32 { 1.0 / (((x.to_bits() >> 23) & 0xff) as i32 - 127) as f32 }

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in 1e-3..=1e3))]
fn per_mantissa(x: f32) -> f32 { 1.0 / f32::from_bits(x.to_bits() & 0x007f_ffff | 0x3f80_0000) }

// expect: invalid
#[cfg_attr(fpscan, fpscan(x in 1.0..=9.0))]
fn log_of_negated(x: f64) -> f64 { f64::from_bits(x.to_bits() | 1 << 63).ln() }

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in -9.0..=9.0))]
fn root_of_size(x: f64) -> f64 { f64::from_bits(x.to_bits() & !(1 << 63)).sqrt() }

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in -9.0..=9.0))]
fn root_of_shifted(x: f32) -> f32 { f32::from_bits(x.to_bits() << 1 >> 1).sqrt() }

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in 1.0..=100.0))]
fn per_high_word(x: f64) -> f64 { 1.0 / f64::from_bits(x.to_bits() >> 32 << 32) }

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(x in 1.0..=100.0))]
fn per_low_word(x: f64) -> f64 { 1.0 / (x - f64::from_bits(x.to_bits() & 0xffff_ffff_0000_0000)) }

// expect: quiet
#[cfg_attr(fpscan, fpscan())]
fn per_draw(random: u32) -> f32 { 1.0 / f32::from_bits(0x3f80_0000 | random >> 9) }

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(used in 0..=100))]
fn per_free(used: u8) -> f32 { 1.0 / f32::from(64u8.saturating_sub(used)) }

// expect: quiet
#[cfg_attr(fpscan, fpscan(n in 0..=200))]
fn per_successor(n: u8) -> f32 { 1.0 / n.checked_add(1).map_or(0.0, f32::from) }

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(n in 0..=255))]
fn per_wrapped(n: u8) -> f32 { 1.0 / n.wrapping_add(1) as f32 }

// expect: quiet
#[cfg_attr(fpscan, fpscan(n in -100..=100))]
fn root_of_residue(n: i64) -> f64 { (n.rem_euclid(7) as f64).sqrt() }

// expect: quiet
#[cfg_attr(fpscan, fpscan(n in 1..=1000))]
fn per_block(n: usize) -> f32 { 1.0 / n.div_ceil(16) as f32 + 1.0 / n.next_power_of_two() as f32 }

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(n in 1..=1000))]
fn per_digit(n: u32) -> f32 { 1.0 / n.ilog2() as f32 }

// expect: quiet
#[cfg_attr(fpscan, fpscan(n in 1..=1000))]
fn per_bit(n: u32) -> f32 { 1.0 / (32 - n.leading_zeros()) as f32 }

// expect: quiet
#[cfg_attr(fpscan, fpscan(n in 1..=1000))]
fn per_cube(n: u64) -> f64 { 1.0 / n.pow(3) as f64 }

// expect: quiet
#[cfg_attr(fpscan, fpscan(a in -50..=50, b in -50..=50))]
fn root_of_distance(a: i32, b: i32) -> f32 { ((a - b).abs() as f32).sqrt() + (a.abs_diff(b) as f32).sqrt() }

// expect: quiet
#[cfg_attr(fpscan, fpscan(n in -5..=300))]
fn root_of_byte(n: i32) -> f32 {
    let _byte: u8 = n.try_into().expect("a byte");
    (255.0 - n as f32).sqrt()
}

// expect: quiet
#[cfg_attr(fpscan, fpscan(n in 0..=9))]
fn per_count(n: usize) -> Option<f32> { Some(1.0 / std::num::NonZeroUsize::new(n)?.get() as f32) }

use std::time::Duration;

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(micros in 1..=5000))]
fn per_milli(micros: u64) -> f64 { 1.0 / Duration::from_micros(micros).as_millis() as f64 }

// expect: quiet
#[cfg_attr(fpscan, fpscan(nanos in 0..=5000000000))]
fn rate_of_guarded(nanos: u64) -> f64 {
    let elapsed = Duration::from_nanos(nanos);
    if elapsed.is_zero() { 0.0 } else { 1.0 / elapsed.as_secs_f64() }
}

// expect: quiet
#[cfg_attr(fpscan, fpscan(millis in 0..=5000))]
fn rate_of_clamped(millis: u64) -> f32 { 1.0 / Duration::from_millis(millis).max(Duration::from_millis(1)).as_secs_f32() }

// expect: quiet
#[cfg_attr(fpscan, fpscan(micros in 1..=5000000))]
fn rate_of_positive(micros: u64) -> f64 { 1.0 / Duration::from_micros(micros).as_secs_f64() }

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(secs in 0..=10))]
fn rate_of_remaining(secs: u64) -> f32 { 1.0 / Duration::from_secs(5).saturating_sub(Duration::from_secs(secs)).as_secs_f32() }
