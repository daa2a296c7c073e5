//! The string and file rules that optimised code does by itself give what the runtime gives.

use crate::support::{Folder, Ran};

/// Runs `main.ale` as baseline code, as optimised code, and changing from one to the other.
#[track_caller]
fn in_all_tiers(folder: &Folder, input: &[u8]) -> Ran {
    let run = |options: &[&str], hot_after| {
        let mut command = folder.command("aleph");
        Ran::of(command.args(options).arg("main.ale").env("ALEPH_HOT_AFTER", hot_after), input)
    };
    let baseline = run(&["--no-optimize"], "1000000000");
    for hot_after in ["0", "7"] {
        let optimised = run(&[], hot_after);
        let differs = |(one, other): &(&str, &str)| one != other;
        let first = baseline.stdout.lines().zip(optimised.stdout.lines()).find(differs);
        assert!(optimised == baseline, "hot after {hot_after}: {first:?}\n{}", optimised.stderr);
    }
    baseline
}

#[track_caller]
fn run(source: &str) -> Ran {
    in_all_tiers(&Folder::with(&[("main.ale", source)]), b"")
}

/// Characters at both ends of each length of UTF-8, in a text that fills several buffers.
fn edges() -> String {
    let characters = "a ~\t\u{7f}\u{80}é\u{7ff}\u{800}€\u{ffff}\u{10000}😀\u{10ffff}\n";
    let characters: Vec<char> = characters.chars().collect();
    let mut random = fastrand::Rng::with_seed(1);
    (0..40_000).map(|_| characters[random.usize(..characters.len())]).collect()
}

const COPY: &str = r#"'root' - c - d:
    (again: ahead char + STDIN + c, (getc + d, (c = d; exit + 9); +), putc + c, :again; +)."#;
const COPY_1974: &str = r#"'pragmat' dialect = 1974. 'charfile' in = > "input", out = "output" >.
    'action' again + >c>: back char + in, (get char + in + c; +); +.
    'action' copy - c: get char + in + c, again + c, put char + out + c, :copy; +.
    'root' copy. 'end'"#;

#[test]
fn every_length_of_character_is_read_and_written() {
    for source in [COPY, COPY_1974] {
        let ran = in_all_tiers(&Folder::with(&[("main.ale", source)]), edges().as_bytes());
        assert!(ran.quiet_output() == edges(), "{source}");
    }
}

#[test]
fn invalid_bytes_are_left_to_the_runtime() {
    let list = "'root' - c: (again: getc + c, printf + \"%x \" + c, :again; +).";
    let folder = Folder::with(&[("main.ale", list)]);
    for (bytes, codes) in [
        (&b"\xc1\xbf"[..], "7f "),
        (b"\xe0\x9f\xbf", "7ff "),
        (b"\xf0\x8f\xbf\xbf", "ffff "),
        (b"\xf4\x90\x80\x80", "110000 "),
        (b"\xe2\x82", ""),
        (b"\x80", "80 "),
    ] {
        let ran = in_all_tiers(&folder, &[b"aaaaaaaaaa", bytes, b"bbbb"].concat());
        assert_eq!(ran.stdout, format!("{}{codes}62 62 62 62 ", "61 ".repeat(10)));
        assert!(ran.stderr.contains("at byte offset 10,"), "{ran}");
    }
}

#[test]
fn what_is_no_character_is_not_written() {
    let source = r#"'table' codes[] = (97, 97, -1, 0x110000, 0xd7ff, min int, 0).
        'root' - p - code: <<codes -> p,
            (each: was + codes + p, putc + codes[p], get file error + STDOUT + code,
                printf + "%d%c," + code + codes[p], putc + -5, putc + /-/, incr + p, :each; +)."#;
    let expected = "a0a,-a0a,-10007,-10007,-\u{d7ff}0\u{d7ff},-10007,-\x000\0,-";
    assert_eq!(run(source).quiet_output(), expected);
}

