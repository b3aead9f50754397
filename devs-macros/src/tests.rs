//! The macros never panic, whatever they are given.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;

use crate::{atomic, coupled, interface};

/// A xorshift generator: the test needs repeatable choices, not good ones.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as usize % bound
    }
}

fn flatten(tokens: TokenStream, all: &mut Vec<TokenTree>) {
    for token in tokens {
        if let TokenTree::Group(group) = &token {
            flatten(group.stream(), all);
        }
        all.push(token);
    }
}

/// Makes one edit, at some depth.
fn mutate(tokens: TokenStream, spare: &[TokenTree], dice: &mut Dice) -> TokenStream {
    let mut tokens: Vec<_> = tokens.into_iter().collect();
    let groups: Vec<_> =
        (0..tokens.len()).filter(|&at| matches!(tokens[at], TokenTree::Group(_))).collect();
    let other = spare[dice.below(spare.len())].clone();
    if tokens.is_empty() {
        return other.into();
    }
    let at = dice.below(tokens.len());
    match dice.below(12) {
        0 => drop(tokens.remove(at)),
        1 => tokens.truncate(at),
        2 => tokens.insert(at, other),
        3 => tokens[at] = other,
        4 => tokens[at] = Group::new(Delimiter::None, tokens[at].clone().into()).into(),
        _ if groups.is_empty() => tokens.swap(0, at),
        _ => {
            let at = groups[dice.below(groups.len())];
            if let TokenTree::Group(group) = &tokens[at] {
                tokens[at] =
                    Group::new(group.delimiter(), mutate(group.stream(), spare, dice)).into();
            }
        }
    }
    tokens.into_iter().collect()
}

/// Expands 600 mutants, and returns the share that was refused with an error.
fn share_refused(valid: &TokenStream, expand: impl Fn(TokenStream) -> TokenStream) -> f64 {
    let is_refused = |output: &TokenStream| {
        crate::tokens::any_ident(output.clone(), &|ident| ident == "compile_error")
    };
    let output = expand(valid.clone());
    assert!(!is_refused(&output) && syn::parse2::<syn::File>(output).is_ok());
    let mut spare = Vec::new();
    flatten(quote!(#valid r#type Self self _ 'a "text" 1.5 größe .. => #), &mut spare);
    let mut dice = Dice(0x5eed);
    let refused = (0..600).filter(|_| {
        let mutant =
            (0..=dice.below(3)).fold(valid.clone(), |tokens, _| mutate(tokens, &spare, &mut dice));
        is_refused(&expand(mutant))
    });
    refused.count() as f64 / 600.0
}

#[test]
fn coupled_survives_mutated_and_truncated_input() {
    let valid = quote! {
        #[derive(Clone)]
        #[time(f64)]
        pub struct Farm<'a, S: Server, const N: usize> where S: Clone {
            buffer: Buffer,
            servers: [S; N],
            next: Option<Box<Self>>,
            #[param] links: &'a [(usize, usize)],
        }
        inputs { /** A job. */ job: Map<K, V>, lane: [u8] }
        outputs { done: Job }
        couplings {
            self.job -> buffer.job, next.job;
            self.lane[..] -> servers[..].halt with |_| ();
            buffer.job[_] -> servers[_].job;
            servers[..].lost like done -> self.done;
            let n = links.len();
            for (i, &(a, b)) in links.iter().enumerate() {
                if a < n { buffer.job[i] -> servers[a].job filter |job| Some((i, job)); }
                else if let Some(c) = b.checked_sub(1) { servers[c].done -> self.done }
                else {}
            }
        }
        select [servers, buffer]
    };
    assert!(share_refused(&valid, |tokens| coupled::expand(quote!([::devs_core] #tokens))) > 0.3);
}

#[test]
fn the_attributes_survive_mutated_and_truncated_input() {
    let arguments =
        quote!(inputs(job: Map<K, V>, free: [()]), outputs(done: T), time = f64, crate = a::b);
    let model = quote!(
        #[derive(Debug)]
        pub struct Queue<T: Clone = u8>
        where
            T: Copy,
        {
            items: Vec<T>,
        }
    );
    let bound = quote!(
        pub trait Server<T>: Clone
        where
            T: Copy,
        {
        }
    );
    assert!(share_refused(&arguments, |tokens| atomic::expand(tokens, model.clone())) > 0.3);
    assert!(share_refused(&model, |tokens| atomic::expand(arguments.clone(), tokens)) > 0.0);
    assert!(share_refused(&arguments, |tokens| interface::expand(tokens, bound.clone())) > 0.3);
    assert!(share_refused(&bound, |tokens| interface::expand(arguments.clone(), tokens)) > 0.3);
}
