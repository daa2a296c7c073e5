//! Actual affixes against formal ones.

messages! { "2.4";
    counts r#"
        'action' show + >n: print int + n.
        'action' pairs + ""f + @ + >k + >v: put int + f + k, put int + f + v.
        'root' - sum: show + 1 + 2, add + 1 + sum, show + sum, show + "text", printf,
            pairs + STDOUT + 1, add + 1 + 2 + ? + ?."#
    kinds r#"
        'variable' v = 0.
        'table' t[] = (1).
        'root' put char + v + 1, put char + 1 + 1, putc + STDOUT, unstack + t, unstack + v,
            incr + ?, add + "text" + v, putc + v[<<t]."#
    destinations r#"
        'constant' c = 1.
        'table' t[] = (1).
        'action' clear + u[]: 0 -> u.
        'root' 1 -> 2, 1 -> c, 1 -> >>t, 1 -> t[<<t], (* 1 -> t *) t, (* 1 -> c *) c."#
    elements r#"
        'table' (x, y) points[] = ((1, 2): first), plain[] = (1).
        'root' putc + points[first], putc + z * points, putc + x * plain, putc + plain[1]."#
    extensions r#"
        'stack' [1] (key, left, right) tree[].
        'root' (* 1 -> key, 2 -> right *) tree, (* 1 -> right -> right *) tree."#
    doubtful_lists r#"
        'stack' [1] (key, left, right) tree[], [1] (pair, other) pair[].
        'action' show + (x, t) t[]: putc + x * t.
        'root' (* 1 -> right *) tree, show + tree, show + pair."#
    formats r#"
        'pragmat' warning level = 3.
        'root' printf + "%d %d%n" + 1, fprintf + STDOUT + "%s%n" + 1, printf + "100%% %c%n" + 1."#
    anchors r#"
        'action' none + >n: printf + "%d" + n + @.
        'action' words + @ + >n: putc + @, (shift affix block; +), pairs + @, incr + n.
        'action' pairs + @ + >a + >b: putc + a, putc + b.
        'function' results + @ + r>: 1 -> @.
        'function' wrong + x> + @ + >r: 1 -> x, results + @.
        'root' none + 1."#
    overriding_that_does_not_fit r#"
        'action' stdlib::put char + >c: print int + c.
        'root' putc + 1."#
}