#[test]
fn the_area_of_a_file_holds_for_every_way_of_reading_and_writing() {
    for member in [
        "put char + f + 233",
        "put char + f + c",
        "put string + f + t + s",
        "(get char + in + c; +)",
    ] {
        let source = format!(
            r#"'pragmat' dialect = 1974. 'charfile' f[32 : 126] = "output" >, in[0 : 127] = > "input".
            'table' t = ("né" : s).
            'action' main - n - c: 0 -> n, 233 -> c,
                (more: n = 20; put char + f + /a/, (get char + in + c; +), incr + n, :more),
                233 -> c, (again: {member}, :again).
            'root' main. 'end'"#
        );
        let input = "a".repeat(40) + "é and more";
        let ran = in_all_tiers(&Folder::with(&[("main.ale", &source)]), input.as_bytes());
        assert!(ran.status == 255 && ran.stderr.contains("233 is outside its area"), "{ran}");
    }
}

#[test]
fn constant_formats_print_as_others_do() {
    let source = r#"'action' all + @ + >x: printf + "%d/%d;" + @.
        'root' - n: -3000 -> n,
            (more: n = 3000;
                printf + "%d is %x%%, %c%c é%n" + n + n + /a/ + 8364 + 5, printf + "",
                printf + "x", printf + "abc%c" + /d/, print string + "fünf", printf + " %d, %d and" + n,
                all + n + 1, incr + n, :more)."#;
    let line = |n: i32| format!("{n} is {n:x}%, a€ é\nxabcdfünf {n}, {n}/1;");
    assert!(run(source).quiet_output() == (-3000..3000).map(line).collect::<String>());
}

#[test]
fn a_failed_write_is_the_same_one_in_every_tier() {
    let source = r#"'charfile' f = > "/dev/full".
        'root' - n - code: 0 -> n,
            (more: fprintf + f + "é %d%n" + n, put string + f + "abcde", put char + f + 8364,
                get file error + f + code, (code = 0; printf + "%d " + n), incr + n, (n < 9000, :more; +))."#;
    let ran = run(source);
    assert!(ran.status == 68 && !ran.stdout.is_empty(), "{ran}");
}

const WORDS: [&str; 12] = [
    "",
    "a",
    "abc",
    "abcd",
    "abcde",
    "abce",
    "abd",
    "b",
    "é",
    "abcdefghijklmnop",
    "abcdefghijklmnoq",
    "abcé",
];

#[test]
fn strings_compare_alike_whether_they_are_constants_or_not() {
    let table: Vec<_> = WORDS.iter().zip(0..).map(|(word, n)| format!("{word:?} : s{n}")).collect();
    let compare =
        |n| format!("show + t + p + t + s{n}, compare string + t + s{n} + t + p + r, print + r");
    let (table, members) =
        (table.join(", "), Vec::from_iter((0..WORDS.len()).map(compare)).join(", "));
    let sign = |left: &str, right: &str| ["<", "=", ">"][(left.cmp(right) as i8 + 1) as usize];
    let expected =
        WORDS.iter().rev().flat_map(|p| WORDS.iter().flat_map(|s| [sign(p, s), sign(s, p)]));
    let expected: String = expected.collect();
    for head in [
        "'charfile' out = > \"<<stdout>>\". 'table' t[]",
        "'pragmat' dialect = 1974. 'charfile' out = \"output\" >. 'table' t",
    ] {
        let source = format!(
            "{head} = ({table}).
            'action' print + >r: r = 0, put char + out + /=/; less + r + 0, put char + out + /</; put char + out + />/.
            'action' show + a[] + >p + b[] + >q - r: compare string + a + p + b + q + r, print + r.
            'action' main - p - r: >>t -> p, (each: was + t + p, {members}, previous string + t + p, :each; +).
            'root' main. 'end'"
        );
        assert_eq!(run(&source).quiet_output(), expected);
    }
}

#[test]
fn character_zero_comes_first_in_1974() {
    let source = r#"'pragmat' dialect = 1974. 'charfile' out = "output" >.
        'stack' [1] codes, [1] t. 'table' c = ("a" : short, "a!" : long).
        'action' make + >code + p>: * 97 -> codes * codes, * code -> codes * codes, pack string + codes + 2 + t, >>t -> p.
        'action' main - zero - one - r: make + 0 + zero, make + 1 + one,
            compare string + t + zero + t + one + r, put int + out + r,
            compare string + t + one + t + zero + r, put int + out + r,
            compare string + t + zero + c + short + r, put int + out + r,
            compare string + c + long + t + zero + r, put int + out + r.
        'root' main. 'end'"#;
    assert_eq!(
        Vec::from_iter(run(source).quiet_output().split_whitespace()),
        ["-1", "+1", "+1", "+1"]
    );
}

