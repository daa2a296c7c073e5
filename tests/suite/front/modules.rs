//! Finding modules, and the messages about them.

use insta::assert_snapshot;

use crate::support::Folder;

/// A module whose body is `body` and whose root is `root`.
fn module(name: &str, head: &str, body: &str, root: &str) -> String {
    format!(
        "'pragmat' module = {name}.\n{head}\n'pragmat' if = compile.\n{body}\n'root' {root}.\n\
         'pragmat' endif = compile.\n"
    )
}

fn check(files: &[(&str, &str)]) -> String {
    Folder::with(files).session(&["check", files[0].0])
}

#[test]
fn missing_file() {
    let folder = Folder::with(&[("app/main.ale", "'pragmat' require = \"tools\".\n'root' saw.")]);
    folder.write("app/tools/README", "");
    assert_snapshot!(folder.session(&["check", "-I", "lib", "app/main.ale"]));
}

#[test]
fn required_file_that_is_no_module() {
    assert_snapshot!(check(&[
        ("main.ale", "'pragmat' require = (\"loose\", \"bare\").\n'root' putc + a."),
        ("loose.ale", "'constant' a = 1. 'pragmat' dialect = 1974."),
        ("bare.ale", "'pragmat' module = bare.\n'root' +."),
    ]));
}

#[test]
fn include_cycle() {
    assert_snapshot!(check(&[
        ("main.ale", "'pragmat' include = \"a\".\n'root' putc + 1."),
        ("a.ale", "'pragmat' include = \"b\"."),
        ("b.ale", "'pragmat' include = \"a\"."),
    ]));
}

#[test]
fn a_guard_ends_an_include_cycle() {
    let folder = Folder::with(&[
        ("main.ale", "'pragmat' include = \"a\". 'root' putc + a."),
        (
            "a.ale",
            "'pragmat' ifndef = a, include = \"a\". 'constant' a = /a/. 'pragmat' endif = a.",
        ),
    ]);
    assert_eq!(folder.aleph(&["main.ale"]).quiet_output(), "a");
}

#[test]
fn tags_that_are_ambiguous_or_out_of_sight() {
    let main = "'pragmat' require = (\"left\", \"right\").\n'constant' other::depth = 1.\n\
                'root' putc + size, putc + secret, putc + depth.";
    assert_snapshot!(check(&[
        ("main.ale", main),
        ("left.ale", &module("left", "'constant' size = 1.", "'constant' secret = 1.", "+")),
        ("right.ale", "'pragmat' module = right. 'constant' size = 2."),
    ]));
}

#[test]
fn static_items_and_call_backs() {
    let head = "'static' 'variable' hour. 'static' 'stack' log. 'table' t.\n\
                'pragmat' prototype = reverse. 'action' tick.";
    let body = "'static' 'variable' hour = 0. 'static' 'stack' [1] log[]. 'table' (a, b) t[].";
    assert_snapshot!(check(&[
        ("main.ale", "'pragmat' require = \"clock\".\n'root' incr + hour, unstack + log."),
        ("clock.ale", &module("clock", head, body, "tick")),
    ]));
}

#[test]
fn imports_that_cannot_be_joined() {
    let main = "'pragmat' require = (\"a\", \"b\"), prototype = import.\n\
                'constant' m::none, m::both. 'variable' m::one.\n\
                'root' putc + m::none, putc + m::both, putc + m::one.";
    assert_snapshot!(check(&[
        ("main.ale", main),
        ("a.ale", &module("m", "", "'constant' both, one. 'constant' both = 1, one = 1.", "+")),
        ("b.ale", &module("m", "", "'constant' both. 'constant' both = 2.", "+")),
    ]));
}

#[test]
fn warnings_about_heads() {
    assert_snapshot!(check(&[
        ("main.ale", "'pragmat' warning level = 1, require = (\"a\", \"b\").\n'root' putc + 1."),
        ("a.ale", "'pragmat' module = m, std library = off."),
        ("b.ale", "'pragmat' module = m. 'constant' spare = 1."),
    ]));
}

#[test]
fn a_fault_in_a_head_is_told_once() {
    let said = check(&[
        ("main.ale", "'pragmat' require = (\"a\", \"b\"). 'root' show."),
        ("a.ale", &module("a", "'action' show: putc + nothing.", "", "+")),
        ("b.ale", &module("b", "", "'pragmat' require = \"a\".", "show")),
    ]);
    assert_eq!(said.matches("`nothing` is not declared").count(), 1, "{said}");
}

#[test]
fn a_module_can_be_checked_but_not_run() {
    let head = "'action' run. 'pragmat' prototype = reverse. 'action' tick.";
    let folder = Folder::with(&[("m.ale", &module("m", head, "'action' run: tick.", "run"))]);
    folder.aleph(&["check", "m.ale"]).quiet_output();
    assert_snapshot!(folder.session(&["m.ale"]));
}

