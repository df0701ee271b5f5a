use rulediff_api::Engine;
use rulediff_native::{Native, Serial};

fn native() {
    let _: Native = Native;
    implements! { Native: Engine + Send + Sync + Unpin }
}

fn serial() {
    let _: Serial = Serial;
    implements! { Serial: Engine + Send + Sync + Unpin }
}
