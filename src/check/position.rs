//! Finds a member in the syntax tree of the rule in hand, and tells what it can do.
//!
//! The graph of a rule has lost the alternatives and parentheses that a hint must speak of.

use super::{Checker, ItemId, Sort};
use crate::lang::Signature;
use crate::source::Span;
use crate::syntax::{Action, Alternative, Body, Call, Head, Member, Notation, Symbol};

/// The rule or root whose body is being checked.
#[derive(Clone, Copy)]
pub struct RuleInHand<'a> {
    pub item: ItemId,
    pub head: &'a Head,
    pub body: &'a Body,
}

/// A member, by its place in a body.
#[derive(Clone, Copy)]
pub struct Position<'a> {
    pub body: &'a Body,
    pub alternative: usize,
    pub index: usize,
}

impl<'a> Position<'a> {
    pub fn alternative(self) -> &'a Alternative {
        &self.body.alternatives[self.alternative]
    }

    pub fn members(self) -> &'a [Member] {
        &self.alternative().members
    }

    pub fn member(self) -> &'a Member {
        &self.members()[self.index]
    }

    pub fn call(self) -> Option<&'a Call> {
        call_of(self.member())
    }

    /// The members of a classification have no guards.
    pub fn is_guard(self) -> bool {
        self.index == 0 && self.body.classifier.is_none()
    }

    /// Whether another alternative is tried if the guard of this one fails.
    pub fn has_rival(self) -> bool {
        self.body.classifier.is_none() && self.alternative + 1 < self.body.alternatives.len()
    }

    pub fn is_last(self) -> bool {
        self.index + 1 == self.members().len()
    }
}

pub fn call_of(member: &Member) -> Option<&Call> {
    match &member.action {
        Action::Call(call) => Some(call),
        _ => None,
    }
}

pub fn callee(member: &Member) -> Option<Symbol> {
    call_of(member).map(|call| call.rule.symbol)
}

pub fn relation_of(member: &Member) -> Option<&Call> {
    call_of(member).filter(|call| call.notation == Notation::Relation)
}

/// The place just after the last alternative.
pub fn end_of(body: &Body) -> Span {
    body.alternatives.last().map_or(Span::NONE, |last| last.span.after())
}

#[derive(Clone, Copy, Default)]
pub struct Behaviour {
    pub can_fail: bool,
    /// It calls an action, a predicate or an exit rule, or extends a stack.
    pub acts: bool,
}

impl Behaviour {
    pub fn is_test(self) -> bool {
        self.can_fail && !self.acts
    }
}

impl<'a> Checker<'a, '_> {
    /// The members that hold `span`, from the outermost to the innermost.
    pub fn positions(&self, span: Span) -> Vec<Position<'a>> {
        let (mut path, mut next) = (Vec::new(), self.rule.map(|rule| rule.body));
        while let Some(body) = next.take() {
            let alternative = body.alternatives.partition_point(|each| each.span.end <= span.start);
            let Some(members) = body.alternatives.get(alternative).map(|each| &each.members) else {
                break;
            };
            let index = members.partition_point(|each| each.span.end <= span.start);
            let Some(member) = members.get(index).filter(|member| member.span.contains(span))
            else {
                break;
            };
            path.push(Position { body, alternative, index });
            if let Action::Compound(inner) = &member.action {
                next = Some(inner);
            }
        }
        path
    }

    pub fn call_around(&self, span: Span) -> Option<&'a Call> {
        self.positions(span).last()?.call()
    }

    pub fn signature_of(&mut self, call: &Call) -> Option<Signature<'a>> {
        let callee = self.look_up(call.rule).ok()?;
        match self[callee].sort {
            Sort::Rule(signature, _) => Some(signature),
            _ => None,
        }
    }

    pub fn behaviour(&mut self, member: &Member) -> Behaviour {
        match &member.action {
            Action::Call(call) => {
                self.signature_of(call).map_or(Behaviour::default(), |signature| {
                    let kind = signature.kind;
                    Behaviour {
                        can_fail: kind.can_fail(),
                        acts: kind.has_side_effect() || kind == crate::lang::RuleKind::Exit,
                    }
                })
            }
            Action::Compound(body) => {
                let mut whole = Behaviour::default();
                for (alternative, each) in body.alternatives.iter().enumerate() {
                    for (index, member) in each.members.iter().enumerate() {
                        let (own, position) =
                            (self.behaviour(member), Position { body, alternative, index });
                        whole.can_fail |=
                            own.can_fail && !(position.is_guard() && position.has_rival());
                        whole.acts |= own.acts;
                    }
                }
                whole
            }
            Action::Extension { .. } => Behaviour { can_fail: false, acts: true },
            Action::Fail => Behaviour { can_fail: true, acts: false },
            Action::Succeed | Action::Jump(_) => Behaviour::default(),
        }
    }
}
