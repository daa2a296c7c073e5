//! Answers the reports of running code: a rule is called for the first time, a rule or loop is hot,
//! or optimised code has often taken its rare paths.

use std::sync::{Arc, Mutex, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use aleph_rt::{Fault, Word};
use bytes::Bytes;
use cranelift_entity::SecondaryMap;

use super::background::{Background, URGENT};
use super::compiler::{Compiler, lock};
use super::object::{FunctionId, Kind, Object, Role};
use super::options::Threshold;
use super::record::Record;
use super::symbol::Callback;
use super::workers::{Caller, Workers};
use super::{policy, polish};
use crate::flat::{Tier, VariantId};

/// A program that has needed code for this many rules will probably call more.
const LARGE: u32 = 10;
/// The fewest calls or iterations after which hot code looks again whether its order has been carried out.
const PATIENCE: Word = 500;

pub struct Tiering {
    workers: Arc<Workers>,
    /// It starts when it is first needed, which in most scripts is never.
    background: OnceLock<Option<Background>>,
    history: Mutex<History>,
    /// See [`policy::short_run`].
    patient_until: Instant,
}

struct History {
    first_calls: u32,
    variants: SecondaryMap<VariantId, Progress>,
}

/// How far a variant has come on its way to being optimised.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// The calls or iterations that it will have made, beyond those that make it warm, when its
    /// present countdown runs out.
    later_counts: u64,
    /// Those that it had made when it last started over.
    earlier_counts: u64,
    /// Known from its first report on.
    appraisal: Option<Appraised>,
    is_ordered: bool,
    /// For a loop: the calls of its rule at its last report.
    calls_of_rule: u64,
    /// When its optimised code last reported its rare paths.
    reported: Option<Instant>,
}

impl Progress {
    fn start_over(&mut self, counted: u64) {
        let (earlier_counts, calls_of_rule) = (self.earlier_counts + counted, self.calls_of_rule);
        *self = Self { earlier_counts, calls_of_rule, ..Self::default() };
    }
}

#[derive(Clone, Copy)]
struct Appraised {
    urgency_per_count: f32,
    /// For a loop: the variant that it is part of, if that can be optimised.
    rule: Option<VariantId>,
}

impl Tiering {
    pub fn new(compiler: Compiler, callbacks: fn(Callback) -> *const u8) -> Self {
        let later_counts = (compiler.first_countdown() - compiler.options.hot_after()) as u64;
        let variants = SecondaryMap::with_default(Progress { later_counts, ..Progress::default() });
        let history = History { first_calls: 0, variants }.into();
        let workers = Arc::new(Workers::new(compiler, callbacks));
        Self { workers, background: OnceLock::new(), history, patient_until: Instant::now() }
    }

    /// Installs the objects that were read from a snapshot.
    pub fn restore(&mut self, objects: &[Object], snapshot: &Bytes) -> Result<(), Fault> {
        let is_provisional =
            |object: &Object| matches!(object.role, Role::Variant { kind: Kind::Provisional, .. });
        self.patient_until += policy::short_run(snapshot.len(), objects.iter().any(is_provisional));
        self.workers.restore(objects, snapshot)
    }

    pub fn workers(&self) -> &Workers {
        &self.workers
    }

    fn threshold(&self) -> Threshold {
        self.workers.compiler.options.threshold
    }

    fn hot_after(&self) -> Word {
        self.workers.compiler.options.hot_after()
    }

    fn can_use_second_core(&self) -> bool {
        // A thread takes much address space.
        self.workers.compiler.linked.image.space.whole
            && thread::available_parallelism().is_ok_and(|cores| cores.get() > 1)
    }

    fn background(&self) -> Option<&Background> {
        let start = || {
            let is_wanted = match self.threshold() {
                Threshold::Exact(_) => false,
                Threshold::Background(_) => true,
                Threshold::Adaptive => self.can_use_second_core(),
            };
            is_wanted.then(|| Background::start(self.workers.clone()))?
        };
        self.background.get_or_init(start).as_ref()
    }

    /// The variants that the runs so far have called often, and that are still not optimised.
    fn lukewarm(&self) -> Vec<polish::Counted> {
        if self.threshold() != Threshold::Adaptive {
            return Vec::new();
        }
        let (history, installed) = (lock(&self.history), self.workers.installed());
        let count = |record: &Record| (record.variant, self.counted_by(&history, record));
        let counted = installed.unoptimised().map(count);
        counted.filter(|&(_, count)| count >= policy::COUNTS_FOR_POLISHING).collect()
    }

