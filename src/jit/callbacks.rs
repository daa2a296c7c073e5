//! The functions of Rust that generated code calls.

use std::slice;

use aleph_rt::{Fault, Machine, Outcome, Service, Stop, Word};

use super::header::Header;
use super::object::{FunctionId, Place};
use super::record::Record;
use super::run::{Run, attend, fault};
use super::symbol::{Callback, REOPTIMISE};
use super::trace;
use crate::alice::{ExternalId, Trace};
use crate::flat::{Failure, SiteId};

pub fn address(callback: Callback) -> *const u8 {
    match callback {
        Callback::Serve => serve as *const u8,
        Callback::SlowPath => slow_path as *const u8,
        #[cfg(target_arch = "x86_64")]
        Callback::IntegerSlowPath => integer_slow_path as *const u8,
        #[cfg(not(target_arch = "x86_64"))]
        Callback::IntegerSlowPath => std::ptr::null(),
        Callback::External => external as *const u8,
        Callback::Backtrack => backtrack as *const u8,
        Callback::Promote => promote as *const u8,
        Callback::Resolve => resolve as *const u8,
        Callback::Fail => fail as *const u8,
    }
}

/// Defines a callback for a request. All of them have one signature, and this contract: generated
/// code calls them with its own state, place and frame, and with `count` words that it has set.
macro_rules! request {
    (fn $name:ident($run:ident, $subject:pat, $affixes:pat, $function:pat, $here:pat) $body:block) => {
        unsafe extern "C" fn $name(
            state: *mut Header,
            place: Place,
            frame: *const usize,
            subject: usize,
            affixes: *mut Word,
            count: usize,
        ) -> u32 {
            let (function, site) = place.split();
            let site = Some(SiteId::from_u32(site));
            // SAFETY: the caller is that function, and waits with that frame.
            let here = |run: &Run| unsafe { run.trace(function, site, frame) };
            // SAFETY: the words are in the caller's frame, the header or the scratch area, and it waits.
            let affixes = unsafe { slice::from_raw_parts_mut(affixes, count) };
            let work = |$run: &mut Run| {
                let ($subject, $affixes, $function, $here) = (subject, affixes, function, here);
                let outcome: Outcome = $body;
                outcome.map(u32::from)
            };
            // SAFETY: the state is the caller's, and the closures hold only borrows and numbers.
            unsafe { attend(state, work, here) }
        }
    };
}

/// # Safety
/// The address is that of a service.
#[inline]
unsafe fn service_at(address: usize) -> Service {
    // SAFETY: by the contract.
    unsafe { std::mem::transmute::<usize, Service>(address) }
}

request!(fn serve(run, service, affixes, _, _) {
    // SAFETY: the code has this word from the symbol of a routine.
    let service = unsafe { service_at(service) };
    service(run.machine, affixes)
});

request!(fn slow_path(run, subject, affixes, function, _) {
    match subject {
        REOPTIMISE => run.wait_for(|tiering| tiering.reoptimise(function)),
        // SAFETY: the code has any other word from the symbol of a routine.
        service => (unsafe { service_at(service) })(run.machine, affixes),
    }
});

/// Does what the preserving trampoline does, but saves only the general registers that Rust may
/// change: the caller has nothing in the sixteen others. Cranelift has no such convention.
///
/// # Safety
/// Generated code calls it, with the arguments of that trampoline and the state in `r15`.
#[cfg(target_arch = "x86_64")]
#[unsafe(naked)]
unsafe extern "C" fn integer_slow_path(place: Place, subject: usize, count: usize) {
    // With the return address, nine registers leave the stack aligned.
    std::arch::naked_asm!(
        "push rax; push rcx; push rdx; push rsi; push rdi; push r8; push r9; push r10; push r11",
        "mov r9, rdx; lea r8, [r15 + {details}]; mov rcx, rsi; mov rdx, rbp; mov rsi, rdi",
        "mov rdi, r15; call {slow_path}; mov [r15 + {answer}], eax",
        "pop r11; pop r10; pop r9; pop r8; pop rdi; pop rsi; pop rdx; pop rcx; pop rax; ret",
        details = const std::mem::offset_of!(Header, details),
        answer = const std::mem::offset_of!(Header, answer),
        slow_path = sym slow_path,
    )
}

