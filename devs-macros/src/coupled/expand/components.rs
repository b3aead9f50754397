//! Generating what names a component's type: its checks, its `Child` impl, and its ports.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::Index;

use super::{Generator, nth, optional};
use crate::coupled::check::{Terminal, Wire};
use crate::coupled::parse::Field;
use crate::inlined;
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
            let alias = format_ident!("__FieldCheck{number}");
            quote!(#alias)
        } else {
            field.type_tokens(self.subject)
        }
    }

    /// The model's time type, and the aliases of the concrete components.
    pub(super) fn time_and_checks(&self) -> (TokenStream, TokenStream) {
        let (time, expected, standard) = self.time();
        let components = self.network.components.iter().enumerate();
        let aliases = components.filter(|(_, field)| self.is_concrete(field)).map(|(number, field)| {
            let (alias, ty) = (self.field_type(number), field.type_tokens(self.subject));
            let names = [name(&field.ident), text(&field.ty), standard.clone()];
            let facts = quote!(__devs::facts::Facts::<#ty>);
            let arguments = quote!(#facts::TIME, #facts::WELL_FORMED, #expected, [#(#names),*]);
            let check = call_across(extent(&field.ty), quote!(__devs::facts::component), arguments);
            quote!(type #alias = <__devs::facts::Gate<{ #check }> as __devs::facts::Pass<#ty>>::Through;)
        });
        (time, aliases.collect())
    }

    /// The time type, an expression for its tag if that is a constant, and what it is taken from.
    fn time(&self) -> (TokenStream, TokenStream, String) {
        let tag_of = |time: &TokenStream| quote!(__devs::facts::time_tag::<#time>());
        // The field that is surest to answer: one that is coupled is meant to be a model; only a box
        // or a vector can hold this model in turn, which would be a cycle; and a bare parameter,
        // unlike another generic type, cannot be private.
        let distrust = |number: usize, field: &Field| {
            let has = |word| any_ident(field.type_tokens(self.subject), &|ident| ident == word);
            let is_coupled =
                |wire: &Wire<'_>| [wire.from.component, wire.to.component].contains(&Some(number));
            let is_generic = !self.is_concrete(field);
            let is_compound = is_generic && field.type_tokens(self.subject).into_iter().count() > 1;
            (
                has("Box"),
                is_generic,
                !self.network.wires.iter().any(is_coupled),
                is_compound,
                has("Vec"),
            )
        };
        let components = self.network.components.iter().enumerate();
        let others = components.filter(|(_, field)| !self.subject.is_mentioned(&field.ty));
        match (&self.source.time, others.min_by_key(|&(number, field)| distrust(number, field))) {
            (Some(time), _) => {
                let (is_concrete, time) =
                    (!self.subject.is_mentioned_generically(time), quote!(#time));
                let tag = optional(is_concrete.then(|| tag_of(&time)));
                (time, tag, self.subject.name())
            }
            (None, Some((number, field))) if self.is_concrete(field) => {
                let (alias, ty) = (self.field_type(number), field.type_tokens(self.subject));
                let tag = tag_of(&quote!(<__devs::ElementOf<#alias> as __devs::HasPorts>::Time));
                let time = quote!(<__devs::facts::Gate<{ #tag }> as __devs::facts::Tagged>::Time);
                (time, quote!(__devs::facts::Facts::<#ty>::TIME), name(&field.ident))
            }
            (None, Some((_, field))) => {
                let ty = field.type_tokens(self.subject);
                (
                    quote!(<__devs::ElementOf<#ty> as __devs::HasPorts>::Time),
                    quote!(__devs::None),
                    name(&field.ident),
                )
            }
            (None, None) => {
                let time = quote!(::core::primitive::f64);
                let tag = optional(Some(tag_of(&time)));
                (time, tag, self.subject.name())
            }
        }
    }

    /// If a generic field is no model, this fails exactly as its `Child` impl does. The compiler
    /// prints the error once, and skips the later passes over the function, which would add more.
    pub(super) fn repeat_field_error(&self, number: usize) -> Option<TokenStream> {
        let ty = self.field_type(number);
        let is_generic = !self.is_concrete(self.network.components[number]);
        is_generic.then(|| quote!(let _: __devs::PhantomData<<#ty as __devs::Component>::Element>;))
    }

    pub(super) fn child(&self, number: usize) -> TokenStream {
        let subject = self.subject;
        let (parameters, arguments, bounds) =
            (subject.parameters(), subject.arguments(), subject.bounds());
        let (marker, slot, ident) =
            (nth(number), Index::from(number), &self.network.components[number].ident);
        let (ty, routes) = (self.field_type(number), self.routes(Some(number)));
        let (repeat, show) = (self.repeat_field_error(number), self.show(number));
        let [model, outlet, element, sent] = ["model", "outlet", "element", "sent"].map(local);
        let (inlined, influencees) = (inlined::attributes(), self.influencees(Some(number)));
        let (sends_out, codec) = (self.sends_out(Some(number)), self.codec(number));
        quote! {
            #[automatically_derived]
            impl #parameters __devs::Child<#marker> for __Wiring #arguments #bounds {
                const NUMBER: __devs::usize = #number;
                const SENDS_OUT: __devs::bool = #sends_out;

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

                #influencees
                #show
                #codec

                #inlined
                fn route<const __KEY: __devs::u64, __P: __devs::PlaceOf<Self>, __A: __devs::Active<Time = __devs::TimeOf<Self>>>(
                    #outlet: &mut __devs::Outlet<'_, '_, __P, __A>,
                    #element: __devs::usize,
                    #sent: __devs::Sent<Self, #marker>,
                ) -> __devs::Arrivals {
                    #repeat
                    #routes
                }
            }
        }
    }

    /// The method that shows the coupled outputs of a component whose type is known here.
    fn show(&self, number: usize) -> Option<TokenStream> {
        let [out, port, position, message] = ["out", "port", "position", "message"].map(local);
        let (ty, marker) = (self.field_type(number), nth(number));
        let groups = self.wires_by_port(Some(number));
        let sources = groups.iter().map(|wires| wires[0].from.end).filter(|end| end.like.is_none());
        let shown = sources.map(|end| {
            let (name, alias) =
                (name(&end.port), self.checked_port(number, &end.port, Side::Output, false));
            quote! {
                if #port == #name {
                    let #message = #out.get::<__devs::ElementOf<#ty>, #alias, _>(#position)?;
                    return __devs::Show(#message).show();
                }
            }
        });
        self.is_concrete(self.network.components[number]).then(|| {
            quote! {
                #[inline]
                fn show<'__devs>(
                    #out: __devs::Shown<'__devs, Self, #marker>,
                    #port: &__devs::str,
                    #position: __devs::usize,
                ) -> __devs::Option<&'__devs dyn __devs::fmt::Debug> {
                    use __devs::NotShown as _;
                    #(#shown)*
                    __devs::None
                }
            }
        })
    }

    /// The method by which a checkpoint saves the readings of a probe, whose type is known here.
    fn codec(&self, number: usize) -> Option<TokenStream> {
        let is_read = |wires: &Vec<&Wire<'_>>| wires[0].from.end.port == "before_external";
        let is_probed = self.wires_by_port(Some(number)).iter().any(is_read);
        let (marker, codec) = (nth(number), local("codec"));
        (is_probed && self.is_concrete(self.network.components[number])).then(|| {
            let outputs = quote!(<__devs::ElementOf<Self::Field> as __devs::HasPorts>::Outputs);
            quote! {
                __devs::if_serde! {
                    fn codec() -> __devs::Option<__devs::saving::CodecOf<Self, #marker>> {
                        use __devs::saving::NoCodec as _;
                        let #codec = __devs::saving::Codecs::<#outputs>(__devs::PhantomData).codec()?;
                        __devs::Some(__devs::saving::CodecOf(#codec, ()))
                    }
                }
            }
        })
    }

    /// The alias of a port's name, which exists only if the concrete component has that port.
    fn checked_port(&self, number: usize, port: &Ident, side: Side, is_whole: bool) -> Ident {
        let mut aliases = self.port_aliases.borrow_mut();
        let known = aliases.iter().position(|(mention, _)| std::ptr::eq(*mention, port));
        let alias = format_ident!("__PortCheck{}", known.unwrap_or(aliases.len()));
        if known.is_none() {
            let field = self.network.components[number];
            let (ty, side) = (field.type_tokens(self.subject), side as usize);
            let names = [name(&field.ident), name(port)];
            let arguments = quote!(__devs::facts::Facts::<#ty>::PORTS, #side, [#(#names),*]);
            let check = if is_whole { quote!(command) } else { quote!(port) };
            let check = call_across(extent(port), quote!(__devs::facts::#check), arguments);
            let checked_name = name_type(port, &quote!(__devs), quote!({ #check }));
            aliases.push((port, quote!(type #alias = #checked_name;)));
        }
        alias
    }

    /// An expression for the handle of a terminal's port, which fails to compile if there is none.
    pub(super) fn handle(&self, terminal: Terminal<'_>, is_source: bool) -> TokenStream {
        let (port, private) =
            (terminal.end.like.as_ref().unwrap_or(&terminal.end.port), quote!(__devs));
        let side =
            if is_source == terminal.component.is_some() { Side::Output } else { Side::Input };
        let (marker, plain_name) = (side.marker(), name_type(port, &private, key(port)));
        let convert = if is_source { quote!(open) } else { quote!(seal) };
        let Some(number) = terminal.component else {
            let model = self.subject.ty();
            return quote!(__devs::handle(__devs::#convert::<#model, #marker, #plain_name, _>));
        };
        let (field, checked_type) = (self.network.components[number], self.field_type(number));
        let (component, port_name) = (name(&field.ident), name(port));
        let is_whole = !is_source && terminal.may_be_command();
        let owner = if is_whole { "WholeOf" } else { "ElementOf" };
        if self.is_concrete(field) {
            let (alias, owner) =
                (self.checked_port(number, port, side, is_whole), format_ident!("{owner}"));
            return quote!(__devs::handle(__devs::#convert::<__devs::#owner<#checked_type>, #marker, #alias, _>));
        }
        let (word, place) = (side.word(), if is_source { "starts" } else { "ends" });
        let message = format!("`{component}` has no {word} `{port_name}`");
        let label = format!("not an {word} of `{{Self}}`");
        let direction = format!("a coupling {place} at an {word} of a component");
        let hint = "a type parameter has the ports that its `#[interface]` bounds declare";
        let span = port.span();
        let owner = Ident::new(owner, span);
        let (item, port_value) =
            (quote!(B::Item), quote!(__devs::PortValue<<#marker as __devs::Side>::Of<M>>));
        let (from, to) = if is_source {
            (port_value, quote!(__devs::Option<#item>))
        } else {
            (item, port_value)
        };
        let [value, bag] = ["value", "bag"].map(local);
        // The closure keeps the bound out of the handle's type, where each use would check it again.
        quote_spanned! {span=> {
            #[diagnostic::on_unimplemented(message = #message, label = #label, note = #direction, note = #hint)]
            trait HasThisPort<B: __devs::RawBag>: __devs::HasPort<#marker, #plain_name, B> {}

            #[diagnostic::do_not_recommend]
            impl<M: __devs::HasPort<#marker, #plain_name, B>, B: __devs::RawBag> HasThisPort<B> for M {}

            #[inline]
            fn __port<M: HasThisPort<B>, B: __devs::RawBag>(#value: #from, _: &__devs::PhantomData<B>) -> #to {
                __devs::#convert::<M, #marker, #plain_name, B>(#value, __devs::PhantomData)
            }

            __devs::handle(|#value, #bag| {
                __port::<__devs::#owner<#checked_type>, _>(#value, &#bag)
            })
        }}
    }

    /// Statements that fail to compile if the terminal's brackets do not fit its component or port.
    pub(super) fn bracket_checks(
        &self,
        terminal: Terminal<'_>,
        is_source: bool,
        handle: &Ident,
    ) -> TokenStream {
        let Some(number) = terminal.component else { return TokenStream::new() };
        let (end, ty) = (terminal.end, self.field_type(number));
        let located = |span: Span| quote_spanned!(span=> __devs::Same<#ty>);
        let element = if end.element.is_none() {
            let ty = located(end.component.span());
            let is_whole = !is_source && terminal.may_be_command();
            if is_whole {
                quote!(__devs::whole::<#ty>();)
            } else {
                quote!(__devs::single::<#ty>();)
            }
        } else {
            let ty = located(extent(&end.element).0);
            quote!(__devs::collection::<#ty>();)
        };
        let index = (!end.index.is_none()).then(|| {
            let (port, index) = (&end.port, &end.index);
            let place = extent(quote!(#port #index));
            let bag = call_across(place, quote!(__devs::Handle::bag), quote!(#handle));
            let check = call_across(place, quote!(__devs::indexed), bag);
            quote!(#check;)
        });
        quote!(#element #index)
    }
}
