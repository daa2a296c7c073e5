//! Programs that are large in one dimension.
//!
//! All work out the same sum: the rule `work + >x>` mixes each number below the size into `x`. The
//! output is thus right only if every part of the program has run.

pub type Shape = fn(usize) -> Parts;

/// Each with its full size.
pub const SHAPES: [(&str, usize, Shape); 10] = [
    ("rules", 10_000, rules),
    ("rules in a call chain", 10_000, chain),
    ("members in a rule", 10_000, members),
    ("compound members in a rule", 10_000, choices),
    ("loops in a rule", 2_000, loops),
    ("classes", 10_000, classes),
    ("locals", 5_000, locals),
    ("out affixes", 40, outs),
    ("stacks", 1_000, stacks),
    ("modules", 200, modules),
];

pub struct Parts {
    declarations: String,
    /// The name and the text of each further file.
    pub modules: Vec<(String, String)>,
}

impl From<String> for Parts {
    fn from(declarations: String) -> Self {
        Self { declarations, modules: Vec::new() }
    }
}

pub fn program(parts: &Parts, rounds: usize) -> String {
    let repeat = "(round: n = 0; work + x, decr + n, :round)";
    let root = format!("'root' - x - n: 1 -> x, {rounds} -> n, {repeat}, printf + \"%d%n\" + x.");
    format!("{}\n{root}\n'end'\n", parts.declarations)
}

pub fn output(size: usize, rounds: usize) -> String {
    let round =
        |x, _| (0..size as i32).fold(x, |x: i32, number| x.wrapping_mul(31).wrapping_add(number));
    format!("{}\n", (0..rounds).fold(1, round))
}

fn mix(value: impl std::fmt::Display) -> String {
    format!("addmult + x + 31 + {value} + x")
}

fn each(size: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..size).map(part).collect::<Vec<_>>().join(separator)
}

fn series(size: usize, member: impl Fn(usize) -> String) -> String {
    each(size, ",\n", member)
}

/// They are called in groups of a hundred, so that no rule is long.
fn rules(size: usize) -> Parts {
    let leaves = each(size, "\n", |n| format!("'function' leaf {n} + >x>: {}.", mix(n)));
    let groups = each(size / 100, "\n", |group| {
        let calls = series(100, |n| format!("leaf {} + x", group * 100 + n));
        format!("'function' group {group} + >x>: {calls}.")
    });
    let calls = series(size / 100, |group| format!("group {group} + x"));
    format!("{leaves}\n{groups}\n'function' work + >x>: {calls}.").into()
}

fn chain(size: usize) -> Parts {
    let links = each(size, "\n", |n| {
        let deeper = n.checked_sub(1).map(|next| format!("link {next} + x, "));
        format!("'function' link {n} + >x>: {}{}.", deeper.unwrap_or_default(), mix(n))
    });
    format!("{links}\n'function' work + >x>: link {} + x.", size - 1).into()
}

fn members(size: usize) -> Parts {
    format!("'function' work + >x>: {}.", series(size, mix)).into()
}

/// Each has a branch and a checked index.
fn choices(size: usize) -> Parts {
    let choice = |n| format!("(x != {n}, {n} -> s, {}; {})", mix("s"), mix(n));
    format!("'stack' [1] s[] = (0).\n'action' work + >x>: {}.", series(size, choice)).into()
}

fn loops(size: usize) -> Parts {
    let turns = |n| format!("3 -> n, (turn: n = 0, {}; decr + n, :turn)", mix(n));
    format!("'function' work + >x> - n: {}.", series(size, turns)).into()
}

fn classes(size: usize) -> Parts {
    let classes = each(size, ";\n", |n| format!("[{n}], {}", mix(n)));
    let all = format!("0 -> n, (next one: n = {size}; choose + n + x, incr + n, :next one)");
    format!("'function' choose + >n + >x>: = n = {classes}.\n'function' work + >x> - n: {all}.")
        .into()
}

/// All are alive at once, and none is a constant.
fn locals(size: usize) -> Parts {
    let tags = each(size, " ", |n| format!("- v{n}"));
    let (set, used) =
        (series(size, |n| format!("add + s + {n} + v{n}")), series(size, |n| mix(format!("v{n}"))));
    format!("'stack' [1] s[] = (0).\n'action' work + >x> {tags}: {set},\nx -> s, {used}, 0 -> s.")
        .into()
}

fn outs(size: usize) -> Parts {
    let tags = |before: &str, after: &str| each(size, " ", |n| format!("{before} v{n}{after}"));
    let (formals, locals, actuals) = (tags("+", ">"), tags("-", ""), tags("+", ""));
    let (set, used) =
        (series(size, |n| format!("{n} -> v{n}")), series(size, |n| mix(format!("v{n}"))));
    let work = format!("'function' work + >x> {locals}: give {actuals}, {used}.");
    format!("'function' give {formals}: {set}.\n{work}").into()
}

fn stacks(size: usize) -> Parts {
    let stacks = each(size, "\n", |n| format!("'stack' [1] s{n}[]."));
    let pushes = series(size, |n| format!("(* {n} -> s{n} *) s{n}"));
    let pops = series(size, |n| format!("pop + s{n} + x"));
    let pop = format!("'action' pop + []s[] + >x>: {}, unstack + s.", mix("s"));
    format!("{stacks}\n{pop}\n'action' work + >x>: {pushes},\n{pops}.").into()
}

/// Each requires the one before it.
fn modules(size: usize) -> Parts {
    let require = |n| format!("'pragmat' require = \"m{n}\".\n");
    let module = |n: usize| {
        let (before, head) = (n.checked_sub(1).map(require), format!("'function' step {n} + >x>"));
        let body = format!("'pragmat' if = compile.\n{head}: {}.\n'root' +.\n", mix(n));
        let public = format!("'pragmat' module = m{n}.\n{}{head}.\n", before.unwrap_or_default());
        (format!("m{n}.ale"), format!("{public}{body}'pragmat' endif = compile.\n'end'\n"))
    };
    let calls = series(size, |n| format!("step {n} + x"));
    let declarations = format!("{}'function' work + >x>: {calls}.", each(size, "", require));
    Parts { declarations, modules: (0..size).map(module).collect() }
}
