//! Checked and double-length arithmetic.

use super::top;
use crate::services::{first, within};
use crate::{Fault, Machine, Outcome, Stop, Word};

/// The decimal digits of `max int`.
pub const INT_SIZE: usize = 10;

#[cold]
fn overflow(rule: &'static str, operands: &[Word]) -> Box<Stop> {
    Fault::Overflow { rule, operands: operands.into() }.into()
}

/// Splits a result into `head * 2^31 + tail`, with the head as near to zero as can be.
#[inline]
fn double_length(
    rule: &'static str,
    affixes: &mut [Word],
    operation: fn(i64, i64) -> i64,
) -> Outcome {
    const BASE: i64 = 1 << 31;
    let [left, right] = first(affixes);
    let result = operation(left.into(), right.into());
    // A tail reaches one further down than up.
    let head = (result + i64::from(result < 0)) / BASE;
    affixes[2] = head.try_into().map_err(|_| overflow(rule, &[left, right]))?;
    affixes[3] = (result - head * BASE) as Word;
    Ok(true)
}

pub fn add(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    double_length("add", affixes, |left, right| left + right)
}

pub fn subtr(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    double_length("subtr", affixes, |left, right| left - right)
}

pub fn mult(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    double_length("mult", affixes, |left, right| left * right)
}

#[inline]
fn checked(
    rule: &'static str,
    affixes: &mut [Word],
    operation: fn(Word, Word) -> Option<Word>,
) -> Outcome {
    let [left, right] = first(affixes);
    affixes[2] = operation(left, right).ok_or_else(|| overflow(rule, &[left, right]))?;
    Ok(true)
}

pub fn plus(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    checked("plus", affixes, Word::checked_add)
}

pub fn minus(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    checked("minus", affixes, Word::checked_sub)
}

pub fn times(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    checked("times", affixes, Word::checked_mul)
}

pub fn divrem(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [dividend, divisor] = first(affixes);
    if divisor == 0 {
        return Err(Fault::DivisionByZero { dividend }.into());
    }
    checked("divrem", affixes, Word::checked_div_euclid)?;
    affixes[3] = dividend.rem_euclid(divisor);
    Ok(true)
}

pub fn incr(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    affixes[0] = affixes[0].checked_add(1).ok_or_else(|| overflow("incr", &[Word::MAX]))?;
    Ok(true)
}

pub fn decr(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    affixes[0] = affixes[0].checked_sub(1).ok_or_else(|| overflow("decr", &[Word::MIN]))?;
    Ok(true)
}

pub fn sqrt(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let Some(root) = affixes[0].checked_isqrt() else { return Ok(false) };
    (affixes[1], affixes[2]) = (root, affixes[0] - root * root);
    Ok(true)
}

pub fn pack_int(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let mut number: Word = 0;
    for &code in &machine.memory.words[top(machine, "pack int", first(affixes), Word::MAX)?] {
        let digit = within("pack int", "the code of a digit", code, 0x30..=0x39)? - 0x30;
        let next = number.checked_mul(10).and_then(|tens| tens.checked_add(digit));
        number = next.ok_or_else(|| overflow("pack int", &[]))?;
    }
    affixes[2] = number;
    Ok(true)
}

pub fn unpack_int(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let (mut codes, mut rest) = ([0; INT_SIZE], affixes[0].unsigned_abs());
    for code in codes.iter_mut().rev() {
        *code = 0x30 + (rest % 10) as Word;
        rest /= 10;
    }
    machine.memory.extend(affixes[1] as usize, &codes)?;
    Ok(true)
}
