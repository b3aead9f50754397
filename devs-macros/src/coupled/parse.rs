//! The struct and the sections of `coupled!`, as written.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Fields, ItemStruct, Token, Type, bracketed, token};

use super::statements::{self, Statement};
use crate::diagnostics::Errors;
use crate::ports::{PortList, Side};
use crate::subject::Subject;
use crate::tokens::{is_punct, split, text};

pub(super) struct Source {
    /// The user's struct without our helper attributes.
    pub(super) item: ItemStruct,
    pub(super) subject: Subject,
    pub(super) fields: Vec<Field>,
    pub(super) time: Option<Type>,
    pub(super) inputs: PortList,
    pub(super) outputs: PortList,
    pub(super) statements: Vec<Statement>,
    pub(super) select: Option<Select>,
    /// Whether a mistake leaves the model's fields or ports unknown.
    pub(super) is_broken: bool,
}

pub(super) struct Field {
    pub(super) ident: Ident,
    pub(super) ty: Type,
    pub(super) is_param: bool,
}

pub(super) enum Select {
    Priority(Vec<Ident>),
    Function(Expr),
}

const SECTIONS: &str = "`inputs { ... }`, `outputs { ... }`, `couplings { ... }` or `select [...]`";

/// Fails only if there is no struct to work with, and then returns what can be kept of it.
pub(super) fn source(
    tokens: TokenStream,
    krate: TokenStream,
    errors: &mut Errors,
) -> Result<Source, TokenStream> {
    let head =
        |input: ParseStream<'_>| Ok((input.parse::<ItemStruct>()?, input.parse::<TokenStream>()?));
    let (item, sections) = match errors.keep(head.parse2(tokens.clone())) {
        Some(parsed) => parsed,
        None => (salvage(tokens).ok_or_else(TokenStream::new)?, TokenStream::new()),
    };
    let mut source = Source::new(item, krate, errors);
    source.check_bounds(errors);
    source.is_broken = errors.count() > 0;
    let mut seen = Vec::new();
    let parser = |input: ParseStream<'_>| {
        while !input.is_empty() {
            let result = source.section(input, &mut seen, errors);
            if errors.keep(result).is_none() {
                source.is_broken = true;
                while input
                    .parse::<TokenTree>()
                    .is_ok_and(|token| !matches!(token, TokenTree::Group(_)))
                {}
            }
        }
        Ok(())
    };
    let result = parser.parse2(sections);
    errors.keep(result);
    Ok(source)
}

