use fpscan_ir::{Format, Input, IntType, Path, Place, Type, Var};

use super::*;

const F32: Type = Type::Float(Format::BINARY32);

fn input(text: &str, ty: Type) -> Result<Input, Mistake> {
    let mut input = Input::new(Path::default(), Place::Var(Var(0)));
    for range in Attribute::from_text(text)?.ranges {
        let mut resolve = |path: &syn::Path| path.is_ident("LIMIT").then(|| 7.0.into());
        range.apply(&mut input, ty, &mut resolve)?;
        input.path = Path::new(range.path);
    }
    Ok(input)
}

#[test]
fn bounds_are_mathematics_rounded_as_literals() {
    use std::f32::consts::PI;
    for (range, low, high) in [
        ("-2^26..=2^26-4", -67_108_864.0, 67_108_860.0),
        ("3*2^-10..=2^3^2", 3.0 / 1024.0, 512.0),
        ("8-2-1..=(1+2)*8/2/2", 5.0, 6.0),
        ("0.1..1.0", 0.1, 1f32.next_down()),
        ("-PI..=std::f32::consts::PI", -PI, PI),
        ("1_0f64..", 10.0, f32::MAX),
        ("-f32::INFINITY..=0x10", f32::MIN, 16.0),
        ("f32::EPSILON..=LIMIT as f32 / 2", f32::EPSILON, 3.5),
    ] {
        let input = input(&format!("x in {range}"), F32).unwrap();
        let expected = (f64::from(low), f64::from(high));
        assert_eq!(input.floats(Format::BINARY32), expected, "{range}");
    }
    let count = input("n in 1..u8::MAX", Type::Int(IntType::USIZE)).unwrap();
    assert_eq!(count.integers(IntType::USIZE), (1, 254));
    assert_eq!(input("x in 0..=1 +- 1e-6", F32).unwrap().error, 1e-6);
}

#[test]
fn paths_are_named_as_inputs_are() {
    for path in ["self.mass", "p.0.1", "xs[..].x", "xs.len()", "m[2][..]"] {
        assert_eq!(
            input(&format!("{path} in 0..1"), F32).unwrap().path.root,
            path
        );
    }
}

#[test]
fn attributes_are_found_under_a_path_or_cfg_attr() {
    let function: syn::ItemFn = syn::parse_quote! {
        #[fpscan_macro::fpscan(unroll = 3, assume(a < b, b < c))]
        #[cfg_attr(fpscan, inline, fpscan(strict, deny(overflow)))]
        fn f() {}
    };
    let attribute = Attribute::of(&function.attrs).unwrap().unwrap();
    assert_eq!(attribute.assumptions.len(), 2);
    assert_eq!(attribute.settings.unroll, Some(3));
    assert_eq!(attribute.settings.levels, [(Kind::Overflow, Level::Error)]);
    assert!(attribute.settings.strict);
    assert!(Attribute::levels(&function.attrs).is_err());
}

#[test]
fn mistakes_are_at_their_tokens() {
    for (text, place, part) in [
        ("unrol = 3", "unrol", "did you mean `unroll`?"),
        ("allow(absorbtion)", "absorbtion", "`absorption`?"),
        ("x in 2..=1", "2..=1", "is empty"),
        ("x in 1..1", "1..1", "write `..=`"),
        ("x in 0..=1e39", "1e39", "too large"),
        ("x in 0..=9^9^9", "9^9^9", "too large"),
        ("x in 0..=1/0", "1/0", "divides by zero"),
        ("x in 0..=\"1\"", "\"1\"", "expected a number"),
        ("x in 0..=f32::MAXX", "f32::MAXX", "`MAX`?"),
        ("x in 0..=f32::NAN", "f32::NAN", "NaN"),
        ("x in 0..1, x in 0..2", "x", "already"),
        ("x = 0..1", "x = 0..1", "`x in …`"),
        ("x in 0..1 +- -1", "-1", "zero or more"),
        ("keep_bits = 1.5", "1.5", "whole number"),
        ("assume(x < 2^3)", "^", "only in a range"),
    ] {
        let Mistake { at, message, help } = input(text, F32).unwrap_err();
        let said = format!("{message} {}", help.unwrap_or_default());
        assert!(said.contains(part), "{text}: {said}");
        assert_eq!(&text[at.0.byte_range().start..at.1.byte_range().end], place);
    }
}

#[test]
fn mangled_attributes_give_a_range_with_values_or_a_mistake() {
    let whole =
        "self.xs[..] in -2^26..=3*(PI-1)/LIMIT +- 1e-6, assume(a < b), unroll = 8, deny(invalid)";
    let pieces = [
        "..", "=", "^", "-", ",", "()", " in ", "é", "9999", "e", "::", "'", "0",
    ];
    let (mut rng, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..5_000 {
        let mut text: Vec<char> = whole.chars().collect();
        for _ in 0..rng.usize(1..4) {
            let start = rng.usize(..text.len());
            let end = text.len().min(start + rng.usize(..4));
            text.splice(start..end, pieces[rng.usize(..pieces.len())].chars());
        }
        let text = String::from_iter(text);
        match input(&text, F32) {
            Ok(input) => {
                let (low, high) = input.floats(Format::BINARY32);
                assert!(low <= high, "{text}");
                accepted += 1;
            }
            Err(mistake) => assert!(text.get(mistake.at.0.byte_range()).is_some(), "{text}"),
        }
    }
    assert!(accepted > 100, "{accepted}");
}
