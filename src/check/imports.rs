//! Joins an import to the item that some unit exports.

use super::declare::disagreement;
use super::{Checked, ItemId, Meaning};
use crate::source::{Diagnostic, Sources, Span};
use crate::syntax::quote;

impl Checked<'_> {
    fn exporters(&self, import: ItemId) -> &[ItemId] {
        let key = self[import].qualifier.map(|qualifier| (qualifier, self[import].name.symbol));
        key.and_then(|key| self.exports.get(&key)).map_or(&[], |exporters| exporters)
    }

    /// Whether it is an import that no unit exports.
    pub fn is_missing(&self, item: ItemId) -> bool {
        matches!(self[item].meaning, Meaning::Import) && self.exporters(item).is_empty()
    }

    /// The item itself unless it is an import. Only imports that are used need be joined.
    pub fn definition(&self, item: ItemId, sources: &Sources) -> Result<ItemId, Box<Diagnostic>> {
        if !matches!(self[item].meaning, Meaning::Import) {
            return Ok(item);
        }
        let span = self[item].name.span;
        let error =
            |fault: &str| Diagnostic::error(span, format!("{} {fault}", quote(sources.text(span))));
        Err(Box::new(match *self.exporters(item) {
            [] if let Some(&module) = self.rootless.get(&item) => lacks_root(module, sources),
            [] => error("is imported, but no unit exports it")
                .note("a module takes part only if it is required and has a root"),
            [only] => match disagreement(self[item].sort, self[only].sort) {
                None => return Ok(only),
                Some(difference) => {
                    error(&difference).related(self[only].name.span, "exported here")
                }
            },
            [first, second, ..] => error("is exported by two units")
                .related(self[first].name.span, "one exports this")
                .related(self[second].name.span, "another exports this"),
        }))
    }
}

/// The same error for every prototype of the module, so that it is told once.
pub fn lacks_root(module: Span, sources: &Sources) -> Diagnostic {
    Diagnostic::error(module, format!("the module {} has no root", quote(sources.text(module))))
        .note("without a root a module is only a head, and exports nothing")
        .hint("put its body, with `'root' +.`, between `if = compile` and `endif = compile`")
}
