//! `#[interface]`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::ItemTrait;

use crate::arguments::Arguments;
use crate::diagnostics::Errors;
use crate::ports::{key, name_type};
use crate::subject::Subject;
use crate::tokens::text;

pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let Arguments { inputs, outputs, time, krate, .. } =
        Arguments::parse(arguments, false, &mut errors);
    let Ok(definition) = syn::parse2::<ItemTrait>(item.clone()) else {
        errors.at(
            item.clone().into_iter().next(),
            "`#[interface]` goes on an empty trait: `trait Server {}`",
        );
        return quote!(#item #errors);
    };
    let ItemTrait { attrs, vis, ident, generics, supertraits, items, .. } = definition;
    if let Some(first) = items.first() {
        errors.at(first, "an interface has no items; put them in a trait of their own");
    }
    let subject = Subject::new(vis.clone(), ident.clone(), generics, krate.clone());
    let private = quote!(#krate::__private);
    let mut requirements = vec![quote!(#private::Model<Time = #time>)];
    let mut needs = Vec::new();
    for list in [&inputs, &outputs] {
        let side = Ident::new(list.side.struct_suffix().trim_end_matches('s'), Span::call_site());
        for port in &list.ports {
            let (name, bag) =
                (name_type(&port.ident, &private, key(&port.ident)), port.bag(&subject, &private));
            requirements.push(quote!(#private::HasPort<#private::#side, #name, #bag>));
            needs.push(format!("the {} `{}`", list.side.word(), port.text()));
        }
    }
    requirements.extend(supertraits.iter().map(|bound| quote!(#bound)));
    needs.push(format!("time in `{}`", text(&time).trim_start_matches("::core::primitive::")));

    let message = format!("`{{Self}}` does not have the ports of `{ident}`");
    let label = format!("`{ident}` needs a model with {}", needs.join(", "));
    let doc = format!("Every model with {} implements it.", needs.join(", "));
    let label = label.replace('{', "{{").replace('}', "}}");
    let model = Ident::new("__Model", Span::call_site());
    let (declared, parameters) =
        (subject.parameters_with_defaults(), subject.parameters_and(&model));
    let (ty, bounds) = (subject.ty(), subject.bounds());
    quote! {
        #errors

        #(#attrs)*
        #[doc = ""]
        #[doc = #doc]
        #[diagnostic::on_unimplemented(message = #message, label = #label)]
        #vis trait #ident #declared: #(#requirements)+* #bounds {}

        #[diagnostic::do_not_recommend]
        impl #parameters #ty for #model #bounds #model: #(#requirements)+* {}
    }
}
