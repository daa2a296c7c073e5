//! Reads a formula as most languages write it, and writes the members that compute it.

use std::ops::Range;

use super::site::Site;
use super::words::Class;

/// The operators, the loosest first, each with the call that stores its result in `$2`.
const OPERATORS: [&[(&str, &str)]; 3] = [
    &[("&", "bool and + $0 + $1 + $2"), ("|", "bool or + $0 + $1 + $2")],
    &[("+", "add + $0 + $1 + $2"), ("-", "subtr + $0 + $1 + $2")],
    &[
        ("*", "mult + $0 + $1 + $2"),
        ("/ // div", "div + $0 + $1 + $2"),
        ("% mod", "divrem + $0 + $1 + # + $2"),
    ],
];
/// Functions of other languages that a standard rule stands for.
const FUNCTIONS: [(&str, &str); 5] = [
    ("len", "list length"),
    ("length", "list length"),
    ("abs", "get abs"),
    ("getchar", "getc"),
    ("putchar", "putc"),
];

pub enum Formula {
    /// What can be an affix as it stands.
    Operand(String),
    String(String),
    /// The selector and the list, and the index.
    Element(String, Box<Formula>),
    Call(String, Vec<Formula>),
    /// The template of the call, and its operands.
    Operation(&'static str, Box<[Formula; 2]>),
}

impl Formula {
    /// None unless the words are one whole formula.
    pub fn read(site: &Site, words: Range<usize>) -> Option<Self> {
        let mut reader = Reader { site, at: words.start, end: words.end };
        reader.formula(0).filter(|_| reader.at == words.end)
    }

    pub fn operation(sign: &str, left: Self, right: Self) -> Option<Self> {
        let mut operators = OPERATORS.iter().copied().flatten();
        let (_, template) = operators.find(|(signs, _)| signs.split(' ').any(|own| own == sign))?;
        Some(Self::Operation(template, Box::new([left, right])))
    }

    pub fn is_affix(&self) -> bool {
        match self {
            Self::Operand(_) | Self::String(_) => true,
            Self::Element(_, index) => index.is_affix(),
            Self::Call(..) | Self::Operation(..) => false,
        }
    }
}

struct Reader<'s, 'a> {
    site: &'s Site<'a>,
    at: usize,
    end: usize,
}

impl Reader<'_, '_> {
    fn take(&mut self, signs: &str) -> bool {
        let found = self.at < self.end && self.site.word(self.at).is(signs);
        self.at += usize::from(found);
        found
    }

    fn formula(&mut self, level: usize) -> Option<Formula> {
        let Some(operators) = OPERATORS.get(level) else { return self.primary() };
        let mut formula = self.formula(level + 1)?;
        while let Some((_, template)) = operators.iter().find(|(signs, _)| self.take(signs)) {
            formula = Formula::Operation(template, Box::new([formula, self.formula(level + 1)?]));
        }
        Some(formula)
    }

    fn primary(&mut self) -> Option<Formula> {
        let (site, start) = (self.site, self.at);
        let (word, next) = (site.word(start), site.word(start + 1));
        if self.take("(") {
            return self.formula(0).filter(|_| self.take(")"));
        } else if (word.is("-") && next.class == Class::Number)
            || (word.is("<< >> <>") && next.is_tag())
        {
            self.at += 2;
            return Some(Formula::Operand(site.text(start..self.at).into()));
        } else if self.take("-") {
            return Formula::operation("-", Formula::Operand("0".into()), self.primary()?);
        } else if self.take("? #") {
            return Some(Formula::Operand("#".into()));
        } else if start >= self.end || !word.is_operand() {
            return None;
        }
        self.at += 1;
        if word.class == Class::String {
            return Some(Formula::String(word.text.into()));
        } else if word.class == Class::Quoted && word.text.len() > "'\\n'".len() {
            return Some(Formula::String(format!("\"{}\"", word.text.trim_matches('\''))));
        } else if word.is_tag() && self.take("(") {
            let mut arguments = Vec::new();
            while !self.take(")") {
                arguments.push(
                    self.formula(0).filter(|_| self.take(",") || site.word(self.at).is(")"))?,
                );
            }
            return Some(Formula::Call(word.text.into(), arguments));
        }
        if next.is("*")
            && site.outline.is_list(site.word(start + 2).text)
            && !site.outline.selectors(site.word(start + 2).text).is_some_and(<[_]>::is_empty)
        {
            self.at += 2;
        }
        let text = site.text(start..self.at).to_owned();
        if !self.take("[") {
            return Some(Formula::Operand(text));
        }
        Some(Formula::Element(text, Box::new(self.formula(0).filter(|_| self.take("]"))?)))
    }
}

/// The members that have been written, and the locals that they need.
pub struct Writer<'s, 'a> {
    site: &'s Site<'a>,
    pub members: Vec<String>,
    pub locals: Vec<String>,
}

impl<'s, 'a> Writer<'s, 'a> {
    pub fn new(site: &'s Site<'a>) -> Self {
        Self { site, members: Vec::new(), locals: Vec::new() }
    }

