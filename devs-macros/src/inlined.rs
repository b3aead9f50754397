//! `#[inlined]`, which `devs-core` and generated code put on the event loop's functions.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::{Attribute, ImplItem, Item};

/// Forces inlining only in optimized builds. Without optimization, inlining adds every callee's
/// locals to the frames of a recursive model, which then overflows the stack.
pub(crate) fn attributes() -> TokenStream {
    quote! {
        #[cfg_attr(debug_assertions, inline)]
        #[cfg_attr(not(debug_assertions), inline(always))]
    }
}

/// Marks a function, or each function of an `impl`, unless it has an `#[inline]` of its own.
pub(crate) fn expand(item: TokenStream) -> TokenStream {
    let mark = |present: &mut Vec<Attribute>| {
        if !present.iter().any(|attribute| attribute.path().is_ident("inline")) {
            present.extend(Attribute::parse_outer.parse2(attributes()).unwrap_or_default());
        }
    };
    let Ok(mut parsed) = syn::parse2::<Item>(item.clone()) else { return item };
    match &mut parsed {
        Item::Fn(function) => mark(&mut function.attrs),
        Item::Impl(block) => {
            for item in &mut block.items {
                if let ImplItem::Fn(function) = item {
                    mark(&mut function.attrs);
                }
            }
        }
        _ => {}
    }
    parsed.into_token_stream()
}
