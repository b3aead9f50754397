//! Collecting independent mistakes, so that they are reported together.

use std::fmt::Display;

use proc_macro2::TokenStream;
use quote::ToTokens;

#[derive(Default)]
pub(crate) struct Errors(Vec<syn::Error>);

impl Errors {
    pub(crate) fn at(&mut self, tokens: impl ToTokens, message: impl Display) {
        self.0.push(syn::Error::new_spanned(tokens, message));
    }

    /// The value, or `None` with the error recorded.
    pub(crate) fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        // `syn` lists all sixteen tokens with which a type can start.
        let shorten = |error: syn::Error| match error.to_string().contains("`for`, parentheses") {
            true => syn::Error::new(error.span(), "expected a type"),
            false => error,
        };
        result.map_err(|errors| self.0.extend(errors.into_iter().map(shorten))).ok()
    }

    pub(crate) fn count(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn pop(&mut self) -> Option<syn::Error> {
        self.0.pop()
    }
}

impl ToTokens for Errors {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.0.iter().map(syn::Error::to_compile_error));
    }
}

/// The end of a message about an unknown `name`: a guess, or else what there is.
pub(crate) fn suggest(name: &str, known: &[String], plural: &str) -> String {
    let distances = known.iter().map(|other| (strsim::damerau_levenshtein(name, other), other));
    match distances.min_by_key(|(distance, _)| *distance) {
        None => format!("it has no {plural}"),
        Some((distance, similar)) if distance <= name.len().div_ceil(3) => {
            format!("did you mean `{similar}`?")
        }
        Some(_) => format!("its {plural} are `{}`", known.join("`, `")),
    }
}
