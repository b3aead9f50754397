//! `coupled!`: parse, check, expand.

mod check;
mod expand;
mod names;
mod parse;
mod statements;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::diagnostics::Errors;

pub(crate) fn expand(input: TokenStream) -> TokenStream {
    let mut tokens = input.into_iter();
    let Some(TokenTree::Group(krate)) = tokens.next() else {
        return quote!(::core::compile_error! { "call this macro as `devs_core::coupled!`" });
    };
    let mut errors = Errors::default();
    let source = match parse::source(tokens.collect(), krate.stream(), &mut errors) {
        Ok(source) => source,
        Err(salvage) => return quote!(#errors #salvage),
    };
    let item = &source.item;
    let generated = if source.is_broken {
        source.subject.broken(errors, quote!(::core::primitive::f64))
    } else {
        let network = check::network(&source, &mut errors);
        let generated = expand::model(&source, &network, errors.count() > 0);
        quote!(#errors #generated)
    };
    quote!(#item #generated)
}
