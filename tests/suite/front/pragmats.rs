//! The pragmats of 2.4.

messages! { "2.4";
    unknown r#"
        'pragmat' optimise = on, bound = on, overflow = off.
        'root' putc + 1."#
    wrong_values r#"
        'pragmat' bounds = maybe, warning level = 10, define = "x", require = sys.
        'pragmat' title = "", prototype = private, dialect = 1977.
        'root' putc + 1."#
    error r#"
        'pragmat' ifndef = size, error = "define a size first", endif = size.
        'root' putc + 1."#
    warning r#"
        'pragmat' warning level = 9, warning = "these prices are old".
        'root' putc + 1."#
    second_title_or_module r#"
        'pragmat' title = "one", title = "two", module = a, module = b.
        'root' +."#
    matter_outside_library_mode r#"
        'pragmat' front matter = "int n;".
        'root' putc + 1."#
    endif_without_if r#"
        'pragmat' endif = fast.
        'root' putc + 1."#
    endif_of_another_tag r#"
        'pragmat' ifdef = fast, endif = slow.
        'root' putc + 1."#
    condition_never_closed r#"
        'pragmat' ifdef = fast.
        'root' putc + 1."#
    unknown_condition r#"
        'pragmat' if = fast, else = fast, endif = fast.
        'root' putc + 1."#
    without_standard_library r#"
        'pragmat' std library = off.
        'root' - n: 1 -> n, putc + n."#
    macros_that_are_ignored r#"
        'pragmat' warning level = 3, macro = (size, putc).
        'constant' size = 1.
        'root' putc + size."#
    faulty_macros r#"
        'pragmat' macro = (ping, pong, again, bump, walk, first, nowhere).
        'table' (a, b, c) rows[].
        'action' ping: pong. 'action' pong: ping.
        'action' again: putc + 1, again.
        'action' bump + >n: incr + n, putc + n.
        'action' walk + @ + >c: putc + c, (shift affix block + @, :walk; +).
        'action' first + (x, y) t[]: putc + x * t.
        'root' first + rows."#
    listing "
        'pragmat' list = on, tab width = 4, right margin = 40.
        $ A comment that is too long for one line of the listing.
        'action' greet:
        \tputc + /a/.
        'pragmat' list = off.
        'root' greet."
    dictionary r#"
        'pragmat' dictionary = on.
        'variable' row count = 0.
        'action' Step: incr + rowcount,
            incr + row count.
        'root' Step."#
}
