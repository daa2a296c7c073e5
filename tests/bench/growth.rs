//! How time and memory grow when a program, or its input, is ten times as large.

use crate::measure::{Job, side_by_side};
use crate::shapes::{self, SHAPES, Shape};
use crate::{Bench, Result, table};

/// The calls after which a rule is optimised in a hot run, which has twice as many rounds. With the
/// usual number, running would hide the time of the optimiser.
const HOT_AFTER: usize = 100;
const HOT: usize = 2 * HOT_AFTER;

const COUNT_LINES: &str = r#"
'action' count + >lines> - c: getc + c, (c = newline, incr + lines; +), :count; +.
'root' - lines: 0 -> lines, count + lines, printf + "%d%n" + lines.
'end'
"#;

pub fn run(bench: &Bench) -> Result<()> {
    let method = format!(
        "Each program runs all its code, once, or (hot) {HOT} times with \
         `ALEPH_HOT_AFTER={HOT_AFTER}`. Best of {}. Linear growth gives at most 10x.",
        bench.runs
    );
    let columns = ["Full size", "A tenth", "Full", "Time", "A tenth", "Full", "Peak memory"];
    table::start("Growth", &method, &columns);
    for (name, size, shape) in SHAPES {
        for (rounds, heat) in [(1, ""), (HOT, ", hot")] {
            let name = format!("{size} {name}{heat}");
            compare(bench, &name, size, |size| shaped(bench, shape, &name, size, rounds))?;
        }
    }
    compare(bench, "100 MB of input", 100, |megabytes| {
        let line = "The quick brown fox jumps over a lazy café door.\n";
        let lines = megabytes * 1_000_000 / line.len();
        let input = bench.write(&format!("input-{megabytes}.txt"), line.repeat(lines))?;
        let script = bench.write("count-lines.ale", COUNT_LINES)?;
        Ok(bench.aleph(&format!("{lines}\n")).arg(script).reading(Some(input)))
    })?;
    table::end();
    Ok(())
}

fn shaped(bench: &Bench, shape: Shape, name: &str, size: usize, rounds: usize) -> Result<Job> {
    let folder = format!("{}/{size}", name.replace(',', "").replace(' ', "-"));
    let parts = shape(size);
    for (file, text) in &parts.modules {
        bench.write(&format!("{folder}/{file}"), text)?;
    }
    let script = bench.write(&format!("{folder}/main.ale"), shapes::program(&parts, rounds))?;
    let job = bench.aleph(&shapes::output(size, rounds)).arg(script);
    Ok(if rounds == HOT { job.with("ALEPH_HOT_AFTER", HOT_AFTER.to_string()) } else { job })
}

fn compare(
    bench: &Bench,
    name: &str,
    size: usize,
    job: impl Fn(usize) -> Result<Job>,
) -> Result<()> {
    if !name.contains(&bench.filter) {
        return Ok(());
    }
    let jobs = [job(size / 10)?, job(size)?];
    let times = side_by_side(&jobs, bench.runs)?;
    let grown = |small: f64, large: f64, show: fn(f64) -> String| {
        [show(small), show(large), format!("**{:.1}x**", large / small)]
    };
    let time = grown(times[0].best(), times[1].best(), table::time);
    let memory = grown(jobs[0].megabytes()?, jobs[1].megabytes()?, table::megabytes);
    table::row(name, &[time, memory].concat());
    Ok(())
}
