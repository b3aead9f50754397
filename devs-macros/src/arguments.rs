//! The arguments of `#[atomic(...)]` and `#[interface(...)]`.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Path, Token, Type, parenthesized, token};

use crate::diagnostics::Errors;
use crate::ports::{PortList, Side};

pub(crate) struct Arguments {
    pub(crate) inputs: PortList,
    pub(crate) outputs: PortList,
    pub(crate) random: bool,
    pub(crate) time: TokenStream,
    pub(crate) krate: TokenStream,
}

impl Arguments {
    /// Parses what it can; each bad argument is an error of its own.
    pub(crate) fn parse(tokens: TokenStream, allows_random: bool, errors: &mut Errors) -> Self {
        let mut arguments = Self {
            inputs: PortList::empty(Side::Input),
            outputs: PortList::empty(Side::Output),
            random: false,
            time: quote!(::core::primitive::f64),
            krate: quote!(::devs_core),
        };
        let mut seen = Vec::new();
        let parser = |input: ParseStream<'_>| {
            while !input.is_empty() {
                let result = arguments.parse_one(input, allows_random, &mut seen, errors);
                if errors.keep(result).is_none() {
                    while !input.is_empty() && !input.peek(Token![,]) {
                        input.parse::<TokenTree>()?;
                    }
                }
                if !input.is_empty() && input.parse::<Option<Token![,]>>()?.is_none() {
                    errors.keep::<()>(Err(input.error("expected `,` between arguments")));
                }
            }
            Ok(())
        };
        let result = parser.parse2(tokens);
        errors.keep(result);
        arguments
    }

    fn parse_one(
        &mut self,
        input: ParseStream<'_>,
        allows_random: bool,
        seen: &mut Vec<Ident>,
        errors: &mut Errors,
    ) -> syn::Result<()> {
        let random = if allows_random { "`random`, " } else { "" };
        let choices =
            format!("`inputs(...)`, `outputs(...)`, {random}`time = Type` or `crate = path`");
        let word =
            Ident::parse_any(input).map_err(|_| input.error(format!("expected {choices}")))?;
        let refuse = |message: String| Err(syn::Error::new(word.span(), message));
        if seen.contains(&word) {
            return refuse(format!("`{word}` is given twice; write it once"));
        }
        seen.push(word.clone());
        match word.to_string().as_str() {
            "inputs" | "outputs" if !input.peek(token::Paren) => {
                return refuse(format!("the ports go in parentheses: `{word}(name: Type, ...)`"));
            }
            "inputs" | "outputs" => {
                let content;
                parenthesized!(content in input);
                let list = if word == "inputs" { &mut self.inputs } else { &mut self.outputs };
                *list = PortList::parse(list.side, content.parse()?, errors);
            }
            "random" if allows_random => self.random = true,
            "time" | "crate" if input.parse::<Option<Token![=]>>()?.is_none() => {
                let example = if word == "time" { "ExactTime" } else { "my_devs" };
                return refuse(format!("`{word}` needs a value, as in `{word} = {example}`"));
            }
            "time" => self.time = input.parse::<Type>()?.into_token_stream(),
            "crate" => self.krate = Path::parse_mod_style(input)?.into_token_stream(),
            _ => return refuse(format!("unknown argument `{word}`; expected {choices}")),
        }
        Ok(())
    }
}
