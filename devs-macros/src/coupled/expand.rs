//! Generating the wiring of a coupled model. All logic is in `devs-core`.

mod components;
mod routes;

use std::cell::RefCell;
use std::collections::BTreeSet;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{quote, quote_spanned};
use syn::Index;
use syn::spanned::Spanned;

use super::check::{Network, Step, Terminal, Wire};
use super::parse::{Field, Select, Source};
use super::statements::Pick;
use crate::inlined;
use crate::subject::Subject;
use crate::tokens::{local, name};

struct Generator<'a> {
    source: &'a Source,
    subject: &'a Subject,
    network: &'a Network<'a>,
    /// Checks of ports, gathered to the outermost scope, where an error shows the shortest path.
    /// Each is kept with the mention that it checks, so that a mistake there is reported once.
    port_aliases: RefCell<Vec<(*const Ident, TokenStream)>>,
}

/// With `has_errors`, couplings are missing, and so are the uses of their variables.
pub(super) fn model(source: &Source, network: &Network<'_>, has_errors: bool) -> TokenStream {
    let subject = &source.subject;
    let generator = Generator { source, subject, network, port_aliases: RefCell::default() };
    let (ty, arguments) = (subject.ty(), subject.arguments());
    let (parameters, bounds) = (subject.parameters(), subject.bounds());
    let (inputs, outputs) = (source.inputs.ty(subject), source.outputs.ty(subject));
    let (time, checks) = generator.time_and_checks();
    let children: Vec<_> =
        (0..network.components.len()).map(|number| generator.child(number)).collect();
    let numbers = (0..network.components.len()).map(Literal::usize_unsuffixed);
    let (vis, wiring) = (&subject.vis, generator.wiring());
    let port_aliases = generator.port_aliases.take().into_iter().map(|(_, alias)| alias);
    let quiet = has_errors.then(|| quote!(#[allow(unused)]));
    let impls = subject.scope(quote! {
        use __devs::facts::NoModel as _;

        #checks
        #(#port_aliases)*

        #[automatically_derived]
        impl #parameters __devs::HasPorts for #ty #bounds {
            type Time = #time;
            type Inputs = #inputs;
            type Outputs = #outputs;
            type Stream = ();
        }

        #[automatically_derived]
        #[diagnostic::do_not_recommend]
        impl #parameters __devs::Model for #ty #bounds {
            type Node = __devs::CoupledNode<__Wiring #arguments>;
        }

        struct __Nth<const N: __devs::usize>;

        #vis struct __Wiring #parameters (
            #(__devs::Slot<Self, __Nth<#numbers>>,)*
            __devs::PhantomData<fn() -> #ty>,
        ) #bounds;

        #wiring
        #(#children)*
    });
    let (inputs, outputs) = (source.inputs.expand(subject), source.outputs.expand(subject));
    quote!(#inputs #outputs #quiet #impls)
}

