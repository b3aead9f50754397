//! Generating one port struct, and what the engine needs of it.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::Index;

use super::{PortList, Side, key, name_type};
use crate::inlined;
use crate::subject::Subject;
use crate::tokens::{local, name};

/// The ports of a list as parallel columns, ready for `quote!` to repeat over.
struct Columns {
    fields: Vec<Ident>,
    variants: Vec<Ident>,
    bags: Vec<TokenStream>,
    keys: Vec<proc_macro2::Literal>,
    numbers: Vec<Index>,
}

impl PortList {
    /// The public struct with its impls.
    pub(crate) fn expand(&self, subject: &Subject) -> TokenStream {
        let columns = Columns {
            fields: self.ports.iter().map(|port| port.ident.clone()).collect(),
            variants: (0..self.ports.len()).map(|number| format_ident!("P{number}")).collect(),
            bags: self.ports.iter().map(|port| port.bag(subject, &quote!(__devs))).collect(),
            keys: self.ports.iter().map(|port| key(&port.ident)).collect(),
            numbers: (0..self.ports.len()).map(Index::from).collect(),
        };
        let definition = self.definition(subject);
        let impls = subject.scope(TokenStream::from_iter([
            self.standard_impls(subject, &columns),
            self.raw_ports(subject, &columns),
            self.lookups(subject, &columns),
            self.saving(subject, &columns).unwrap_or_default(),
        ]));
        quote!(#definition #impls)
    }

    /// The struct's type, with the subject's generic arguments.
    pub(crate) fn ty(&self, subject: &Subject) -> TokenStream {
        let (ident, arguments) = (subject.sibling(self.side.struct_suffix()), subject.arguments());
        quote!(#ident #arguments)
    }

    fn definition(&self, subject: &Subject) -> TokenStream {
        let (vis, krate, model) = (&subject.vis, &subject.krate, subject.ty());
        let private = quote!(#krate::__private);
        let fields = self.ports.iter().map(|port| {
            let (docs, ident, bag) = (&port.docs, &port.ident, port.bag(subject, &private));
            let fallback = format!("The {} `{}`.", self.side.word(), name(ident));
            let fallback = docs.is_empty().then(|| quote!(#[doc = #fallback]));
            quote!(#(#docs)* #fallback pub #ident: #bag,)
        });
        let marker =
            subject.is_generic().then(|| quote!(__model: #private::PhantomData<fn() -> #model>,));
        let allowed = &subject.allowed;
        let doc =
            format!("The {}s of `{}`: one bag for each port.", self.side.word(), subject.name());
        let ident = subject.sibling(self.side.struct_suffix());
        let (parameters, bounds) = (subject.parameters_with_defaults(), subject.bounds());
        quote! {
            #[doc = #doc]
            #(#allowed)*
            #vis struct #ident #parameters #bounds { #(#fields)* #marker }
        }
    }

    fn standard_impls(&self, subject: &Subject, columns: &Columns) -> TokenStream {
        let Columns { fields, bags, .. } = columns;
        let (ty, parameters, bounds) = (self.ty(subject), subject.parameters(), subject.bounds());
        let marker = subject.is_generic().then(|| quote!(__model: __devs::PhantomData));
        let label = name(&subject.sibling(self.side.struct_suffix()));
        let formatter = local("formatter");
        quote! {
            #[automatically_derived]
            impl #parameters __devs::Default for #ty #bounds {
                #[inline(always)]
                fn default() -> Self {
                    Self { #(#fields: __devs::Default::default(),)* #marker }
                }
            }

            // The binder defers the bounds, so a message that is not `Clone` is no error here.
            #[automatically_derived]
            impl #parameters __devs::Clone for #ty #bounds #(for<'__devs> #bags: __devs::Clone,)* {
                fn clone(&self) -> Self {
                    Self { #(#fields: __devs::Clone::clone(&self.#fields),)* #marker }
                }
            }

            #[automatically_derived]
            impl #parameters __devs::fmt::Debug for #ty #bounds {
                fn fmt(&self, #formatter: &mut __devs::fmt::Formatter<'_>) -> __devs::fmt::Result {
                    __devs::debug_ports(self, #label, #formatter)
                }
            }
        }
    }

    /// Pending input is part of a checkpoint.
    fn saving(&self, subject: &Subject, columns: &Columns) -> Option<TokenStream> {
        let Columns { fields, bags, .. } = columns;
        let (ty, parameters, bounds) = (self.ty(subject), subject.parameters(), subject.bounds());
        let bytes = local("bytes");
        let result = quote!(__devs::Result<(), __devs::saving::Error>);
        (self.side == Side::Input).then(|| quote! {
            __devs::if_serde! {
                #[automatically_derived]
                impl #parameters __devs::saving::SavedPorts for #ty #bounds
                    #(for<'__devs> #bags: __devs::saving::Serialize + __devs::saving::DeserializeOwned,)*
                {
                    #[inline]
                    fn save(&self, #bytes: &mut __devs::saving::Vec<__devs::u8>) -> #result {
                        #(__devs::saving::encode(&self.#fields, #bytes)?;)*
                        __devs::Ok(())
                    }

                    #[inline]
                    fn load(&mut self, #bytes: &mut &[__devs::u8]) -> #result {
                        #(self.#fields = __devs::saving::decode(#bytes)?;)*
                        __devs::Ok(())
                    }
                }
            }
        })
    }

    fn raw_ports(&self, subject: &Subject, columns: &Columns) -> TokenStream {
        let Columns { fields, variants, bags, keys, numbers } = columns;
        let (ty, model, arguments) = (self.ty(subject), subject.ty(), subject.arguments());
        let (parameters, bounds) = (subject.parameters(), subject.bounds());
        let names = fields.iter().map(name);
        let indexed = self.ports.iter().map(|port| port.indexed);
        let messages = self.ports.iter().map(|port| subject.without_self(&port.message));
        let [item, value, limit, sink, spare, visitor, number, index, text] =
            ["item", "value", "limit", "sink", "spare", "visitor", "number", "index", "text"]
                .map(local);
        let on_every_bag = [quote!(clear), quote!(assume_empty)].map(|method| {
            quote! {
                #[inline(always)]
                fn #method(&mut self) {
                    #(__devs::RawBag::#method(&mut self.#fields);)*
                }
            }
        });
        let (vis, inlined, is_lone) = (&subject.vis, inlined::attributes(), local("is_lone"));
        let first_alike =
            |port| self.ports.iter().find(|other| other.has_type_of(port)).unwrap_or(port);
        let kin = self.ports.iter().map(|port| key(&first_alike(port).ident));
        let recast = self.recast(columns);
        let unused = quote!(__devs::PhantomData<fn() -> #model>);
        quote! {
            #vis enum __PortValue #parameters #bounds {
                #(#variants(<#bags as __devs::RawBag>::Item),)*
                Never(__devs::Infallible, #unused),
            }

            #vis struct __Spare #parameters (#(__devs::Spill<<#bags as __devs::RawBag>::Item>,)* #unused) #bounds;

            #[automatically_derived]
            impl #parameters __devs::Default for __Spare #arguments #bounds {
                fn default() -> Self {
                    Self(#({ let _ = #keys; __devs::Default::default() },)* __devs::PhantomData)
                }
            }

            #[doc(hidden)]
            #[automatically_derived]
            impl #parameters __devs::RawPorts for #ty #bounds {
                type PortValue = __PortValue #arguments;
                type Spare = __Spare #arguments;

                const PORTS: &'static [__devs::Port] = &[#(__devs::port::<#bags>(#names, #indexed, #kin)),*];

                #recast

                #[inline(always)]
                fn holds_any(&self) -> __devs::bool {
                    false #(|| !self.#fields.is_empty())*
                }

                #[inline(always)]
                fn has_spilled(&mut self) -> __devs::bool {
                    false #(|| __devs::RawBag::has_spilled(&mut self.#fields))*
                }

                #(#on_every_bag)*

                #[inline(always)]
                fn swap_spare(&mut self, #spare: &mut Self::Spare) {
                    #(__devs::RawBag::swap_spill(&mut self.#fields, &mut #spare.#numbers);)*
                }

                #[inline(always)]
                fn deliver<const __KEY: __devs::u64>(
                    &mut self,
                    #value: Self::PortValue,
                    #limit: &__devs::usize,
                    #is_lone: __devs::bool,
                ) -> __devs::Option<__devs::usize> {
                    #(if const { __KEY == #keys } {
                        if let __PortValue::#variants(#item) = #value {
                            return __devs::RawBag::deliver(&mut self.#fields, #item, #limit, #is_lone);
                        }
                    })*
                    __devs::Some(0)
                }

                #[inline(always)]
                fn index<const __KEY: __devs::u64>(#value: &Self::PortValue) -> __devs::Option<__devs::usize> {
                    #(if const { __KEY == #keys } {
                        if let __PortValue::#variants(#item) = #value {
                            return <#bags as __devs::RawBag>::index(#item);
                        }
                    })*
                    __devs::None
                }

                #inlined
                fn drain_into<const __SINGLE: __devs::bool>(&mut self, #sink: &mut impl __devs::Sink<Self::PortValue>) {
                    #(for #item in self.#fields.drain() {
                        __devs::Sink::take::<#keys>(#sink, __PortValue::#variants(#item));
                        if __SINGLE {
                            break;
                        }
                    })*
                }

                #inlined
                fn forward(#value: Self::PortValue, #sink: &mut impl __devs::Sink<Self::PortValue>) {
                    match #value {
                        #(__PortValue::#variants(#item) => {
                            __devs::Sink::take::<#keys>(#sink, __PortValue::#variants(#item));
                        })*
                        __PortValue::Never(#item, _) => match #item {},
                    }
                }

                #[inline]
                fn visit(&self, #visitor: &mut __devs::MessageVisitor<'_>) {
                    use __devs::NotShown as _;
                    #(for (#index, #item) in __devs::RawBag::payloads(&self.#fields) {
                        #visitor(#numbers, #index, __devs::Show(#item).show());
                    })*
                }

                #[inline]
                fn parse(
                    &mut self,
                    #number: __devs::usize,
                    #index: __devs::Option<__devs::usize>,
                    #text: &__devs::str,
                ) -> __devs::Result<(), __devs::String> {
                    use __devs::{NotRead as _, ReadUnit as _};
                    #(if #number == #numbers {
                        return __devs::Read::<#messages>(__devs::PhantomData).read(#text).map(|#item| {
                            __devs::RawBag::items(&mut self.#fields).send(<#bags as __devs::RawBag>::item(#index, #item));
                        });
                    })*
                    __devs::Ok(())
                }
            }
        }
    }

    /// The method that moves a message between outputs of one type, if there are such.
    fn recast(&self, Columns { variants, keys, .. }: &Columns) -> Option<TokenStream> {
        let [item, value] = ["item", "value"].map(local);
        let groups = self.ports.iter().enumerate().filter_map(|(first, port)| {
            let alike: Vec<_> = (0..self.ports.len()).filter(|&other| self.ports[other].has_type_of(port)).collect();
            let (variants, keys): (Vec<_>, Vec<_>) = alike.iter().map(|&at| (&variants[at], &keys[at])).unzip();
            (alike.len() > 1 && alike[0] == first).then(|| quote! {
                if const { false #(|| __TO == #keys)* } {
                    let #item = match #value {
                        #(__PortValue::#variants(#item))|* => #item,
                        _ => return __devs::None,
                    };
                    #(if const { __TO == #keys } { return __devs::Some(__PortValue::#variants(#item)); })*
                    return __devs::None;
                }
            })
        });
        let groups: Vec<_> = groups.collect();
        (self.side == Side::Output && !groups.is_empty()).then(|| quote! {
            #[inline(always)]
            fn recast<const __TO: __devs::u64>(#value: Self::PortValue) -> __devs::Option<Self::PortValue> {
                #(#groups)*
                __devs::None
            }
        })
    }

    /// One `HasPort` impl for each port, by which `coupled!` finds it.
    fn lookups(&self, subject: &Subject, columns: &Columns) -> TokenStream {
        let Columns { fields, variants, bags, keys, .. } = columns;
        let (model, arguments) = (subject.ty(), subject.arguments());
        let (parameters, bounds, side) =
            (subject.parameters(), subject.bounds(), self.side.marker());
        let names =
            fields.iter().zip(keys).map(|(field, key)| name_type(field, &quote!(__devs), key));
        let [item, value] = ["item", "value"].map(local);
        let ports = self.ty(subject);
        quote! {#(
            #[doc(hidden)]
            #[automatically_derived]
            impl #parameters __devs::HasPort<#side, #names, #bags> for #model #bounds {
                #[inline(always)]
                fn seal(#item: <#bags as __devs::RawBag>::Item) -> __PortValue #arguments {
                    __PortValue::#variants(#item)
                }

                #[inline]
                fn bag<'__devs>(#value: &'__devs #ports) -> &'__devs #bags {
                    &#value.#fields
                }

                #[inline(always)]
                fn open(#value: __PortValue #arguments) -> __devs::Option<<#bags as __devs::RawBag>::Item> {
                    if let __PortValue::#variants(#item) = #value { __devs::Some(#item) } else { __devs::None }
                }
            }
        )*}
    }
}
