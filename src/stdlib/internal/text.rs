//! The primitives behind the bundled module `text`.

use aleph_rt::Leaf;
use aleph_rt::services::bundled::scan;
use aleph_rt::services::bundled::text::{characters, format, numbers, several, strings};

use crate::stdlib::primitive::Code::{self, Runtime};
use crate::stdlib::primitive::Shortcut::{self, ChangeCase, CharacterClass};
use crate::stdlib::primitive::{Primitive, primitives};

pub static PRIMITIVES: &[Primitive] = primitives! {
    Internal Action "text print format" "+t[]+@+>x"
        => Runtime(format::print_format), FollowsPointers, TakesTextFormat;
    Internal Action "text put format" r#"+""f+t[]+@+>x"#
        => Runtime(format::put_format), WritesFile, FollowsPointers, TakesTextFormat;
    Internal Action "text pack format" "+[]st[]+t[]+@+>x"
        => Runtime(format::pack_format), Grows, FollowsPointers, TakesTextFormat;
    Internal Action "text warn" "+t[]+@+>x"
        => Runtime(format::warn), FollowsPointers, TakesTextFormat;
    Internal Exit "text stop" "+>status+t[]+@+>x"
        => Runtime(format::stop), FollowsPointers, TakesTextFormat;
    Internal Predicate "text read line" r#"+""f+[]st[]"#
        => Runtime(scan::read_line), ReadsFile, Grows;
    Internal Predicate "text read all" r#"+""f+[]st[]"#
        => Runtime(scan::read_all), ReadsFile, Grows;
    Internal Action "text open string" r#"+""f+t[]+>p"# => Runtime(scan::open_string), OpensFile;

    Internal Question "text is letter" "+>char"
        => Code::Shortcut(CharacterClass(&[b"az", b"AZ"], Some(Leaf::IsLetter)), characters::is_letter);
    Internal Question "text is digit" "+>char"
        => Code::Shortcut(CharacterClass(&[b"09"], None), characters::is_digit);
    Internal Question "text is space" "+>char"
        => Code::Shortcut(CharacterClass(&[b"  ", b"\t\r"], Some(Leaf::IsSpace)), characters::is_space);
    Internal Question "text is upper" "+>char"
        => Code::Shortcut(CharacterClass(&[b"AZ"], Some(Leaf::IsUpper)), characters::is_upper);
    Internal Question "text is lower" "+>char"
        => Code::Shortcut(CharacterClass(&[b"az"], Some(Leaf::IsLower)), characters::is_lower);
    Internal Question "text is punctuation" "+>char"
        => Code::Shortcut(
            CharacterClass(&[b"!/", b":@", b"[`", b"{~"], Some(Leaf::IsPunctuation)),
            characters::is_punctuation,
        );
    Internal Function "text to upper" "+>char+other>"
        => Code::Shortcut(ChangeCase(b'a', Leaf::ToUpper), characters::to_upper);
    Internal Function "text to lower" "+>char+other>"
        => Code::Shortcut(ChangeCase(b'A', Leaf::ToLower), characters::to_lower);
    Internal Action "text upper case" "+t[]+>p+[]st[]" => Runtime(characters::upper_case), Grows;
    Internal Action "text lower case" "+t[]+>p+[]st[]" => Runtime(characters::lower_case), Grows;

    Internal Question "text same string" "+t[]+>p+u[]+>q" => Runtime(strings::same_string);
    Internal Question "text starts with" "+t[]+>p+u[]+>q" => Runtime(strings::starts_with);
    Internal Question "text ends with" "+t[]+>p+u[]+>q" => Runtime(strings::ends_with);
    Internal Question "text contains" "+t[]+>p+u[]+>q" => Runtime(strings::contains);
    Internal Question "text find string" "+t[]+>p+u[]+>q+>from+at>"
        => Runtime(strings::find_string);
    Internal Question "text find last" "+t[]+>p+u[]+>q+at>" => Runtime(strings::find_last);
    Internal Action "text substring" "+t[]+>p+>from+>to+[]st[]"
        => Runtime(strings::substring), Grows;
    Internal Action "text trim" "+t[]+>p+[]st[]" => Runtime(strings::trim), Grows;
    Internal Action "text replace" "+t[]+>p+u[]+>q+v[]+>r+[]st[]"
        => Runtime(strings::replace), Grows;
    Internal Action "text repeat string" "+t[]+>p+>n+[]st[]"
        => Runtime(strings::repeat_string), Grows;
    Internal Action "text pack chars" "+t[]+[]st[]" => Runtime(strings::pack_chars), Grows;
    Internal Action "text append string" "+t[]+>p+[]st[]"
        => Code::Shortcut(Shortcut::Leaf(Leaf::AppendString), strings::append_string), Grows;
    Internal Action "text append char" "+>char+[]st[]"
        => Code::Shortcut(Shortcut::Leaf(Leaf::AppendChar), strings::append_char), Grows;

    Internal Action "text split" "+t[]+>p+u[]+>q+[]st[]" => Runtime(several::split), Grows;
    Internal Action "text split words" "+t[]+>p+[]st[]" => Runtime(several::split_words), Grows;
    Internal Action "text split lines" "+t[]+>p+[]st[]" => Runtime(several::split_lines), Grows;
    Internal Action "text join" "+t[]+u[]+>q+[]st[]" => Runtime(several::join), Grows;
    Internal Question "text next string" "+t[]+>p>" => Runtime(several::next_string);
    Internal Question "text nth string" "+t[]+>n+p>" => Runtime(several::nth_string);
    Internal Question "text index of string" "+t[]+u[]+>q+n>" => Runtime(several::index_of_string);
    Internal Function "text count strings" "+t[]+n>" => Runtime(several::count_strings);

    Internal Question "text int from string" "+t[]+>p+n>" => Runtime(numbers::int_from_string);
    Internal Question "text int from hex" "+t[]+>p+n>" => Runtime(numbers::int_from_hex);
    Internal Action "text int to string" "+>n+[]st[]" => Runtime(numbers::int_to_string), Grows;
    Internal Question "text long from string" "+t[]+>p+high>+low>"
        => Runtime(numbers::long_from_string);
    Internal Question "text long add" "+>ah+>al+>bh+>bl+high>+low>" => Runtime(numbers::long_add);
};
