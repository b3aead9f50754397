//! The statements of the `couplings` section, as written.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::discouraged::Speculative;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Expr, Pat, Stmt, Token, braced, token};

use crate::diagnostics::Errors;
use crate::tokens::{is_punct, text};

pub(super) enum Statement {
    Coupling(Box<Coupling>),
    /// `for … in …`, `if …`, `else if …` or `else`, with its block.
    Block {
        head: TokenStream,
        repeats: Repeats,
        binds: Vec<Pat>,
        body: Vec<Statement>,
    },
    Let(Box<syn::Local>),
}

/// How often a block may run.
pub(super) enum Repeats {
    Once,
    /// `for i in a..b`: once for each value of a variable.
    ForEachValue(Ident),
    Freely,
}

pub(super) struct Coupling {
    pub(super) source: End,
    pub(super) targets: Vec<End>,
    pub(super) translation: Option<Translation>,
}

pub(super) struct Translation {
    pub(super) is_filter: bool,
    pub(super) function: Expr,
}

/// `component[element].port[index]`
pub(super) struct End {
    /// A field, or `self`.
    pub(super) component: Ident,
    pub(super) element: Pick,
    pub(super) port: Ident,
    pub(super) index: Pick,
    /// Of a source that its component may lack: the output whose type it has.
    pub(super) like: Option<Ident>,
}

pub(super) enum Pick {
    None,
    Every(Group),
    /// `[_]`.
    Address(Group),
    One(Group, Box<Expr>),
}

impl Pick {
    pub(super) fn expression(&self) -> Option<&Expr> {
        if let Self::One(_, expression) = self { Some(expression) } else { None }
    }

    /// The variable, if the index is nothing else.
    pub(super) fn variable(&self) -> Option<&Ident> {
        let mut expression = self.expression()?;
        // A fragment of `macro_rules!` comes in an invisible group.
        while let Expr::Group(group) = expression {
            expression = &group.expr;
        }
        if let Expr::Path(path) = expression { path.path.get_ident() } else { None }
    }

    pub(super) fn is_none(&self) -> bool {
        matches!(self, Self::None)
    }

    pub(super) fn is_every(&self) -> bool {
        matches!(self, Self::Every(_))
    }

    pub(super) fn is_address(&self) -> bool {
        matches!(self, Self::Address(_))
    }
}

impl Parse for Pick {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        if !input.peek(token::Bracket) {
            return Ok(Self::None);
        }
        let brackets: Group = input.parse()?;
        let refuse = |message| Err(syn::Error::new(brackets.span(), message));
        match syn::parse2(brackets.stream()) {
            Ok(Expr::Range(range)) if range.start.is_none() && range.end.is_none() => {
                Ok(Self::Every(brackets))
            }
            Ok(Expr::Range(_)) => {
                refuse("to couple part of a range, write a `for` loop around the coupling")
            }
            Ok(Expr::Infer(_)) => Ok(Self::Address(brackets)),
            Ok(expression) => Ok(Self::One(brackets, Box::new(expression))),
            Err(_) => refuse("expected an index, as in `[i]`, or `[..]` for all"),
        }
    }
}

impl ToTokens for Pick {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        if let Self::Every(brackets) | Self::Address(brackets) | Self::One(brackets, _) = self {
            brackets.to_tokens(tokens);
        }
    }
}

impl End {
    /// Its `[_]`, if it has one.
    pub(super) fn address(&self) -> Option<&Pick> {
        [&self.element, &self.index].into_iter().find(|pick| pick.is_address())
    }
}

