use fpscan_macro::fpscan;

pub trait Shape {
    fn area(&self) -> f32;
}

pub struct Circle(pub f32);

impl Shape for Circle {
    #[fpscan(self.0 in 1..=100)]
    fn area(&self) -> f32 {
        std::f32::consts::PI * self.0 * self.0
    }
}

pub enum Edge {
    Sharp,
    Round(f32),
}

fn square(x: f32) -> f32 {
    x * x
}

#[fpscan(radius in 1..=1e8, width in 0.5..=1)]
pub fn ring(radius: f32, width: f32) -> f32 {
    Circle(radius + width).area() - Circle(radius).area()
}

#[fpscan(radius in 1..=1e6, half in 0.01..=1)]
pub fn sagitta(radius: f32, half: f32) -> f32 {
    radius - (square(radius) - square(half)).sqrt()
}

#[fpscan(side in 0..=10, height in 0..=10)]
pub fn leg(side: f32, height: f32) -> f32 {
    (square(side) - square(height)).sqrt()
}

#[fpscan(a in 1..=10, b in 1..=10)]
pub fn diagonal(a: f32, b: f32) -> f32 {
    (square(a) + square(b)).sqrt()
}

#[fpscan(angle in 1e-6..=1)]
pub fn versine_ratio(angle: f32) -> f32 {
    (1.0 - angle.cos()) / square(angle)
}

#[fpscan(size in 0..=1)]
pub fn curvature(size: f32, is_round: bool) -> f32 {
    match if is_round { Edge::Round(size) } else { Edge::Sharp } {
        Edge::Sharp => 0.0,
        Edge::Round(radius) => 1.0 / radius,
    }
}

#[cfg(feature = "absent")]
fn scale(x: f32) -> f32 {
    x
}

#[cfg(not(feature = "absent"))]
fn scale(x: f32) -> f32 {
    x * 1e30
}

#[fpscan(x in 1..=1e10)]
pub fn scaled(x: f32) -> f32 {
    scale(x)
}
