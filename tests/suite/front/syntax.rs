//! Tokens and grammar.

messages! { "2.4";
    stray_characters r#"
        'variable' a = 1 `.
        'variable' b = 1 % 2.
        'variable' größe = 1.
        'question' c: 1 ! 2."#
    keywords r#"
        'const' a = 1.
        'actoin' b: +.
        'action' c: putc + 'z'.
        'action d: +.
        'procedure' e: +."#
    denotations r#"
        'constant' a = /ab/.
        'constant' b = 2147483648.
        'constant' c = -2147483649.
        'constant' d = 0x100000000.
        'constant' max_size = 1.
        'root' printf + "never closed."#
    missing_point r#"
        'action' a: putc + /a/
        'root' a"#
    misplaced_point_draws_one_error r#"
        'action' a: putc + /a/. putc + /b/. putc + /c/.
        'root' a."#
    brackets r#"
        'action' a: (putc + /a/.
        'action' b: putc + /a/).
        'action' c: putc + t[p.
        'constant' d = (1 + 2."#
    habits_of_other_languages r#"
        'action' a(x): +.
        'action' b: putc(/a/).
        'action' c + >x: x == 1; +.
        'action' d + >x: x -> x + 1.
        'action' e + >x: putc + (x + 1).
        'action' f + >x: putc + t[x + 1].
        'action' g + >x: x + 1 -> x."#
    members r#"
        'action' a: 1 = 1; .
        'action' b: +, putc + 1.
        'action' c: putc + 1, = 1 = [1], +.
        'action' d: t[p].
        'action' e: :1.
        'action' f: (* 1 *) s.
        'action' g + @ + >x: printf + @ + x."#
    classifications r#"
        'action' a + >x: = x = +.
        'action' b + >x: = x = [1], +; +; [2], +.
        'action' c + >x: = x = [1, 2], +.
        'action' d + >x: = x = [], +.
        'action' e + >x: = x = [2 * 3], +.
        'action' f + >x: = x = [1] +."#
    formals r#"
        'action' a + x: +.
        'action' b + @ + >x + @ + >y: +.
        'action' c + >x + @: +.
        'action' d - l + >x: +.
        'action' e + []s: +.
        'action' f + >x + 1: +."#
    one_keyword_for_two_purposes r#"
        'constant' a = 1, b.
        'table' t[], u = (1).
        'static' 'constant' c = 1.
        'external' 'root'."#
    list_declarations r#"
        'stack' s[].
        'stack' [1 + 1] t[].
        'table' (a, b) (c) u[].
        'table' (a, b) (b, c) v[]."#
    fillings r#"
        'table' a[] = ("text" * 2).
        'table' b[] = ((1*, 2*)).
        'table' c[] = ((1 -> x, 2)).
        'table' d[] = ((1 * 0)).
        'table' e[] = 1."#
    library_mode r#"
        'action' @private: putc + 1.
        'external' 'action' beep = "beep".
        'root' beep."#
    forms_of_1974 r#"
        'file' a = "a".
        'constant' b = +2 × 3.
        'stack' [1] s.
        'charfile' c[0 : 9] = "c".
        'datafile' d[0 : 9] = "d".
        'pragmat' bounds = s = off.
        'root' 1 - > s."#
    old_extension r#"
        'stack' [1] s[].
        'root' * 1 -> s * s."#
    no_root r#"
        'action' main: putc + 1."#
    two_roots r#"
        'root' putc + 1.
        'root' putc + 2."#
}

#[test]
fn commas_may_be_missing_or_spare_in_a_block() {
    for block in ["/a/ k -2", "97\n1\n-2", ", 97,, 1 -2,", "97* k -2", "97 -> a\nk -> b -2 -> c"] {
        let source = format!(
            "'constant' k = 1. 'table' (a, b, c) t[] = (({block})).
             'root' printf + \"%d %d %d\" + a * t + b * t + c * t."
        );
        assert_eq!(crate::support::run(&source).quiet_output(), "97 1 -2", "{block}");
    }
}
