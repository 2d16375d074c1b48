//! robust's orientation test, as what it promises: a determinant with the right sign. Its own way
//! to that takes thousands of statements, for each of the many calls that geometry code makes.

use crate::Coord;

/// Below this share of the products' sum, the plain determinant's sign cannot be trusted.
const DOUBTFUL: f64 = 3.3306690621773722e-16;

#[unchecked]
pub fn orient2d<T: Into<f64>>(a: Coord<T>, b: Coord<T>, c: Coord<T>) -> f64 {
    let (ax, ay, bx, by): (f64, f64, f64, f64) = (a.x.into(), a.y.into(), b.x.into(), b.y.into());
    let (cx, cy): (f64, f64) = (c.x.into(), c.y.into());
    let (left, right) = ((ax - cx) * (by - cy), (ay - cy) * (bx - cx));
    let plain = left - right;
    if plain.abs() < DOUBTFUL * (left + right).abs() {
        std::intrinsics::exact_cross([ax, cx, by, cy, ay, cy, bx, cx])
    } else {
        plain
    }
}
