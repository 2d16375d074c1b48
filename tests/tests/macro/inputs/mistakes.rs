use fpscan_macro::fpscan;

#[fpscan(sped in 0.0..=1.0)]
pub fn misspelt_argument(speed: f32) -> f32 {
    speed
}

#[fpscan(speed in 2.0..=1.0)]
pub fn empty_range(speed: f32) -> f32 {
    speed
}

#[fpscan(speed in 0.0..="fast")]
pub fn bad_bound(speed: f32) -> f32 {
    speed
}

#[fpscan(speed in 0.0..=1e999999999)]
pub fn huge_bound(speed: f32) -> f32 {
    speed
}

#[fpscan(unrol = 3)]
pub fn misspelt_option(speed: f32) -> f32 {
    speed
}

#[fpscan(allow(absorbtion))]
pub fn misspelt_kind(speed: f32) -> f32 {
    speed
}

#[fpscan]
pub fn option_on_a_statement(speed: f32) -> f32 {
    #[fpscan(unroll = 3)]
    let twice = speed * 2.0;
    twice
}

#[fpscan(speed in 0.0..=1.0)]
pub enum NotAFunction {
    Only,
}

pub fn every_item_is_still_there() -> (f32, NotAFunction) {
    (misspelt_argument(bad_bound(1.0)), NotAFunction::Only)
}
