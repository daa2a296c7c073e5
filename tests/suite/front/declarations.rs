//! Names and data.

messages! { "2.4";
    undeclared_tags r#"
        'variable' line count = 0.
        'action' show + >width: print int + widht, put chr + STDOUT + line cuont.
        'root' show + nothing like it, plus + 1 + 2 + ?."#
    declared_twice r#"
        'variable' row count = 0.
        'table' t[] = (1: rowcount).
        'question' shift affix block: 1 = 1.
        'action' pair + >n + >n: putc + n.
        'action' self + >self: putc + self.
        'root' putc + 1."#
    hidden_standard_tag r#"
        'action' new line: putc + newline.
        'root' new line."#
    wrong_sorts r#"
        'variable' v = 0.
        'constant' a = v, b = <>v, c = 1.
        'table' t[] = (1: p).
        'stack' [p] s[].
        'datafile' d[c] = "d".
        'action' call + >n: v, n, (= 1 = [n], +; +).
        'root' putc + call."#
    prototypes_that_disagree r#"
        'variable' v = 0. 'constant' v.
        'question' small + >n + >limit. 'question' small + >n: n < 10.
        'table' (a, b) t[], u[]. 'table' (a, b, c) t, (t, b) t, (u) u, (b, a) t.
        'root' putc + 1."#
    prototypes_without_declarations r#"
        'variable' n. 'table' t. 'stack' s. 'action' a.
        'table' u = (1). 'stack' w = (1).
        'root' a, putc + n, putc + t, putc + s, putc + u, putc + w."#
    exports_and_imports_of_a_program r#"
        'pragmat' prototype = import. 'action' a, m::b.
        'pragmat' prototype = public. 'action' c, m::b, putc + >c.
        'action' c: a.
        'root' c."#
    faulty_fillings r#"
        'table' (key, left, right) t[] = ((1 -> key, 2 -> right), (1 -> lfet, 0 -> *)).
        'table' t = ((1 -> left, 2 -> left), (1, 2, 3) * 1001).
        'table' STDARG = (1).
        'root' putc + key * t."#
    doubtful_data r#"
        'table' (a, b) t[] = ((1, 2, 3), (1), (1 -> b)).
        'stack' [0] small[], [101] large[], [= 1000001 =] huge[].
        'root' putc + a * t."#
    quiet_warnings r#"
        'pragmat' warning level = 0.
        'table' t[] = (1).
        'constant' top = >>t, spare = 1.
        'root' putc + t[top]."#
    external_in_an_expression r#"
        'pragmat' library mode = on.
        'external' 'constant' size = "size".
        'constant' double = 2 * size.
        'root' putc + double."#
    external_data r#"
        'pragmat' library mode = on.
        'external' 'variable' errno = "errno", unused = "unused".
        'root' putc + errno."#
}
