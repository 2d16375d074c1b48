/// Prints the first false claim about each body.
fn main() {
    std::panic::set_hook(Box::new(|_| {}));
    let cases: &[fn(F, F, i32) -> F] = &[CASES];
    let mut told = std::collections::HashSet::new();
    for claim in std::fs::read_to_string("claims").unwrap().lines() {
        let words: Vec<&str> = claim.split(' ').collect();
        let float = |index: usize| words[index].parse::<F>().ok();
        let index: usize = words[0].parse().unwrap();
        let (x, y, n) = (float(1).unwrap(), float(2).unwrap(), words[3].parse().unwrap());
        // `None` stands for a panic. The text of a float tells its bits, but for those of a NaN.
        let returned = format!("{:?}", std::panic::catch_unwind(|| cases[index](x, y, n)).ok());
        let claimed = format!("{:?}", float(4));
        if returned != claimed && told.insert(index) {
            println!("{index} x={x:?} y={y:?} n={n} gives {returned}, not {claimed}");
        }
    }
}
