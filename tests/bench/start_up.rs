//! The time from source to a first result, against Python's for doing nothing.

use crate::measure::side_by_side;
use crate::{Bench, Result, in_project, table};

pub const HELLO: &str = "'root' printf + \"hello%n\".\n'end'\n";
/// Short runs vary more, and so are repeated more often.
pub const REPEATS: usize = 20;

pub fn run(bench: &Bench) -> Result<()> {
    // `python3` may be a script that chooses an interpreter, and takes longer than it.
    let asked = bench.job("python3", "").arg("-c").arg("import sys; print(sys.executable)");
    let python = asked.after_any_output().output()?;
    let names = ["`python3 -c pass`", "hello", "tiny-lisp, no input", "Formula Algol, one line"];
    let jobs = [
        bench.job(python.trim_end(), "").arg("-c").arg("pass"),
        bench.aleph("hello\n").arg(bench.write("hello.ale", HELLO)?),
        bench.aleph("").arg(in_project("tests/cases/modular/programs/tiny-lisp.ale")),
        bench
            .aleph("3\n")
            .arg(in_project("scripts/formula-algol/main.ale"))
            .arg(bench.write("sum.fa", "begin PRINT(1 + 2) end\n")?),
    ];
    let runs = bench.runs * REPEATS;
    let method = format!("Whole processes, from source, median of {runs}.");
    table::start("Start-up", &method, &["Program", "Time", "Against Python", "Peak resident"]);
    let times = side_by_side(&jobs, runs)?;
    for ((name, job), own) in names.iter().zip(&jobs).zip(&times) {
        let (seconds, python) = (own.median(), times[0].median());
        let peak = table::megabytes(job.megabytes()?);
        table::row(name, &[table::time(seconds), table::ratio(seconds / python), peak]);
    }
    table::end();
    Ok(())
}