impl Parse for End {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let component = if input.peek(Token![self]) {
            Ident::parse_any(input)?
        } else {
            input.parse().map_err(|_| input.error("expected `component.port` or `self.port`"))?
        };
        let element = input.parse()?;
        let dot = input.parse::<Option<Token![.]>>()?;
        let Some(port) = dot.and_then(|_| input.parse::<Ident>().ok()) else {
            let message = format!("which port? Write `{component}{}.port`", text(&element));
            return Err(syn::Error::new_spanned(quote!(#component #element #dot), message));
        };
        let index = input.parse()?;
        if input.peek(Token![.]) {
            let message = match component.to_string().as_str() {
                "self" => {
                    format!("a component goes by its name alone: write `{port}`, not `self.{port}`")
                }
                _ => format!(
                    "a coupling cannot reach inside `{component}`; give `{component}` a port, and couple to that"
                ),
            };
            return Err(syn::Error::new_spanned(quote!(#component #element #dot #port), message));
        }
        Ok(Self { component, element, port, index, like: None })
    }
}

impl ToTokens for End {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { component, element, port, index, .. } = self;
        tokens.extend(quote!(#component #element . #port #index));
    }
}

impl Parse for Coupling {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let mut source: End = input.parse()?;
        if input.fork().parse().is_ok_and(|word: Ident| word == "like") {
            let word: Ident = input.parse()?;
            let message = "`like` needs an output that the component does have, as in `like done`";
            source.like = Some(input.parse().map_err(|_| syn::Error::new(word.span(), message))?);
        }
        if input.peek(Token![,]) {
            return Err(input.error("a coupling has one source; write one coupling for each"));
        }
        if input.parse::<Option<Token![->]>>()?.is_none() {
            let message = format!("expected `->` and a target after `{}`", text(&source));
            return Err(syn::Error::new_spanned(&source, message));
        }
        let mut targets = vec![input.parse()?];
        while input.parse::<Option<Token![,]>>()?.is_some() && !input.peek(Token![;]) {
            targets.push(input.parse()?);
        }
        let is_keyword = |word: Ident| word == "with" || word == "filter";
        let translation = if input.fork().parse().is_ok_and(is_keyword) {
            let word: Ident = input.parse()?;
            if input.is_empty() || input.peek(Token![;]) {
                let message = format!("`{word}` needs a function, as in `{word} |message| ...`");
                return Err(syn::Error::new(word.span(), message));
            }
            Some(Translation { is_filter: word == "filter", function: input.parse()? })
        } else {
            None
        };
        if !input.is_empty() && input.parse::<Option<Token![;]>>()?.is_none() {
            return Err(input.error(match translation {
                Some(_) => "expected `;` after the coupling",
                None => "expected `;` after the coupling, or `, target`, `with function` or `filter function`",
            }));
        }
        Ok(Self { source, targets, translation })
    }
}

/// Parses `{ … }`. A bad statement is recorded and skipped.
pub(super) fn block(input: ParseStream<'_>, errors: &mut Errors) -> syn::Result<Vec<Statement>> {
    let content;
    braced!(content in input);
    let mut rest: TokenStream = content.parse()?;
    let mut statements = Vec::new();
    while !rest.is_empty() {
        // Each attempt has its own parser, so that a failure leaves no state behind.
        let parser = |input: ParseStream<'_>| {
            while !input.is_empty() {
                let (attempt, mut found) = (input.fork(), Vec::new());
                if let Err(error) = statement(&attempt, &mut found, errors) {
                    return Ok((Some(error), input.parse()?));
                }
                input.advance_to(&attempt);
                statements.append(&mut found);
            }
            Ok((None, TokenStream::new()))
        };
        let (error, unread) = parser.parse2(rest)?;
        errors.keep(error.map_or(Ok(()), Err));
        rest = skip_statement(unread);
    }
    Ok(statements)
}

fn skip_statement(tokens: TokenStream) -> TokenStream {
    let mut tokens = tokens.into_iter().peekable();
    let is_word = |token: Option<&TokenTree>, words: &[&str]| matches!(token, Some(TokenTree::Ident(word)) if words.iter().any(|known| word == known));
    let has_block = is_word(tokens.peek(), &["for", "if", "else", "while", "loop", "match"]);
    while let Some(token) = tokens.next() {
        let is_block =
            matches!(&token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        if is_punct(&token, ';') || (has_block && is_block && !is_word(tokens.peek(), &["else"])) {
            break;
        }
    }
    tokens.collect()
}

fn statement(
    input: ParseStream<'_>,
    found: &mut Vec<Statement>,
    errors: &mut Errors,
) -> syn::Result<()> {
    if input.parse::<Option<Token![;]>>()?.is_some() {
    } else if let Some(keyword) = input.parse::<Option<Token![for]>>()? {
        let pattern = Pat::parse_multi_with_leading_vert(input)?;
        let (within, items) =
            (input.parse::<Token![in]>()?, Expr::parse_without_eager_brace(input)?);
        let head = quote!(#keyword #pattern #within #items);
        let repeats = match (&pattern, &items) {
            (Pat::Ident(variable), Expr::Range(_)) if variable.mutability.is_none() => {
                Repeats::ForEachValue(variable.ident.clone())
            }
            _ => Repeats::Freely,
        };
        found.push(Statement::Block {
            head,
            repeats,
            binds: vec![pattern],
            body: block(input, errors)?,
        });
    } else if input.peek(Token![if]) {
        let mut otherwise: Option<Token![else]> = None;
        loop {
            let keyword: Option<Token![if]> = input.parse()?;
            let condition = keyword.map(|_| Expr::parse_without_eager_brace(input)).transpose()?;
            let binds = condition.as_ref().map(patterns).unwrap_or_default();
            let head = quote!(#otherwise #keyword #condition);
            found.push(Statement::Block {
                head,
                repeats: Repeats::Once,
                binds,
                body: block(input, errors)?,
            });
            if keyword.is_none() || !input.peek(Token![else]) {
                break;
            }
            otherwise = input.parse()?;
        }
    } else if input.peek(Token![let]) {
        if let Stmt::Local(local) = input.parse()? {
            found.push(Statement::Let(Box::new(local)));
        }
    } else if input.peek(Token![while]) || input.peek(Token![loop]) || input.peek(Token![match]) {
        return Err(input.error("couplings may be made under `for` and `if`, and use `let`"));
    } else {
        found.push(Statement::Coupling(Box::new(input.parse()?)));
    }
    Ok(())
}

/// The patterns of the `let`s in a condition.
fn patterns(condition: &Expr) -> Vec<Pat> {
    match condition {
        Expr::Let(binding) => vec![(*binding.pat).clone()],
        Expr::Binary(both) => [patterns(&both.left), patterns(&both.right)].concat(),
        _ => Vec::new(),
    }
}
