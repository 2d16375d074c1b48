use super::*;
use crate::fpcore;

#[test]
fn hamming() {
    let text = std::fs::read_to_string("/work/shared/fpbench/hamming-ch3.fpcore").unwrap();
    for part in text.split("(FPCore").skip(1) {
        let text = format!("(FPCore{part}");
        let f = fpcore::tests::function(&text);
        let o = Options::default();
        let t = std::time::Instant::now();
        let mut a = crate::analyze(&f, &o);
        let t1 = t.elapsed();
        search(&f, &mut a, &o, &Origin::new(&text, &|t| Some(fpcore::tests::function(t))));
        println!("{} harms {} {:?} {:?} {:?}", f.name, a.harms.len(), t1, t.elapsed() - t1, a.repairs.iter().map(|r| (&r.replacement, r.proved)).collect::<Vec<_>>());
    }
}
