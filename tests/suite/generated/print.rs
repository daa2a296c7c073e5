//! Writes a program as Modular ALEPH, each member on a line of its own.

use std::collections::HashMap;

use super::model::*;
use super::primitive::Primitive;

pub struct Source {
    pub text: String,
    pub lines: HashMap<MemberId, usize>,
}

pub fn rule_tag(rule: usize) -> String {
    if rule == 0 { "'root'".into() } else { format!("r{rule}") }
}

pub fn source(program: &Program) -> Source {
    let source = Source { text: String::new(), lines: HashMap::new() };
    let mut printer = Printer { program, source, line: 1, rule: 0, called: vec![0] };
    printer.data();
    let mut done = 0;
    while let Some(&rule) = printer.called.get(done) {
        printer.rule(rule);
        done += 1;
    }
    printer.write("'end'\n");
    printer.source
}

struct Printer<'a> {
    program: &'a Program,
    source: Source,
    line: usize,
    rule: usize,
    /// Only rules that can be reached are printed.
    called: Vec<usize>,
}

fn joined<T>(items: impl IntoIterator<Item = T>, by: &str, show: impl Fn(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(by)
}

/// The selector `fN` stands `N` words to the left of the index.
fn fields(count: usize) -> String {
    match count {
        1 => String::new(),
        _ => format!("({}) ", joined((0..count).rev(), ", ", |offset| format!("f{offset}"))),
    }
}

fn list_tag(list: ListRef) -> String {
    match list {
        ListRef::Global(list) => format!("list{list}"),
        ListRef::Formal(slot) => format!("v{slot}"),
    }
}

fn formal(slot: usize, affix: Affix) -> String {
    match affix {
        Affix::In => format!(">v{slot}"),
        Affix::Out => format!("v{slot}>"),
        Affix::InOut => format!(">v{slot}>"),
        Affix::Table(count) => format!("{}v{slot}[]", fields(count)),
        Affix::Stack(count) => format!("[]{}v{slot}[]", fields(count)),
    }
}

fn zone(zone: &Zone) -> String {
    let end = |end: Option<Word>| end.map(|word| word.to_string()).unwrap_or_default();
    match *zone {
        Zone::Range(Some(low), Some(high)) if low == high => low.to_string(),
        Zone::Range(low, high) => format!("{} : {}", end(low), end(high)),
        Zone::List(list) => list_tag(ListRef::Global(list)),
    }
}

impl Printer<'_> {
    fn write(&mut self, text: &str) {
        self.line += text.matches('\n').count();
        self.source.text.push_str(text);
    }

    fn data(&mut self) {
        let program = self.program;
        let globals = joined(program.globals.iter().enumerate(), ", ", |(at, word)| {
            format!("g{at} = {word}")
        });
        let texts =
            joined(TEXTS.iter().enumerate(), ", ", |(at, text)| format!("\"{text}\": text{at}"));
        self.write(&format!("'variable' {globals}.\n"));
        self.write(&format!("'table' texts[] = (\"%d \": format, {texts}).\n"));
        for (at, list) in program.lists.iter().enumerate() {
            let kind = list.room.map_or("'table'".into(), |room| format!("'stack' [= {room} =]"));
            let blocks = joined(list.words.chunks(list.calibre), ", ", |block| match block {
                [word] => word.to_string(),
                _ => format!("({})", joined(block, ", ", Word::to_string)),
            });
            let filling = if blocks.is_empty() { blocks } else { format!(" = ({blocks})") };
            self.write(&format!("{kind} {}list{at}[]{filling}.\n", fields(list.calibre)));
        }
    }

    fn rule(&mut self, index: usize) {
        self.rule = index;
        let Rule { head, slots, body } = &self.program.rules[index];
        let locals = joined(head.formals.len()..*slots, "", |slot| format!(" - v{slot}"));
        if index == 0 {
            let limits = joined(0..self.program.lists.len(), "", |at| {
                format!(" printf + \"%d %d \" + <list{at} + >list{at},")
            });
            self.write(&format!("'root'{locals}:\n {limits} putc + newline, getc + #,"));
        } else {
            let kind = match (head.has_effect, head.can_fail) {
                (true, false) => "action",
                (true, true) => "predicate",
                (false, false) => "function",
                (false, true) => "question",
            };
            let formals = joined(head.formals.iter().enumerate(), "", |(slot, &affix)| {
                format!(
                    "{} + {}",
                    if slot == head.fixed { " + @" } else { "" },
                    formal(slot, affix)
                )
            });
            self.write(&format!("'{kind}' r{index}{formals}{locals}:"));
        }
        self.members(body, 1);
        self.write(".\n");
    }

    fn members(&mut self, members: &[Member], depth: usize) {
        let struck = &self.program.struck;
        let mut separator = "";
        for member in members.iter().filter(|m| m.is_test || !struck.contains(&m.id)) {
            self.write(&format!("{separator}\n{}", "  ".repeat(depth)));
            self.source.lines.insert(member.id, self.line);
            if struck.contains(&member.id) {
                self.write("0 = 0");
            } else {
                self.action(&member.action, depth);
            }
            separator = ",";
        }
        if separator.is_empty() {
            self.write(" +");
        }
    }

    fn action(&mut self, action: &Action, depth: usize) {
        let text = match action {
            Action::Primitive(Primitive::Transport, operands) => {
                joined(operands, " -> ", |operand| self.operand(operand))
            }
            Action::Primitive(primitive, actuals) => {
                let anchored = matches!(primitive, Primitive::Shift | Primitive::CountBlocks);
                self.call(primitive.head().0, actuals, anchored)
            }
            Action::Call { rule, actuals, passes_blocks } => {
                if !self.called.contains(rule) {
                    self.called.push(*rule);
                }
                self.call(&rule_tag(*rule), actuals, *passes_blocks)
            }
            Action::Extend(list, sources) => {
                let parts = joined(sources.iter().zip((0..sources.len()).rev()), ", ", |part| {
                    let field = self.selector(*list, part.1).unwrap_or_else(|| list_tag(*list));
                    format!("{} -> {field}", self.operand(part.0))
                });
                format!("(* {parts} *) {}", list_tag(*list))
            }
            Action::Compound(label, alternatives) => {
                self.write(&label.map_or("(".into(), |label| format!("(label{label}:")));
                self.alternatives(alternatives.iter().map(|members| (&[][..], members)), depth)
            }
            Action::Classify(source, classes) => {
                self.write(&format!("(= {} =", self.operand(source)));
                self.alternatives(classes.iter().map(|class| (&class.0[..], &class.1)), depth)
            }
            Action::Jump(Some(label)) => format!(":label{label}"),
            Action::Jump(None) => format!(":{}", rule_tag(self.rule)),
            Action::Fail => "-".into(),
        };
        self.write(&text);
    }

    /// Returns the text that closes them.
    fn alternatives<'m>(
        &mut self,
        alternatives: impl Iterator<Item = (&'m [Zone], &'m Vec<Member>)>,
        depth: usize,
    ) -> String {
        for (at, (zones, members)) in alternatives.enumerate() {
            self.write(if at > 0 { ";" } else { "" });
            if !zones.is_empty() {
                self.write(&format!(" [{}],", joined(zones, "; ", zone)));
            }
            self.members(members, depth + 1);
        }
        ")".into()
    }

    fn call(&self, start: &str, actuals: &[Operand], anchored: bool) -> String {
        let actuals = joined(actuals, "", |actual| format!(" + {}", self.operand(actual)));
        format!("{start}{actuals}{}", if anchored { " + @" } else { "" })
    }

    fn selector(&self, list: ListRef, offset: usize) -> Option<String> {
        let count = selectors(&self.program.lists, &self.program.rules[self.rule].head, list);
        (count > 1).then(|| format!("f{offset}"))
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Number(word) => word.to_string(),
            Operand::Global(global) => format!("g{global}"),
            Operand::Slot(slot) => format!("v{slot}"),
            Operand::Limit(Limit::Lower, list) => format!("<<{}", list_tag(*list)),
            Operand::Limit(Limit::Upper, list) => format!(">>{}", list_tag(*list)),
            Operand::Limit(Limit::VirtualUpper, list) => format!(">{}", list_tag(*list)),
            Operand::Limit(Limit::Calibre, list) => format!("<>{}", list_tag(*list)),
            Operand::Element { list, index, offset } => {
                let field = self.selector(*list, *offset).map(|field| field + "*");
                let index = index.as_ref().map(|index| format!("[{}]", self.operand(index)));
                field.unwrap_or_default() + &list_tag(*list) + &index.unwrap_or_default()
            }
            Operand::List(list) => list_tag(*list),
            Operand::Text(text) => format!("texts + text{text}"),
            Operand::Dummy => "#".into(),
        }
    }
}