/// The words of forged strings: no zero byte, a zero too early, bytes after the end, a wrong length.
const FORGED: &str = "(0x64636261, 3, 3 : a, 0x64636261, 0x68676665, 7, 4 : b, 0x63006261, 0, 4, 4 : c,
    0x7f006261, 2, 3 : d, 0x0061a9c3, 1, 3 : e, 0x0061a9c3, 3, 3 : f, 0x00c361c3, 2, 3 : g, 0x0000a9c3, 0x62, 3, 4 : h)";

#[test]
fn forged_strings_are_read_alike() {
    let uses = |p: &str| {
        format!(
            r#"compare string + t + {p} + "abcd" + r, printf + "%d " + r, compare string + "ab" + t + {p} + r,
            printf + "%d " + r, compare string + t + {p} + t + b + r, printf + "%d " + r,
            unpack string + t + {p} + s, put line + STDOUT + s + 32, scratch + s, print string + t + {p}, printf + t + {p} + 0,
            0 -> r, (more: r = 8; (string elem + t + {p} + r + x, printf + " %x" + x; printf + " -"), incr + r, :more),
            printf + "%n""#
        )
    };
    let constants = Vec::from_iter("abcdefgh".chars().map(|tag| uses(&tag.to_string()))).join(", ");
    let source = format!(
        "'table' t[] = {FORGED}, all[] = (a, b, c, d, e, f, g, h). 'stack' [1] s[].
        'action' use + >p - r - x: {}.
        'root' - p - r - x: {constants}, <<all -> p, (each: was + all + p, use + all[p], incr + p, :each; +).",
        uses("p")
    );
    let output = run(&source).quiet_output();
    let lines: Vec<_> = output.lines().collect();
    assert_eq!(lines[..8], lines[8..]);
    assert_eq!(lines[0], "0 -1 -1 abc abcabc 61 62 63 - - - - -");
    assert_eq!(lines[2], "-1 0 -1 ab abab 61 62 - 63 - - - -");
}

/// Declares `make`, which packs `n` characters that depend on a seed, and `check`, which ends the run
/// with status 9 unless `string elem` gives the right one.
const MADE_STRINGS: &str = r#"'stack' [1] codes[], [9] text[].
    'table' letters[] = (/a/, /é/, /€/, /😀/, /b/).
    'function' letter + >seed + >at + c> - p:
        mult + at + at + p, add + p + seed + p, divrem + p + 5 + # + p, add + p + <<letters + p, letters[p] -> c.
    'action' make + >seed + >n + p> - at - c: scratch + codes, 0 -> at,
        (more: at = n; letter + seed + at + c, (* c -> codes *) codes, incr + at, :more),
        pack string + codes + n + text, >>text -> p.
    'action' check + >seed + >p + >at - c - d:
        letter + seed + at + c, (string elem + text + p + at + d, (c = d; exit + 9); exit + 8).
"#;

#[test]
fn many_strings_are_scanned_in_turn_and_in_both_directions() {
    // The 20000 strings take more words than the table of decoded strings has entries.
    let source = format!(
        "{MADE_STRINGS} 'stack' [1] all[].
        'action' scan + >count + >n - seed - p - at - back:
            scratch + all, scratch + text, 0 -> seed,
            (fill: seed = count; make + seed + n + p, (* p -> all *) all, incr + seed, :fill), 0 -> at,
            (step: at = n;
                0 -> seed, subtr + n + at + back, decr + back,
                (each: seed = count;
                    add + <<all + seed + p, check + seed + all[p] + at, check + seed + all[p] + back, incr + seed, :each),
                incr + at, :step).
        'root' scan + 20000 + 3, scan + 700 + 9, scan + 300 + 20, scan + 90 + 70, scan + 2 + 700, printf + \"done\"."
    );
    assert_eq!(run(&source).quiet_output(), "done");
}

