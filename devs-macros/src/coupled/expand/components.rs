//! Generating what names a component's type: its checks, its `Child` impl, and its ports.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::Index;

use super::{Generator, nth, optional};
use crate::coupled::check::Terminal;
use crate::coupled::parse::Field;
use crate::ports::{Side, key, name_type};
use crate::tokens::{any_ident, call_across, extent, local, name, text};

impl Generator<'_> {
    /// Whether the field's type can appear in a constant, where checks give the best messages.
    fn is_concrete(&self, field: &Field) -> bool {
        !self.subject.is_mentioned_generically(&field.ty)
    }

    /// The component's type: for a concrete one, the alias that exists only if its checks pass.
    fn field_type(&self, number: usize) -> TokenStream {
        let field = self.network.components[number];
        if self.is_concrete(field) {
            let alias = format_ident!("__Field{number}");
            quote!(#alias)
        } else {
            field.type_tokens(self.subject)
        }
    }

    /// The model's time type, and the aliases of the concrete components.
    pub(super) fn time_and_checks(&self) -> (TokenStream, TokenStream) {
        let (time, tag) = self.time();
        let expected = optional(tag.as_ref().map(|_| quote!(__TIME)));
        let components = self.network.components.iter().enumerate();
        let aliases = components.filter(|(_, field)| self.is_concrete(field)).map(|(number, field)| {
            let (alias, ty) = (self.field_type(number), field.type_tokens(self.subject));
            let names = [name(&field.ident), text(&field.ty), self.subject.name()];
            let facts = quote!(__devs::facts::Facts::<#ty>);
            let arguments = quote!(#facts::TIME, #facts::WELL_FORMED, #expected, [#(#names),*]);
            let check = call_across(extent(&field.ty), quote!(__devs::facts::component), arguments);
            quote!(type #alias = <__devs::facts::Gate<{ #check }> as __devs::facts::Pass<#ty>>::Through;)
        });
        let tag = tag.map(|tag| quote!(const __TIME: __devs::u8 = #tag;));
        (time, quote!(#tag #(#aliases)*))
    }

    /// The time type, and its tag if that is a constant.
    fn time(&self) -> (TokenStream, Option<TokenStream>) {
        if let Some(time) = &self.source.time {
            let is_concrete = !self.subject.is_mentioned_generically(time);
            return (
                quote!(#time),
                is_concrete.then(|| quote!(__devs::facts::time_tag::<#time>())),
            );
        }
        // Asking a component that may in turn ask this model would be a cycle.
        let others =
            self.network.components.iter().filter(|field| !self.subject.is_mentioned(&field.ty));
        let is_boxed =
            |field: &Field| any_ident(field.type_tokens(self.subject), &|ident| ident == "Box");
        let (boxed, mut asked): (Vec<&Field>, Vec<&Field>) =
            others.partition(|field| is_boxed(field));
        if asked.is_empty() {
            asked = boxed;
        }
        let concrete: Vec<_> = asked.iter().filter(|field| self.is_concrete(field)).collect();
        match asked.first() {
            Some(field) if concrete.is_empty() => {
                let ty = field.type_tokens(self.subject);
                (quote!(<__devs::ElementOf<#ty> as __devs::HasPorts>::Time), None)
            }
            _ => {
                let types = concrete.iter().take(8).map(|field| field.type_tokens(self.subject));
                let tag =
                    quote!(__devs::facts::first_time(&[#(__devs::facts::Facts::<#types>::TIME),*]));
                (quote!(<__devs::facts::Gate<__TIME> as __devs::facts::Tagged>::Time), Some(tag))
            }
        }
    }

    pub(super) fn child(&self, number: usize) -> TokenStream {
        let subject = self.subject;
        let (parameters, arguments, bounds) =
            (subject.parameters(), subject.arguments(), subject.bounds());
        let (marker, slot, ident) =
            (nth(number), Index::from(number), &self.network.components[number].ident);
        let (ty, routes) = (self.field_type(number), self.routes(Some(number)));
        let [model, hop, element, sent] = ["model", "hop", "element", "sent"].map(local);
        quote! {
            #[automatically_derived]
            impl #parameters __devs::Child<#marker> for __Wiring #arguments #bounds {
                const NUMBER: __devs::usize = #number;

                type Field = #ty;

                #[inline(always)]
                fn field(#model: &Self::Model) -> &Self::Field {
                    &#model.#ident
                }

                #[inline(always)]
                fn field_mut(#model: &mut Self::Model) -> &mut Self::Field {
                    &mut #model.#ident
                }

                #[inline(always)]
                fn slot(&self) -> &__devs::Slot<Self, #marker> {
                    &self.#slot
                }

                #[inline(always)]
                fn slot_mut(&mut self) -> &mut __devs::Slot<Self, #marker> {
                    &mut self.#slot
                }

                #[cfg_attr(not(debug_assertions), inline(always))]
                fn route<const __KEY: __devs::u64, __P: __devs::PlaceOf<Self>, __B: __devs::Bus<Time = __devs::TimeOf<Self>>>(
                    #hop: &mut __devs::Hop<'_, Self, __P, __B>,
                    #element: __devs::usize,
                    #sent: __devs::Sent<Self, #marker>,
                ) -> __devs::Reach {
                    #routes
                }
            }
        }
    }

    /// An expression for the handle of a terminal's port, which fails to compile if there is none.
    pub(super) fn handle(&self, terminal: Terminal<'_>, is_source: bool) -> TokenStream {
        let (port, private) = (&terminal.end.port, quote!(__devs));
        let side =
            if is_source == terminal.component.is_some() { Side::Output } else { Side::Input };
        let (marker, plain_name) = (side.marker(), name_type(port, &private, key(port)));
        let Some(number) = terminal.component else {
            let model = self.subject.ty();
            return quote!(__devs::handle::<#model, #marker, #plain_name, _>());
        };
        let (field, checked_type) = (self.network.components[number], self.field_type(number));
        let (component, port_name) = (name(&field.ident), name(port));
        if self.is_concrete(field) {
            let (ty, side) = (field.type_tokens(self.subject), side as usize);
            let arguments =
                quote!(__devs::facts::Facts::<#ty>::PORTS, #side, [#component, #port_name]);
            let check = call_across(extent(port), quote!(__devs::facts::port), arguments);
            let checked_name = name_type(port, &private, quote!({ #check }));
            return quote!(__devs::handle::<__devs::ElementOf<#checked_type>, #marker, #checked_name, _>());
        }
        let (word, place) = (side.word(), if is_source { "starts" } else { "ends" });
        let message = format!("`{component}` has no {word} `{port_name}`");
        let label = format!("not an {word} of `{{Self}}`");
        let direction = format!("a coupling {place} at an {word} of a component");
        let hint = "a type parameter has the ports that its `#[interface]` bounds declare";
        let span = port.span();
        let model = quote_spanned!(span=> __devs::ElementOf<#checked_type>);
        quote! {{
            #[diagnostic::on_unimplemented(message = #message, label = #label, note = #direction, note = #hint)]
            trait HasThisPort<B: __devs::RawBag>: __devs::HasPort<#marker, #plain_name, B> {}

            #[diagnostic::do_not_recommend]
            impl<M: __devs::HasPort<#marker, #plain_name, B>, B: __devs::RawBag> HasThisPort<B> for M {}

            #[inline(always)]
            fn port<M: HasThisPort<B>, B: __devs::RawBag>() -> impl __devs::Handle<M, #marker, Bag = B> {
                __devs::handle::<M, #marker, #plain_name, B>()
            }

            port::<#model, _>()
        }}
    }

    /// Statements that fail to compile if the terminal's brackets do not fit its component or port.
    pub(super) fn bracket_checks(
        &self,
        terminal: Terminal<'_>,
        handle: &proc_macro2::Ident,
    ) -> TokenStream {
        let Some(number) = terminal.component else { return TokenStream::new() };
        let (end, ty) = (terminal.end, self.field_type(number));
        let located = |span: Span| quote_spanned!(span=> __devs::Same<#ty>);
        let element = if end.element.is_none() {
            let ty = located(end.component.span());
            quote!(__devs::single::<#ty>();)
        } else {
            let ty = located(extent(&end.element).0);
            quote!(__devs::collection::<#ty>();)
        };
        let index = (!end.index.is_none()).then(|| {
            let (port, index) = (&end.port, &end.index);
            let bag = call_across(
                extent(quote!(#port #index)),
                quote!(__devs::Handle::bag),
                quote!(#handle),
            );
            quote!(__devs::indexed(#bag);)
        });
        quote!(#element #index)
    }
}
