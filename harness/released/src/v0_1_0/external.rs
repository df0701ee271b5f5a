use rulediff_api::{Engine, Stop, Task};
use rulediff_external::Kind;

fn free_items() {
    constant! { rulediff_external::KINDS: &[Kind] }
}

fn kind() {
    fields! { Kind {
        name: &'static str, runs: &'static str, install_hint: &'static str, is_verified: bool,
        variants: &'static [&'static str], ..
    }}
    implements! { Kind: Send + Sync + Unpin }
    let _: fn(&str) -> Option<&'static Kind> = Kind::named;
    let _: fn(&'static Kind, Option<&'static str>) -> Option<Box<dyn Engine>> = Kind::find;
    let _: fn(&'static Kind, &str, Option<&'static str>, &[String]) -> Option<Box<dyn Engine>> = Kind::build;
    let _: fn(&Kind, Task<'_>) -> Result<String, Stop> = Kind::print;
}
