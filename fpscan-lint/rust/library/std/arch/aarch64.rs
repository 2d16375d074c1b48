//! NEON, on lanes of 32 bits.

use crate::intrinsics::{lane_and, lane_and_not, lane_mask, lane_or, lane_xor, transmute};

macro_rules! registers {
    ($($name:ident $lanes:ty, $align:tt;)*) => {$(
        #[derive(Clone, Copy, Debug)]
        #[repr(C, align($align))]
        pub struct $name($lanes);
    )*};
}

registers! {
    float32x2_t [f32; 2], 8;
    float32x4_t [f32; 4], 16;
    int32x4_t [i32; 4], 16;
    uint32x4_t [u32; 4], 16;
    uint64x2_t [u64; 2], 16;
}

lanewise! { float32x4_t -> float32x4_t:
    vaddq_f32(a, b) => a + b;
    vsubq_f32(a, b) => a - b;
    vmulq_f32(a, b) => a * b;
    vdivq_f32(a, b) => a / b;
    vnegq_f32(a) => -a;
    vabsq_f32(a) => a.abs();
    vsqrtq_f32(a) => a.sqrt();
    vmlaq_f32(a, b, c) => a + b * c;
    vmlsq_f32(a, b, c) => a - b * c;
    vfmaq_f32(a, b, c) => b.mul_add(c, a);
    vfmsq_f32(a, b, c) => (-b).mul_add(c, a);
    vminnmq_f32(a, b) => a.min(b);
    vmaxnmq_f32(a, b) => a.max(b);
    vminq_f32(a, b) => if a.is_nan() { a } else if b.is_nan() { b } else { a.min(b) };
    vmaxq_f32(a, b) => if a.is_nan() { a } else if b.is_nan() { b } else { a.max(b) };
    vrndq_f32(a) => a.trunc();
    vrndaq_f32(a) => a.round();
    vrndmq_f32(a) => a.floor();
    vrndnq_f32(a) => a.round_ties_even();
    vrndpq_f32(a) => a.ceil();
}

lanewise! { float32x4_t -> uint32x4_t:
    vceqq_f32(a, b) => lane_mask(a == b).to_bits();
    vcltq_f32(a, b) => lane_mask(a < b).to_bits();
    vcleq_f32(a, b) => lane_mask(a <= b).to_bits();
    vcgtq_f32(a, b) => lane_mask(a > b).to_bits();
    vcgeq_f32(a, b) => lane_mask(a >= b).to_bits();
    vreinterpretq_u32_f32(a) => a.to_bits();
}

// Integer lanes often hold the bits of floats or masks, which the lane intrinsics keep track of.
lanewise! { uint32x4_t -> uint32x4_t:
    vandq_u32(a, b) => lane_and(transmute(a), transmute(b)).to_bits();
    vorrq_u32(a, b) => lane_or(transmute(a), transmute(b)).to_bits();
    veorq_u32(a, b) => lane_xor(transmute(a), transmute(b)).to_bits();
    vbicq_u32(a, b) => lane_and_not(transmute(b), transmute(a)).to_bits();
    vmvnq_u32(a) => lane_xor(transmute(a), lane_mask(true)).to_bits();
}

lanewise!(uint32x4_t -> float32x4_t: vreinterpretq_f32_u32(a) => f32::from_bits(a););
lanewise!(float32x4_t -> int32x4_t: vreinterpretq_s32_f32(a) => transmute::<f32, i32>(a););
lanewise!(int32x4_t -> uint32x4_t: vcltq_s32(a, b) => lane_mask(a < b).to_bits(););

rearranged! { float32x4_t:
    vrev64q_f32(a) => [a[1], a[0], a[3], a[2]];
    vtrn1q_f32(a, b) => [a[0], b[0], a[2], b[2]];
    vtrn2q_f32(a, b) => [a[1], b[1], a[3], b[3]];
    vuzp1q_f32(a, b) => [a[0], a[2], b[0], b[2]];
    vuzp2q_f32(a, b) => [a[1], a[3], b[1], b[3]];
    vzip1q_f32(a, b) => [a[0], b[0], a[1], b[1]];
    vzip2q_f32(a, b) => [a[2], b[2], a[3], b[3]];
    vpaddq_f32(a, b) => [a[0] + a[1], a[2] + a[3], b[0] + b[1], b[2] + b[3]];
}

rearranged! { float32x2_t:
    vadd_f32(a, b) => [a[0] + b[0], a[1] + b[1]];
    vsub_f32(a, b) => [a[0] - b[0], a[1] - b[1]];
    vmul_f32(a, b) => [a[0] * b[0], a[1] * b[1]];
}

rearranged! { uint64x2_t:
    vzip1q_u64(a, b) => [a[0], b[0]];
    vzip2q_u64(a, b) => [a[1], b[1]];
}