#[test]
fn a_string_that_takes_the_place_of_another_is_read_anew() {
    for (declarations, replace) in [
        ("", "make + seed + n + p"),
        ("'stack' [1] kept[].", "make + seed + n + p, copy string + text + p + kept, scratch + text, copy string + kept + >>kept + text"),
        (
            "'stack' [1] kept[]. 'action' move + from[] + []to[] - p: <<from -> p, (more: was + from + p, (* from[p] -> to *) to, incr + p, :more; +).",
            "make + seed + n + p, scratch + kept, move + text + kept, scratch + text, make + 0 + n + p, check + 0 + p + 1,
             scratch + text, move + kept + text, 0 -> at, >>text -> p",
        ),
    ] {
        let source = format!(
            "{MADE_STRINGS} {declarations}
            'action' rounds + >n - seed - p - at: 0 -> seed,
                (round: seed = 30;
                    scratch + text, {replace}, 0 -> at, (step: at = n; check + seed + p + at, incr + at, :step),
                    incr + seed, :round).
            'root' rounds + 10, rounds + 100, printf + \"done\"."
        );
        assert_eq!(run(&source).quiet_output(), "done", "{replace}");
    }
}

#[test]
fn a_store_into_a_string_is_seen_at_once() {
    let source = r#"'stack' [1] text[] = ("éééé" : s).
        'action' poke + []t[] + >p + >word: word -> t[p].
        'action' pass + []t[] + >word: poke + t + <<t + word.
        'root' - n - c: 0 -> n,
            (more: n = 20;
                pass + text + 0xa9c3a9c3, string elem + text + s + 1 + c, putc + c,
                pass + text + 0xb6c3a9c3, string elem + text + s + 1 + c, putc + c, incr + n, :more)."#;
    assert_eq!(run(source).quiet_output(), "éö".repeat(20));
}

