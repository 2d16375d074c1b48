// Décalage: adds an offset and takes it off again.
#[fpscan(x in 1..=2^26, y in 1..=10)]
fn offset(x: f32, y: f32) -> f32 {
    let z = x + y;
    z - x
}
