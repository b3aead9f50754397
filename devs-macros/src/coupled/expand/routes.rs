//! Generating the code that moves a message along its couplings.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{Generator, nth};
use crate::coupled::check::Wire;
use crate::coupled::statements::Pick;
use crate::ports::key;
use crate::tokens::{call_across, extent, local, name};

/// An expression for the inside of the coupled model, in the method that holds the wire.
fn routing(wire: &Wire<'_>) -> TokenStream {
    let [routing, outlet] = ["routing", "outlet"].map(local);
    if wire.from.component.is_some() { quote!(#outlet.inside::<Self>()) } else { quote!(#routing) }
}

impl Generator<'_> {
    /// The body that routes a message from `component`, or from the model's own inputs.
    pub(super) fn routes(&self, component: Option<usize>) -> TokenStream {
        let by_port = self.wires_by_port(component);
        let ports = by_port.iter().map(|wires| self.port_routes(wires));
        quote!(#(#ports)* __devs::Arrivals::NO_ROUTE)
    }

    pub(super) fn wires_by_port(&self, component: Option<usize>) -> Vec<Vec<&Wire<'_>>> {
        let mut by_port: Vec<Vec<&Wire<'_>>> = Vec::new();
        for wire in self.network.wires.iter().filter(|wire| wire.from.component == component) {
            let port = name(&wire.from.end.port);
            match by_port.iter_mut().find(|wires| name(&wires[0].from.end.port) == port) {
                Some(wires) => wires.push(wire),
                None => by_port.push(vec![wire]),
            }
        }
        by_port
    }

    fn port_routes(&self, wires: &[&Wire<'_>]) -> TokenStream {
        let [source, transit, arrivals, sent, value] =
            ["source", "transit", "arrivals", "sent", "value"].map(local);
        let from = wires[0].from;
        let recast = from.end.like.as_ref().map(key).map(|like| quote! {
            let __devs::Some(#sent) = #sent.recast::<#like>() else { return __devs::Arrivals::NO_ROUTE };
        });
        let (key, handle) = (key(&from.end.port), self.handle(from, true));
        let open = match from.component {
            Some(_) => quote!(#sent.open(#source)),
            None => quote!(#source.open(#value)),
        };
        let deliveries = wires.iter().enumerate().map(|(position, wire)| {
            // The targets of one statement share its source, which is checked once.
            let is_new =
                position == 0 || !std::ptr::eq(wires[position - 1].from.end, wire.from.end);
            let checks = is_new.then(|| self.bracket_checks(wire.from, true, &source));
            let delivery = self.delivery(wire, position + 1 == wires.len(), &from.end.port);
            quote!(#checks { #delivery })
        });
        quote! {
            if const { __KEY == #key } {
                #recast
                let #source = #handle;
                let #transit = &mut #open;
                let mut #arrivals = __devs::Arrivals::NO_ROUTE;
                #(#deliveries)*
                return #arrivals;
            }
        }
    }

    /// Sends the message to each target of one wire.
    fn delivery(&self, wire: &Wire<'_>, is_last: bool, first_mention: &Ident) -> TokenStream {
        let [transit, element, port, targets, target, each, count, address] =
            ["transit", "element", "port", "targets", "target", "each", "count", "address"]
                .map(local);
        let (from, routing) = (wire.from.end, routing(wire));
        let (handle, checks) =
            (self.handle(wire.to, false), self.bracket_checks(wire.to, false, &port));
        let to_every = wire.to.component.filter(|_| wire.to.end.element.is_every());

        let mut is_last_use = vec![quote!(#is_last)];
        is_last_use.extend((!wire.has_one_target).then(|| quote!(#targets.is_done())));
        is_last_use.extend(to_every.map(|_| quote!(#each + 1 == #count)));
        let taken = if is_last && !wire.in_loop && to_every.is_none() {
            quote!(#transit.take())
        } else {
            // Always at one place, so that a message that is not `Clone` is reported once.
            let place = extent(first_mention);
            let shared = call_across(place, quote!(__devs::shared), quote!(#transit));
            call_across(place, quote!(__devs::share), quote!(#shared, #(#is_last_use)&&*))
        };

        let mut code = self.arrival(wire, taken);
        if let Some(component) = to_every.map(nth) {
            let every = local("every");
            code = quote! {
                let #count = #routing.count::<#component>();
                for #each in 0..#count {
                    let #every = #routing.nth::<#component>(#each);
                    #code
                }
            };
        }
        if let Some(component) =
            wire.to.component.filter(|_| wire.to.end.element.is_address()).map(nth)
        {
            // An index without an element may still be taken by another coupling.
            let otherwise = (from.element.is_address())
                .then(|| quote!(else { #routing.fail_address::<#component>(#address); }));
            code = quote!(if #routing.has::<#component>(#address) { #code } #otherwise);
        }
        if let Some(table) = wire.table {
            let element = super::optional(from.element.expression().map(|_| &element));
            let index =
                from.index.expression().map_or(quote!(__devs::None), |_| quote!(#transit.index()));
            code = if wire.has_one_target {
                quote!(if let __devs::Some(#target) = #routing.target(#table, #element, #index) { #code })
            } else {
                quote! {
                    let mut #targets = #routing.targets(#table, #element, #index);
                    while let __devs::Some(#target) = #routing.next(#table, &mut #targets) { #code }
                }
            };
        }
        let address = from.address().map(|_| match from.index.is_address() {
            true => quote!(let #address = #transit.index().unwrap_or_default();),
            false => quote!(let #address = #element;),
        });
        quote!(let #port = #handle; #checks #address #code)
    }

    /// Makes the message for one target, by translation or from `taken`, and hands it over.
    fn arrival(&self, wire: &Wire<'_>, taken: TokenStream) -> TokenStream {
        let [outlet, transit, arrivals, port, target, every, address, message] =
            ["outlet", "transit", "arrivals", "port", "target", "every", "address", "message"]
                .map(local);
        let (from, to, routing) = (wire.from.end, wire.to.end, routing(wire));
        let (takes, item) = match to.index {
            Pick::None => (quote!(#port.takes_item()), quote!(#message)),
            Pick::Address(_) => {
                (quote!(#port.takes_payload()), quote!(#port.at(#address, #message)))
            }
            _ => (quote!(#port.takes_payload()), quote!(#port.at(#target.index(), #message))),
        };
        let key = key(&to.port);
        let send = match wire.to.component.map(nth) {
            None => quote!(#outlet.send::<#key, _>(#port, #item)),
            Some(component) if wire.to.may_be_command() => {
                quote!(#routing.command::<#component, #key, _>(#port, #item))
            }
            Some(component) => {
                let element = match to.element {
                    Pick::None => quote!(0),
                    Pick::Every(_) => quote!(#every),
                    Pick::Address(_) => quote!(#address),
                    Pick::One(..) => quote!(#target.element()),
                };
                quote!(#routing.deliver::<#component, #key, _>(#port, #element, #item))
            }
        };
        let keeps_index = wire.translation.is_none() && from.index.is_none() && to.index.is_none();
        let arrived = local("arrived");
        let send = if keeps_index {
            send
        } else {
            quote!({ let #arrived = #send; #routing.require(#arrived) })
        };
        let checked = |check: TokenStream, blamed: TokenStream, value: &Ident| {
            let place = extent(blamed);
            let offer = call_across(place, quote!(__devs::offer), quote!(#takes, #value));
            call_across(place, quote!(__devs::#check), offer)
        };
        let Some(translation) = wire.translation else {
            let strip = (!from.index.is_none())
                .then(|| quote!(let #message = #transit.without_index(#message);));
            let checked = checked(quote!(couple), wire.tokens(), &message);
            return quote! {
                let #message = #taken;
                #strip
                let #message = #checked;
                #arrivals.note(#send);
            };
        };
        let function = self.subject.without_self(&translation.function);
        let argument =
            if from.index.is_none() { quote!(#transit.item()) } else { quote!(#transit.payload()) };
        let scope = self.translation_scope(wire);
        let call =
            call_across(extent(&function), quote!(__devs::translate), quote!(#argument, #function));
        let translate = quote!(let #message = { #scope #call };);
        if translation.is_filter {
            let checked = checked(quote!(couple_filter), function, &message);
            quote! {
                #translate
                #arrivals.note(match #checked {
                    __devs::Some(#message) => #send,
                    __devs::None => true,
                });
            }
        } else {
            let checked = checked(quote!(couple_with), function, &message);
            quote!(#translate let #message = #checked; #arrivals.note(#send);)
        }
    }

    /// Binds the `#[param]` fields and the loop variables that a translation can use.
    fn translation_scope(&self, wire: &Wire<'_>) -> TokenStream {
        let [transit, element, target, model] =
            ["transit", "element", "target", "model"].map(local);
        let routing = routing(wire);
        // A build-time variable hides the field of its name, here too.
        let params = self.fields_in_scope(&quote!(#model), |field| {
            field.is_param && !wire.variables.contains(&field.ident)
        });
        let variables = wire.recovered.iter().map(|(ident, position)| {
            let value = match position {
                0 => quote!(#element),
                1 => quote!(#transit.index().unwrap_or_default()),
                2 => quote!(#target.element()),
                _ => quote!(#target.index()),
            };
            quote!(let #ident = #value; let _ = #ident;)
        });
        // Once, since each look at it borrows the outlet mutably.
        let model = (!params.is_empty()).then(|| quote!(let #model = #routing.model();));
        quote!(#model #params #(#variables)*)
    }
}
