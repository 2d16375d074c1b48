//! SSE2, with some of SSE3, SSE4.1 and FMA.

use crate::intrinsics::{
    lane_and, lane_and_not, lane_mask, lane_or, lane_sign, lane_xor, transmute,
};

#[derive(Clone, Copy, Debug)]
#[repr(C, align(16))]
pub struct __m128([f32; 4]);

#[derive(Clone, Copy, Debug)]
#[repr(C, align(16))]
pub struct __m128i([i32; 4]);

lanewise! { __m128 -> __m128:
    _mm_add_ps(a, b) => a + b;
    _mm_sub_ps(a, b) => a - b;
    _mm_mul_ps(a, b) => a * b;
    _mm_div_ps(a, b) => a / b;
    _mm_sqrt_ps(a) => a.sqrt();
    _mm_min_ps(a, b) => if a < b { a } else { b };
    _mm_max_ps(a, b) => if a > b { a } else { b };
    _mm_floor_ps(a) => a.floor();
    _mm_ceil_ps(a) => a.ceil();
    _mm_fmadd_ps(a, b, c) => a.mul_add(b, c);
    _mm_fmsub_ps(a, b, c) => a.mul_add(b, -c);
    _mm_fnmadd_ps(a, b, c) => (-a).mul_add(b, c);
    _mm_fnmsub_ps(a, b, c) => (-a).mul_add(b, -c);
    _mm_and_ps(a, b) => lane_and(a, b);
    _mm_andnot_ps(a, b) => lane_and_not(a, b);
    _mm_or_ps(a, b) => lane_or(a, b);
    _mm_xor_ps(a, b) => lane_xor(a, b);
    _mm_blendv_ps(a, b, mask) => if lane_sign(mask) { b } else { a };
    _mm_cmpeq_ps(a, b) => lane_mask(a == b);
    _mm_cmpneq_ps(a, b) => lane_mask(a != b);
    _mm_cmplt_ps(a, b) => lane_mask(a < b);
    _mm_cmple_ps(a, b) => lane_mask(a <= b);
    _mm_cmpgt_ps(a, b) => lane_mask(a > b);
    _mm_cmpge_ps(a, b) => lane_mask(a >= b);
    _mm_cmpnlt_ps(a, b) => lane_mask(!(a < b));
    _mm_cmpnle_ps(a, b) => lane_mask(!(a <= b));
    _mm_cmpngt_ps(a, b) => lane_mask(!(a > b));
    _mm_cmpnge_ps(a, b) => lane_mask(!(a >= b));
    _mm_cmpord_ps(a, b) => lane_mask(!(a.is_nan() | b.is_nan()));
    _mm_cmpunord_ps(a, b) => lane_mask(a.is_nan() | b.is_nan());
}

lanewise! { __m128i -> __m128i:
    _mm_add_epi32(a, b) => a.wrapping_add(b);
    _mm_sub_epi32(a, b) => a.wrapping_sub(b);
    _mm_mullo_epi32(a, b) => a.wrapping_mul(b);
    _mm_and_si128(a, b) => on_bits(lane_and, a, b);
    _mm_andnot_si128(a, b) => on_bits(lane_and_not, a, b);
    _mm_or_si128(a, b) => on_bits(lane_or, a, b);
    _mm_xor_si128(a, b) => on_bits(lane_xor, a, b);
    _mm_cmpeq_epi32(a, b) => transmute::<f32, i32>(lane_mask(a == b));
    _mm_cmplt_epi32(a, b) => transmute::<f32, i32>(lane_mask(a < b));
    _mm_cmpgt_epi32(a, b) => transmute::<f32, i32>(lane_mask(a > b));
}

lanewise! { __m128 -> __m128i:
    _mm_castps_si128(a) => transmute::<f32, i32>(a);
    _mm_cvttps_epi32(a) => truncated(a);
    _mm_cvtps_epi32(a) => truncated(a.round_ties_even());
}

lanewise! { __m128i -> __m128:
    _mm_castsi128_ps(a) => transmute::<i32, f32>(a);
    _mm_cvtepi32_ps(a) => a as f32;
}

