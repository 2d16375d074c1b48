use fpscan_macro::fpscan;

const E: f32 = 1e30;
const HOTTEST: f32 = 200.0;

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

fn logistic(x: f32) -> f32 {
    1.0 / (1.0 + (-x).exp())
}

#[fpscan(values in 1..=2, values.len() in 0..=4)]
pub fn average(values: &[f32]) -> f32 {
    mean(values)
}

#[fpscan(a in 1e4..=2e4, b in 1e4..=2e4)]
pub fn variance(a: f32, b: f32) -> f32 {
    let middle = mean(&[a, b]);
    mean(&[a * a, b * b]) - middle * middle
}

#[fpscan(x in 0..=30)]
pub fn loss(x: f32) -> f32 {
    -(1.0 - logistic(x)).ln()
}

#[fpscan(x in -5..=5)]
pub fn probability(x: f32) -> f32 {
    logistic(x)
}

#[fpscan(x in 1..=E)]
pub fn energy_squared(x: f32) -> f32 {
    x * x
}

#[fpscan(x in 0..=HOTTEST)]
pub fn weight(x: f32) -> f32 {
    x.exp() / (1.0 + x.exp())
}

#[fpscan(rate in 1e-9..=0.1)]
pub fn growth(rate: f32) -> f32 {
    fn factor(rate: f32) -> f32 {
        rate.exp()
    }
    (factor(rate) - 1.0) / rate
}
