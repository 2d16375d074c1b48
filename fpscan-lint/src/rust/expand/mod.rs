//! What the `#[fpscan]` macro does: it checks one function, and hands it back unchanged but for
//! items that make the compiler print the findings.

mod emit;
mod places;
mod strip;
mod worker;

use fpscan_ir::{Effort, Level, Options};
use fpscan_output::{Diagnostic, diagnose_with};
use proc_macro2::{Span as TokenSpan, TokenStream};
use quote::quote;

use fpscan_attribute::{Attribute, Extent, Mistake, fits_in_macro, misplaced};
use places::Places;
use worker::Worker;

/// Expands `#[fpscan(arguments)] item`. Unless `analyze`, it only validates the attribute.
///
/// This serves `fpscan-macro`, which pins this crate's version; it is no stable interface.
#[doc(hidden)]
pub fn expand(arguments: TokenStream, item: TokenStream, analyze: bool) -> TokenStream {
    let (mut found, mut worker) = (Findings::default(), Worker::lock());
    if let Err(mistake) = found.check(arguments, item.clone(), analyze, &mut worker) {
        found.errors.extend(emit::mistake(mistake));
    }
    // The item is emitted after an error too, so that one mistake gives one message.
    let (item, errors) = (strip::strip(item), found.errors);
    let item = emit::prepend_to_body(item, found.statements);
    quote!(#errors #item)
}

#[derive(Default)]
struct Findings {
    /// To stand before the function.
    errors: TokenStream,
    /// To open its body.
    statements: TokenStream,
}

impl Findings {
    fn check(
        &mut self,
        arguments: TokenStream,
        item: TokenStream,
        analyze: bool,
        worker: &mut Worker,
    ) -> Result<(), Mistake> {
        let mut attribute = Attribute::parse(arguments.clone())?;
        if !fits_in_macro(quote!(#arguments #item)) {
            let cause = "this function is nested too deeply for the macro";
            self.leave_to_command(&attribute, TokenSpan::call_site().into(), cause);
            return Ok(());
        }
        if let Ok(described) = syn::parse2::<syn::ItemStruct>(item.clone()) {
            attribute.read_all(&described.attrs)?;
            return attribute.for_struct().map(drop);
        }
        let function: syn::ImplItemFn = match syn::parse2(item.clone()) {
            Ok(function) => function,
            // The compiler explains a syntax error better.
            Err(_) if strip::has_body(item) => return Ok(()),
            Err(_) => return Err(misplaced(TokenSpan::call_site().into())),
        };
        attribute.read_all(&function.attrs)?;
        let ranges = attribute.ranges.iter_mut();
        let foreign: Vec<_> = ranges.flat_map(|range| range.forget_foreign()).collect();
        // The compiler tells whether they exist, and counts them as used.
        self.statements.extend(foreign.iter().map(emit::mention));

        let places = Places::of(quote!(#[fpscan(#arguments)] #item));
        let Some((lowered, errors)) = worker.lower(places.source()) else {
            let cause = "the macro cannot read this function";
            self.leave_to_command(&attribute, TokenSpan::call_site().into(), cause);
            return Ok(());
        };
        let diagnostics = if !errors.is_empty() || !analyze {
            errors.into_iter().map(Diagnostic::from).collect()
        } else if let Some(name) = foreign.first().and_then(|path| path.segments.last()) {
            let cause = format!("the macro cannot see the value of `{}`", name.ident);
            self.leave_to_command(&attribute, name.ident.span().into(), &cause);
            Vec::new()
        } else {
            let mut options = Options::default();
            options.effort = Effort::Quick;
            let analysis = crate::analyze(&lowered, &options);
            diagnose_with(&lowered, &analysis, false, &|span| places.text(span))
        };
        for diagnostic in diagnostics {
            self.report(&diagnostic, places.extent(diagnostic.span));
        }
        Ok(())
    }

    fn report(&mut self, diagnostic: &Diagnostic, at: Extent) {
        let name = diagnostic.kind.map_or("unchecked", |kind| kind.name());
        match diagnostic.level {
            Level::Error => self.errors.extend(emit::error(at, &diagnostic.text())),
            Level::Warning => (self.statements).extend(emit::warning(at, name, &diagnostic.text())),
            _ => {}
        }
    }

    /// Under `strict` silence is a proof, so a function that is not analysed must say so.
    fn leave_to_command(&mut self, attribute: &Attribute, at: Extent, cause: &str) {
        if attribute.settings.strict {
            let text = format!("{cause}\nhelp: `cargo fpscan` checks this function");
            self.statements
                .extend(emit::warning(at, "unchecked", &text));
        }
    }
}
