//! Programs and surroundings that try to make generated code misbehave.

use crate::support::{Folder, HELLO, Ran};

/// The ways of compiling; in the last, a second thread optimises whatever gets hot.
const MODES: [&str; 4] =
    ["aleph --no-optimize", "ALEPH_HOT_AFTER=0 aleph", "ALEPH_HOT_AFTER=2 aleph", "aleph"];

fn in_every_mode(name: &str, source: &str, options: &str) -> [Ran; 4] {
    let folder = Folder::with(&[(name, source)]);
    MODES.map(|mode| folder.shell(&format!("{mode} {options} {name}")))
}

#[test]
fn wild_indices_without_checks_reach_nothing_but_words() {
    let source = r#"
        'variable' kept = 77.
        'stack' [1] (a, b, c) s[].
        'action' wreck + >p + >step + >n:
            n = 0; -1 -> a * s[p] -> c * s[p], add + p + step + p, decr + n, :wreck.
        'root' wreck + -40000 + 1 + 80000, wreck + 0 + 0x01010101 + 255,
            wreck + 0x7fffff00 + 1 + 512, (* 1 -> a -> b -> c *) s,
            print int + kept, print int + b * s."#;
    for ran in in_every_mode("main.ale", source, "--unchecked") {
        assert_eq!(ran.quiet_output(), "         77          1");
    }
}

#[test]
fn a_forged_string_is_refused_by_inline_code_as_by_the_runtime() {
    let uses = [
        "string length + s + >>s + n",
        "(string elem + s + >>s + 0 + n; +)",
        "unstack string + s",
        r#"compare string + "a" + s + >>s + n"#,
    ];
    for (length, width) in [
        ("0", "0"),
        ("0", "2"),
        ("1", "2"),
        ("1", "4"),
        ("1", "min int"),
        ("4", "3"),
        ("-1", "3"),
        ("max int", "3"),
    ] {
        for member in uses {
            let source = format!(
                "'stack' [1] s[] = (/a/, {length}, {width}).
                'root' - n: 0 -> n, {member}, print int + n."
            );
            let [plain, others @ ..] = in_every_mode("main.ale", &source, "--unchecked");
            assert_eq!(plain.status, 66, "{source}\n{plain}");
            others.iter().for_each(|ran| assert_eq!(ran.stderr, plain.stderr, "{source}"));
        }
    }
}

#[test]
fn strings_compare_as_their_bytes_before_a_zero_or_the_end_of_their_words() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut areas: Vec<Vec<u8>> = vec![b"aaaaaaaaaaaa".into()];
    for _ in 0..120 {
        // Each is much like an earlier one, so that they differ late.
        let mut area = areas[random.usize(..areas.len())].clone();
        area.resize(4 * random.usize(1..4), b'a');
        let place = random.usize(..area.len());
        area[place] = [0, 0, 1, b'a', b'b', 0x7f, 0x80, 0xff][random.usize(..8)];
        areas.push(area);
    }
    let forge = |area: &Vec<u8>| {
        let words =
            area.as_chunks().0.iter().map(|&word| format!("{:#x}, ", u32::from_le_bytes(word)));
        format!("{}0, {}", String::from_iter(words), area.len() / 4 + 2)
    };
    let source = format!(
        "'table' t[] = ({}).
        'action' row + >p + >q - order: q < <<t;
            compare string + t + p + t + q + order, add + order + /=/ + order, putc + order,
            previous string + t + q, :row.
        'action' rows + >p: p < <<t; row + p + >>t, previous string + t + p, :rows.
        'root' rows + >>t.",
        areas.iter().map(forge).collect::<Vec<_>>().join(",\n")
    );
    let texts = || areas.iter().rev().map(|area| area.split(|&byte| byte == 0).next());
    let sign = |order: std::cmp::Ordering| char::from(b'='.wrapping_add_signed(order as i8));
    let expected: String =
        texts().flat_map(|one| texts().map(move |other| sign(one.cmp(&other)))).collect();
    for ran in in_every_mode("main.ale", &source, "") {
        assert_eq!(ran.quiet_output(), expected);
    }
}

#[test]
fn unstack_to_takes_no_address_outside_the_stack() {
    for distance in ["-2", "3", "min int", "max int", "-16777216"] {
        let source = format!(
            "'stack' [1] s[] = (1, 2, 3). 'root' - p: add + <<s + {distance} + p, unstack to + s + p."
        );
        for ran in in_every_mode("main.ale", &source, "--unchecked") {
            assert_eq!(ran.status, 70, "{source}\n{ran}");
        }
    }
}

#[test]
fn a_fault_in_code_optimised_meanwhile_has_the_same_trace() {
    let source = "
        'stack' [1] s[].
        'action' fill + >n: n = 0; (* n -> s *) s, decr + n, :fill.
        'function' peek + >p + >sum>: add + sum + s[p] + sum.
        'function' scan + >p + >sum>: peek + p + sum, incr + p, (is + p, :scan; +).
        'function' descend + >n + >sum>: n = 0, scan + <<s + sum; decr + n, descend + n + sum.
        'root' - sum: fill + 3000000, 0 -> sum, descend + 200000 + sum, print int + sum.";
    let [plain, others @ ..] = in_every_mode("main.ale", source, "");
    assert!(plain.status == 70 && plain.stderr.contains("descend"), "{plain}");
    others.iter().for_each(|ran| assert_eq!(ran.stderr, plain.stderr));
}

#[test]
fn the_time_limit_ends_a_tree_of_calls_that_has_no_loop() {
    let rules = (1..60).map(|n| format!("'action' r{n}: r{0}, r{0}.\n", n - 1));
    let source = format!(
        "'variable' v = 0. 'action' r0: incr + v. {} 'root' r59.",
        String::from_iter(rules)
    );
    for ran in in_every_mode("main.ale", &source, "--timeout 0.2") {
        assert_eq!(ran.status, 124, "{ran}");
    }
}

#[test]
fn the_time_limit_ends_a_cycle_with_two_entries() {
    let source = r#"'main' "" 32 2 9 "main" .
        <rule> I1 256 2 0 "" "@root"
        <variable> I2 0 2 "" "v"
        <rule> I3 8 -2 1 <formal inout> "stdlib" "incr"
        <rule> I4 520 -2 1 <formal in> "stdlib" "is" .
        'expression' I2 X0 .
        'rule' I1 0 0 3
          'node' N1 I4 1 0 0 I2 >N2 >N3 ,
          'node' N2 I3 1 1 0 I2 >0 >N3 ,
          'node' N3 I3 1 1 0 I2 >0 >N2 , ."#;
    for ran in in_every_mode("main.ICE", source, "--timeout 0.2") {
        assert_eq!(ran.status, 124, "{ran}");
    }
}

#[test]
fn being_denied_executable_memory_gets_one_line() {
    // The refusal is imitated, since not every kernel has a switch for it.
    let library = "
        #define _GNU_SOURCE
        #include <errno.h>
        #include <sys/mman.h>
        #include <sys/syscall.h>
        #include <unistd.h>
        int mprotect(void *start, size_t bytes, int access) {
            if (access & PROT_EXEC) { errno = EACCES; return -1; }
            return syscall(SYS_mprotect, start, bytes, access);
        }";
    let folder = Folder::with(&[("deny.c", library), ("main.ale", HELLO)]);
    let ran =
        folder.shell("cc -shared -fPIC -o deny.so deny.c && LD_PRELOAD=./deny.so aleph main.ale");
    assert_eq!((ran.status, ran.stderr.lines().count()), (69, 1), "{ran}");
    assert!(ran.stderr.contains("executable memory"), "{ran}");
}