/// The struct with only the fields that parse, so that an editor still knows it.
fn salvage(tokens: TokenStream) -> Option<ItemStruct> {
    let mut head = TokenStream::new();
    for token in tokens {
        match token {
            TokenTree::Group(body) if body.delimiter() == Delimiter::Brace => {
                let starts_field = |rest: &[TokenTree]| {
                    let mut rest = rest.iter().take_while(|token| !is_punct(token, ','));
                    rest.next().is_none() || rest.any(|token| is_punct(token, ':'))
                };
                let pieces = split(body.stream(), ',', starts_field);
                let fields = pieces.into_iter().filter_map(|piece| {
                    let field = |input: ParseStream<'_>| {
                        let field = syn::Field::parse_named(input)?;
                        input.parse::<TokenStream>().map(|_| field)
                    };
                    field.parse2(piece).ok()
                });
                return syn::parse2(quote!(#head { #(#fields),* })).ok();
            }
            token => head.extend([token]),
        }
    }
    None
}

impl Source {
    fn new(mut item: ItemStruct, krate: TokenStream, errors: &mut Errors) -> Self {
        let mut time = None;
        for attribute in take(&mut item.attrs, "time") {
            time = errors.keep(attribute.parse_args());
        }
        for condition in take(&mut item.attrs, "cfg") {
            errors.at(
                condition,
                "put `#[cfg]` on the whole `coupled!`, so that it covers the generated code too",
            );
        }
        if let Fields::Unnamed(fields) = &item.fields {
            errors.at(
                fields,
                "couplings refer to components by name: write `struct Name { field: Type }`",
            );
        }
        let mut fields = Vec::new();
        for field in &mut item.fields {
            let marks = take(&mut field.attrs, "param");
            if let Some(mark) = marks.iter().find(|mark| mark.meta.require_path_only().is_err()) {
                errors.at(mark, "`#[param]` takes no arguments");
            }
            if let Some(condition) =
                field.attrs.iter().find(|attribute| attribute.path().is_ident("cfg"))
            {
                errors.at(
                    condition,
                    "a field of a coupled model cannot be conditional; make it an `Option`",
                );
            }
            if let Some(ident) = field.ident.clone() {
                fields.push(Field { ident, ty: field.ty.clone(), is_param: !marks.is_empty() });
            }
        }
        Self {
            subject: Subject::new(
                item.vis.clone(),
                item.ident.clone(),
                item.generics.clone(),
                krate,
            )
            .allowing(&item.attrs),
            item,
            fields,
            time,
            inputs: PortList::empty(Side::Input),
            outputs: PortList::empty(Side::Output),
            statements: Vec::new(),
            select: None,
            is_broken: false,
        }
    }

    /// The compiler would notice these too, but would suggest a bound from the hidden module.
    fn check_bounds(&self, errors: &mut Errors) {
        for parameter in self.subject.unbounded() {
            let holds_it = |field: &&Field| {
                let ty = text(&field.ty);
                let mut words = ty.split(['<', '[', '>', ';']).filter(|word| !word.is_empty());
                words
                    .find(|word| !["Vec", "Option", "Box"].contains(word))
                    .is_some_and(|word| parameter == word)
            };
            if let Some(Field { ident, ty, .. }) =
                self.fields.iter().filter(|field| !field.is_param).find(holds_it)
            {
                let message = format!(
                    "nothing says that `{parameter}` is a DEVS model; bound it by an `#[interface]` trait \
                     that lists its ports, or mark `{ident}` `#[param]` if it is plain data"
                );
                errors.at(ty, message);
            }
        }
    }

    fn section(
        &mut self,
        input: ParseStream<'_>,
        seen: &mut Vec<Ident>,
        errors: &mut Errors,
    ) -> syn::Result<()> {
        let word: Ident = input.parse().map_err(|_| input.error(format!("expected {SECTIONS}")))?;
        let refuse = |message: String| Err(syn::Error::new(word.span(), message));
        if seen.contains(&word) {
            return refuse(format!("there is already a section `{word}`; merge the two"));
        }
        seen.push(word.clone());
        match word.to_string().as_str() {
            "select" => self.select = errors.keep(select(input, &word)),
            "inputs" | "outputs" | "couplings" if !input.peek(token::Brace) => {
                return refuse(format!("this section goes in braces: `{word} {{ ... }}`"));
            }
            "couplings" => self.statements = statements::block(input, errors)?,
            "inputs" | "outputs" => {
                let (content, before);
                syn::braced!(content in input);
                before = errors.count();
                let list = if word == "inputs" { &mut self.inputs } else { &mut self.outputs };
                *list = PortList::parse(list.side, content.parse()?, errors);
                self.is_broken |= errors.count() > before;
            }
            _ => return refuse(format!("unknown section `{word}`; expected {SECTIONS}")),
        }
        while input.peek(Token![;]) || input.peek(Token![,]) {
            input.parse::<TokenTree>()?;
        }
        Ok(())
    }
}

fn select(input: ParseStream<'_>, word: &Ident) -> syn::Result<Select> {
    if input.peek(token::Bracket) {
        let content;
        bracketed!(content in input);
        let names = Punctuated::<Ident, Token![,]>::parse_terminated.parse2(content.parse()?);
        let advice = "`select` lists components by name; to choose among elements, write `select with function`";
        let names = names.map_err(|error| syn::Error::new(error.span(), advice))?;
        return Ok(Select::Priority(names.into_iter().collect()));
    }
    let result = match input.parse::<Option<Ident>>()? {
        Some(with) if with == "with" => input.parse().map(Select::Function),
        _ => Err(syn::Error::new(
            word.span(),
            "write `select [first, second]` or `select with function`",
        )),
    };
    if result.is_err() {
        let is_section =
            |ident: Ident| ["inputs", "outputs", "couplings"].iter().any(|name| ident == name);
        while !input.is_empty() && !input.fork().parse().is_ok_and(is_section) {
            input.parse::<TokenTree>()?;
        }
    }
    result
}

fn take(attributes: &mut Vec<Attribute>, name: &str) -> Vec<Attribute> {
    attributes.extract_if(.., |attribute| attribute.path().is_ident(name)).collect()
}

impl Field {
    pub(super) fn type_tokens(&self, subject: &Subject) -> TokenStream {
        subject.without_self(self.ty.to_token_stream())
    }
}