#[test]
fn a_module_that_exports_needs_a_root() {
    assert_snapshot!(check(&[("m.ale", "'pragmat' module = m. 'constant' c. 'constant' c = 1.")]));
}

#[test]
fn folders_are_searched_in_order() {
    let constant = |name: &str, value: char| {
        format!("'pragmat' module = {name}. 'constant' {name} = /{value}/.")
    };
    let folder = Folder::with(&[
        (
            "app/main.ale",
            "'pragmat' require = \"lib/all\". 'root' printf + \"%c%c%c%c\" + a + b + c + d.",
        ),
        ("app/lib/all.ale", "'pragmat' module = all, require = (\"a\", \"b\", \"c\", \"d\")."),
    ]);
    for (place, value, names) in
        [("app/lib", '1', "a"), ("app", '2', "ab"), ("i", '3', "abc"), ("p", '4', "abcd")]
    {
        for name in names.chars() {
            folder.write(format!("{place}/{name}.ale"), constant(&name.to_string(), value));
        }
    }
    let line = "ln -s app/main.ale link.ale && ALEPH_PATH=nowhere:p aleph -I i link.ale";
    assert_eq!(folder.shell(line).quiet_output(), "1234");
}

#[test]
fn roots_run_once_with_requirements_first() {
    let main = "'pragmat' require = (\"a\", \"c\", \"./b.ale\"). 'root' putc + /m/.";
    let folder = Folder::with(&[
        ("main.ale", main),
        ("a.ale", &module("a", "", "'pragmat' require = \"b\".", "putc + /a/")),
        ("b.ale", &module("b", "'pragmat' require = \"a\".", "", "putc + /b/")),
        ("c.ale", &module("c", "", "", "putc + /c/")),
    ]);
    assert_eq!(folder.aleph(&["main.ale"]).quiet_output(), "bacm");
}

#[test]
fn a_define_on_the_command_line_reaches_every_unit() {
    let body = "'pragmat' ifndef = wide page, error = \"narrow\", endif = wide page.";
    let folder = Folder::with(&[
        ("main.ale", "'pragmat' require = \"m\". 'root' putc + /m/."),
        ("m.ale", &module("m", "", body, "+")),
    ]);
    assert_eq!(folder.aleph(&["-D", "wide page", "main.ale"]).quiet_output(), "m");
    assert_eq!(folder.aleph(&["main.ale"]).status, 2);
}

#[test]
fn two_hard_links_are_one_module() {
    let folder = Folder::with(&[
        ("main.ale", "'pragmat' require = (\"m\", \"twin\"). 'root' putc + c."),
        ("m.ale", &module("m", "'constant' c = /c/.", "", "putc + /r/")),
    ]);
    assert_eq!(folder.shell("ln m.ale twin.ale && aleph main.ale").quiet_output(), "rc");
}

#[test]
fn a_file_is_called_by_the_name_that_it_was_given() {
    let folder = Folder::with(&[
        (
            "main.ale",
            "'pragmat' include = \"lib/a\", require = \"b.ale\". 'root' a, printf + _file_.",
        ),
        ("lib/a.ale", "'action' a: printf + _file_, putc + / /."),
        ("b.ale", &module("b", "", "", "printf + _source_, putc + / /")),
    ]);
    assert_eq!(folder.aleph(&["./main.ale"]).quiet_output(), "b.ale lib/a ./main.ale");
}

#[test]
fn waiting_needs_a_string_even_without_module_roots() {
    let source =
        "'table' t[] = (9, 9, 999: p).\n'root' wait for + \"m\", putc + /a/, wait for + t + p.";
    let ran = Folder::with(&[("main.ale", source)]).aleph(&["-W", "main.ale"]);
    assert_eq!((ran.status, &*ran.stdout), (66, "a"), "{ran}");
    assert!(ran.stderr.contains("there is nothing to wait for"), "{ran}");
}

#[test]
fn a_required_module_without_a_root_gets_one_error() {
    let whole = module("m", "'action' a, b.", "'action' a: putc + 1. 'action' b: a.", "+");
    let rootless = whole.replace("'root' +.\n", "");
    let main = ("main.ale", "'pragmat' require = \"m\". 'root' a, b.");
    assert_snapshot!(check(&[main, ("m.ale", &rootless)]));
    let undivided = "'pragmat' module = m. 'action' a, b. 'action' a: putc + 1. 'action' b: a.";
    let said = check(&[main, ("m.ale", undivided)]);
    assert!(said.matches("error").count() == 1 && said.contains("has no root"), "{said}");
}
