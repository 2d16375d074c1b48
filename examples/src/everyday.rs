//! Functions from games, audio, colour and statistics. Each has a contract that is proved, so `--strict` is
//! silent on them. `cargo fpscan --bounds` suggests such contracts.

use std::f32::consts::PI;

use fpscan_macro::fpscan;

#[derive(Clone, Copy)]
pub struct Vec3 {
    pub x: f32,
    pub y: f32,
    pub z: f32,
}

#[fpscan(a in -100..=100, b in -100..=100, t in 0..=1, max_error = 2.4e-5)]
pub fn lerp(a: f32, b: f32, t: f32) -> f32 {
    a + (b - a) * t
}

#[fpscan(low in 0..=1, high in 2..=10, x in -20..=20, max_error = 6e-7)]
pub fn smoothstep(low: f32, high: f32, x: f32) -> f32 {
    let t = ((x - low) / (high - low)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

#[fpscan(a in -100..=100, b in -100..=100, max_error = 1e-4)]
pub fn distance(a: Vec3, b: Vec3) -> f32 {
    let (x, y, z) = (a.x - b.x, a.y - b.y, a.z - b.z);
    (x * x + y * y + z * z).sqrt()
}

#[fpscan(v in -10..=10, unit(normal), max_error = 1.1e-5)]
pub fn reflect(v: Vec3, normal: Vec3) -> Vec3 {
    let twice = 2.0 * (v.x * normal.x + v.y * normal.y + v.z * normal.z);
    Vec3 {
        x: v.x - twice * normal.x,
        y: v.y - twice * normal.y,
        z: v.z - twice * normal.z,
    }
}

#[fpscan(p in -100..=100, angle in -PI..=PI, max_error = 4e-5)]
pub fn rotate(p: (f32, f32), angle: f32) -> (f32, f32) {
    let (sin, cos) = angle.sin_cos();
    (p.0 * cos - p.1 * sin, p.0 * sin + p.1 * cos)
}

#[fpscan(t in 0..=1, max_ulps = 3, result in 0..=1)]
pub fn ease_in_out_cubic(t: f32) -> f32 {
    if t < 0.5 {
        4.0 * t * t * t
    } else {
        1.0 - (2.0 - 2.0 * t).powi(3) / 2.0
    }
}

#[fpscan(p in -1000..=1000, t in 0..=1, max_error = 4.1e-4)]
pub fn bezier(p: [f32; 4], t: f32) -> f32 {
    let s = 1.0 - t;
    s * s * s * p[0] + 3.0 * s * s * t * p[1] + 3.0 * s * t * t * p[2] + t * t * t * p[3]
}

#[fpscan(db in -120..=24, max_ulps = 14)]
pub fn db_to_gain(db: f32) -> f32 {
    10f32.powf(db / 20.0)
}

#[fpscan(note in 0..=127, max_ulps = 8)]
pub fn note_to_hertz(note: u8) -> f32 {
    440.0 * ((f32::from(note) - 69.0) / 12.0).exp2()
}

#[fpscan(sample in -1..=1, position in -1..=1, max_error = 2.8e-7, result in -1..=1)]
pub fn pan(sample: f32, position: f32) -> (f32, f32) {
    let angle = (position + 1.0) * PI / 4.0;
    (sample * angle.cos(), sample * angle.sin())
}

#[fpscan(x in -10..=10, drive in 1..=20, max_error = 1e-7)]
pub fn soft_clip(x: f32, drive: f32) -> f32 {
    let x = x * drive;
    if x.abs() >= 1.0 {
        (2.0f32 / 3.0).copysign(x)
    } else {
        x - x * x * x / 3.0
    }
}

#[fpscan(self.b in -2..=2, self.a in -2..=2, self.z in -4..=4)]
pub struct Biquad {
    b: [f32; 3],
    a: [f32; 2],
    z: [f32; 2],
}

impl Biquad {
    #[fpscan(x in -1..=1, max_error = 2.7e-6)]
    pub fn output(&self, x: f32) -> (f32, f32) {
        let y = self.b[0] * x + self.z[0];
        (y, self.b[1] * x - self.a[0] * y + self.z[1])
    }
}

#[fpscan(samples in -1..=1, state in -1..=1, max_error = 1e-6, result in -1..=1)]
pub fn smooth(samples: &[f32], mut state: f32) -> f32 {
    for sample in samples {
        state = 0.9 * state + 0.1 * sample;
    }
    state
}

#[fpscan(c in 0..=1, max_ulps = 9)]
pub fn srgb_to_linear(c: f32) -> f32 {
    if c <= 0.04045 {
        c / 12.92
    } else {
        ((c + 0.055) / 1.055).powf(2.4)
    }
}

#[fpscan(rgb in 0..=1, max_ulps = 6, result in 0..=1)]
pub fn luminance(rgb: [f32; 3]) -> f32 {
    0.2126 * rgb[0] + 0.7152 * rgb[1] + 0.0722 * rgb[2]
}

#[fpscan(x in 0..=100, max_ulps = 9, result in 0..=1)]
pub fn tone_map(x: f32) -> f32 {
    (x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)).clamp(0.0, 1.0)
}

#[fpscan(xs in 0..=100, xs.len() in 1..=64, max_ulps = 66)]
pub fn mean(xs: &[f64]) -> f64 {
    xs.iter().sum::<f64>() / xs.len() as f64
}

#[fpscan(x in -10..=10, mean in -1..=1, deviation in 0.5..=4, max_error = 1e-15)]
pub fn normal_density(x: f64, mean: f64, deviation: f64) -> f64 {
    let z = (x - mean) / deviation;
    (-0.5 * z * z).exp() / (deviation * std::f64::consts::TAU.sqrt())
}

#[fpscan(p in 1e-6..=0.999999, max_error = 6.5e-16)]
pub fn entropy(p: f64) -> f64 {
    -p * p.log2() - (1.0 - p) * (1.0 - p).log2()
}

#[fpscan(samples in -1..=1, samples.len() in 1..=128, max_error = 3.92e-6)]
pub fn rms(samples: &[f32]) -> f32 {
    (samples.iter().map(|s| s * s).sum::<f32>() / samples.len() as f32).sqrt()
}