    /// A guess at the time that the runs so far have lost in those variants.
    pub fn loss(&self) -> Duration {
        let counts: u64 = self.lukewarm().iter().map(|&(_, count)| count).sum();
        policy::LOSS_PER_COUNT.mul_f64(counts as f64)
    }

    pub fn polish(&self, time: Duration) {
        let _ = self.workers.install_finished(Caller::Outside);
        let lukewarm = self.lukewarm();
        if !lukewarm.is_empty() {
            self.background.get().into_iter().flatten().for_each(Background::cancel_all);
            polish::run(&self.workers, lukewarm, time, self.can_use_second_core());
        }
    }

    /// Whether the report of a restored variant is to be let pass, as it would hold the run up.
    fn passes_over(&self) -> bool {
        if self.threshold() != Threshold::Adaptive || self.workers.compiler.has_translator() {
            return false;
        }
        Instant::now() < self.patient_until
            || self.background().map(Background::make_translator).is_some()
    }

    /// The code for a call that has reached the stub.
    pub fn first_call(&self, variant: VariantId) -> Result<usize, Fault> {
        let code = self.workers.code(variant, Caller::Run)?;
        let mut history = lock(&self.history);
        history.first_calls = history.first_calls.saturating_add(1);
        let is_large = history.first_calls >= LARGE || self.threshold() != Threshold::Adaptive;
        drop(history);
        if is_large && let Some(background) = self.background() {
            background.compile_ahead();
        }
        Ok(code)
    }

    fn install_optimised(&self) -> Result<(), Fault> {
        match self.workers.has_finished(|_, kind| kind != Kind::Baseline) {
            true => self.workers.install_finished(Caller::Run),
            false => Ok(()),
        }
    }

    /// The countdown of a variant has run out. Has it optimised if that pays, now or later.
    pub fn promote(&self, variant: VariantId) -> Result<(), Fault> {
        self.install_optimised()?;
        if self.workers.installed().kind(variant) > Some(Kind::Baseline) {
            return Ok(());
        }
        let mut history = lock(&self.history);
        if self.passes_over() {
            self.restart(&mut history, variant, self.hot_after());
            return Ok(());
        }
        let (subject, countdown) = match self.threshold() {
            Threshold::Adaptive => self.weigh(&mut history, variant),
            Threshold::Exact(_) | Threshold::Background(_) => {
                (Some((variant, f32::MAX)), self.hot_after().min(PATIENCE))
            }
        };
        self.restart(&mut history, variant, countdown);
        let Some((subject, urgency)) = subject else { return Ok(()) };
        let was_ordered = std::mem::replace(&mut history.variants[subject].is_ordered, true);
        let is_wanted = match self.background() {
            Some(background) if was_ordered => background.remind(subject, urgency),
            Some(background) => {
                background.order(subject, urgency);
                self.workers.installed().use_discarded(subject);
                true
            }
            None if was_ordered => true,
            None if self.workers.compiler.translator().defers(subject) => false,
            None => {
                drop(history);
                // Baseline code can go on, so a failure counts only where optimising was asked for.
                let compiled = self.workers.compile(subject, Tier::Optimised);
                if self.threshold() != Threshold::Adaptive {
                    compiled?;
                }
                return self.workers.install_finished(Caller::Run);
            }
        };
        if !is_wanted {
            // It has been inlined, and must prove that it is still called.
            let counted = self.counted(&history, subject);
            history.variants[subject].start_over(counted);
            self.workers.installed().record(subject).set_countdown(self.hot_after());
        }
        Ok(())
    }

    /// Gives what is due to be optimised on account of a variant's report, with its urgency, and
    /// the calls or iterations after which the variant is to report again.
    fn weigh(&self, history: &mut History, variant: VariantId) -> (Option<(VariantId, f32)>, Word) {
        let subject = self.rule_of_short_loop(history, variant).unwrap_or(variant);
        if subject != variant && self.workers.installed().kind(subject) != Some(Kind::Baseline) {
            // Its rule is optimised by now, and the calls that are still pending will soon be over.
            return (None, self.hot_after());
        }
        let counted = self.counted(history, subject);
        let was_appraised = history.variants[subject].later_counts > 0;
        let mut per_count = self.appraisal(history, subject).urgency_per_count;
        // Finding out whether there is a second core takes a while, so it waits until it matters.
        let may_be_due = per_count * counted as f32 >= policy::DUE_IN_BACKGROUND;
        let due = match may_be_due && self.background().is_none() {
            true => policy::DUE,
            false => policy::DUE_IN_BACKGROUND,
        };
        // Its callees may have been optimised meanwhile, which leaves less to gain.
        let progress = &mut history.variants[subject];
        if was_appraised && !progress.is_ordered && per_count * counted as f32 >= due {
            progress.appraisal = None;
            per_count = self.appraisal(history, subject).urgency_per_count;
        }
        let urgency = per_count * counted as f32;
        let (least, most) = (self.hot_after(), 16 * self.hot_after());
        let countdown = match (urgency >= due, subject == variant) {
            (true, true) => ((counted / 16).min(most as u64) as Word).max(PATIENCE),
            (false, true) => (((due - urgency) / per_count) as Word).clamp(least, most),
            (_, false) => least,
        };
        ((urgency >= due).then_some((subject, urgency)), countdown)
    }

