use std::ops::{Add, Mul, Sub};

use fpscan_macro::fpscan;

#[derive(Clone, Copy)]
pub struct Vec2 {
    pub x: f32,
    pub y: f32,
}

impl Add for Vec2 {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl Sub for Vec2 {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

impl Mul<f32> for Vec2 {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}

impl Vec2 {
    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y
    }

    pub fn length(self) -> f32 {
        self.dot(self).sqrt()
    }

    #[fpscan(self in -10..=10)]
    pub fn normalized(self) -> Self {
        self * (1.0 / self.length())
    }

    #[fpscan(self in 1..=10, other in 1..=10)]
    pub fn angle_to(self, other: Self) -> f32 {
        (self.dot(other) / (self.length() * other.length())).acos()
    }

    #[fpscan(self in 1..=1e30)]
    pub fn far_length(self) -> f32 {
        self.length()
    }

    #[fpscan(self in 1..=2, other in 1..=2)]
    pub fn midpoint(self, other: Self) -> Self {
        (self + other) * 0.5
    }
}

#[fpscan(position in 1..=1e9, step in 1..=2)]
pub fn moved_by(position: Vec2, step: Vec2) -> f32 {
    ((position + step) - position).x
}

#[fpscan(self.mass in 1..=1e9, self.speed in 0..=100)]
pub struct Body {
    pub mass: f32,
    pub speed: f32,
}

impl Body {
    #[fpscan]
    pub fn energy(&self) -> f32 {
        0.5 * self.mass * (1.0 + self.speed * self.speed)
    }

    #[fpscan(load in 1..=2)]
    pub fn gained(&self, load: f32) -> f32 {
        (self.mass + load) - self.mass
    }

    #[fpscan(distance in 1..=10)]
    pub fn time_for(&self, distance: f32) -> f32 {
        distance / self.speed
    }
}
