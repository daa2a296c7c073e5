//! What a word of a stack costs, and what `release` gives back.

use crate::{Bench, Result, table};

const WORDS: u32 = 50_000_000;

/// Copies the system's account of the process to its output at three moments.
const PROGRAM: &str = r#"
'charfile' status = "/proc/self/status">.
'stack' [1] words[].
'action' report - c: get char + status + c, putc + c, :report; close file + status.
'action' fill + >n: n = 0; (* n -> words *) words, decr + n, :fill.
'root' report, fill + WORDS, report, release + words, report.
'end'
"#;

pub fn run(bench: &Bench) -> Result<()> {
    let path = bench.write("memory.ale", PROGRAM.replace("WORDS", &WORDS.to_string()))?;
    let reports = bench.aleph("").arg(path).after_any_output().output()?;
    let sizes = reports.lines().filter_map(|line| line.strip_prefix("VmRSS:")?.strip_suffix("kB"));
    let bytes = sizes.map(|size| Ok(size.trim().parse::<f64>()? * 1024.0));
    let [before, full, after] = bytes.collect::<Result<Vec<_>>>()?[..] else {
        return Err(format!("expected three reports of resident memory, not\n{reports}").into());
    };
    let method = format!("Resident memory of a program that puts {WORDS} words on a stack.");
    let columns = ["", "Before", "Full", "After `release`", "Bytes a word", "Given back"];
    table::start("Memory", &method, &columns);
    let mut cells = [before, full, after].map(|bytes| table::megabytes(bytes / 1e6)).to_vec();
    cells.push(format!("{:.2}", (full - before) / f64::from(WORDS)));
    cells.push(format!("{:.1}%", 100.0 * (full - after) / (full - before)));
    table::row("one stack", &cells);
    table::end();
    Ok(())
}
