//! Flow analysis.

messages! { "2.4";
    an_unused_anchor_leaves_blocks_pending r#"
        'action' first + @ + >c: putc + c.
        'root' first + /a/ + /b/."#
    unset_on_one_path r#"
        'action' show + >n - size:
            (n > 9, 2 -> size;
             n < 0, putc + /-/;
             1 -> size),
            print int + size, print int + size.
        'root' show + 1."#
    unset_after_a_failed_call r#"
        'root' - c:
            getc + c, putc + c;
            print int + c."#
    never_set r#"
        'function' half + >n + h>: n = 0; +.
        'root' - n: print int + n."#
    result_unset_on_one_path r#"
        'function' half + >n + h>:
            n > 0, div + n + 2 + h;
            +.
        'root' half + 1 + ?."#
    index_read_when_its_result_is_stored r#"
        'stack' [1] s[] = (1).
        'function' two + a> + b>: <<s -> a -> b.
        'action' right - p: two + p + s[p].
        'action' wrong - p: two + s[p] + p.
        'root' right, wrong."#
    results_in_repeat_blocks r#"
        'function' early + @ + r>: shift affix block + @, :early; 1 -> r.
        'function' lazy + @ + r>: 1 -> r.
        'root' early + ?, lazy + ?."#
    dead_code r#"
        'action' a: putc + 1; putc + 2.
        'action' b: 1 = 1, exit + 1, putc + 2; putc + 3.
        'action' c: = 1 = [:], putc + 1; putc + 2.
        'root' a, b, c."#
    jumps r#"
        'action' a + >n: (n < 3, incr + n, :a; +), putc + n.
        'question' b + >n: (n > 0, decr + n, :b); n = -1.
        'action' c: 1 = 1, (idle: :idle); putc + 1.
        'action' d: (again: putc + 1, :agian).
        'action' e: (again: 1 = 2, :again; +), :again.
        'root' a + 1."#
    types r#"
        'variable' g = 0.
        'action' a + >n: n > 0, putc + n.
        'function' b + n>: incr + g, g -> n.
        'function' c + >n: n = 0; +.
        'action' d: putc + 1, :d.
        'question' e: -.
        'exit' f + n>: g = 0, exit + 1; 1 -> n.
        'root' +."#
    doubtful_types r#"
        'variable' g = 0.
        'question' a + n>: 1 -> n.
        'action' b + n>: 1 -> n.
        'action' c: +.
        'predicate' d: incr + g, g > 9.
        'function' e + n>: g = 0, exit + 1; 1 -> n.
        'root' 'exit' 0."#
    unused r#"
        'action' a + >n + >width - spare: (again: putc + n).
        'action' b + >n - q - r: divrem + n + 10 + q + r, putc + r.
        'function' c + >n>: 0 -> n.
        'root' putc + 1."#
    unvisited_blocks r#"
        'action' a + @ + >c: putc + c.
        'action' b + @ + >c: putc + c, (c = 0; shift affix block + @, :b; +).
        'action' c + @ + >x: shift affix block + @, :c; shift affix block + @, :c; a + @.
        'root' putc + 1."#
    macro_changes_before_failing r#"
        'pragmat' macro = small square.
        'question' small square + >n + s>: mult + n + n + s, s < 50.
        'root' small square + 6 + ?, putc + 1."#
    quiet_warnings r#"
        'pragmat' warning level = 0.
        'stack' [1] s[] = (1).
        'predicate' a + >n + >kept> + >idle> + []t[]:
            incr + n, n > kept, putc + t, decr + n.
        'root' a + 1 + s + s + s."#
}
