//! From a file's text to its syntax tree, with spans that are byte offsets in that text.

mod editions;

pub use fpscan_attribute::{check_limits, fits_in_macro, is_punct, tokenize};
use fpscan_ir::{Error, FileId, Span};
use proc_macro2::Span as TokenSpan;

/// Parses a file of any edition.
pub fn parse(text: &str, file: FileId) -> Result<syn::File, Error> {
    let locate = |first, last| span(file, first, last);
    let tokens = tokenize(&blank_shebang(text)).map_err(|mistake| mistake.located(locate))?;
    syn::parse2(tokens.clone()).or_else(|error| {
        syn::parse2(editions::modernize(tokens)).map_err(|_| {
            // syn gives no place to an error at the end of the input.
            let end = text.trim_end().len();
            let place = Some(error.span().byte_range()).filter(|range| !range.is_empty());
            Error::at(
                Span::new(file, place.unwrap_or(end..end)),
                error.to_string(),
            )
        })
    })
}

/// The place, in a parsed file, from one token to another.
pub fn span(file: FileId, first: TokenSpan, last: TokenSpan) -> Span {
    // Each range is two searches of the source map, so one that covers both tokens is cheaper.
    let both = first.join(last).map(|both| both.byte_range());
    Span::new(
        file,
        both.unwrap_or_else(|| first.byte_range().start..last.byte_range().end),
    )
}

/// Turns a shebang into as many spaces, where syn would cut it off and shift every offset.
fn blank_shebang(text: &str) -> std::borrow::Cow<'_, str> {
    match text.strip_prefix("#!") {
        Some(rest) if !rest.trim_start().starts_with('[') => {
            let end = text.find('\n').unwrap_or(text.len());
            (" ".repeat(end) + &text[end..]).into()
        }
        _ => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> Error {
        parse(text, FileId(0)).err().expect("an error")
    }

    #[test]
    fn offsets_are_bytes_of_the_text() {
        for start in ["", "#!/bin/é\r\n", "#![no_std]\r\n", "// é\r\n\t"] {
            let text = format!("{start}fn größe() {{}}");
            let tree = parse(&text, FileId(0)).unwrap();
            let [syn::Item::Fn(function)] = &tree.items[..] else {
                panic!("one function in {text}");
            };
            assert_eq!(&text[function.sig.ident.span().byte_range()], "größe");
        }
    }

    #[test]
    fn old_editions_parse() {
        for text in [
            "fn f(async: f32, dyn: f32) -> f32 { let await = try!(g(async)); await + dyn }",
            "fn f<'a, F: Fn(u8)>(a: Box<Fn(u8)>, b: &'a Fn() -> u8, c: &mut (FnMut() + Send)) {}",
            "type Call = Fn(u8) -> u8; fn f(a: &mut FnMut()) { g(Fn(1)) }",
            "trait T { fn f(&self, f32, Map<u8, a::B>) -> Box<dyn T>; }",
            "fn gen(gen: u8) -> Box<T + Send> { match gen { 0...9 => gen, _ => 0 } }",
        ] {
            assert_eq!(parse(text, FileId(0)).err(), None, "{text}");
        }
    }

    #[test]
    fn errors_are_at_their_place() {
        for (text, start) in [("fn f() { 1 + ; }", 13), ("fn f() {", 7), ("fn f()\n", 6)] {
            assert_eq!(refusal(text).span.unwrap().start, start, "{text}");
        }
    }

    #[test]
    fn deep_or_huge_input_is_refused_before_parsing() {
        let chains = ["-", "&mut ", "A<B, ", "x = ", "|a, b| ", "return ", "x + "];
        let mut bodies = chains.map(|link| link.repeat(100_000) + "x").to_vec();
        bodies.push("(".repeat(100_000) + &")".repeat(100_000));
        bodies.extend(["1e999999999".into(), "9".repeat(1_000_000)]);
        let check = move || {
            for body in bodies {
                let message = refusal(&format!("fn f() {{ {body} }}")).message;
                assert!(message.contains("limit"), "{}: {message}", &body[..9]);
            }
            let sum = format!("fn f() {{ {} x }}", "a[0] * -b[0] + ".repeat(10_000));
            assert!(parse(&sum, FileId(0)).is_ok());
        };
        let thread = std::thread::Builder::new().stack_size(256 << 20);
        thread.spawn(check).unwrap().join().unwrap();
    }
}