fn nth(number: usize) -> TokenStream {
    let number = Literal::usize_unsuffixed(number);
    quote!(__Nth<#number>)
}

fn optional(value: Option<impl quote::ToTokens>) -> TokenStream {
    value.map_or(quote!(__devs::None), |value| quote!(__devs::Some(#value)))
}

/// Applies `walk` to the components `low..high`, of which at least one has an active atomic.
fn search(walk: &Ident, low: usize, high: usize) -> TokenStream {
    match high - low {
        0 => TokenStream::new(),
        1 => {
            let component = nth(low);
            quote!(__devs::Action::child::<#component>(#walk);)
        }
        count => {
            let parts =
                if count <= 4 { (low..=high).collect() } else { vec![low, low + count / 2, high] };
            let guarded = parts.windows(2).map(|part| {
                let (inner, end) = (search(walk, part[0], part[1]), part[1]);
                quote!(if __devs::Walk::is_before::<#end>(#walk) { #inner })
            });
            guarded.collect()
        }
    }
}

impl Generator<'_> {
    fn wiring(&self) -> TokenStream {
        let Self { subject, network, .. } = self;
        let (ty, arguments) = (subject.ty(), subject.arguments());
        let (parameters, bounds) = (subject.parameters(), subject.bounds());
        let (count, tables) = (network.components.len(), network.tables);
        let starts = count + 1;
        let (numbers, components): (Vec<_>, Vec<_>) =
            (0..count).map(|n| (Index::from(n), nth(n))).unzip();
        let names = network.components.iter().map(|field| name(&field.ident));
        let blanks =
            components.iter().map(|component| quote!(__devs::Slot::<Self, #component>::blank()));
        let repeats = (0..count).map(|number| self.repeat_field_error(number));
        let couplings = network.wires.iter().map(coupling_info);
        let [model, plan, component, action, walk, routing, value] =
            ["model", "plan", "component", "action", "walk", "routing", "value"].map(local);
        let (inlined, influencees) = (inlined::attributes(), self.influencees(None));
        let fields = self.fields_in_scope(&quote!(#model), |_| true);
        let script = self.script(&network.script);
        let (select, search, routes) = (self.select(), search(&walk, 0, count), self.routes(None));
        quote! {
            #[automatically_derived]
            impl #parameters __devs::Wiring for __Wiring #arguments #bounds {
                type Model = #ty;
                type Starts = [__devs::u32; #starts];
                type Tables = [__devs::Table; #tables];

                const COMPONENTS: &'static [__devs::ComponentInfo] =
                    &[#(__devs::ComponentInfo::of::<Self, #components>(#names)),*];
                const COUPLINGS: &'static [__devs::CouplingInfo] = &[#(#couplings),*];

                #select

                #[inline]
                fn blank() -> Self {
                    #(#repeats)*
                    Self(#(#blanks,)* __devs::PhantomData)
                }

                #[inline]
                fn plan(#model: &Self::Model, #plan: &mut __devs::Plan) {
                    #fields
                    #script
                }

                fn with(#component: __devs::usize, #action: &mut impl __devs::Action<Self>) {
                    match #component {
                        #(#numbers => __devs::Action::child::<#components>(#action),)*
                        _ => {}
                    }
                }

                #inlined
                fn walk(#walk: &mut impl __devs::Walk<Self>) {
                    #search
                }

                #inlined
                fn find(#walk: &mut impl __devs::Search<Self>) -> __devs::bool {
                    #(if __devs::Search::finds::<#components>(#walk) { return true; })*
                    false
                }

                #influencees

                #inlined
                fn accept<const __KEY: __devs::u64, __A: __devs::Active<Time = __devs::TimeOf<Self>>>(
                    #routing: &mut __devs::Routing<'_, '_, Self, __A>,
                    #value: __devs::PortValue<<Self::Model as __devs::HasPorts>::Inputs>,
                ) -> __devs::Arrivals {
                    #routes
                }
            }
        }
    }

    fn sends_out(&self, component: Option<usize>) -> bool {
        self.network
            .wires
            .iter()
            .any(|wire| (wire.from.component, wire.to.component) == (component, None))
    }

    /// The method that lists what `component`, or the model's own inputs, are coupled to.
    fn influencees(&self, component: Option<usize>) -> TokenStream {
        let targets_of = |source: Option<usize>| -> BTreeSet<_> {
            let wires = self.network.wires.iter().filter(|wire| wire.from.component == source);
            wires.filter_map(|wire| wire.to.component).collect()
        };
        let (direct, action) = (targets_of(component), local("action"));
        let entries = if self.sends_out(component) { targets_of(None) } else { BTreeSet::new() };
        let calls = direct.union(&entries).map(|&target| {
            let method = if direct.contains(&target) { quote!(child) } else { quote!(returned_to) };
            let target = nth(target);
            quote!(__devs::Action::#method::<#target>(#action);)
        });
        let inlined = inlined::attributes();
        quote! {
            #inlined
            fn influencees(#action: &mut impl __devs::Action<Self>) {
                #(#calls)*
            }
        }
    }

    /// Binds the chosen fields by reference, under their own names.
    fn fields_in_scope(
        &self,
        model: &TokenStream,
        is_wanted: impl Fn(&Field) -> bool,
    ) -> TokenStream {
        let idents: Vec<_> =
            self.source.fields.iter().filter(|f| is_wanted(f)).map(|f| &f.ident).collect();
        // Each is used once here, so that none is reported as unused.
        quote!(#(let #idents = &#model.#idents; let _ = #idents;)*)
    }

    fn script(&self, steps: &[Step<'_>]) -> TokenStream {
        let [plan, from] = ["plan", "from"].map(local);
        let step = |step: &Step<'_>| match step {
            Step::Let(binding) => self.subject.without_self(binding),
            Step::Block(head, body) => {
                let (head, body) = (self.subject.without_self(head), self.script(body));
                quote!(#head { #body })
            }
            Step::Links(wires) => {
                let value = |pick: &Pick| {
                    pick.expression().map_or(quote!(0), |index| self.subject.without_self(index))
                };
                let picks = |wire: usize| self.network.wires[wire].picks().map(value);
                let source = wires.first().map(|&wire| {
                    let [from_element, from_index, ..] = picks(wire);
                    quote!(let #from: [__devs::usize; 2] = [#from_element, #from_index];)
                });
                let links = wires.iter().map(|&wire| {
                    let [.., to_element, to_index] = picks(wire);
                    quote!(#plan.link(#wire, #from, [#to_element, #to_index]);)
                });
                quote!(#source #(#links)*)
            }
        };
        steps.iter().map(step).collect()
    }

    fn select(&self) -> TokenStream {
        let priority = &self.network.priority;
        match &self.source.select {
            None => quote!(
                const SELECT: __devs::Select = __devs::Select::Parallel;
            ),
            Some(Select::Priority(_)) => {
                quote!(const SELECT: __devs::Select = __devs::Select::Priority(&[#(#priority),*]);)
            }
            Some(Select::Function(function)) => {
                let [model, imminent] = ["model", "imminent"].map(local);
                let fields = self.fields_in_scope(&quote!(#model), |_| true);
                let (span, function) = (function.span(), self.subject.without_self(function));
                let call = quote_spanned!(span=> __devs::choose(#imminent, #function));
                quote! {
                    const SELECT: __devs::Select = __devs::Select::Function;

                    fn choose(#model: &Self::Model, #imminent: &[__devs::Candidate]) -> __devs::usize {
                        #fields
                        #call
                    }
                }
            }
        }
    }
}

fn coupling_info(wire: &Wire<'_>) -> TokenStream {
    let end_info = |terminal: Terminal<'_>| {
        let (component, port) = (optional(terminal.component), name(&terminal.end.port));
        let like = optional(terminal.end.like.as_ref().map(name));
        let [element, index] =
            [&terminal.end.element, &terminal.end.index].map(|pick| match pick {
                Pick::None | Pick::Every(_) => quote!(__devs::Pick::All),
                Pick::One(..) => quote!(__devs::Pick::Table),
                Pick::Address(_) => quote!(__devs::Pick::Address),
            });
        quote!(__devs::EndInfo { component: #component, port: #port, like: #like, element: #element, index: #index })
    };
    let translation = optional(wire.translation.map(|translation| match translation.is_filter {
        true => quote!(__devs::Translation::Filter),
        false => quote!(__devs::Translation::With),
    }));
    let (text, from, to, table) =
        (wire.text(), end_info(wire.from), end_info(wire.to), optional(wire.table));
    quote!(__devs::CouplingInfo { text: #text, from: #from, to: #to, translation: #translation, table: #table })
}
