use rulediff_api::{Engine, Limits, Stop, Task};
use rulediff_reference::Reference;
use rulediff_syntax::Program;

fn free_items() {
    let _: fn(Task<'_>, &Limits) -> Result<Program, Stop> = rulediff_reference::relevant_rules;
}

fn reference() {
    let _: Reference = Reference;
    implements! { Reference: Engine + Send + Sync + Unpin }
}
