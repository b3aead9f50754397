//! The variables in users' patterns and expressions.

use proc_macro2::{Ident, Span};
use syn::visit::{self, Visit};
use syn::{ExprPath, Pat, PatIdent};

/// Stands for whatever a macro in a pattern binds.
pub(super) const UNSEEN: &str = "__devs_unseen";

/// The variables that a piece of syntax binds, and the plain names that it uses.
#[derive(Default)]
pub(super) struct Names {
    pub(super) bound: Vec<Ident>,
    pub(super) used: Vec<Ident>,
}

impl Names {
    pub(super) fn of(walk: impl FnOnce(&mut Self)) -> Self {
        let mut names = Self::default();
        walk(&mut names);
        names
    }
}

impl Visit<'_> for Names {
    fn visit_pat_ident(&mut self, pattern: &PatIdent) {
        self.bound.push(pattern.ident.clone());
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_pat(&mut self, pattern: &Pat) {
        if let Pat::Macro(_) = pattern {
            self.bound.push(Ident::new(UNSEEN, Span::call_site()));
        }
        visit::visit_pat(self, pattern);
    }

    fn visit_expr_path(&mut self, path: &ExprPath) {
        self.used.extend(path.path.get_ident().cloned());
    }
}
