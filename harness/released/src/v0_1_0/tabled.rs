use std::fmt::{Debug, Display};

use rulediff_api::{Engine, Limits, Stop, Task};
use rulediff_syntax::{Database, Symbol, Value};
use rulediff_tabled::{Subquery, Tabled, Trace};

fn subquery() {
    fields! { Subquery { name: Symbol, arguments: Vec<Option<Value>> }}
    implements! { Subquery:
        Clone + Debug + PartialEq + Eq + PartialOrd + Ord + Display + Send + Sync + Unpin
    }
}

fn tabled() {
    let _: Tabled = Tabled;
    implements! { Tabled: Engine + Send + Sync + Unpin }
    let _: fn(&Tabled, Task<'_>, &Limits) -> Result<Trace, Stop> = Tabled::trace;
}

fn trace() {
    fields! { Trace { subqueries: Vec<Subquery>, facts: Database, has_plain_calls: bool, .. }}
    implements! { Trace: Send + Sync + Unpin }
}
