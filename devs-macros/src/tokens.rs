//! Small operations on token streams.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;

/// An identifier as people write it in text: without `r#`.
pub(crate) fn name(ident: &Ident) -> String {
    ident.unraw().to_string()
}

/// A local variable of generated code, which users' expressions can neither see nor shadow.
pub(crate) fn local(name: &str) -> Ident {
    // The prefix also keeps it clear of users' constants, which hygiene does not.
    Ident::new(&format!("__devs_{name}"), Span::mixed_site())
}

pub(crate) fn any_ident(tokens: TokenStream, test: &impl Fn(&Ident) -> bool) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => test(&ident),
        TokenTree::Group(group) => any_ident(group.stream(), test),
        _ => false,
    })
}

/// Replaces each `Self`, since users' types and expressions move into impls of other types.
pub(crate) fn replace_self(
    tokens: TokenStream,
    with: &impl Fn(Span) -> TokenStream,
) -> TokenStream {
    let replace = |token| match token {
        TokenTree::Ident(ident) if ident == "Self" => with(ident.span()),
        TokenTree::Group(group) if any_ident(group.stream(), &|ident| ident == "Self") => {
            let mut replaced = Group::new(group.delimiter(), replace_self(group.stream(), with));
            replaced.set_span(group.span());
            replaced.into_token_stream()
        }
        other => other.into(),
    };
    tokens.into_iter().flat_map(replace).collect()
}

/// The spans of the first and the last token, which stable Rust cannot join.
pub(crate) fn extent(tokens: impl ToTokens) -> (Span, Span) {
    let mut spans = tokens.into_token_stream().into_iter().map(|token| token.span());
    let first = spans.next().unwrap_or_else(Span::call_site);
    (first, spans.last().unwrap_or(first))
}

/// `function(arguments)`, located so that an error in the call underlines the whole extent.
pub(crate) fn call_across(
    (first, last): (Span, Span),
    function: TokenStream,
    arguments: TokenStream,
) -> TokenStream {
    let mut parentheses = Group::new(Delimiter::Parenthesis, arguments);
    parentheses.set_span(last);
    let mut tokens: Vec<_> = function.into_iter().collect();
    tokens.iter_mut().for_each(|token| token.set_span(first));
    tokens.last_mut().into_iter().for_each(|token| token.set_span(last));
    tokens.into_iter().chain([parentheses.into()]).collect()
}

/// Tokens as they would be typed, for messages. The same on every compiler, unlike `to_string`.
pub(crate) fn text(tokens: impl ToTokens) -> String {
    let mut text = String::new();
    let mut after_word = false;
    let mut tokens = tokens.into_token_stream().into_iter().peekable();
    while let Some(token) = tokens.next() {
        let is_word = matches!(token, TokenTree::Ident(_) | TokenTree::Literal(_));
        match token {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => (" { ", " }"),
                    Delimiter::None => ("", ""),
                };
                text += &format!("{open}{}{close}", self::text(group.stream()));
            }
            TokenTree::Punct(punct) => {
                let (symbol, is_alone) = (punct.as_char(), punct.spacing() == Spacing::Alone);
                let follows_operand = after_word || text.ends_with([')', ']']);
                if "+-*/%^|".contains(symbol) && is_alone && follows_operand {
                    text += &format!(" {symbol} ");
                } else {
                    text.push(symbol);
                    if ",;".contains(symbol) && tokens.peek().is_some() {
                        text.push(' ');
                    }
                }
            }
            word => {
                let space = if after_word || text.ends_with([')', ']']) { " " } else { "" };
                text += &format!("{space}{word}");
            }
        }
        after_word = is_word;
    }
    text
}

/// Splits after each top-level `separator` that `ends_piece` accepts, given the tokens that follow.
pub(crate) fn split(
    tokens: TokenStream,
    separator: char,
    ends_piece: impl Fn(&[TokenTree]) -> bool,
) -> Vec<TokenStream> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let mut pieces = vec![TokenStream::new()];
    for (at, token) in tokens.iter().enumerate() {
        if is_punct(token, separator) && ends_piece(&tokens[at + 1..]) {
            pieces.push(TokenStream::new());
        } else if let Some(piece) = pieces.last_mut() {
            piece.extend([token.clone()]);
        }
    }
    pieces.retain(|piece| !piece.is_empty());
    pieces
}

pub(crate) fn is_punct(token: &TokenTree, symbol: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == symbol)
}
