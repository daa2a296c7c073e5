//! Tags that nothing declares.

use super::vocabulary::{self, PRINTERS, has_name};
use crate::check::{Checker, Export, ItemId, Sort, standard};
use crate::lang::{how_to_choose, other_dialect};
use crate::source::{Diagnostic, Dialect, Kind, Span};
use crate::stdlib::Primitive;
use crate::syntax::{
    Action, Call, Name, Notation, Operand, Symbol, Tag, nearest, phrases, quote, spelling,
};

/// What the place of a tag asks for.
#[derive(Clone, Copy)]
enum Role<'a> {
    Rule(&'a Call),
    List,
    /// A word in a body; it may also be the actual for a formal list or file.
    Word {
        is_stored: bool,
    },
    Constant,
}

/// An undeclared tag where it stands.
#[derive(Clone, Copy)]
struct Missing<'m> {
    name: Name,
    role: Role<'m>,
    locals: &'m [Span],
}

impl<'a> Checker<'a, '_> {
    /// `locals` are the formals and locals that are in sight.
    pub fn explain_miss(&mut self, name: Name, locals: &[Span], error: Diagnostic) -> Diagnostic {
        let (dialect, key) = (self.differences.dialect, self.symbols.key(name.symbol));
        let role = self.role(name);
        let other = other_dialect(dialect);
        let is_standard_elsewhere = standard::has(key, other)
            && !standard::has(key, dialect)
            && Primitive::find(key, other).is_some() == matches!(role, Role::Rule(_));
        let error = if is_standard_elsewhere { error.kind(Kind::OtherDialect) } else { error };
        if !self.findings.explains() {
            return error;
        } else if let Some(explained) = self.out_of_sight(name, error.clone()) {
            return explained;
        }
        let explained = self.explained(error.clone(), |checker, error| {
            let steps = [
                Self::in_head_without_plus,
                Self::in_bundled_module,
                Self::in_another_language,
                Self::run_together,
            ];
            steps
                .iter()
                .find_map(|step| step(checker, Missing { name, role, locals }, error.clone()))
        });
        let elsewhere = format!("this tag {}", how_to_choose(other));
        match (is_standard_elsewhere, explained.hint.is_some()) {
            (true, true) => explained.note(format!("the standard tag {}", how_to_choose(other))),
            (true, false) => explained.hint(elsewhere),
            (false, true) => explained,
            (false, false) => self.mistyped_or_new(name, role, locals, explained),
        }
    }

    fn role(&mut self, name: Name) -> Role<'a> {
        let Some(position) = self
            .positions(name.span)
            .pop()
            .filter(|at| !matches!(at.member().action, Action::Compound(_)))
        else {
            let is_classifier = self
                .text(Span { end: name.span.end + 2, ..name.span.after() })
                .trim_start()
                .starts_with('=');
            return if self.rule.is_some() && is_classifier {
                Role::Word { is_stored: false }
            } else {
                Role::Constant
            };
        };
        let member = position.member().span;
        let before = self.text(Span { end: name.span.start, ..member }).trim_end();
        let after = self.text(Span { start: name.span.end, ..member }).trim_start();
        let is_limit = ["<<", ">>", "<>", "*", "*)"].iter().any(|sign| before.ends_with(sign));
        let Some(call) = position.call().filter(|_| !is_limit && !after.starts_with('[')) else {
            return if is_limit || after.starts_with('[') {
                Role::List
            } else {
                Role::Word { is_stored: false }
            };
        };
        if call.rule.span == name.span {
            return Role::Rule(call);
        }
        match self.formal_for(call, name.span) {
            Some(crate::lang::Affix::Table(_) | crate::lang::Affix::Stack(_)) => Role::List,
            formal => Role::Word { is_stored: formal.is_some_and(|formal| formal.is_stored()) },
        }
    }

    /// The tag is declared somewhere, but not for this place.
    fn out_of_sight(&self, name: Name, error: Diagnostic) -> Option<Diagnostic> {
        if let Some(&namesake) = self.scope.tags.get(&name.symbol).and_then(|items| items.first()) {
            let shown =
                self.with_qualifier(namesake).unwrap_or(self.quoted(self[namesake].name.span));
            let label = format!("{shown} is declared here, but is not what the tag means there");
            return Some(error.related(self[namesake].name.span, label));
        } else if self.unit.without_standard_library
            && standard::has(self.symbols.key(name.symbol), self.differences.dialect)
        {
            return Some(error.note("the standard library is switched off"));
        }
        let (module, span) = self.in_another_unit(name.symbol)?;
        let error =
            error.related(span, format!("the module {} has it here", self.quoted(module.span)));
        Some(error.note("a unit sees only the heads of the modules that it requires"))
    }

    /// A module of the program that declares the tag out of this unit's sight.
    fn in_another_unit(&self, tag: Symbol) -> Option<(Tag, Span)> {
        let others = self
            .units
            .iter()
            .filter(|unit| unit.index != self.unit.index && !unit.bases[0].is_bundled);
        others.into_iter().find_map(|unit| {
            let own = unit.entries.iter().filter(|entry| entry.context.base == 0);
            let name = own.map(|entry| entry.declaration.name).find(|name| name.symbol == tag)?;
            Some((unit.bases[0].module?, name.span))
        })
    }

    /// `'action' show n: ...` declares the one tag `show n`.
    fn in_head_without_plus(&mut self, tag: Missing, error: Diagnostic) -> Option<Diagnostic> {
        let Missing { name, role, .. } = tag;
        let text = self.text(name.span);
        let (rule, formal) =
            self.unit.entries.iter().map(|entry| &entry.declaration).find_map(|declaration| {
                let crate::syntax::Sort::Rule(head) = &declaration.sort else { return None };
                let (tag, formal) = self
                    .text(declaration.name.span)
                    .rsplit_once(' ')
                    .filter(|_| head.formals.is_empty())?;
                let is_meant = match role {
                    Role::Rule(call) => tag == text && call.actuals.len() == 1,
                    _ => {
                        formal == text
                            && self.rule.is_some_and(|rule| rule.head.span == head.span)
                            && self.symbols.find(tag).is_some()
                    }
                };
                is_meant.then_some((declaration.name.span, formal))
            })?;
        let place = Span { start: rule.end - formal.len() as u32 - 1, end: rule.end };
        let error = error
            .related(rule, "spaces do not end a tag, so this is one")
            .hint("a formal affix has a `+` before it, and a direction");
        Some(error.replace(place, self.written(rule, " + >$0", &[formal])))
    }

    fn in_bundled_module(&mut self, tag: Missing, error: Diagnostic) -> Option<Diagnostic> {
        let Missing { name, role, .. } = tag;
        let key = self.symbols.key(name.symbol);
        // A file of the program may have taken the module's name.
        let is_free = |module: &str| {
            let is_module = |symbol| self.symbols.key(symbol) == module;
            let mut modules = (0..self.unit.bases.len()).filter_map(|base| self.module_of(base));
            name.qualifier.is_none_or(is_module) && !modules.any(is_module)
        };
        let fits = |export: &&Export| {
            export.tag.replace(' ', "") == key
                && is_free(export.module)
                && export.head.is_some() == matches!(role, Role::Rule(_))
        };
        let Export { module, head, .. } =
            self.exports.get_or_init(self.find_exports).iter().find(fits)?;
        let pragmat = format!("'pragmat' require = \"{module}\".");
        let mut error =
            error.hint(format!("the bundled module `{module}` has it; add `{pragmat}`"));
        error.notes.extend(head.iter().map(|head| format!("there it is declared as `{head}`")));
        error.fixes.push(crate::source::Fix {
            title: format!("require the module `{module}`"),
            edits: vec![crate::source::Edit {
                span: self.sources.file(name.span)?.top(),
                replacement: pragmat + "\n",
            }],
        });
        Some(if error.kind == Kind::OtherDialect { error } else { error.kind(Kind::MissingModule) })
    }

    fn in_another_language(&mut self, tag: Missing, error: Diagnostic) -> Option<Diagnostic> {
        let Missing { name, role, .. } = tag;
        let key = self.symbols.key(name.symbol);
        let Role::Rule(call) = role else {
            if let Some(list) = self.list_with_selector(name.symbol) {
                let (field, list) = (self.text(name.span), self.text(self[list].name.span));
                let element = self.written(name.span, "$0 * $1[p]", &[field, list]);
                return Some(error.hint(format!(
                    "`{field}` is a field of `{list}`, and comes before its list: `{element}`"
                )));
            }
            let entry = vocabulary::value(key)
                .filter(|_| !matches!(role, Role::Word { is_stored: true } | Role::List))?;
            let error = error.hint(entry.hint);
            if has_name(vocabulary::END_OF_INPUT, key) {
                return Some(self.without_test_for_end(error));
            }
            return Some(
                entry.templates.iter().fold(error, |error, &own| error.replace(name.span, own)),
            );
        };
        if let Some((_, end)) = PRINTERS.iter().find(|(names, _)| has_name(names, key)) {
            return Some(self.printed(error, call, end));
        }
        let entry = vocabulary::rule(key)?;
        let error = error.hint(entry.hint);
        let has_string =
            call.actuals.iter().any(|actual| matches!(actual.operand, Operand::Text(_)));
        Some(match entry.template(call.actuals.len()).filter(|_| !has_string) {
            Some(template) => self.rewritten(error, call, template),
            None => error,
        })
    }

    /// Adds the call of `printf` that prints the affixes of `call`, and then `end`.
    pub(super) fn printed(&mut self, error: Diagnostic, call: &Call, end: &str) -> Diagnostic {
        if let ([only], "") = (&call.actuals[..], end)
            && self.is_character(only)
        {
            return self.rewritten(error.hint("`putc` prints a character"), call, "putc + $0");
        }
        let error = error.hint("`printf` prints text, with `%d` for a number, `%c` for a character and `%n` for a line end");
        let (span, mut format, mut values) = (super::span_of(call), String::new(), String::new());
        for (actual, text) in call.actuals.iter().zip(self.actuals_of(call)) {
            match actual.operand {
                Operand::Text(_) if text.starts_with('"') => {
                    format += &super::between_quotes(text).replace("\\n", "%n")
                }
                Operand::Name(_) if text == "newline" => format += "%n",
                _ => {
                    format += if self.is_character(actual) { "%c" } else { "%d" };
                    values += &self.written(span, " + $0", &[text]);
                }
            }
        }
        error.replace(span, self.written(span, "printf + \"$0$1\"$2", &[&format, end, &values]))
    }

    fn list_with_selector(&self, selector: Symbol) -> Option<ItemId> {
        let has =
            |sort| matches!(sort, Sort::List(_, Some(fields)) if fields.offset(selector).is_some());
        self.checked.items.iter().find(|(_, item)| has(item.sort)).map(|(id, _)| id)
    }

    /// Whether a tag, given as text, is a rule; none if it means nothing here.
    fn is_rule(&self, tag: &str, locals: &[Span]) -> Option<bool> {
        let key = tag.replace(' ', "");
        if key.bytes().all(|byte| byte.is_ascii_digit())
            || locals.iter().any(|&local| self.text(local).replace(' ', "") == key)
        {
            return Some(false);
        }
        let declared =
            self.symbols.find(tag).and_then(|symbol| self.scope.tags.get(&symbol)?.first());
        let dialect = self.differences.dialect;
        match declared {
            Some(&item) => Some(matches!(self[item].sort, Sort::Rule(..))),
            None => standard::has(&key, dialect).then(|| Primitive::find(&key, dialect).is_some()),
        }
    }

    /// Spaces do not end a tag, so two that lack a sign between them are read as one.
    fn run_together(&mut self, tag: Missing, error: Diagnostic) -> Option<Diagnostic> {
        let Missing { name, role, locals } = tag;
        const MOST_SPACES: usize = 12;
        let text = self.text(name.span);
        let member = self.positions(name.span).last()?.member().span;
        let is_stored_from =
            self.text(Span { start: name.span.end, ..member }).trim_start().starts_with("->");
        let parts: Vec<_> = text.split_whitespace().take(MOST_SPACES).collect();
        let affixes = (1..parts.len().saturating_sub(1)).rev().find(|&count| {
            self.is_rule(&parts[..count].join(" "), locals) == Some(true)
                && parts[count..].iter().all(|part| self.is_rule(part, locals) == Some(false))
        });
        if let (Some(count), Role::Rule(_)) = (affixes, role) {
            let call = [&[&parts[..count].join(" ")[..]], &parts[count..]]
                .concat()
                .join(&self.written(name.span, " + ", &[]));
            return Some(
                error
                    .hint("each affix has a `+` before it; spaces do not end a tag")
                    .replace(name.span, call),
            );
        }
        text.rmatch_indices(' ').take(MOST_SPACES).find_map(|(at, _)| {
            let (first, second) = (text[..at].trim_end(), text[at..].trim_start());
            let gap = Span {
                start: name.span.start + first.len() as u32,
                end: name.span.end - second.len() as u32,
            };
            let note = format!(
                "spaces do not end a tag, so {} and {} are read as one",
                quote(first),
                quote(second)
            );
            let is_printer = || PRINTERS.iter().any(|(names, _)| has_name(names, first));
            let plus = |error: Diagnostic| {
                error
                    .hint("each affix has a `+` before it")
                    .replace(gap, self.written(gap, " + ", &[]))
            };
            let is_call = matches!(role, Role::Rule(_));
            let error = error.clone().note(note);
            match (self.is_rule(first, locals), self.is_rule(second, locals)?) {
                (Some(true), false) if is_call => Some(plus(error)),
                (None, false) if is_call && (is_printer() || vocabulary::rule(first).is_some()) => {
                    Some(plus(error))
                }
                (Some(false), false) if !is_stored_from => Some(plus(error)),
                (Some(is_rule), _) if is_rule == is_call => {
                    Some(error.hint("members are joined by `,`").replace(gap, ", "))
                }
                _ => None,
            }
        })
    }

    fn mistyped_or_new(
        &mut self,
        name: Name,
        role: Role,
        locals: &[Span],
        error: Diagnostic,
    ) -> Diagnostic {
        let (text, key, dialect) =
            (self.text(name.span), self.symbols.key(name.symbol), self.differences.dialect);
        let wants_rule = matches!(role, Role::Rule(_));
        let items = self.scope.tags.values().flatten().filter(|&&item| {
            self.rule.is_none() || matches!(self[item].sort, Sort::Rule(..)) == wants_rule
        });
        let own = items
            .map(|&item| self[item].name.span)
            .chain(locals.iter().copied().filter(|_| !wants_rule));
        let own: Vec<_> = own.filter_map(|span| self.text(span).rsplit("::").next()).collect();
        // A short tag that is stored into is more likely a new local than a typo.
        let is_new = matches!(role, Role::Word { is_stored: true }) && key.len() < 4;
        let standard = standard::tags(dialect)
            .filter(|tag| !is_new && Primitive::find(tag, dialect).is_some() == wants_rule);
        let tags = own
            .iter()
            .copied()
            .chain(standard.map(|tag| -> &str { tag }))
            .filter(|tag| !tag.starts_with(['@', '\'']));
        let near = nearest(key, tags)
            .filter(|near| near.replace(' ', "") != key && name.qualifier.is_none());
        if let Some(near) = near.filter(|near| !is_new || near.eq_ignore_ascii_case(text)) {
            return error
                .hint(format!("did you mean {}?", quote(near)))
                .replace(name.span, spelling(near));
        } else if name.qualifier.is_some() || key.starts_with('@') || dialect != Dialect::Modular {
            return error;
        } else if let Some(typed) = own.iter().find(|tag| {
            tag.strip_suffix(text)
                .is_some_and(|kind| matches!(kind, "int " | "char " | "long " | "bool "))
        }) {
            return error.hint(format!(
                "a declaration names no type, so {} is one tag; leave out its first word",
                quote(typed)
            ));
        }
        let is_letter = text.len() == 1;
        match role {
            Role::List => error.hint(format!(
                "a list is declared outside any rule, like `'stack' [1] {}[].`",
                spelling(text)
            )),
            Role::Constant if is_letter && self.rule.is_some() => error
                .hint(phrases::SLASHES)
                .replace(name.span, format!("/{text}/")),
            Role::Constant if self.is_in_filling(name.span) => error.hint(format!("only constants may stand here; text is written `\"{text}\"`, and a character like `/a/`")),
            Role::Rule(_) | Role::Constant => error,
            Role::Word { is_stored } => self.missing_local(name, is_stored, error),
        }
    }

    fn is_in_filling(&self, span: Span) -> bool {
        let mut fillers = self.unit.entries.iter().flat_map(|entry| entry.declaration.fillers());
        fillers.any(|filler| filler.span.contains(span))
    }

    fn missing_local(&mut self, name: Name, is_stored: bool, error: Diagnostic) -> Diagnostic {
        let tag = spelling(self.text(name.span));
        let Some(rule) = self.rule else { return error };
        let body = rule.body.alternatives[0].span.to(crate::check::position::end_of(rule.body));
        let is_only_use = self
            .text(body)
            .split(|each: char| !each.is_alphanumeric() && each != ' ')
            .filter(|each| each.trim() == tag)
            .count()
            == 1;
        let in_other_rule = self.unit.entries.iter().find_map(|entry| {
            let (crate::syntax::Role::Rule(body) | crate::syntax::Role::Root(body)) =
                &entry.declaration.role
            else {
                return None;
            };
            body.locals.iter().find(|local| local.symbol == name.symbol)
        });
        let is_read_first = self.call_around(name.span).is_some_and(|call| {
            let is_result = self.formal_for(call, name.span) == Some(crate::lang::Affix::Out);
            let mut earlier = self
                .text(Span { end: name.span.start, ..body })
                .split(|each: char| !each.is_alphanumeric());
            !is_result && !earlier.any(|each| each == tag)
        });
        if (is_stored || !is_only_use) && !(is_read_first && in_other_rule.is_some()) {
            return self.with_local(
                error.hint("a local is declared in the head of its rule, with a `-` before it"),
                &tag,
            );
        }
        let is_affix =
            self.call_around(name.span).is_some_and(|call| call.notation != Notation::Transport);
        match in_other_rule {
            Some(local) => error
                .related(local.span, "this is a local of another rule")
                .hint(format!("pass it as an affix, or make it global with `'variable' {tag} = 0.`")),
            None if tag.len() == 1 && is_affix => error.hint(format!("the character is written `/{tag}/`; a local is declared in the head of its rule, like `- {tag}`")),
            None => error.hint(format!("declare it as a local, like `- {tag}` in the head of the rule, or with `'variable' {tag} = 0.`; text stands between double quotes")),
        }
    }
}
