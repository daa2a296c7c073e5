//! Runs a list of jobs once, several at a time, and writes the reports.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Instant;

use super::case::Job;
use super::discover::Found;
use super::launch::Launcher;
use super::report_file::Report;
use super::settings::Settings;
use super::tally::{News, Tally};
use super::{formats, judge, progress, rules};
use crate::console::{Ended, Refusal};
use crate::engine::status;
use crate::report::text;

pub struct Totals {
    /// The indices of the jobs in which a case has failed.
    pub failed_jobs: HashSet<usize>,
    cases: usize,
    filtered_out: usize,
    is_complete: bool,
}

impl Totals {
    pub fn status(&self, settings: &Settings, found: &Found) -> Ended {
        let left_out = self.filtered_out + found.filtered_out;
        match &settings.filter {
            _ if self.is_complete && self.failed_jobs.is_empty() && self.cases > 0 => Ok(0),
            _ if self.cases > 0 => Ok(status::REFUSED),
            Some(filter) if left_out > 0 => {
                let left_out = text::amount(left_out as u64, "case");
                let hint =
                    format!("`--filter` takes plain text, not a pattern, and left out {left_out}");
                let message = format!("no case has `{}` in its path or tag", filter.display());
                Err(Refusal::new(message).hint(hint))
            }
            _ => Err(Refusal::new("no case was found").hint(
                "a case is a NAME.ale with a NAME.out beside it or a `$ test:` comment in it, or a \
                 rule whose tag starts with `test` in a file that requires the module `test`",
            )),
        }
    }
}

pub fn run(launcher: &Launcher, found: &Found) -> Result<Totals, Refusal> {
    let (began, settings) = (Instant::now(), launcher.settings);
    // Now, so that a wrong path does not show only after a long run.
    let junit = settings.junit.as_deref().map(Report::prepare).transpose()?;
    let lcov = settings.coverage.as_deref().map(Report::prepare).transpose()?;

    let mut tally = Tally::new(settings, &found.jobs);
    found.notes.iter().for_each(|note| tally.note(note));
    run_jobs(launcher, &found.jobs, &mut tally)?;
    tally.close_all_jobs();
    tally.hide_progress();

    let is_complete = tally.left() == 0;
    let mut written = Ok(());
    if let Some(report) = junit {
        let results: Vec<_> = tally.results.iter().map(|(_, judged)| judged).collect();
        written = report.write(&formats::junit(&results, &tally.rerun, began.elapsed()));
    }
    // A tracefile has no way to say that it lacks cases.
    if let Some(report) = lcov.filter(|_| is_complete) {
        let (tracefile, summary) = tally.coverage.to_lcov();
        written = written.and(report.write(&tracefile));
        for line in tally.coverage.missed(&settings.working_folder).iter().chain([&summary]) {
            tally.remark(line);
        }
    }
    tally.print_summary();
    written?;
    let failed = tally.results.iter().filter(|(_, judged)| judged.failure().is_some());
    let totals = Totals {
        failed_jobs: failed.map(|(job, _)| *job).collect(),
        cases: tally.results.len(),
        filtered_out: tally.filtered_out,
        is_complete,
    };
    tally.lost_output.map_or(Ok(totals), Err)
}

fn run_jobs(launcher: &Launcher, jobs: &[Job], tally: &mut Tally) -> Result<(), Refusal> {
    // Nothing in place of news means that the job has ended.
    let (sender, receiver) = mpsc::channel();
    let work = move |number: usize| {
        let (job, tell) = (&jobs[number], |news| _ = sender.send((number, Some(news))));
        tell(News::Begun);
        match &job.rules {
            Some(selection) => rules::judge(launcher, job, selection, number, &tell),
            None => judge::judge(launcher, job, number, true, &tell),
        }
        let _ = sender.send((number, None));
    };
    side_by_side(launcher, jobs.len(), work, || {
        loop {
            // With nobody to read the results, only a report is a reason to go on.
            if tally.lost_output.is_some() && !launcher.settings.writes_reports() {
                launcher.supervisor.stop();
            }
            tally.show_progress();
            match receiver.recv_timeout(progress::REFRESH) {
                Ok((number, Some(news))) => tally.add(number, news),
                Ok((number, None)) => tally.end(number),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
    })
}

/// Calls `work` with each number below `count`, on as many threads as `--jobs` allows, unless the
/// runner is stopped first. Each thread has its own copy of `work`, and no other copy is kept while
/// this thread does `meanwhile`.
pub fn side_by_side(
    launcher: &Launcher,
    count: usize,
    work: impl Fn(usize) + Clone + Send,
    meanwhile: impl FnOnce(),
) -> Result<(), Refusal> {
    let next = &AtomicUsize::new(0);
    thread::scope(|scope| {
        for thread in 0..launcher.settings.jobs.min(count) {
            let work = work.clone();
            let started = thread::Builder::new().spawn_scoped(scope, move || {
                let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                let is_due = |number: &usize| *number < count && !launcher.supervisor.is_stopping();
                numbers.take_while(is_due).for_each(work);
            });
            match started {
                Ok(_) => {}
                Err(error) if thread == 0 => {
                    return Err(Refusal::io("start", "a thread".as_ref(), &error));
                }
                Err(_) => break,
            }
        }
        drop(work);
        meanwhile();
        Ok(())
    })
}
