//! Works out what a program must do, by walking its tree.

use super::model::*;
use super::primitive::Primitive;

const MOST_STEPS: usize = 30_000;
const DEEPEST: usize = 120;

pub const NO_CLASS: u8 = 67;
pub const NO_ROOM: u8 = 69;
pub const OUT_OF_BOUNDS: u8 = 70;
pub const DIVISION_BY_ZERO: u8 = 71;

/// `<L` and `>L` of each list. The language leaves them open, so they are taken from a run.
pub type Addresses = [(Word, Word)];

pub struct Evaluation {
    pub output: String,
    pub end: End,
    pub steps: usize,
}

pub enum End {
    Status(u8),
    Fault {
        status: u8,
        /// Each rule with the member that it is at, innermost first.
        pending: Vec<(usize, MemberId)>,
        /// How often the guilty member had run without a fault.
        earlier_runs: usize,
    },
    /// This member takes too long, or writes what is no character.
    Unsuitable(MemberId),
}

enum Flow {
    Succeeded,
    Failed,
    Jumped(Option<Label>),
}

struct Memory {
    first: Word,
    last: Word,
    calibre: Word,
    words: Vec<Word>,
}

impl Memory {
    fn lower(&self) -> Word {
        self.first + self.calibre - 1
    }

    fn upper(&self) -> Word {
        self.first + self.words.len() as Word - 1
    }
}

struct Frame {
    rule: usize,
    member: MemberId,
    /// A formal list holds the number of its actual.
    slots: Vec<Word>,
    /// All repeat blocks, and where the visible one starts.
    blocks: Vec<Word>,
    window: usize,
}

struct Evaluator<'a> {
    program: &'a Program,
    globals: Vec<Word>,
    lists: Vec<Memory>,
    input: std::iter::Peekable<std::str::Chars<'a>>,
    output: String,
    frames: Vec<Frame>,
    /// The members in progress, each with the step at which it began.
    active: Vec<(MemberId, usize)>,
    runs: Vec<usize>,
    steps: usize,
}

pub fn evaluate(program: &Program, addresses: &Addresses) -> Evaluation {
    let lists = program.lists.iter().zip(addresses).map(|(list, &(lower, last))| {
        let calibre = list.calibre as Word;
        Memory { first: lower - calibre + 1, last, calibre, words: list.words.clone() }
    });
    let limits: String = addresses.iter().map(|(lower, last)| format!("{lower} {last} ")).collect();
    let mut evaluator = Evaluator {
        program,
        globals: program.globals.clone(),
        lists: lists.collect(),
        input: program.input.chars().peekable(),
        output: limits + "\n",
        frames: Vec::new(),
        active: Vec::new(),
        runs: vec![0; program.members],
        steps: 0,
    };
    // The root has read this character to see whether it should go on.
    evaluator.input.next();
    let end = evaluator.run_rule(0, Vec::new()).err().unwrap_or(End::Status(0));
    Evaluation { output: evaluator.output, end, steps: evaluator.steps }
}