request!(fn external(run, rule, affixes, _, _) {
    run.host.external(ExternalId(rule as u32), run.machine, affixes)
});

request!(fn backtrack(run, _, _, _, here) {
    let trace = here(run);
    run.host.backtrack(run.machine, &trace);
    Ok(true)
});

/// Gives 1 if the optimised code of a variant is ready, and else sees to it that it will be.
///
/// # Safety
/// Baseline code calls it, with its own state.
unsafe extern "C" fn promote(state: *mut Header, record: &Record) -> u32 {
    let promote = |run: &mut Run| run.wait_for(|tiering| tiering.promote(record.variant));
    if !record.has_optimised_code() {
        // SAFETY: by the contract; the closures hold only a reference.
        unsafe { attend(state, promote, |_| Trace::default()) };
    }
    record.has_optimised_code().into()
}

/// Gives the stub the code of the rule that its caller wants.
///
/// # Safety
/// The stub calls it, with its own state and frame.
unsafe extern "C" fn resolve(state: *mut Header, frame: *const usize) -> usize {
    // SAFETY: the stub is generated code, and is pending.
    let (address, above) = unsafe { trace::caller(frame) };
    let compile = |run: &mut Run| {
        let callee = run
            .tiering
            .workers()
            .installed()
            .call_before(address)
            .expect("only rules call the stub")
            .1
            .callee;
        // Compiling one new rule after another takes long, and uses little fuel.
        run.machine.poll()?;
        run.wait_for(|tiering| tiering.first_call(callee))
    };
    let trace = |run: &Run| {
        let installed = run.tiering.workers().installed();
        installed.call_before(address).map_or_else(Trace::default, |(function, call)| {
            // SAFETY: that function called the stub, so `above` is its frame.
            unsafe { trace::walk(&installed, run.program, function, Some(call.site), above) }
        })
    };
    // SAFETY: by the contract; the closures hold only addresses.
    unsafe { attend(state, compile, trace) }
}

/// Raises the fault of a failed check.
///
/// # Safety
/// Generated code calls it, with its own state, number and frame.
unsafe extern "C" fn fail(state: *mut Header, function: usize, frame: *const usize) -> u32 {
    let function = FunctionId::from_u32(function as u32);
    // SAFETY: by the contract.
    let (point, reported) = unsafe { ((*state).answer, (*state).details) };
    let site =
        |run: &Run| run.tiering.workers().installed().table(function).faults[point as usize].site;
    let raise = |run: &mut Run| {
        let installed = run.tiering.workers().installed();
        let (table, mut details) = (installed.table(function), reported);
        let point = &table.faults[point as usize];
        details
            .iter_mut()
            .zip(&point.known)
            .for_each(|(detail, known)| *detail = known.unwrap_or(*detail));
        let failure = point.site.and_then(|site| table.sites[site].failure);
        Err(explain(failure, &mut details[..point.known.len()], run.machine, run.stack_bytes))
    };
    // SAFETY: by the contract; the closures hold only numbers.
    unsafe { attend(state, raise, |run| run.trace(function, site(run), frame)) }
}

fn explain(
    failure: Option<Failure>,
    details: &mut [Word],
    machine: &mut Machine,
    limit: usize,
) -> Box<Stop> {
    let impossible = || {
        fault(Fault::External { message: "a rule ended in a way that its type rules out".into() })
    };
    match (failure, &*details) {
        (Some(Failure::Index { offset }), &[list, index]) => {
            machine.index_fault(list as usize, index, offset)
        }
        (Some(Failure::Top { offset }), &[list]) => {
            let limits = machine.limits(list as usize);
            machine.index_fault(list as usize, limits.first + limits.length - 1, offset)
        }
        (Some(Failure::NoClass), &[value]) => fault(Fault::NoClass { value }),
        (Some(Failure::DivisionByZero), &[dividend]) => fault(Fault::DivisionByZero { dividend }),
        (Some(Failure::Calibre { width }), &[list, calibre]) => {
            fault(Fault::Calibre { list: list as usize, width, calibre })
        }
        (Some(Failure::Recursion), _) => fault(Fault::Recursion { limit }),
        (Some(Failure::Service(service)), _) => {
            service.service()(machine, details).err().unwrap_or_else(impossible)
        }
        _ => impossible(),
    }
}
