//! The module's three exports. `../js/engine.js` is their other side.
//!
//! They are written out, where `wasm-bindgen` would be usual, because a panic or a failed allocation
//! leaves an instance unusable. With no imports and no glue that holds state, the caller just starts
//! another. It also spares every build that generator, which must match the crate's version.

// Only for `no_mangle`, which is sound since nothing else in the module has these names. The caller
// writes to the memory that `rastrum_add_input` gave it, and only between calls.
#![expect(unsafe_code)]

use std::cell::RefCell;
use std::sync::Once;

use crate::message::{Failure, Reply};
use crate::session::Session;

thread_local! {
    static SESSION: RefCell<Session> = RefCell::default();
    static INPUTS: RefCell<Vec<Vec<u8>>> = RefCell::default();
    /// The parts of the last reply, and the table of them.
    static OUTPUTS: RefCell<(Vec<Vec<u8>>, Vec<usize>)> = RefCell::default();
}

/// Makes room for the next part of a request: first its JSON, and then each array. Like any
/// allocation that fails, it traps and leaves no reply.
#[unsafe(no_mangle)]
extern "C" fn rastrum_add_input(len: usize) -> *mut u8 {
    OUTPUTS.take();
    let mut input = bytemuck::try_zeroed_vec(len).unwrap_or_else(|()| std::process::abort());
    let address = input.as_mut_ptr();
    INPUTS.with_borrow_mut(|inputs| inputs.push(input));
    address
}

/// Answers the request. If that ends in a trap, the reply still holds a panic's message.
#[unsafe(no_mangle)]
extern "C" fn rastrum_call() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        std::panic::set_hook(Box::new(|panic| {
            let cause = panic.payload_as_str().unwrap_or("a panic");
            keep(Failure::new(format_args!("a damaged file, or a bug in rastrum: {cause}")).into());
        }));
    });
    keep(
        SESSION
            .with_borrow_mut(|session| session.answer(INPUTS.take()))
            .unwrap_or_else(Reply::from),
    );
}

/// The number of parts in the reply, and then the address and the length of each. They are valid until
/// the next request.
#[unsafe(no_mangle)]
extern "C" fn rastrum_reply() -> *const usize {
    OUTPUTS.with_borrow_mut(|(parts, table)| {
        let places = parts.iter().flat_map(|part| [part.as_ptr().expose_provenance(), part.len()]);
        *table = std::iter::once(parts.len()).chain(places).collect();
        table.as_ptr()
    })
}

fn keep(reply: Reply) {
    OUTPUTS.set((reply.into_parts(), Vec::new()));
}
