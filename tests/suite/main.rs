//! All integration tests, in one executable so that they are linked once.

mod alice;
mod cases;
mod docs;
mod runtime;
mod support;
