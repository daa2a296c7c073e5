//! Postfix expressions written out with their operators in between, as ALEPH 2.4 reads them.

use super::Term;

/// How tightly an operand without operators binds.
const PRIMARY: u8 = 7;

/// The operators with two operands, each with its symbol and how tightly it binds.
pub(super) const BINARY: [(Term, char, u8); 7] = [
    (Term::Xor, '^', 1),
    (Term::And, '&', 2),
    (Term::Or, '|', 3),
    (Term::Add, '+', 4),
    (Term::Subtract, '-', 4),
    (Term::Multiply, '*', 5),
    (Term::Divide, '/', 5),
];
pub(super) const UNARY_PRIORITY: u8 = 6;

enum Piece {
    /// The subexpression that ends with this term, bracketed if it binds less tightly than this.
    Term(usize, u8),
    Operator(char),
    Close,
}

/// Writes well-formed `terms` in linear time, with brackets only where they are needed.
pub(super) fn infix(terms: &[Term], mut operand: impl FnMut(Term) -> String) -> String {
    // Where the subexpression that ends with each term begins.
    let mut starts = Vec::with_capacity(terms.len());
    for (index, term) in terms.iter().enumerate() {
        starts.push((0..term.arity()).fold(index, |start, _| starts[start - 1]));
    }
    let mut text = String::new();
    let mut pieces = vec![Piece::Term(terms.len() - 1, 0)];
    while let Some(piece) = pieces.pop() {
        match piece {
            Piece::Close => text.push(')'),
            Piece::Operator(symbol) => text.extend([' ', symbol, ' ']),
            Piece::Term(index, least) => {
                let term = terms[index];
                let binary = BINARY.iter().find(|(operator, ..)| *operator == term);
                let own = if term.arity() == 0 { PRIMARY } else { UNARY_PRIORITY };
                if binary.map_or(own, |&(.., priority)| priority) < least {
                    text.push('(');
                    pieces.push(Piece::Close);
                }
                if let Some(&(_, symbol, priority)) = binary {
                    let left = Piece::Term(starts[index - 1] - 1, priority);
                    let right = Piece::Term(index - 1, priority + 1);
                    pieces.extend([right, Piece::Operator(symbol), left]);
                } else if term.arity() == 1 {
                    text.push(if term == Term::Negate { '-' } else { '~' });
                    pieces.push(Piece::Term(index - 1, PRIMARY));
                } else {
                    text += &operand(term);
                }
            }
        }
    }
    text
}