impl Evaluator<'_> {
    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().unwrap()
    }

    fn fault(&mut self, status: u8) -> End {
        let pending: Vec<_> = self.frames.iter().rev().map(|at| (at.rule, at.member)).collect();
        End::Fault { status, earlier_runs: self.runs[pending[0].1], pending }
    }

    /// Takes a word for each affix, and on success gives their last values.
    fn run_rule(&mut self, index: usize, mut slots: Vec<Word>) -> Result<Option<Vec<Word>>, End> {
        let rule = &self.program.rules[index];
        let blocks = slots.split_off(rule.head.fixed);
        slots.resize(rule.slots, 0);
        self.frames.push(Frame { rule: index, member: 0, slots, blocks, window: 0 });
        let mut flow = Flow::Jumped(None);
        while matches!(flow, Flow::Jumped(_)) {
            flow = self.members(&rule.body)?;
        }
        let Frame { slots, blocks, .. } = self.frames.pop().unwrap();
        Ok(matches!(flow, Flow::Succeeded).then(|| [&slots[..rule.head.fixed], &blocks].concat()))
    }

    fn members(&mut self, members: &[Member]) -> Result<Flow, End> {
        for member in members {
            match self.member(member)? {
                Flow::Succeeded => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Succeeded)
    }

    fn member(&mut self, member: &Member) -> Result<Flow, End> {
        self.steps += 1;
        if self.steps > MOST_STEPS || self.active.len() > DEEPEST {
            let costly = self.active.iter().rfind(|(member, start)| {
                start * 2 < self.steps && !self.program.essential.contains(member)
            });
            return Err(End::Unsuitable(costly.map_or(member.id, |costly| costly.0)));
        }
        if self.program.struck.contains(&member.id) {
            return Ok(Flow::Succeeded);
        }
        self.frame().member = member.id;
        self.active.push((member.id, self.steps));
        let flow = self.action(&member.action)?;
        self.active.pop();
        self.runs[member.id] += 1;
        Ok(flow)
    }

    fn action(&mut self, action: &Action) -> Result<Flow, End> {
        let succeeded = match action {
            Action::Primitive(primitive, actuals) => self.call_primitive(*primitive, actuals)?,
            Action::Call { rule, actuals, passes_blocks } => {
                self.call(*rule, actuals, *passes_blocks)?
            }
            Action::Extend(list, sources) => {
                let list = self.list(*list);
                if self.lists[list].upper() + sources.len() as Word > self.lists[list].last {
                    return Err(self.fault(NO_ROOM));
                }
                let words = self.read_actuals(sources, std::iter::repeat(Affix::In))?;
                self.lists[list].words.extend(words);
                true
            }
            Action::Compound(label, alternatives) => loop {
                match self.alternatives(alternatives)? {
                    Flow::Jumped(Some(target)) if Some(target) == *label => {}
                    flow => return Ok(flow),
                }
            },
            Action::Classify(source, classes) => {
                let value = self.read(source)?;
                let holds = |zone: &Zone| match *zone {
                    Zone::Range(low, high) => {
                        (low.unwrap_or(Word::MIN)..=high.unwrap_or(Word::MAX)).contains(&value)
                    }
                    Zone::List(at) => (self.lists[at].first..=self.lists[at].last).contains(&value),
                };
                let class =
                    classes.iter().find(|(zones, _)| zones.is_empty() || zones.iter().any(holds));
                let (_, members) = class.ok_or_else(|| self.fault(NO_CLASS))?;
                return self.members(members);
            }
            Action::Jump(label) => return Ok(Flow::Jumped(*label)),
            Action::Fail => false,
        };
        Ok(if succeeded { Flow::Succeeded } else { Flow::Failed })
    }

    fn alternatives(&mut self, alternatives: &[Vec<Member>]) -> Result<Flow, End> {
        for alternative in alternatives {
            let (guard, rest) = alternative.split_at(alternative.len().min(1));
            match self.members(guard)? {
                Flow::Succeeded => return self.members(rest),
                Flow::Failed => {}
                jump => return Ok(jump),
            }
        }
        Ok(Flow::Failed)
    }

    fn call(&mut self, rule: usize, actuals: &[Operand], passes_blocks: bool) -> Result<bool, End> {
        let head = &self.program.rules[rule].head;
        let mut words = self.read_actuals(actuals, head.repeated())?;
        let window = self.frame().window;
        if passes_blocks {
            words.extend(&self.frame().blocks[window..]);
        }
        let Some(words) = self.run_rule(rule, words)? else { return Ok(false) };
        for (at, (affix, word)) in head.repeated().zip(words).enumerate() {
            match (affix, actuals.get(at)) {
                (Affix::Out | Affix::InOut, Some(actual)) => self.store(actual, word)?,
                (Affix::Out | Affix::InOut, None) => {
                    self.frame().blocks[window + at - actuals.len()] = word
                }
                _ => {}
            }
        }
        Ok(true)
    }

    fn call_primitive(&mut self, primitive: Primitive, actuals: &[Operand]) -> Result<bool, End> {
        let formals = primitive.head().1.iter().copied();
        let words = self.read_actuals(actuals, formals.clone())?;
        let Some(results) = self.run_primitive(primitive, &words)? else { return Ok(false) };
        let stored =
            actuals.iter().zip(formals).filter(|a| matches!(a.1, Affix::Out | Affix::InOut));
        for ((actual, _), word) in stored.zip(results) {
            self.store(actual, word)?;
        }
        Ok(true)
    }

    /// On success, a word for each out and inout affix.
    fn run_primitive(&mut self, rule: Primitive, words: &[Word]) -> Result<Option<Vec<Word>>, End> {
        let [x, y] = [0, 1].map(|at| words.get(at).copied().unwrap_or(0));
        let list = x as usize;
        let verdict = |holds: bool| holds.then(Vec::new);
        let character = |found: Option<char>| found.map(|found| vec![found as Word]);
        let width = self.program.rules[self.frame().rule].head.block().len();
        Ok(match rule {
            Primitive::Calculate(_, _, calculate) => {
                Some(calculate(words).ok_or_else(|| self.fault(DIVISION_BY_ZERO))?)
            }
            Primitive::Compare(_, holds) => verdict(holds(&x, &y)),
            Primitive::Transport => Some(vec![x; words.len() - 1]),
            Primitive::Was => {
                verdict(self.lists[list].lower() <= y && y <= self.lists[list].upper())
            }
            Primitive::Next => Some(vec![y.wrapping_add(self.lists[list].calibre)]),
            Primitive::Previous => Some(vec![y.wrapping_sub(self.lists[list].calibre)]),
            Primitive::ListLength => Some(vec![self.lists[list].words.len() as Word]),
            Primitive::Unstack => {
                self.unstack_to(list, self.lists[list].upper() - self.lists[list].calibre)?
            }
            Primitive::UnstackTo => self.unstack_to(list, y)?,
            Primitive::Scratch | Primitive::Release => {
                self.unstack_to(list, self.lists[list].first - 1)?
            }
            Primitive::RequestSpace => {
                verdict(y <= self.lists[list].last - self.lists[list].upper())
            }
            Primitive::StringElem => {
                character(usize::try_from(y).ok().and_then(|at| TEXTS[list].chars().nth(at)))
            }
            Primitive::StringLength => Some(vec![TEXTS[list].chars().count() as Word]),
            Primitive::GetChar => character(self.input.next()),
            Primitive::AheadChar => character(self.input.peek().copied()),
            Primitive::PutChar => {
                let written =
                    char::from_u32(x as u32).ok_or(End::Unsuitable(self.frame().member))?;
                self.output.push(written);
                verdict(true)
            }
            Primitive::Show => {
                self.output += &format!("{x} ");
                verdict(true)
            }
            Primitive::Shift => {
                let frame = self.frame();
                let is_pending = frame.window + width < frame.blocks.len();
                frame.window += if is_pending { width } else { 0 };
                verdict(is_pending)
            }
            Primitive::CountBlocks => {
                Some(vec![((self.frame().blocks.len() - self.frame().window) / width) as Word])
            }
            Primitive::Exit => return Err(End::Status(x as u8)),
        })
    }

    fn unstack_to(&mut self, list: usize, top: Word) -> Result<Option<Vec<Word>>, End> {
        let memory = &mut self.lists[list];
        if top < memory.first - 1 || top > memory.upper() {
            return Err(self.fault(OUT_OF_BOUNDS));
        }
        memory.words.truncate((top + 1 - memory.first) as usize);
        Ok(Some(Vec::new()))
    }

    fn read_actuals(
        &mut self,
        actuals: &[Operand],
        formals: impl Iterator<Item = Affix>,
    ) -> Result<Vec<Word>, End> {
        let read = |(actual, affix)| if affix == Affix::Out { Ok(0) } else { self.read(actual) };
        actuals.iter().zip(formals).map(read).collect()
    }

    fn list(&mut self, list: ListRef) -> usize {
        match list {
            ListRef::Global(list) => list,
            ListRef::Formal(slot) => self.frame().slots[slot] as usize,
        }
    }

    fn read(&mut self, operand: &Operand) -> Result<Word, End> {
        Ok(match *operand {
            Operand::Number(word) => word,
            Operand::Text(text) => text as Word,
            Operand::List(list) => self.list(list) as Word,
            Operand::Limit(limit, list) => {
                let list = self.list(list);
                match limit {
                    Limit::Lower => self.lists[list].lower(),
                    Limit::Upper => self.lists[list].upper(),
                    Limit::VirtualUpper => self.lists[list].last,
                    Limit::Calibre => self.lists[list].calibre,
                }
            }
            _ => *self.place(operand)?,
        })
    }

    fn store(&mut self, operand: &Operand, word: Word) -> Result<(), End> {
        if !matches!(operand, Operand::Dummy) {
            *self.place(operand)? = word;
        }
        Ok(())
    }

    fn place(&mut self, operand: &Operand) -> Result<&mut Word, End> {
        match *operand {
            Operand::Global(global) => Ok(&mut self.globals[global]),
            Operand::Slot(slot) => {
                let head = &self.program.rules[self.frame().rule].head;
                let frame = self.frame();
                if (head.fixed..head.formals.len()).contains(&slot) {
                    return Ok(&mut frame.blocks[frame.window + slot - head.fixed]);
                }
                Ok(&mut frame.slots[slot])
            }
            Operand::Element { list, ref index, offset } => {
                let list = self.list(list);
                let index = match index {
                    Some(index) => self.read(index)?,
                    None => self.lists[list].upper(),
                };
                let at = i64::from(index) - offset as i64 - i64::from(self.lists[list].first);
                if !(0..self.lists[list].words.len() as i64).contains(&at) {
                    return Err(self.fault(OUT_OF_BOUNDS));
                }
                Ok(&mut self.lists[list].words[at as usize])
            }
            _ => unreachable!("this operand is no place"),
        }
    }
}
