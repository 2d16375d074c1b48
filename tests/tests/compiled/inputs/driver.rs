/// Prints the first false claim about each body.
fn main() {
    let cases: &[fn(F, F, i32) -> F] = &[CASES];
    let bodies = std::fs::read_to_string("bodies").unwrap();
    let mut told = std::collections::HashSet::new();
    for claim in std::fs::read_to_string("claims").unwrap().lines() {
        let words: Vec<&str> = claim.split(' ').collect();
        let float = |index: usize| words[index].parse::<F>().unwrap();
        let index: usize = words[0].parse().unwrap();
        let (x, y, n, claimed) = (float(1), float(2), words[3].parse().unwrap(), float(4));
        let returned = cases[index](x, y, n);
        let is_true = returned.to_bits() == claimed.to_bits() || returned.is_nan() && claimed.is_nan();
        if !is_true && told.insert(index) {
            let body = bodies.lines().nth(index).unwrap();
            println!("{body}\n    x={x:?} y={y:?} n={n} returns {returned:?}, not {claimed:?}");
        }
    }
}