rearranged! { __m128:
    _mm_add_ss(a, b) => [a[0] + b[0], a[1], a[2], a[3]];
    _mm_sub_ss(a, b) => [a[0] - b[0], a[1], a[2], a[3]];
    _mm_mul_ss(a, b) => [a[0] * b[0], a[1], a[2], a[3]];
    _mm_div_ss(a, b) => [a[0] / b[0], a[1], a[2], a[3]];
    _mm_min_ss(a, b) => [if a[0] < b[0] { a[0] } else { b[0] }, a[1], a[2], a[3]];
    _mm_max_ss(a, b) => [if a[0] > b[0] { a[0] } else { b[0] }, a[1], a[2], a[3]];
    _mm_sqrt_ss(a) => [a[0].sqrt(), a[1], a[2], a[3]];
    _mm_move_ss(a, b) => [b[0], a[1], a[2], a[3]];
    _mm_movehl_ps(a, b) => [b[2], b[3], a[2], a[3]];
    _mm_movelh_ps(a, b) => [a[0], a[1], b[0], b[1]];
    _mm_unpacklo_ps(a, b) => [a[0], b[0], a[1], b[1]];
    _mm_unpackhi_ps(a, b) => [a[2], b[2], a[3], b[3]];
    _mm_moveldup_ps(a) => [a[0], a[0], a[2], a[2]];
    _mm_movehdup_ps(a) => [a[1], a[1], a[3], a[3]];
    _mm_hadd_ps(a, b) => [a[0] + a[1], a[2] + a[3], b[0] + b[1], b[2] + b[3]];
    _mm_hsub_ps(a, b) => [a[0] - a[1], a[2] - a[3], b[0] - b[1], b[2] - b[3]];
    _mm_addsub_ps(a, b) => [a[0] - b[0], a[1] + b[1], a[2] - b[2], a[3] + b[3]];
}

/// Integer lanes often hold the bits of floats or masks, which the lane intrinsics keep track of.
fn on_bits(operation: impl Fn(f32, f32) -> f32, a: i32, b: i32) -> i32 {
    transmute(operation(transmute(a), transmute(b)))
}

/// The processor gives `i32::MIN` for whatever does not fit, where `as` would saturate.
#[unchecked]
fn truncated(x: f32) -> i32 {
    if x.abs() < 2147483648.0 {
        x as i32
    } else {
        i32::MIN
    }
}

pub fn _mm_rcp_ps(a: __m128) -> __m128;
pub fn _mm_rsqrt_ps(a: __m128) -> __m128;

pub fn _mm_shuffle_ps(a: __m128, b: __m128, mask: i32) -> __m128 {
    let mask = mask as usize;
    __m128([
        a.0[mask % 4],
        a.0[mask / 4 % 4],
        b.0[mask / 16 % 4],
        b.0[mask / 64 % 4],
    ])
}

pub fn _mm_movemask_ps(a: __m128) -> i32 {
    lane_sign(a.0[0]) as i32
        + 2 * lane_sign(a.0[1]) as i32
        + 4 * lane_sign(a.0[2]) as i32
        + 8 * lane_sign(a.0[3]) as i32
}

pub fn _mm_cvtss_f32(a: __m128) -> f32 {
    a.0[0]
}

pub fn _mm_cvtsi128_si32(a: __m128i) -> i32 {
    a.0[0]
}

pub fn _mm_setzero_ps() -> __m128 {
    __m128([0.0, 0.0, 0.0, 0.0])
}

pub fn _mm_set_ss(x: f32) -> __m128 {
    __m128([x, 0.0, 0.0, 0.0])
}

pub fn _mm_set1_ps(x: f32) -> __m128 {
    __m128([x, x, x, x])
}

pub fn _mm_set_ps(d: f32, c: f32, b: f32, a: f32) -> __m128 {
    __m128([a, b, c, d])
}

pub fn _mm_setr_ps(a: f32, b: f32, c: f32, d: f32) -> __m128 {
    __m128([a, b, c, d])
}

pub fn _mm_setzero_si128() -> __m128i {
    __m128i([0, 0, 0, 0])
}

pub fn _mm_set1_epi32(x: i32) -> __m128i {
    __m128i([x, x, x, x])
}

pub fn _mm_set_epi32(d: i32, c: i32, b: i32, a: i32) -> __m128i {
    __m128i([a, b, c, d])
}

pub fn _mm_setr_epi32(a: i32, b: i32, c: i32, d: i32) -> __m128i {
    __m128i([a, b, c, d])
}

pub fn _mm_load_ss(from: *const f32) -> __m128 {
    _mm_set_ss(*from)
}

pub fn _mm_load1_ps(from: *const f32) -> __m128 {
    _mm_set1_ps(*from)
}

pub fn _mm_loadu_ps(from: *const f32) -> __m128 {
    __m128([*from, *from.add(1), *from.add(2), *from.add(3)])
}

pub fn _mm_store_ss(to: *mut f32, a: __m128) {
    *to = a.0[0]
}

pub fn _mm_storeu_ps(to: *mut f32, a: __m128) {
    *to = a.0[0];
    *to.add(1) = a.0[1];
    *to.add(2) = a.0[2];
    *to.add(3) = a.0[3];
}

pub use self::{
    _mm_load1_ps as _mm_load_ps1, _mm_loadu_ps as _mm_load_ps, _mm_set1_ps as _mm_set_ps1,
    _mm_storeu_ps as _mm_store_ps,
};
