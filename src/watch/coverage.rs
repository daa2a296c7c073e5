//! Which lines, rules and alternatives ran, added up over runs and written for lcov.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::count::{Counter, Point};
use crate::alice::Program;
use crate::report::text;
use crate::source::Sources;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Spot {
    line: usize,
    column: usize,
    point: Point,
    /// Empty unless the point is a rule.
    tag: String,
}

/// Hits by the real path of a file.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Coverage(BTreeMap<String, BTreeMap<Spot, u64>>);

/// How many there are of something, and how many of them ran.
#[derive(Clone, Copy, Default)]
struct Tally {
    found: usize,
    hit: usize,
}

impl Tally {
    fn of(hits: impl Iterator<Item = u64>) -> Self {
        hits.fold(Self::default(), |sum, hits| sum.plus(Self { found: 1, hit: (hits > 0).into() }))
    }

    fn plus(self, other: Self) -> Self {
        Self { found: self.found + other.found, hit: self.hit + other.hit }
    }
}

const POINTS: [Point; 4] = [Point::Rule, Point::Compound, Point::Member, Point::Alternative];

impl Coverage {
    /// Texts that are no files, such as the bundled modules, are left out.
    pub(super) fn of_run(
        counters: &[Counter],
        hits: &[u64],
        program: &Program,
        sources: &Sources,
    ) -> Self {
        let mut by_name = BTreeMap::<&str, Vec<_>>::new();
        for (&Counter { point, rule, span }, hits) in
            counters.iter().zip(with_macros(counters, hits))
        {
            let Some(place) = sources.place(span) else { continue };
            let tag =
                if point == Point::Rule { text::name(&program[rule].name) } else { String::new() };
            let spot = Spot { line: place.line, column: place.column, point, tag };
            by_name.entry(&place.file.name).or_default().push((spot, hits));
        }
        let mut coverage = Self::default();
        for (name, spots) in by_name {
            let Ok(path) = std::fs::canonicalize(name) else { continue };
            // lcov has no way to write such a path.
            let Some(path) = path.to_str().filter(|path| !path.contains('\n')) else { continue };
            let file = coverage.0.entry(path.into()).or_default();
            spots.into_iter().for_each(|(spot, hits)| *file.entry(spot).or_default() += hits);
        }
        coverage
    }

    /// The form in which a case hands its share to the harness. Unlike lcov's it keeps columns.
    pub fn to_part(&self) -> String {
        let mut part = String::new();
        for (path, spots) in &self.0 {
            let _ = writeln!(part, "{path}");
            for (Spot { line, column, point, tag }, hits) in spots {
                let _ = writeln!(part, "{line} {column} {} {hits} {tag}", *point as usize);
            }
        }
        part
    }

    pub fn add_part(&mut self, part: &str) {
        let read = |row: &str| {
            let mut fields = row.splitn(5, ' ');
            let mut number = || fields.next()?.parse::<usize>().ok();
            let (line, column, point, hits) = (number()?, number()?, number()?, number()?);
            let spot =
                Spot { line, column, point: *POINTS.get(point)?, tag: fields.next()?.into() };
            Some((spot, hits as u64))
        };
        let mut file = None;
        for row in part.split('\n') {
            if row.starts_with('/') {
                file = Some(self.0.entry(row.into()).or_default());
            } else if let (Some(file), Some((spot, hits))) = (&mut file, read(row)) {
                *file.entry(spot).or_default() += hits;
            }
        }
    }

    /// The tracefile, and one line that sums it up.
    pub fn to_lcov(&self) -> (String, String) {
        let mut lcov = String::new();
        let mut sums = [Tally::default(); 3];
        for (path, spots) in &self.0 {
            let _ = writeln!(lcov, "TN:\nSF:{path}");
            let lines = hits_by_line(spots);
            let rules = write_rules(&mut lcov, spots);
            let alternatives = write_alternatives(&mut lcov, spots, &lines);
            lcov.extend(lines.iter().map(|(line, hits)| format!("DA:{line},{hits}\n")));
            let lines = Tally::of(lines.into_values());
            let _ = writeln!(lcov, "LF:{}\nLH:{}\nend_of_record", lines.found, lines.hit);
            sums = [sums[0].plus(lines), sums[1].plus(rules), sums[2].plus(alternatives)];
        }
        let shares = sums.iter().zip(["lines", "rules", "alternatives"]).map(|(sum, what)| {
            // Rounded down, so that 100% means all.
            let share = (100 * sum.hit).checked_div(sum.found).unwrap_or(100);
            format!("{} of {} {what} ({share}%)", sum.hit, sum.found)
        });
        (lcov, format!("coverage: {}", shares.collect::<Vec<_>>().join(", ")))
    }
}

/// A macro is never called, so it gets the hits that the copies of its first member have.
fn with_macros(counters: &[Counter], hits: &[u64]) -> Vec<u64> {
    let mut totals = BTreeMap::<_, u64>::new();
    for (counter, hits) in counters.iter().zip(hits) {
        *totals.entry((counter.span.start, counter.point)).or_default() += hits;
    }
    let adjusted = counters.iter().zip(hits).map(|(counter, &hits)| {
        if counter.point != Point::Rule || hits > 0 {
            return hits;
        }
        let next = totals.range((counter.span.end, Point::Rule)..).next();
        next.filter(|((_, point), _)| *point != Point::Rule).map_or(0, |(_, &hits)| hits)
    });
    adjusted.collect()
}

/// A line ran as often as the most frequent thing that starts on it.
fn hits_by_line(spots: &BTreeMap<Spot, u64>) -> BTreeMap<usize, u64> {
    let mut lines = BTreeMap::new();
    for (spot, &hits) in spots {
        let most = lines.entry(spot.line).or_insert(0);
        *most = hits.max(*most);
    }
    lines
}

fn write_rules(lcov: &mut String, spots: &BTreeMap<Spot, u64>) -> Tally {
    // lcov knows a function by its name, and conditional pragmats can declare one in two places.
    let mut rules = BTreeMap::new();
    for (spot, hits) in spots.iter().filter(|(spot, _)| spot.point == Point::Rule) {
        rules.entry(&spot.tag).or_insert((spot.line, 0)).1 += hits;
    }
    lcov.extend(rules.iter().map(|(tag, (line, _))| format!("FN:{line},{tag}\n")));
    lcov.extend(rules.iter().map(|(tag, (_, hits))| format!("FNDA:{hits},{tag}\n")));
    let tally = Tally::of(rules.values().map(|&(_, hits)| hits));
    let _ = writeln!(lcov, "FNF:{}\nFNH:{}", tally.found, tally.hit);
    tally
}

fn write_alternatives(
    lcov: &mut String,
    spots: &BTreeMap<Spot, u64>,
    lines: &BTreeMap<usize, u64>,
) -> Tally {
    let chosen: Vec<_> =
        spots.iter().filter(|(spot, _)| spot.point == Point::Alternative).collect();
    for on_one_line in chosen.chunk_by(|a, b| a.0.line == b.0.line) {
        for (branch, (spot, hits)) in on_one_line.iter().enumerate() {
            let taken = if lines[&spot.line] == 0 { "-".into() } else { hits.to_string() };
            let _ = writeln!(lcov, "BRDA:{},0,{branch},{taken}", spot.line);
        }
    }
    let tally = Tally::of(chosen.iter().map(|&(_, &hits)| hits));
    let _ = writeln!(lcov, "BRF:{}\nBRH:{}", tally.found, tally.hit);
    tally
}