    pub fn put(&mut self, template: &str, parts: &[&str]) {
        self.members.push(self.site.style.fill(template, parts));
    }

    /// An affix that has the value of the formula.
    pub fn affix(&mut self, formula: &Formula) -> Option<String> {
        match formula {
            Formula::Operand(text) | Formula::String(text) => Some(text.clone()),
            Formula::Element(list, index) => Some(format!("{list}[{}]", self.affix(index)?)),
            _ => {
                let names = (1..)
                    .map(|number| if number == 1 { "tmp".into() } else { format!("tmp{number}") });
                let is_taken = |name: &String| {
                    self.locals.contains(name) || self.site.words().any(|word| word.text == name)
                };
                let local = names.into_iter().find(|name| !is_taken(name))?;
                self.locals.push(local.clone());
                self.store(formula, &local).map(|()| local)
            }
        }
    }

    /// Like [`Self::affix`], but a string will not do.
    pub fn word(&mut self, formula: &Formula) -> Option<String> {
        self.affix(formula).filter(|_| !matches!(formula, Formula::String(_)))
    }

    pub fn store(&mut self, formula: &Formula, place: &str) -> Option<()> {
        match formula {
            Formula::Operation(template, operands) => {
                let (left, right) = (self.word(&operands[0])?, self.word(&operands[1])?);
                let steps = [(OPERATORS[1][0].1, "incr + $0"), (OPERATORS[1][1].1, "decr + $0")];
                let step = steps
                    .iter()
                    .find(|(long, _)| long == template && left == place && right == "1");
                self.put(step.map_or(template, |(_, short)| short), &[&left, &right, place]);
            }
            Formula::Call(rule, arguments) => self.call(rule, arguments, Some(place))?,
            _ => {
                let source = self.word(formula)?;
                self.put("$0 -> $1", &[&source, place]);
            }
        }
        Some(())
    }

    pub fn call(&mut self, rule: &str, arguments: &[Formula], result: Option<&str>) -> Option<()> {
        let known = FUNCTIONS
            .iter()
            .find(|(foreign, _)| *foreign == rule && !self.site.outline.declares(rule));
        let mut parts = vec![known.map_or(rule, |(_, own)| own).to_owned()];
        for argument in arguments {
            let affix = self.affix(argument)?;
            parts.push(if rule.ends_with("printf") { affix.replace("\\n", "%n") } else { affix });
        }
        parts.extend(result.map(str::to_owned));
        self.members.push(parts.join(self.site.style.plus()));
        Some(())
    }

    /// A call of `printf` that prints the arguments as `print` or `writeln` would.
    pub fn print(&mut self, arguments: &[Formula], between: &str, end: &str) -> Option<()> {
        let (mut pieces, mut values) = (Vec::new(), String::new());
        for argument in arguments {
            if let Formula::String(text) = argument {
                pieces.push(
                    text.strip_prefix('"')?
                        .strip_suffix('"')?
                        .replace('%', "%%")
                        .replace("\\n", "%n"),
                );
            } else {
                pieces.push("%d".into());
                values = values + self.site.style.plus() + &self.word(argument)?;
            }
        }
        self.put("printf + \"$0$1\"$2", &[&pieces.join(between), end, &values]);
        Some(())
    }
}
