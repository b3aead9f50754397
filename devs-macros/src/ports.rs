//! A list of port declarations, and how a port is named in generated code.

mod expand;

use proc_macro2::{Ident, Literal, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Token, Type};

use crate::diagnostics::Errors;
use crate::subject::Subject;
use crate::tokens::{is_punct, name, split, text};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Input,
    Output,
}

impl Side {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
        }
    }

    pub(crate) fn struct_suffix(self) -> &'static str {
        match self {
            Self::Input => "Inputs",
            Self::Output => "Outputs",
        }
    }

    /// The marker type in the hidden module.
    pub(crate) fn marker(self) -> TokenStream {
        match self {
            Self::Input => quote!(__devs::Input),
            Self::Output => quote!(__devs::Output),
        }
    }
}

pub(crate) struct Port {
    docs: Vec<Attribute>,
    pub(crate) ident: Ident,
    message: Type,
    pub(crate) indexed: bool,
}

impl Parse for Port {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let docs = input.call(Attribute::parse_outer)?;
        if let Some(other) = docs.iter().find(|attribute| !attribute.path().is_ident("doc")) {
            return Err(syn::Error::new_spanned(
                other,
                "a port takes doc comments, but no other attribute",
            ));
        }
        let ident: Ident = input
            .parse()
            .map_err(|error| syn::Error::new(error.span(), "expected a port, as in `job: Job`"))?;
        if input.parse::<Option<Token![:]>>()?.is_none() || input.is_empty() {
            let message = format!(
                "the port `{ident}` needs a message type: `{ident}: Type`, or `{ident}: ()` for a signal"
            );
            return Err(syn::Error::new(ident.span(), message));
        }
        let mut ty = input.parse()?;
        // A fragment of `macro_rules!` comes in an invisible group.
        while let Type::Group(group) = ty {
            ty = *group.elem;
        }
        if !input.is_empty() {
            return Err(input.error("expected `,` between ports"));
        }
        Ok(match ty {
            Type::Slice(slice) => Self { docs, ident, message: *slice.elem, indexed: true },
            message => Self { docs, ident, message, indexed: false },
        })
    }
}

impl Port {
    /// The type of its bag, given the path of the hidden module.
    pub(crate) fn bag(&self, subject: &Subject, private: &TokenStream) -> TokenStream {
        let message = subject.without_self(&self.message);
        if self.indexed {
            quote!(#private::IndexedBag<#message>)
        } else {
            quote!(#private::Bag<#message>)
        }
    }

    pub(crate) fn has_type_of(&self, other: &Self) -> bool {
        self.indexed == other.indexed && text(&self.message) == text(&other.message)
    }

    /// As it was declared.
    pub(crate) fn text(&self) -> String {
        let (open, close) = if self.indexed { ("[", "]") } else { ("", "") };
        format!("{}: {open}{}{close}", self.ident, text(&self.message))
    }
}

pub(crate) struct PortList {
    pub(crate) side: Side,
    pub(crate) ports: Vec<Port>,
}

impl PortList {
    pub(crate) fn empty(side: Side) -> Self {
        Self { side, ports: Vec::new() }
    }

    pub(crate) fn parse(side: Side, tokens: TokenStream, errors: &mut Errors) -> Self {
        let mut list = Self::empty(side);
        for piece in split(tokens, ',', starts_a_port) {
            let Some(port) = errors.keep(syn::parse2::<Port>(piece)) else { continue };
            let (ident, word) = (&port.ident, side.word());
            match list.ports.iter().find(|other| hash(&other.ident) == hash(ident)) {
                None => list.ports.push(port),
                Some(other) if name(&other.ident) == name(ident) => {
                    errors.at(
                        ident,
                        format!("the {word} `{ident}` is declared twice; rename or remove one"),
                    );
                }
                Some(Port { ident: other, .. }) => {
                    errors.at(
                        ident,
                        format!("`{ident}` and `{other}` have the same hash; rename one"),
                    );
                }
            }
        }
        list
    }

    pub(crate) fn find(&self, ident: &Ident) -> Option<&Port> {
        self.ports.iter().find(|port| name(&port.ident) == name(ident))
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.ports.iter().map(|port| name(&port.ident)).collect()
    }
}

/// Tells the comma before a port from one inside `Map<K, V>`, where a `>` closes nothing that opens later.
fn starts_a_port(following: &[TokenTree]) -> bool {
    let mut depth = 0_i32;
    let mut after_minus = false;
    following.iter().all(|token| {
        depth += i32::from(is_punct(token, '<')) - i32::from(is_punct(token, '>') && !after_minus);
        after_minus = is_punct(token, '-');
        depth >= 0
    })
}

/// FNV-1a, as `devs-core` computes it.
fn hash(port: &Ident) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    name(port).bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

/// The const parameter that stands for a port's name.
pub(crate) fn key(port: &Ident) -> Literal {
    Literal::u64_suffixed(hash(port))
}

/// The type that stands for a port's name. `checked_key` may be a constant that can fail.
pub(crate) fn name_type(
    port: &Ident,
    private: &TokenStream,
    checked_key: impl ToTokens,
) -> TokenStream {
    match name(port).as_str() {
        "before_external" | "before_internal" => quote!(#private::ProbeName<#checked_key>),
        _ => quote!(#private::Name<#checked_key>),
    }
}
