//! `#[atomic]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Data, DeriveInput, Ident};

use crate::arguments::Arguments;
use crate::diagnostics::Errors;
use crate::subject::Subject;
use crate::tokens::{call_across, extent};

pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let arguments = Arguments::parse(arguments, true, &mut errors);
    let generated = match syn::parse2::<DeriveInput>(item.clone()) {
        Ok(DeriveInput { attrs, vis, ident, generics, data: Data::Struct(_) | Data::Enum(_) }) => {
            let subject =
                Subject::new(vis, ident, generics, arguments.krate.clone()).allowing(&attrs);
            if errors.count() == 0 {
                generate(&subject, &arguments, attrs.iter().any(is_doc_hidden))
            } else {
                subject.broken(errors, arguments.time)
            }
        }
        _ => {
            // A struct that does not parse has already been reported by the compiler.
            let is_type = |token: proc_macro2::TokenTree| {
                matches!(token.to_string().as_str(), "struct" | "enum")
            };
            if !item.clone().into_iter().any(is_type) {
                let first = item.clone().into_iter().next();
                errors.at(
                    first,
                    "`#[atomic]` goes on the struct or enum that holds the model's state",
                );
            }
            quote!(#errors)
        }
    };
    quote!(#item #generated)
}

fn is_doc_hidden(attribute: &Attribute) -> bool {
    let word = attribute.parse_args::<Ident>();
    attribute.path().is_ident("doc") && word.is_ok_and(|word| word == "hidden")
}

fn generate(subject: &Subject, arguments: &Arguments, is_hidden: bool) -> TokenStream {
    // The compiler lists other models when a type is none.
    let unlisted = is_hidden.then(|| quote!(#[diagnostic::do_not_recommend]));
    let Arguments { inputs, outputs, random, time, .. } = arguments;
    let (ty, parameters, bounds) = (subject.ty(), subject.parameters(), subject.bounds());
    let (inputs_type, outputs_type) = (inputs.ty(subject), outputs.ty(subject));
    let stream = if *random { quote!(__devs::OwnStream) } else { quote!(()) };
    // A generic model's `impl Atomic` may have bounds of its own. For any other, a missing impl is
    // best reported here, once.
    let leaf = quote!(__devs::AtomicNode<Self, __devs::Plain>);
    let (behaves, node) = if subject.is_generic() {
        (quote!(Self: __devs::Atomic), leaf)
    } else {
        let name = subject.name();
        let arguments = quote!(__devs::facts::Facts::<#ty>::BEHAVES, #name);
        let check =
            call_across(extent(&subject.ident), quote!(__devs::facts::behaviour), arguments);
        (quote!(), quote!(<__devs::facts::Gate<{ #check }> as __devs::facts::Pass<#leaf>>::Through))
    };
    let impls = subject.scope(quote! {
        use __devs::facts::NoModel as _;

        #[automatically_derived]
        #unlisted
        impl #parameters __devs::HasPorts for #ty #bounds {
            type Time = #time;
            type Inputs = #inputs_type;
            type Outputs = #outputs_type;
            type Stream = #stream;

            #[inline]
            fn debug_state(&self) -> __devs::Option<&dyn __devs::fmt::Debug> {
                use __devs::NotShown as _;
                __devs::Show(self).show()
            }
        }

        #[automatically_derived]
        #[diagnostic::do_not_recommend]
        impl #parameters __devs::Model for #ty #bounds #behaves {
            type Node = #node;
        }
    });
    let (inputs, outputs) = (inputs.expand(subject), outputs.expand(subject));
    quote!(#inputs #outputs #impls)
}
