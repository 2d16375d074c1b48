//! What the macro does: it checks one item, and hands it back unchanged but for items that make the
//! compiler print the findings.

use fpscan_attribute::{Attribute, Extent, Mistake, fits_in_macro, misplaced};
use proc_macro2::{Span, TokenStream};
use quote::quote;

use crate::{emit, strip};

/// Expands `#[fpscan(arguments)] item`.
pub fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut found = Findings::default();
    if let Err(mistake) = found.check(arguments, item.clone()) {
        found.errors.extend(emit::mistake(mistake));
    }
    // The item is emitted after an error too, so that one mistake gives one message.
    let (item, errors) = (strip::strip(item), found.errors);
    let item = emit::prepend_to_body(item, found.statements);
    quote!(#errors #item)
}

#[derive(Default)]
pub struct Findings {
    /// To stand before the function.
    pub errors: TokenStream,
    /// To open its body.
    pub statements: TokenStream,
}

impl Findings {
    fn check(&mut self, arguments: TokenStream, item: TokenStream) -> Result<(), Mistake> {
        let mut attribute = Attribute::parse(arguments.clone())?;
        if !fits_in_macro(quote!(#arguments #item)) {
            let cause = "this function is nested too deeply for the macro";
            self.leave_to_command(&attribute, Span::call_site().into(), cause);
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
            Err(_) => return Err(misplaced(Span::call_site().into())),
        };
        attribute.read_all(&function.attrs)?;
        // The compiler tells whether they exist, and counts them as used.
        let names = attribute.names();
        let own = names
            .iter()
            .filter(|it| !fpscan_attribute::may_be_of_std(it));
        self.statements.extend(own.map(emit::mention));
        #[cfg(feature = "analysis")]
        self.analyze(
            &attribute,
            &function.sig.ident,
            quote!(#[fpscan(#arguments)] #item),
        );
        Ok(())
    }

    /// Under `strict` silence is a proof, so a function that is not analysed must say so.
    pub fn leave_to_command(&mut self, attribute: &Attribute, at: Extent, cause: &str) {
        if attribute.settings.strict
            && cfg!(all(feature = "analysis", not(feature = "validate-only")))
        {
            let text = format!("{cause}\nhelp: `cargo fpscan` checks this function");
            self.statements
                .extend(emit::warning(at, "unchecked", &text));
        }
    }
}