    /// The rule that is to be optimised in place of a variant, if that is one of its short loops.
    fn rule_of_short_loop(&self, history: &mut History, variant: VariantId) -> Option<VariantId> {
        let rule = self.appraisal(history, variant).rule?;
        let calls = history.variants[rule].earlier_counts + self.counted(history, rule);
        let progress = &mut history.variants[variant];
        let new_calls = calls.saturating_sub(std::mem::replace(&mut progress.calls_of_rule, calls));
        let is_short = new_calls >= policy::CALLS_OF_A_SHORT_LOOP && !progress.is_ordered;
        if is_short {
            // These iterations count for the rule.
            progress.later_counts = 0;
        }
        is_short.then_some(rule)
    }

    fn appraisal(&self, history: &mut History, variant: VariantId) -> Appraised {
        *history.variants[variant].appraisal.get_or_insert_with(|| {
            let mut translator = self.workers.compiler.translator();
            let urgency_per_count = policy::urgency_per_count(translator.appraise(variant));
            Appraised { urgency_per_count, rule: translator.optimisable_rule_of(variant) }
        })
    }

    /// The calls or iterations that baseline code has counted.
    fn counted(&self, history: &History, variant: VariantId) -> u64 {
        self.counted_by(history, self.workers.installed().record(variant))
    }

    fn counted_by(&self, history: &History, record: &Record) -> u64 {
        (self.hot_after() as u64 + history.variants[record.variant].later_counts)
            .saturating_sub(record.countdown().max(0) as u64)
    }

    fn restart(&self, history: &mut History, variant: VariantId, countdown: Word) {
        history.variants[variant].later_counts += countdown as u64;
        self.workers.installed().record(variant).set_countdown(countdown);
    }

    /// Optimised code has used up its allowance. If its profile has proved wrong, it is discarded,
    /// so that baseline code gathers a new one. Gives whether the code has been discarded.
    pub fn reoptimise(&self, function: FunctionId) -> Result<bool, Fault> {
        self.install_optimised()?;
        let mut history = lock(&self.history);
        let mut installed = self.workers.installed();
        let Role::Variant { variant, kind, .. } = installed.role(function) else {
            return Ok(false);
        };
        installed
            .record(variant)
            .set_allowance(self.workers.compiler.options.settings().allowance());
        if !installed.is_current(function) {
            // It may be standing in for code that has been ordered, and then it is still called.
            if let Some(Some(background)) = self.background.get()
                && history.variants[variant].is_ordered
                && !background.remind(variant, URGENT)
            {
                background.order(variant, URGENT);
            }
            return Ok(true);
        }
        if kind == Kind::Speculative && self.threshold() == Threshold::Adaptive {
            let now = Instant::now();
            let before = history.variants[variant].reported.replace(now);
            if before.is_none_or(|before| now - before > policy::RARE_PATHS_ARE_HOT) {
                return Ok(false);
            }
        }
        if kind == Kind::Provisional && self.passes_over() {
            return Ok(false);
        }
        // The rules that were inlined must count too, and so must callees that never have.
        let table = installed.table(function);
        let rules = Vec::from_iter(table.scopes.values().map(|scope| scope.rule));
        let callees = table.calls.iter().map(|call| call.callee);
        let mut outdated = Vec::from_iter(
            callees.filter(|&callee| installed.kind(callee) == Some(Kind::Provisional)),
        );
        outdated.extend(self.workers.compiler.translator().reprofile(variant, &rules));
        for variant in outdated {
            if matches!(installed.kind(variant), Some(Kind::Provisional | Kind::Speculative)) {
                installed.discard(variant, self.hot_after());
                let progress = &mut history.variants[variant];
                progress.start_over(self.hot_after() as u64 + progress.later_counts);
            }
        }
        Ok(true)
    }
}
