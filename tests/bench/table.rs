//! Markdown tables, printed row by row as the figures come.

pub fn start(title: &str, method: &str, columns: &[&str]) {
    println!("## {title}\n\n{method}\n");
    println!("| {} |\n| --- |{}", columns.join(" | "), " ---: |".repeat(columns.len() - 1));
}

pub fn row(name: &str, cells: &[String]) {
    println!("| {name} | {} |", cells.join(" | "));
}

pub fn end() {
    println!();
}

pub fn time(seconds: f64) -> String {
    match seconds {
        ..0.001 => format!("{:.0} µs", seconds * 1e6),
        ..0.1 => format!("{:.1} ms", seconds * 1e3),
        _ => format!("{:.0} ms", seconds * 1e3),
    }
}

pub fn ratio(value: f64) -> String {
    if value < 0.1 { format!("{value:.3}x") } else { format!("{value:.2}x") }
}

pub fn megabytes(amount: f64) -> String {
    format!("{amount:.1} MB")
}
