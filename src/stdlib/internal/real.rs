//! The primitives behind the bundled module `real`.

use aleph_rt::services::real;
use aleph_rt::{Leaf, Service};

use crate::stdlib::numeric::Real;
use crate::stdlib::primitive::Code::{self, Runtime};
use crate::stdlib::primitive::{Primitive, Shortcut, primitives};

const fn inline(rule: Real, service: Service) -> Code {
    Code::Shortcut(Shortcut::Real(rule), service)
}

pub static PRIMITIVES: &[Primitive] = primitives! {
    Internal Function "real add" "+>ah+>al+>bh+>bl+h>+l>" => inline(Real::Add, real::add);
    Internal Function "real subtr" "+>ah+>al+>bh+>bl+h>+l>" => inline(Real::Subtract, real::subtr);
    Internal Function "real mult" "+>ah+>al+>bh+>bl+h>+l>" => inline(Real::Multiply, real::mult);
    Internal Function "real div" "+>ah+>al+>bh+>bl+h>+l>" => inline(Real::Divide, real::div);
    Internal Function "real power" "+>ah+>al+>bh+>bl+h>+l>" => inline(Real::Power, real::power);
    Internal Function "real negate" "+>ah+>al+h>+l>" => inline(Real::Negate, real::negate);
    Internal Function "real abs" "+>ah+>al+h>+l>" => inline(Real::Absolute, real::abs);
    Internal Function "real floor" "+>ah+>al+h>+l>" => inline(Real::Floor, real::floor);
    Internal Function "real ceiling" "+>ah+>al+h>+l>" => inline(Real::Ceiling, real::ceiling);
    Internal Function "real round" "+>ah+>al+h>+l>" => inline(Real::Round, real::round);
    Internal Function "real sqrt" "+>ah+>al+h>+l>" => inline(Real::SquareRoot, real::sqrt);
    Internal Function "real sin" "+>ah+>al+h>+l>" => inline(Real::Function(Leaf::Sin), real::sin);
    Internal Function "real cos" "+>ah+>al+h>+l>" => inline(Real::Function(Leaf::Cos), real::cos);
    Internal Function "real tan" "+>ah+>al+h>+l>" => inline(Real::Function(Leaf::Tan), real::tan);
    Internal Function "real arctan" "+>ah+>al+h>+l>"
        => inline(Real::Function(Leaf::Arctan), real::arctan);
    Internal Function "real ln" "+>ah+>al+h>+l>" => inline(Real::Function(Leaf::Ln), real::ln);
    Internal Function "real exp" "+>ah+>al+h>+l>" => inline(Real::Function(Leaf::Exp), real::exp);
    Internal Function "real sign" "+>h+>l+sign>" => inline(Real::Sign, real::sign);
    Internal Question "real less" "+>ah+>al+>bh+>bl" => inline(Real::Less, real::less);
    Internal Question "real lseq" "+>ah+>al+>bh+>bl" => inline(Real::LessOrEqual, real::lseq);
    Internal Question "real equal" "+>ah+>al+>bh+>bl" => inline(Real::Equal, real::equal);
    Internal Question "real is finite" "+>h+>l" => inline(Real::IsFinite, real::is_finite);
    Internal Function "real from int" "+>n+h>+l>" => inline(Real::FromInt, real::from_int);
    Internal Question "real to int" "+>h+>l+n>" => inline(Real::ToInt, real::to_int);
    Internal Question "real from chars" "+t[]+>first+>last+h>+l>" => Runtime(real::from_chars);
    Internal Question "real from string" "+t[]+>p+h>+l>" => Runtime(real::from_string);
    Internal Action "real digits" "+>h+>l+>n+[]st[]+exponent>" => Runtime(real::digits), Grows;
    Internal Action "real to chars" "+>h+>l+>n+[]st[]" => Runtime(real::to_chars), Grows;
    Internal Action "real to fixed chars" "+>h+>l+>decimals+[]st[]"
        => Runtime(real::to_fixed_chars), Grows;
    Internal Predicate "get real" r#"+""f+h>+l>"# => Runtime(real::get_real), ReadsFile;
    Internal Action "put real" r#"+""f+>h+>l+>n"# => Runtime(real::put_real), WritesFile;
    Internal Action "put fixed real" r#"+""f+>h+>l+>decimals"#
        => Runtime(real::put_fixed), WritesFile;
};
