//! The checks of the 1974 dialect.

messages! { "1974";
    tokens_of_2_4 r#"
        'cons' a = 0xff & 3, b = 2 * -1, c = _line_, d = m::d, e = <t.
        'table' t = ("a" "b").
        'root' main."#
    declarations_of_2_4 r#"
        'table' t[] = (), (a) (b) u = ((1, 2,): p: q).
        'stack' [] s. 'stack' s = (1). 'variable' v.
        'external' 'variable' w = "w".
        'exit' stop: 'exit' 1."#
    bodies_of_2_4 r#"
        'action' a + @ + >n: n < -1, (* x * s -> s *) s, put string + f + "text", plus + 1 + 2 + ?.
        'root' a + 1, a + 2."#
    repeated_block r#"
        'table' (a, b) t = ((1, 2) * 3)."#
    names_of_2_4 r#"
        'stack' [1] s = (1).
        'action' main - n: add + 1 + 2 + n, putc + n, 1 -> s.
        'root' main."#
    data r#"
        'stack' [1] s.
        'constant' top = >>s.
        'table' (a, b) t = ((1, 2, 3), 4, "text").
        'stack' [1] (x, y) points.
        'action' main: * 1 -> y * points.
        'root' main."#
    unused_circular_constant r#"
        'constant' hen = egg, egg = hen.
        'root' set random + 1."#
    hiding r#"
        'action' main + >n - main: (n: set random + n, (- n: 1 -> n)).
        'root' main + 1."#
    restored_to_unset r#"
        'action' main - n: (1 -> n, n = 2), set random + n; set random + n.
        'root' main."#
    table_for_a_written_formal r#"
        'table' t = (1).
        'action' relay + b[]: clear + b.
        'action' clear + a[]: 0 -> a[<<a].
        'root' clear + t."#
    warnings r#"
        'file' out = "output">.
        'variable' g = 0.
        'action' clear + a[] - spare: 0 -> a[<<a].
        'function' half + >n + h>: n = 0; n -> h.
        'function' noisy: 1 -> g.
        'predicate' rash: incr + g, g = 0.
        'question' never: -.
        'action' quiet: 'exit' 1.
        'root' put char + out + /a/."#
    pragmats r#"
        'pragmat' bounds = off, count = always, first col = 0, title = aleph, mine = (1, 2).
        'root' set random + 1."#
    tags_in_pragmats r#"
        'pragmat' background = g, macro = (g, ping).
        'variable' g = 0.
        'action' ping: incr + g, pong. 'action' pong: g = 9; ping.
        'root' ping."#
}
