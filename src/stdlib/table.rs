//! One entry for each standard rule and constant.

use aleph_rt::Leaf as Call;
use aleph_rt::services::original::{self, charfile, datafile, integer, word};
use aleph_rt::services::{file, list, print, process, string};

use super::numeric::Exact as Int;
use super::primitive::Code::{self, Backtrack, Inline, Runtime, Shortcut, WaitFor};
use super::primitive::Scope::{Both, Modular, Original};
use super::primitive::Shortcut::{
    AheadChar, BackChar, CompareString, CompareStringN, Exact, GetChar, Leaf, PreviousString,
    PrintFormat, PutChar, PutString, RequestSpace, SameUpTo, Scratch, StringElem, StringLength,
    StringWidth, UnpackString, Unstack, UnstackBlocks, UnstackString, UnstackTo,
};
use super::primitive::primitives;
use super::primitive::{Operation as Op, Primitive, Scope, StandardConstant};
use crate::lang::Word;

const fn same_as(tag: &'static str) -> Code {
    Code::Forward { tag, file: None }
}

const fn on(file: &'static str, tag: &'static str) -> Code {
    Code::Forward { tag, file: Some(file) }
}

pub static STANDARD: &[Primitive] = primitives! {
    // Transports, relations and `'exit'`.
    Both Function "@make" "+>from+@+to>" as Transport => Inline(Op::Transport);
    Both Question "@equal" "+>x+>y" as Equal => Inline(Op::Equal);
    Modular Question "@noteq" "+>x+>y" as NotEqual => Inline(Op::NotEqual);
    Modular Question "@less" "+>x+>y" as Less => Inline(Op::Less);
    Modular Question "@lseq" "+>x+>y" as LessOrEqual => Inline(Op::LessOrEqual);
    Modular Question "@more" "+>x+>y" as More => Inline(Op::More);
    Modular Question "@mreq" "+>x+>y" as MoreOrEqual => Inline(Op::MoreOrEqual);
    Both Exit "@exit" "+>code" as Exit => Runtime(process::exit);

    // Comparison and bits.
    Both Question "equal" "+>x+>y" => Inline(Op::Equal);
    Modular Question "not equal" "+>x+>y" => Inline(Op::NotEqual);
    Original Question "noteq" "+>x+>y" => Inline(Op::NotEqual);
    Both Question "less" "+>x+>y" => Inline(Op::Less);
    Both Question "lseq" "+>x+>y" => Inline(Op::LessOrEqual);
    Both Question "more" "+>x+>y" => Inline(Op::More);
    Both Question "mreq" "+>x+>y" => Inline(Op::MoreOrEqual);
    Modular Question "is" "+>x" => Inline(Op::IsTrue);
    Both Question "is true" "+>x" => Inline(Op::IsTrue);
    Both Question "is false" "+>x" => Inline(Op::IsFalse);
    Both Function "bool invert" "+>x+y>" => Inline(Op::Invert);
    Both Function "bool and" "+>x+>y+z>" => Inline(Op::And);
    Both Function "bool or" "+>x+>y+z>" => Inline(Op::Or);
    Both Function "bool xor" "+>x+>y+z>" => Inline(Op::Xor);

    // Arithmetic in 2.4.
    Modular Function "add" "+>x+>y+z>" => Inline(Op::Add);
    Modular Function "subtr" "+>x+>y+z>" => Inline(Op::Subtract);
    Modular Function "mult" "+>x+>y+z>" => Inline(Op::Multiply);
    Modular Function "addmult" "+>x+>y+>z+u>" => Inline(Op::AddMultiply);
    Modular Function "div" "+>x+>y+quot>" => Inline(Op::Divide);
    Modular Function "divrem" "+>x+>y+quot>+rem>" => Inline(Op::Divide);
    Modular Function "incr" "+>x>" => Inline(Op::Increment);
    Modular Function "decr" "+>x>" => Inline(Op::Decrement);
    Modular Function "get abs" "+>x+y>" => Inline(Op::Absolute);
    Modular Function "min" "+>x+>y>" => Inline(Op::Minimum);
    Modular Function "max" "+>x+>y>" => Inline(Op::Maximum);
    Modular Function "left clear" "+>x>+>n" => Inline(Op::ShiftLeft);
    Modular Function "right clear" "+>x>+>n" => Inline(Op::ShiftRight);

    // Lists.
    Both Question "was" "+t[]+>p" => Inline(Op::Was);
    Both Function "next" "+t[]+>p>" => Inline(Op::Next);
    Both Function "previous" "+t[]+>p>" => Inline(Op::Previous);
    Both Function "list length" "+t[]+n>" => Inline(Op::ListLength);
    Both Action "unstack" "+[]st[]" => Shortcut(Unstack, list::unstack), Shrinks;
    Both Action "unstack to" "+[]st[]+>p" => Shortcut(UnstackTo, list::unstack_to), Shrinks;
    Both Action "scratch" "+[]st[]" => Shortcut(Scratch, list::scratch), Shrinks;
    Modular Action "release" "+[]st[]" => Runtime(list::release), Shrinks, Reallocates;
    Modular Predicate "request space" "+[]st[]+>n"
        => Shortcut(RequestSpace, list::request_space), Reallocates;
    Original Action "unstack n" "+[]st[]+>n" => Shortcut(UnstackBlocks, list::unstack_n), Shrinks;
    Original Action "unqueue" "+[]st[]" => Shortcut(Leaf(Call::Unqueue), list::unqueue), Unqueues;
    Original Action "unqueue n" "+[]st[]+>n" => Runtime(list::unqueue_n), Unqueues;
    Original Action "unqueue to" "+[]st[]+>p" => Runtime(list::unqueue_to), Unqueues;
    Original Action "delete" "+[]st[]" => Runtime(list::release), Shrinks, Reallocates;

    // Strings.
    Both Function "string length" "+t[]+>p+n>" as StringLength
        => Shortcut(StringLength, string::string_length);
    Both Question "string elem" "+t[]+>p+>n+char>" => Shortcut(StringElem, string::string_elem);
    Both Function "previous string" "+t[]+>p>" => Shortcut(PreviousString, string::previous_string);
    Both Action "unstack string" "+[]st[]"
        => Shortcut(UnstackString, string::unstack_string), Shrinks;
    Both Action "unpack string" "+from[]+>p+[]to[]"
        => Shortcut(UnpackString, string::unpack_string), Grows;
    Modular Action "pack string" "+from[]+>n+[]to[]"
        => Shortcut(Leaf(Call::PackString), string::pack_string), Grows;
    Modular Action "copy string" "+from[]+>p+[]to[]"
        => Shortcut(Leaf(Call::CopyString), string::copy_string), Grows;
    Modular Function "string width" "+t[]+>p+n>" => Shortcut(StringWidth, string::string_width);
    Modular Function "compare string" "+t[]+>p+u[]+>q+order>" as CompareString
        => Shortcut(CompareString, string::compare_string);
    Modular Function "compare string n" "+t[]+>p+u[]+>q+>n+order>"
        => Shortcut(CompareStringN, string::compare_string_n);
    Modular Function "string hash" "+t[]+>p+hash>"
        => Shortcut(Leaf(Call::StringHash), string::string_hash);
    Modular Function "block hash" "+t[]+>p+hash>" => Runtime(string::block_hash);
    Original Action "pack string" "+from[]+>n+[]to[]"
        => Shortcut(Leaf(Call::PackString), original::string::pack_string), Grows;
    Original Function "compare string" "+t[]+>p+u[]+>q+order>"
        => Shortcut(CompareString, original::string::compare_string);
    Original Question "may be string pointer" "+t[]+>p"
        => Shortcut(Leaf(Call::MayBeString), string::may_be_string_pointer);
    Original Function "to ascii" "+>char+code>"
        => Shortcut(SameUpTo(original::string::MAX_CHAR), original::string::to_ascii);
    Original Function "from ascii" "+>code+char>"
        => Shortcut(SameUpTo(127), original::string::from_ascii);

    // Files in 2.4.
    Modular Predicate "open file" r#"+""f+>mode+t[]+>p"# => Runtime(file::open_file), OpensFile;
    Modular Predicate "open temp file" r#"+""f+[]st[]+>p"#
        => Runtime(file::open_temp_file), Overwrites, OpensFile;
    Modular Action "close file" r#"+""f"# => Runtime(file::close_file), ManagesFile;
    Modular Action "unlink file" "+t[]+>p" => Runtime(file::unlink_file);
    Modular Function "get file error" r#"+""f+code>"#
        => Shortcut(Leaf(Call::GetFileError), file::get_file_error), ManagesFile;
    Modular Function "get file pos" r#"+""f+pos>"#
        => Shortcut(Leaf(Call::GetFilePos), file::get_file_pos), ManagesFile;
    Modular Action "set file pos" r#"+""f+>pos"# => Runtime(file::set_file_pos), ManagesFile;
    Modular Predicate "get char" r#"+""f+char>"# => Shortcut(GetChar, file::get_char), ReadsFile;
    Modular Predicate "ahead char" r#"+""f+char>"#
        => Shortcut(AheadChar, file::ahead_char), ReadsFile;
    Modular Predicate "get line" r#"+""f+[]st[]+control>"#
        => Shortcut(Leaf(Call::GetLine), file::get_line), Grows, ReadsFile;
    Modular Predicate "get int" r#"+""f+n>"#
        => Shortcut(Leaf(Call::GetInt), file::get_int), ReadsFile;
    Modular Action "put char" r#"+""f+>char"# => Shortcut(PutChar, print::put_char), WritesFile;
    Modular Action "put line" r#"+""f+t[]+>control"#
        => Shortcut(Leaf(Call::PutLine), print::put_line), WritesFile;
    Modular Action "put int" r#"+""f+>n"#
        => Shortcut(Leaf(Call::PutInt), print::put_int), WritesFile;
    Modular Action "put string" r#"+""f+t[]+>p"#
        => Shortcut(PutString, print::put_string), WritesFile;
    Modular Action "put as string" r#"+""f+t[]+>p"#
        => Shortcut(Leaf(Call::PutAsString), print::put_as_string), WritesFile;
    Modular Action "fprintf" r#"+""f+t[]+@+>x"#
        => Shortcut(PrintFormat, print::fprintf), WritesFile, TakesFormat;
    Modular Predicate "get data" r#"+""f+data>+type>"#
        => Shortcut(Leaf(Call::GetData), file::get_data), ReadsFile;
    Modular Action "put data" r#"+""f+>data+>type"#
        => Shortcut(Leaf(Call::PutData), file::put_data), WritesFile;
    Modular Predicate "put datap" r#"+""f+>data+>type"#
        => Shortcut(Leaf(Call::PutData), file::put_datap), WritesFile;
    Modular Predicate "fgetc" r#"+""f+char>"# => same_as("get char"), ReadsFile;
    Modular Action "fputc" r#"+""f+>char"# => same_as("put char"), WritesFile;
    Modular Action "fprint char" r#"+""f+>char"# => same_as("put char"), WritesFile;
    Modular Action "fprint string" r#"+""f+t[]+>p"# => same_as("put string"), WritesFile;
    Modular Predicate "getc" "+char>" => on("STDIN", "get char");
    Modular Action "putc" "+>char" => on("STDOUT", "put char");
    Modular Action "print char" "+>char" => on("STDOUT", "put char");
    Modular Action "print int" "+>n" => on("STDOUT", "put int");
    Modular Action "print string" "+t[]+>p" => on("STDOUT", "put string");
    Modular Action "printf" "+t[]+@+>x" => on("STDOUT", "fprintf"), TakesFormat;

    // The run, in 2.4.
    Modular Question "shift affix block" "" => Inline(Op::ShiftBlock);
    Modular Function "get affix blockno" "+n>" => Inline(Op::CountBlocks);
    Modular Exit "exit" "+>code" => Runtime(process::exit);
    Modular Action "msleep" "+>milliseconds" => Runtime(process::msleep);
    Modular Action "wait for" "+t[]+>p" as WaitFor => WaitFor;
    Modular Action "backtrack" "" => Backtrack;
    Internal Exit "deadlock" "+t[]+>p" as Deadlock => Runtime(process::deadlock);

    // Arithmetic in 1974.
    Original Function "add" "+>a+>b+head>+tail>" => Shortcut(Exact(Int::LongAdd), integer::add);
    Original Function "subtr" "+>a+>b+head>+tail>"
        => Shortcut(Exact(Int::LongSubtract), integer::subtr);
    Original Function "mult" "+>a+>b+head>+tail>"
        => Shortcut(Exact(Int::LongMultiply), integer::mult);
    Original Function "divrem" "+>a+>b+quot>+rem>" => Shortcut(Exact(Int::Divide), integer::divrem);
    Original Function "plus" "+>a+>b+c>" => Shortcut(Exact(Int::Plus), integer::plus);
    Original Function "minus" "+>a+>b+c>" => Shortcut(Exact(Int::Minus), integer::minus);
    Original Function "times" "+>a+>b+c>" => Shortcut(Exact(Int::Times), integer::times);
    Original Function "incr" "+>x>" => Shortcut(Exact(Int::Increment), integer::incr);
    Original Function "decr" "+>x>" => Shortcut(Exact(Int::Decrement), integer::decr);
    OriginalWrapping Function "plus" "+>a+>b+c>" => Inline(Op::Add);
    OriginalWrapping Function "minus" "+>a+>b+c>" => Inline(Op::Subtract);
    OriginalWrapping Function "times" "+>a+>b+c>" => Inline(Op::Multiply);
    OriginalWrapping Function "incr" "+>x>" => Inline(Op::Increment);
    OriginalWrapping Function "decr" "+>x>" => Inline(Op::Decrement);
    Original Question "sqrt" "+>a+root>+rem>" => Shortcut(Exact(Int::SquareRoot), integer::sqrt);
    Original Function "pack int" "+from[]+>n+int>" => Runtime(integer::pack_int);
    Original Action "unpack int" "+>int+[]st[]" => Runtime(integer::unpack_int), Grows;
    Original Action "random" "+>low+>high+r>"
        => Shortcut(Leaf(Call::Random), process::repeatable_random);
    Original Action "set random" "+>seed" => Runtime(process::set_random);
    Original Action "set real random" "" => Runtime(process::set_real_random);
    Original Function "date" "+year>+month>+day>" => Runtime(process::date);
    Original Function "time" "+amount>" => Runtime(process::clock);

    // Bits in 1974.
    Original Function "left clear" "+>x>+>n" => Shortcut(Exact(Int::ShiftLeft), word::left_clear);
    Original Function "right clear" "+>x>+>n"
        => Shortcut(Exact(Int::ShiftRight), word::right_clear);
    Original Function "left circ" "+>x>+>n" => Shortcut(Exact(Int::RotateLeft), word::left_circ);
    Original Function "right circ" "+>x>+>n" => Shortcut(Exact(Int::RotateRight), word::right_circ);
    Original Question "is elem" "+>x+>n" => Shortcut(Exact(Int::TestBit), word::is_elem);
    Original Function "set elem" "+>x>+>n" => Shortcut(Exact(Int::SetBit), word::set_elem);
    Original Function "clear elem" "+>x>+>n" => Shortcut(Exact(Int::ClearBit), word::clear_elem);
    Original Function "extract bits" "+>x+>n+y>"
        => Shortcut(Exact(Int::LowBits), word::extract_bits);
    Original Question "first true" "+>x+n>" => Shortcut(Exact(Int::HighestBit), word::first_true);
    Original Function "pack bool" "+from[]+>n+word>" => Runtime(word::pack_bool);
    Original Action "unpack bool" "+>word+[]st[]" => Runtime(word::unpack_bool), Grows;

    // Files in 1974.
    Original Predicate "get char" r#"+""f+char>"#
        => Shortcut(GetChar, charfile::get_char), ReadsFile;
    Original Predicate "get line" r#"+""f+[]st[]+control>"#
        => Shortcut(Leaf(Call::GetLine1974), charfile::get_line), Grows, ReadsFile;
    Original Predicate "get int" r#"+""f+n>"#
        => Shortcut(Leaf(Call::GetInt1974), charfile::get_int), ReadsFile;
    Original Action "put char" r#"+""f+>char"# => Shortcut(PutChar, charfile::put_char), WritesFile;
    Original Action "put line" r#"+""f+t[]+>control"#
        => Shortcut(Leaf(Call::PutLine1974), charfile::put_line), WritesFile;
    Original Action "put string" r#"+""f+t[]+>p"#
        => Shortcut(PutString, charfile::put_string), WritesFile;
    Original Action "put int" r#"+""f+>n"#
        => Shortcut(Leaf(Call::PutInt1974), charfile::put_int), WritesFile;
    Original Predicate "back char" r#"+""f"#
        => Shortcut(BackChar, charfile::back_char), ReadsFile, Backspaces;
    Original Predicate "back line" r#"+""f"# => Runtime(charfile::back_line), ReadsFile, Backspaces;
    Original Predicate "back file" r#"+""f"# => Runtime(charfile::back_file), ReadsFile, Backspaces;
    Original Predicate "get data" r#"+""f+data>+type>"#
        => Shortcut(Leaf(Call::GetData1974), datafile::get_data), ReadsFile;
    Original Action "put data" r#"+""f+>data+>type"#
        => Shortcut(Leaf(Call::PutData1974), datafile::put_data), WritesFile;
    Original Predicate "back data" r#"+""f"# => Runtime(datafile::back_data), ReadsFile, Backspaces;
};

const fn constant(scope: Scope, tag: &'static str, value: Word) -> StandardConstant {
    StandardConstant { tag, scope, value }
}

pub static CONSTANTS: &[StandardConstant] = &[
    constant(Both, "word size", Word::BITS as Word),
    constant(Both, "max int", Word::MAX),
    constant(Both, "min int", Word::MIN),
    constant(Both, "int size", integer::INT_SIZE as Word),
    constant(Both, "false", 0),
    constant(Both, "true", 1),
    constant(Both, "nil", 0),
    constant(Both, "numerical", datafile::NUMERICAL),
    constant(Both, "pointer", datafile::POINTER),
    constant(Modular, "newline", file::NEW_LINE),
    constant(Modular, "newpage", file::NEW_PAGE),
    constant(Modular, "same line", file::SAME_LINE),
    constant(Modular, "rest line", file::REST_LINE),
    constant(Original, "zero", 0),
    constant(Original, "one", 1),
    constant(Original, "max char", original::string::MAX_CHAR),
    constant(Original, "new line", charfile::NEW_LINE),
    constant(Original, "new page", charfile::NEW_PAGE),
    constant(Original, "same line", charfile::SAME_LINE),
    constant(Original, "rest line", charfile::REST_LINE),
];
