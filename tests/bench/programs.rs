//! The programs of `scripts/bench`: against their C twins, and in both dialects.

use std::path::PathBuf;

use crate::measure::{Times, side_by_side};
use crate::{Bench, Result, in_project, table};

/// These have a mean of their own, as a check that what was tuned on the others holds in general.
const FURTHER: [&str; 4] = ["big-numbers", "bit-sets", "connect-four", "graphs"];

struct Program {
    name: String,
    path: PathBuf,
    expected: String,
}

fn programs_in(bench: &Bench, folder: &str) -> Result<Vec<Program>> {
    let mut programs = Vec::new();
    for entry in in_project(folder).read_dir()? {
        let path = entry?.path();
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if path.extension().is_some_and(|ending| ending == "ale") && name.contains(&bench.filter) {
            let expected = std::fs::read_to_string(path.with_extension("out"))?;
            programs.push(Program { name, path, expected });
        }
    }
    programs.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(programs)
}

pub fn against_c(bench: &Bench) -> Result<()> {
    let mut columns = vec!["Program", "C", "aleph / C", "`--unchecked` / C"];
    columns.extend(bench.prebuilt.iter().flat_map(|_| ["prebuilt / C", "aleph / prebuilt"]));
    let method =
        format!("Whole processes, best of {}. The C twins are built with `cc -O2`.", bench.runs);
    table::start("Programs", &method, &columns);
    let (further, main): (Vec<_>, Vec<_>) = programs_in(bench, "scripts/bench")?
        .into_iter()
        .partition(|program| FURTHER.contains(&&*program.name));
    for group in [main, further].iter().filter(|group| !group.is_empty()) {
        let rows: Vec<_> =
            group.iter().map(|program| compare(bench, program)).collect::<Result<_>>()?;
        let means = (0..rows[0].len()).map(|column| {
            let logarithms: f64 = rows.iter().map(|row| row[column].ln()).sum();
            format!("**{}**", table::ratio((logarithms / rows.len() as f64).exp()))
        });
        let cells: Vec<_> = [String::new()].into_iter().chain(means).collect();
        table::row(&format!("**geometric mean of these {}**", rows.len()), &cells);
    }
    table::end();
    Ok(())
}

/// Prints the row of one program, and gives its ratios.
fn compare(bench: &Bench, Program { name, path, expected }: &Program) -> Result<Vec<f64>> {
    let (source, twin) =
        (in_project(&format!("scripts/bench/c/{name}.c")), bench.folder.join(name));
    bench.job("cc", "").arg("-O2").arg("-o").arg(&twin).arg(source).output()?;
    let mut jobs = vec![
        bench.job(twin, expected),
        bench.aleph(expected).arg(path),
        bench.aleph(expected).arg("--unchecked").arg(path),
    ];
    jobs.extend(bench.prebuilt.iter().map(|folder| bench.job(folder.join(name), expected)));
    let best: Vec<_> = side_by_side(&jobs, bench.runs)?.iter().map(Times::best).collect();
    let mut ratios: Vec<_> = best[1..].iter().map(|seconds| seconds / best[0]).collect();
    ratios.extend(best.get(3).map(|prebuilt| best[1] / prebuilt));
    let cells = [table::time(best[0])].into_iter().chain(ratios.iter().copied().map(table::ratio));
    table::row(name, &cells.collect::<Vec<_>>());
    Ok(ratios)
}

pub fn dialects(bench: &Bench) -> Result<()> {
    let method = format!("The same program in each dialect, best of {}.", bench.runs);
    table::start("Dialects", &method, &["Program", "2.4", "1974", "1974 / 2.4"]);
    for Program { name, path, expected } in programs_in(bench, "scripts/bench/1974")? {
        let paths = [in_project(&format!("scripts/bench/{name}.ale")), path];
        let times = side_by_side(&paths.map(|path| bench.aleph(&expected).arg(path)), bench.runs)?;
        let (modular, original) = (times[0].best(), times[1].best());
        table::row(
            &name,
            &[table::time(modular), table::time(original), table::ratio(original / modular)],
        );
    }
    table::end();
    Ok(())
}