/// Moving lanes in and out of a register of four.
macro_rules! lane_access {
    (
        $V:ident, $t:ident,
        $splat:ident, $load:ident, $store:ident, $get:ident, $set:ident, $extract:ident
    ) => {
        pub fn $splat(x: $t) -> $V {
            $V([x, x, x, x])
        }
        pub fn $load(from: *const $t) -> $V {
            $V([*from, *from.add(1), *from.add(2), *from.add(3)])
        }
        pub fn $store(to: *mut $t, a: $V) {
            *to = a.0[0];
            *to.add(1) = a.0[1];
            *to.add(2) = a.0[2];
            *to.add(3) = a.0[3];
        }
        pub fn $get(a: $V, lane: i32) -> $t {
            a.0[lane as usize]
        }
        pub fn $set(x: $t, mut a: $V, lane: i32) -> $V {
            a.0[lane as usize] = x;
            a
        }
        pub fn $extract(a: $V, b: $V, first: i32) -> $V {
            let both = [a.0[0], a.0[1], a.0[2], a.0[3], b.0[0], b.0[1], b.0[2]];
            let at = first as usize;
            $V([both[at], both[at + 1], both[at + 2], both[at + 3]])
        }
    };
}

lane_access!(
    float32x4_t,
    f32,
    vdupq_n_f32,
    vld1q_f32,
    vst1q_f32,
    vgetq_lane_f32,
    vsetq_lane_f32,
    vextq_f32
);
lane_access!(
    uint32x4_t,
    u32,
    vdupq_n_u32,
    vld1q_u32,
    vst1q_u32,
    vgetq_lane_u32,
    vsetq_lane_u32,
    vextq_u32
);
lane_access!(
    int32x4_t,
    i32,
    vdupq_n_s32,
    vld1q_s32,
    vst1q_s32,
    vgetq_lane_s32,
    vsetq_lane_s32,
    vextq_s32
);

pub fn vbslq_f32(mask: uint32x4_t, a: float32x4_t, b: float32x4_t) -> float32x4_t {
    let select = |at: usize| {
        let mask = f32::from_bits(mask.0[at]);
        lane_or(lane_and(mask, a.0[at]), lane_and_not(mask, b.0[at]))
    };
    float32x4_t([select(0), select(1), select(2), select(3)])
}

pub fn vaddvq_f32(a: float32x4_t) -> f32 {
    (a.0[0] + a.0[1]) + (a.0[2] + a.0[3])
}

pub fn vminnmvq_f32(a: float32x4_t) -> f32 {
    a.0[0].min(a.0[1]).min(a.0[2].min(a.0[3]))
}

pub fn vmaxnmvq_f32(a: float32x4_t) -> f32 {
    a.0[0].max(a.0[1]).max(a.0[2].max(a.0[3]))
}

pub fn vmulq_n_f32(a: float32x4_t, x: f32) -> float32x4_t {
    vmulq_f32(a, vdupq_n_f32(x))
}

pub fn vmuls_laneq_f32(x: f32, a: float32x4_t, lane: i32) -> f32 {
    x * a.0[lane as usize]
}

pub fn vmul_lane_f32(a: float32x2_t, b: float32x2_t, lane: i32) -> float32x2_t {
    let x = b.0[lane as usize];
    float32x2_t([a.0[0] * x, a.0[1] * x])
}

pub fn vfmaq_lane_f32(a: float32x4_t, b: float32x4_t, c: float32x2_t, lane: i32) -> float32x4_t {
    vfmaq_f32(a, b, vdupq_lane_f32(c, lane))
}

pub fn vld1q_dup_f32(from: *const f32) -> float32x4_t {
    vdupq_n_f32(*from)
}

pub fn vdupq_lane_f32(a: float32x2_t, lane: i32) -> float32x4_t {
    vdupq_n_f32(a.0[lane as usize])
}

pub fn vdupq_laneq_f32(a: float32x4_t, lane: i32) -> float32x4_t {
    vdupq_n_f32(a.0[lane as usize])
}

pub fn vdups_laneq_f32(a: float32x4_t, lane: i32) -> f32 {
    a.0[lane as usize]
}

pub fn vget_lane_f32(a: float32x2_t, lane: i32) -> f32 {
    a.0[lane as usize]
}

pub fn vget_low_f32(a: float32x4_t) -> float32x2_t {
    float32x2_t([a.0[0], a.0[1]])
}

pub fn vget_high_f32(a: float32x4_t) -> float32x2_t {
    float32x2_t([a.0[2], a.0[3]])
}

pub fn vgetq_lane_u64(a: uint64x2_t, lane: i32) -> u64 {
    a.0[lane as usize]
}

pub fn vsetq_lane_u64(x: u64, mut a: uint64x2_t, lane: i32) -> uint64x2_t {
    a.0[lane as usize] = x;
    a
}

pub fn vreinterpretq_u64_f32(a: float32x4_t) -> uint64x2_t {
    transmute(a)
}

pub fn vreinterpretq_f32_u64(a: uint64x2_t) -> float32x4_t {
    transmute(a)
}