#[test]
fn a_hot_scan_sees_each_store_into_its_string() {
    // The first word holds two letters, of which the second goes round the 16 from π on.
    let ran = run(r#"'stack' [1] t[] = ("ααβ€ plain 😀").
        'action' scan + >sum> - i - c:
            0 -> i, (more: string elem + t + >>t + i + c, add + sum + c + sum, incr + i, :more; +).
        'root' - n - word - sum: 0 -> n -> sum,
            (again: n < 160, bool and + n + 15 + word, left clear + word + 24,
                bool or + word + 0x80cfb1ce + word, word -> t[<<t], scan + sum, incr + n, :again; +),
            printf + "%d" + sum."#);
    let rest: u32 = "αβ€ plain 😀".chars().map(u32::from).sum();
    let sum: u32 = (0..160).map(|n| rest + u32::from('π') + n % 16).sum();
    assert_eq!(ran.quiet_output(), sum.to_string());
}

#[test]
fn small_rules_raise_the_faults_of_the_runtime() {
    for (member, message) in [
        ("previous string + s + p", "there is no string at"),
        ("string width + s + n + p", "there is no string at"),
        ("unpack string + \"abcé\" + s", "`s` is full and cannot grow by 4 words"),
        ("(request space + s + 3, (* 1 -> s *) s; exit + 3)", ""),
    ] {
        let source = format!(
            "'stack' [=63=] s[] = (\"a\" : first). 'root' - p - n: first -> p -> n,
            (again: {member}, decr + n, :again)."
        );
        let ran = run(&source);
        assert!(ran.status != 0 && ran.stderr.contains(message), "{member}: {ran}");
    }
    for (member, message) in [
        ("unstack n + s + 2", "`unstack n` cannot remove 4 words from `s`, which has 2"),
        ("unstack n + s + n, decr + n", "`unstack n` is given -1"),
        ("unqueue + s", "`unqueue` finds `s` empty"),
        ("from ascii + n + n, incr + n", "`from ascii` is given 128"),
        ("to ascii + n + n, decr + n", "`to ascii` is given -1"),
    ] {
        let source = format!(
            "'pragmat' dialect = 1974. 'stack' [1] (a, b) s.
            'action' fill + >n: n = 0; * n -> a -> b * s, decr + n, :fill.
            'action' main - n: fill + 41, 3 -> n, (again: {member}, :again).
            'root' main. 'end'"
        );
        let ran = run(&source);
        assert!(ran.status == 255 && ran.stderr.contains(message), "{member}: {ran}");
    }
}

#[test]
fn lines_pass_through_stacks_and_strings() {
    let mut random = fastrand::Rng::with_seed(2);
    let pieces = ["word", " ", "a rather longer piece", "é", "Привет", "😀", "\t", "\""];
    let line =
        |_| String::from_iter((0..random.usize(..7)).map(|_| pieces[random.usize(..pieces.len())]));
    let lines: Vec<_> = (0..3000).map(line).collect();
    let input: String = lines
        .iter()
        .zip(["\n", "\r\n", "\x0c"].iter().cycle())
        .map(|(line, end)| format!("{end}{line}"))
        .collect();
    let copy =
        "get line + in + b + control, list length + b + n, pack string + b + n + t, scratch + b,
        unpack string + t + >>t + b, put line + out + b + new line, put string + out + t + >>t,
        put int + out + n, unstack string + t, scratch + b, :copy; +.";

    let source = format!(
        r#"'charfile' in = "<<stdin>>" >, out = > "<<stdout>>". 'stack' [1] b[], [1] t[].
        'action' copy - control - n: {} 'root' copy."#,
        copy.replace(
            "unstack string + t",
            "copy string + t + >>t + t, put as string + out + t + >>t, scratch + t"
        )
    );
    let echo = |line: &String| {
        format!("{line}\n{line}{:11}\"{}\"", line.chars().count(), line.replace('"', "\"\""))
    };
    let ran = in_all_tiers(&Folder::with(&[("main.ale", &source)]), input.as_bytes());
    assert!(ran.quiet_output() == lines.iter().map(echo).collect::<String>());

    let source = format!(
        r#"'pragmat' dialect = 1974. 'charfile' in = > "input", out = "output" >. 'stack' [1] b, [1] t.
        'action' copy - control - n: {copy} 'root' copy. 'end'"#
    );
    let echo = |line: &String| format!("\n{line}{line}{:+11}", line.chars().count());
    let ran = in_all_tiers(&Folder::with(&[("main.ale", &source)]), input.as_bytes());
    assert!(ran.quiet_output() == lines.iter().map(echo).collect::<String>());
}

#[test]
fn the_control_integers_of_lines_are_those_of_the_dialect() {
    let copy = "'action' copy - control - n: get line + in + b + control, list length + b + n,
        put int + out + control, put int + out + n, scratch + b, :copy; +. 'root' copy. 'end'";
    let input = "a\nb\r\nc\rd\x0ce".repeat(9);
    for (head, first) in [
        (
            r#"'charfile' in = "<<stdin>>" >, out = > "<<stdout>>". 'stack' [1] b[]."#,
            "-2 1 10 1 10 3 12 2 10 1 10 3 12 2",
        ),
        (
            r#"'pragmat' dialect = 1974. 'charfile' in = > "input", out = "output" >. 'stack' [1] b."#,
            "-14 +1 -10 +1 -10 +1 -13 +1 -12 +2 -10 +1 -10 +1 -13 +1",
        ),
    ] {
        let output = in_all_tiers(
            &Folder::with(&[("main.ale", &format!("{head} {copy}"))]),
            input.as_bytes(),
        )
        .quiet_output();
        assert!(Vec::from_iter(output.split_whitespace()).join(" ").starts_with(first), "{output}");
    }
}

#[test]
fn numbers_are_read_up_to_their_limits() {
    let numbers = "1 -22\t+333\r\n2147483647 -2147483648 000000000000000000004 ".repeat(400);
    let sum =
        "'action' copy - n: get int + in + n, put int + out + n, :copy; +. 'root' copy. 'end'";
    for (head, status, last) in [
        (r#"'charfile' in = "<<stdin>>" >, out = > "<<stdout>>"."#, 0, "          4          5"),
        (
            r#"'pragmat' dialect = 1974. 'charfile' in = > "input", out = "output" >."#,
            255,
            "-2147483648         +4",
        ),
    ] {
        let folder = Folder::with(&[("main.ale", &format!("{head} {sum}"))]);
        let ran = in_all_tiers(&folder, format!("{numbers}4294967301 x").as_bytes());
        assert!(ran.status == status && ran.stdout.ends_with(last), "{}", ran.stderr);
    }
}

#[test]
fn prefixes_and_hashes_are_those_of_the_runtime() {
    let words = Vec::from_iter(WORDS.iter().map(|word| format!("{word:?}"))).join(", ");
    let source = format!(
        r#"'table' t[] = ({words}). 'table' counts[] = (-1, 3, 4, 16, 17).
        'action' pair + >p + >q - n - r: <<counts -> n,
            (each: was + counts + n, compare string n + t + p + t + q + counts[n] + r, printf + "%d " + r, incr + n, :each; +).
        'root' - p - q - r: >>t -> p,
            (left: was + t + p, >>t -> q, (right: was + t + q, pair + p + q, previous string + t + q, :right; +),
                string hash + t + p + r, printf + "= %d%n" + r, previous string + t + p, :left; +)."#
    );
    let output = run(&source).quiet_output();
    for (line, left) in output.lines().zip(WORDS.iter().rev()) {
        let order =
            |right: &str, count| left.chars().take(count).cmp(right.chars().take(count)) as i8;
        let orders = WORDS
            .iter()
            .rev()
            .flat_map(|right| [0, 3, 4, 16, 17].map(|count| format!("{} ", order(right, count))));
        assert!(line.starts_with(&orders.collect::<String>()), "{left}: {line}");
    }
    assert_eq!(output.lines().count(), WORDS.len());
}

#[test]
fn a_queue_counts_only_the_memory_that_it_holds() {
    let source = r#"'pragmat' dialect = 1974. 'charfile' out = "output" >. 'stack' [1] q.
        'action' main - n: 0 -> n, * 0 -> q * q,
            (more: n = 300000; incr + n, * n -> q * q, unqueue + q, :more), put int + out + q[<<q].
        'root' main. 'end'"#;
    let line = "ALEPH_HOT_AFTER=0 aleph --max-memory 64K main.ale";
    assert_eq!(Folder::with(&[("main.ale", source)]).shell(line).quiet_output().trim(), "+300000");
}

#[test]
fn datafiles_and_positions_are_those_of_the_runtime() {
    let source = r#"'table' t[] = (1, 2). 'datafile' d[t] = > "data" >. 'charfile' f = > "text" >.
        'root' - n - x - type - p - q - sum: 0 -> n -> sum -> p -> q,
            (put: n = 3000; put data + d + min int + numerical, put data + d + >>t + pointer, put char + f + /é/,
                get file pos + f + p, incr + n, mult + n + 2 + q, (p = q; exit + 9), :put),
            (put datap + d + 5 + pointer, exit + 8; get file error + d + x, printf + "%d " + x),
            close file + d, close file + f,
            (get: get data + d + x + type, (type = pointer, (x = >>t; exit + 7); x = min int; exit + 6),
                get file pos + d + p, (get char + f + x; +), get file pos + f + q, incr + sum, :get; +),
            get file error + d + x, printf + "%d %d %d %d" + sum + p + q + x."#;
    assert_eq!(run(source).quiet_output(), "10007 6000 6227 6000 10010");

    let source = r#"'pragmat' dialect = 1974. 'table' t = ("ab" : s). 'datafile' d[t; 0 : 2999] = "data".
        'charfile' out = "output" >.
        'action' put + >n: n = 3000; put data + d + n + numerical, put data + d + s + pointer, incr + n, :put.
        'action' get + >sum> - x - type: get data + d + x + type,
            (type = numerical, plus + sum + x + sum; may be string pointer + t + x, decr + x,
                (may be string pointer + t + x; incr + sum); +), :get; +.
        'action' main - sum: put + 0, (back file + d; +), 0 -> sum, get + sum, put int + out + sum,
            put data + d + 1 + numerical, put data + d + 3000 + numerical.
        'root' main. 'end'"#;
    let ran = run(source);
    assert!(
        ran.stdout.trim() == "+4501500" && ran.stderr.contains("3000 is outside its area"),
        "{ran}"
    );
}

#[test]
fn a_seed_gives_the_same_numbers_in_every_tier() {
    let source = r#"'pragmat' require = "sys". 'root' - n - r: set random + 7, 0 -> n,
        (more: random + 1 + 6 + r, printf + "%d" + r, random + min int + -2147483647 + r,
            random + n + 300 + r, incr + n, :more)."#;
    let ran = run(source);
    assert!(ran.stdout.len() == 302 && ('1'..='6').all(|face| ran.stdout.contains(face)), "{ran}");
    assert!(ran.stderr.contains("`random` is given 301"), "{ran}");
}

#[test]
fn a_scan_that_has_seen_only_ascii_goes_on_with_other_characters() {
    let ran = run(r#"'table' t[] = ("plain text": plain, "aé€😀z": other).
        'function' sum + >p + >total> - at - c: 0 -> at,
            (each: string elem + t + p + at + c, add + total + c + total, incr + at, :each; +).
        'action' repeat + >p - n - total: 0 -> n -> total,
            (again: n = 3000; sum + p + total, incr + n, :again), printf + "%d " + total.
        'root' repeat + plain, repeat + other, repeat + plain."#);
    let [plain, other] =
        ["plain text", "aé€😀z"].map(|text| 3000 * text.chars().map(u32::from).sum::<u32>());
    assert_eq!(ran.quiet_output(), format!("{plain} {other} {plain} "));
}

#[test]
fn beginnings_of_strings_are_compared_up_to_each_count() {
    let words =
        ["", "a", "abc", "abcd", "abcde", "abcdf", "abcdefghi", "abcdefghj", "abé", "abéd", "b"];
    let table = words.map(|word| format!("{word:?}")).join(", ");
    let ran = run(&format!(
        r#"'table' t[] = ({table}).
        'action' compare + >p + >q - n - order: -1 -> n,
            (each: n > 10; compare string n + t + p + t + q + n + order, printf + "%d" + order,
                compare string n + t + p + "abcde" + n + order, printf + "%d" + order, incr + n, :each).
        'action' against all + >p - q: >>t -> q,
            (each: was + t + q, compare + p + q, previous string + t + q, :each; +).
        'root' - p: >>t -> p, (each: was + t + p, against all + p, previous string + t + p, :each; +)."#
    ));
    let mut expected = String::new();
    for (left, right) in
        words.iter().rev().flat_map(|left| words.iter().rev().map(move |right| (left, right)))
    {
        for (count, right) in
            [0].into_iter().chain(0..=10).flat_map(|count| [(count, *right), (count, "abcde")])
        {
            expected +=
                &(left.chars().take(count).cmp(right.chars().take(count)) as i32).to_string();
        }
    }
    assert_eq!(ran.quiet_output(), expected);
}

#[test]
fn a_string_is_read_anew_after_each_append() {
    let ran = run(r#"'pragmat' require = "text". 'stack' [1] s[].
        'action' show - at - c: 0 -> at, (each: string elem + s + >>s + at + c, putc + c, incr + at, :each; +).
        'root' - n: 0 -> n,
            (again: n = 120;
                (n = 60, scratch + s; +), append char + /é/ + s, show, append char + /a/ + s, show,
                append string + "€z" + s, show, incr + n, :again)."#);
    let (mut text, mut expected) = (String::new(), String::new());
    for part in ["é", "a", "€z"].repeat(60) {
        text += part;
        expected += &text;
    }
    assert_eq!(ran.quiet_output(), expected.repeat(2));
}

#[test]
fn classes_and_case_are_those_of_the_runtime() {
    let questions = ["letter", "digit", "space", "upper", "lower", "punctuation"];
    let members =
        questions.map(|class| format!("(is {class} + c, putc + /1/; putc + /0/), ")).concat();
    let ran = run(&format!(
        r#"'pragmat' require = "text".
        'action' show + >c - upper - lower: {members}
            to upper + c + upper, to lower + c + lower, printf + " %d %d%n" + upper + lower.
        'root' - c: 0 -> c, (each: c = 0x2100; show + c, incr + c, :each), show + -1, show + min int."#
    ));
    let output = ran.quiet_output();
    let lines = Vec::from_iter(output.lines());
    let shown = ['7', '\t', '[', 'q', 'Я', '\u{2003}'].map(|character| lines[character as usize]);
    let expected = [
        "010000 55 55",
        "001000 9 9",
        "000001 91 91",
        "100010 81 113",
        "100100 1071 1103",
        "001000 8195 8195",
    ];
    assert_eq!(shown, expected);
}
