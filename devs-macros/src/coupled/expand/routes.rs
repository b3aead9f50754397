//! Generating the code that moves a message along its couplings.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{Generator, nth};
use crate::coupled::check::Wire;
use crate::ports::key;
use crate::tokens::{call_across, extent, local, name};

impl Generator<'_> {
    /// The body that routes a message from `component`, or from the model's own inputs.
    pub(super) fn routes(&self, component: Option<usize>) -> TokenStream {
        let mut by_port: Vec<Vec<&Wire<'_>>> = Vec::new();
        for wire in self.network.wires.iter().filter(|wire| wire.from.component == component) {
            let port = name(&wire.from.end.port);
            match by_port.iter_mut().find(|wires| name(&wires[0].from.end.port) == port) {
                Some(wires) => wires.push(wire),
                None => by_port.push(vec![wire]),
            }
        }
        let ports = by_port.iter().map(|wires| self.port_routes(wires));
        quote!(#(#ports)* __devs::Reach::NO_ROUTE)
    }

    fn port_routes(&self, wires: &[&Wire<'_>]) -> TokenStream {
        let [source, parcel, reach, sent, envelope] =
            ["source", "parcel", "reach", "sent", "envelope"].map(local);
        let from = wires[0].from;
        let (key, handle) = (key(&from.end.port), self.handle(from, true));
        let open = match from.component {
            Some(_) => quote!(#sent.open(#source)),
            None => quote!(#source.open(#envelope)),
        };
        let deliveries = wires.iter().enumerate().map(|(position, wire)| {
            // The targets of one statement share its source, which is checked once.
            let is_new =
                position == 0 || !std::ptr::eq(wires[position - 1].from.end, wire.from.end);
            let checks = is_new.then(|| self.bracket_checks(wire.from, &source));
            let delivery = self.delivery(wire, position + 1 == wires.len(), &from.end.port);
            quote!(#checks { #delivery })
        });
        quote! {
            if const { __KEY == #key } {
                let #source = #handle;
                let #parcel = &mut #open;
                let mut #reach = __devs::Reach::NO_ROUTE;
                #(#deliveries)*
                return #reach;
            }
        }
    }

    /// Sends the parcel to each target of one wire.
    fn delivery(&self, wire: &Wire<'_>, is_last: bool, first_mention: &Ident) -> TokenStream {
        let [hop, parcel, element, port, fan, target, each, count] =
            ["hop", "parcel", "element", "port", "fan", "target", "each", "count"].map(local);
        let (handle, checks) = (self.handle(wire.to, false), self.bracket_checks(wire.to, &port));
        let to_every = wire.to.component.filter(|_| wire.to.end.element.is_every());

        let mut is_last_use = vec![quote!(#is_last)];
        is_last_use.extend(wire.in_loop.then(|| quote!(#fan.is_done())));
        is_last_use.extend(to_every.map(|_| quote!(#each + 1 == #count)));
        let taken = if is_last && !wire.in_loop && to_every.is_none() {
            quote!(#parcel.take())
        } else {
            // Always at one place, so that a message that is not `Clone` is reported once.
            let place = extent(first_mention);
            let shared = call_across(place, quote!(__devs::shared), quote!(#parcel));
            call_across(place, quote!(__devs::share), quote!(#shared, #(#is_last_use)&&*))
        };

        let mut code = self.arrival(wire, taken);
        if let Some(component) = to_every {
            let component = nth(component);
            code = quote! {
                let #count = #hop.count::<#component>();
                for #each in 0..#count { #code }
            };
        }
        if let Some(table) = wire.table {
            let from = wire.from.end;
            let element = super::optional(from.element.expression().map(|_| element));
            let index =
                from.index.expression().map_or(quote!(__devs::None), |_| quote!(#parcel.index()));
            let keyword = if wire.in_loop { quote!(while) } else { quote!(if) };
            code = quote! {
                let mut #fan = #hop.fan(#table, #element, #index);
                #keyword let __devs::Some(#target) = #hop.follow(#table, &mut #fan) { #code }
            };
        }
        quote!(let #port = #handle; #checks #code)
    }

    /// Makes the message for one target, by translation or from `taken`, and hands it over.
    fn arrival(&self, wire: &Wire<'_>, taken: TokenStream) -> TokenStream {
        let [hop, parcel, reach, port, target, each, message] =
            ["hop", "parcel", "reach", "port", "target", "each", "message"].map(local);
        let (from, to) = (wire.from.end, wire.to.end);
        let (takes, item) = match to.index.is_none() {
            true => (quote!(#port.takes_item()), quote!(#message)),
            false => (quote!(#port.takes_payload()), quote!(#port.at(#target.index(), #message))),
        };
        let key = key(&to.port);
        let send = match wire.to.component.map(nth) {
            None => quote!(#hop.to_output::<#key, _>(#port, #item)),
            Some(component) => {
                let element = match to.element.expression() {
                    Some(_) => quote!(#target.element()),
                    None if to.element.is_every() => quote!(#each),
                    None => quote!(0),
                };
                quote!(#hop.to_child::<#component, #key, _>(#port, #element, #item))
            }
        };
        let keeps_index = wire.translation.is_none() && from.index.is_none() && to.index.is_none();
        let arrived = local("arrived");
        let send = if keeps_index {
            send
        } else {
            quote!({ let #arrived = #send; #hop.require(#arrived) })
        };
        let checked = |check: TokenStream, blamed: TokenStream, value: &Ident| {
            let place = extent(blamed);
            let offer = call_across(place, quote!(__devs::offer), quote!(#takes, #value));
            call_across(place, quote!(__devs::#check), offer)
        };
        let Some(translation) = wire.translation else {
            let strip = (!from.index.is_none())
                .then(|| quote!(let #message = #parcel.without_index(#message);));
            let checked = checked(quote!(couple), wire.tokens(), &message);
            return quote! {
                let #message = #taken;
                #strip
                let #message = #checked;
                #reach.note(#send);
            };
        };
        let function = self.subject.without_self(&translation.function);
        let argument =
            if from.index.is_none() { quote!(#parcel.item()) } else { quote!(#parcel.payload()) };
        let scope = self.translation_scope(wire);
        let call =
            call_across(extent(&function), quote!(__devs::translate), quote!(#argument, #function));
        let translate = quote!(let #message = { #scope #call };);
        if translation.is_filter {
            let checked = checked(quote!(couple_filter), function, &message);
            quote! {
                #translate
                #reach.note(match #checked {
                    __devs::Some(#message) => #send,
                    __devs::None => true,
                });
            }
        } else {
            let checked = checked(quote!(couple_with), function, &message);
            quote!(#translate let #message = #checked; #reach.note(#send);)
        }
    }

    /// Binds the `#[param]` fields and the loop variables that a translation can use.
    fn translation_scope(&self, wire: &Wire<'_>) -> TokenStream {
        let [hop, parcel, element, target] = ["hop", "parcel", "element", "target"].map(local);
        // A build-time variable hides the field of its name, here too.
        let params = self.fields_in_scope(&quote!(#hop.model()), |field| {
            field.is_param && !wire.variables.contains(&field.ident)
        });
        let variables = wire.recovered.iter().map(|(ident, position)| {
            let value = match position {
                0 => quote!(#element),
                1 => quote!(#parcel.index().unwrap_or_default()),
                2 => quote!(#target.element()),
                _ => quote!(#target.index()),
            };
            quote!(let #ident = #value; let _ = #ident;)
        });
        quote!(#params #(#variables)*)
    }
}
