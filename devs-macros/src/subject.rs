//! The user's type that a macro generates code for.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{Attribute, GenericParam, Generics, Visibility};

use crate::diagnostics::Errors;
use crate::tokens::{any_ident, name, replace_self, text};

pub(crate) struct Subject {
    pub(crate) vis: Visibility,
    pub(crate) ident: Ident,
    /// The path of `devs-core`.
    pub(crate) krate: TokenStream,
    generics: Generics,
    /// The type's `#[allow]`s, which hold for what is generated from it too.
    pub(crate) allowed: Vec<Attribute>,
}

impl Subject {
    pub(crate) fn new(
        vis: Visibility,
        ident: Ident,
        generics: Generics,
        krate: TokenStream,
    ) -> Self {
        Self { vis, ident, krate, generics, allowed: Vec::new() }
    }

    pub(crate) fn allowing(self, attributes: &[Attribute]) -> Self {
        let allowed = attributes.iter().filter(|attribute| attribute.path().is_ident("allow"));
        Self { allowed: allowed.cloned().collect(), ..self }
    }

    pub(crate) fn name(&self) -> String {
        name(&self.ident)
    }

    /// `ProcessorInputs` and the like.
    pub(crate) fn sibling(&self, suffix: &str) -> Ident {
        // Located at the user's name, but lints about names leave generated code alone.
        format_ident!("{}{suffix}", self.ident, span = self.ident.span())
    }

    pub(crate) fn is_generic(&self) -> bool {
        !self.generics.params.is_empty()
    }

    /// `Farm<S>`.
    pub(crate) fn ty(&self) -> TokenStream {
        let (ident, arguments) = (&self.ident, self.arguments());
        quote!(#ident #arguments)
    }

    /// `<S>`.
    pub(crate) fn arguments(&self) -> TokenStream {
        self.generics.split_for_impl().1.into_token_stream()
    }

    /// `<S: Bounds>`, without defaults.
    pub(crate) fn parameters(&self) -> TokenStream {
        self.without_self(self.generics.split_for_impl().0)
    }

    /// The parameters with their defaults, for a type that users may name.
    pub(crate) fn parameters_with_defaults(&self) -> TokenStream {
        self.without_self(&self.generics)
    }

    /// The parameters, with more type parameters at the end.
    pub(crate) fn parameters_and(&self, extra: &Ident) -> TokenStream {
        let mut generics = self.generics.clone();
        generics.params.push(GenericParam::Type(extra.clone().into()));
        self.without_self(generics.split_for_impl().0)
    }

    /// A `where` clause to which more predicates can be appended.
    pub(crate) fn bounds(&self) -> TokenStream {
        let predicates = self.generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        self.without_self(quote!(where #(#predicates,)*))
    }

    /// With `Self` spelled out, in a form that is both a type and an expression.
    pub(crate) fn without_self(&self, tokens: impl ToTokens) -> TokenStream {
        replace_self(tokens.into_token_stream(), &|span: Span| {
            let mut ident = self.ident.clone();
            ident.set_span(self.ident.span().located_at(span));
            let arguments = self.generics.split_for_impl().1;
            let turbofish = arguments.as_turbofish();
            quote!(#ident #turbofish)
        })
    }

    /// Whether `tokens` name a generic parameter, and so cannot appear in a constant.
    pub(crate) fn is_mentioned_generically(&self, tokens: impl ToTokens) -> bool {
        any_ident(self.without_self(tokens), &|ident| {
            self.generics.params.iter().any(|parameter| match parameter {
                GenericParam::Lifetime(lifetime) => lifetime.lifetime.ident == *ident,
                GenericParam::Type(ty) => ty.ident == *ident,
                GenericParam::Const(constant) => constant.ident == *ident,
            })
        })
    }

    /// The type parameters of which nothing is required.
    pub(crate) fn unbounded(&self) -> impl Iterator<Item = &Ident> {
        let parameters =
            self.generics.type_params().filter(|parameter| parameter.bounds.is_empty());
        let is_free = |ident: &&Ident| !any_ident(self.bounds(), &|other| other == *ident);
        parameters.map(|parameter| &parameter.ident).filter(is_free)
    }

    /// Whether `tokens` name this very type, and not `other::Name`.
    pub(crate) fn is_mentioned(&self, tokens: impl ToTokens) -> bool {
        let text = text(self.without_self(tokens));
        let mut paths = text.split(|c: char| !(c.is_alphanumeric() || "_:#".contains(c)));
        paths.any(|path| self.ident == path.trim_end_matches(':'))
    }

    /// An anonymous scope for generated items, in which `__devs` is the hidden module.
    pub(crate) fn scope(&self, items: TokenStream) -> TokenStream {
        let (krate, allowed) = (&self.krate, &self.allowed);
        quote! {
            #(#allowed)*
            const _: () = {
                use #krate::__private as __devs;
                #items
            };
        }
    }

    /// Reports `errors`, and makes the type a model whose ports have the compiler's error type.
    /// Code that uses the model then adds no errors of its own.
    pub(crate) fn broken(&self, mut errors: Errors, time: TokenStream) -> TokenStream {
        let last = errors.pop().map(syn::Error::into_compile_error);
        let (vis, ty, parameters, bounds) =
            (&self.vis, self.ty(), self.parameters(), self.bounds());
        let (inputs, outputs) = (self.sibling("Inputs"), self.sibling("Outputs"));
        let krate = &self.krate;
        let private = quote!(#krate::__private);
        let impls = self.scope(quote! {
            impl #parameters __devs::HasPorts for #ty #bounds {
                type Time = #time;
                type Inputs = #inputs;
                type Outputs = #inputs;
                type Stream = #inputs;
                const WELL_FORMED: __devs::bool = <#inputs>::WELL_FORMED;
            }

            impl #parameters __devs::Model for #ty #bounds {
                type Node = #inputs;
            }
        });
        quote! {
            #errors
            #[doc(hidden)]
            #vis type #inputs = <#private::facts::Gate<{ #last }> as #private::facts::Pass<()>>::Through;
            #[doc(hidden)]
            #vis type #outputs = #inputs;
            #impls
        }
    }
}
