//! The functions that cross between WebAssembly and `page/module.js`.
#![allow(unsafe_code)]

use std::time::Duration;

use serde_json::{Value, json};

#[link(wasm_import_module = "browser")]
unsafe extern "C" {
    /// Writes the request, whose length `run` was given.
    fn fill(start: *mut u8);
    /// Reads one message in JSON.
    fn receive(start: *const u8, length: usize);
    safe fn milliseconds() -> f64;
}

/// Answers a request of `length` bytes. The last message that it sends is the reply.
#[unsafe(no_mangle)]
extern "C" fn run(length: usize) {
    // A panic ends in a trap, which carries no words.
    std::panic::set_hook(Box::new(|panic| send(&json!({ "panic": panic.to_string() }))));
    let mut request = vec![0; length];
    // SAFETY: the script writes exactly `length` bytes.
    unsafe { fill(request.as_mut_ptr()) };
    send(&json!({ "reply": super::answer(&request) }));
}

pub(super) fn send(message: &Value) {
    let text = message.to_string();
    // SAFETY: the script copies the bytes before it returns.
    unsafe { receive(text.as_ptr(), text.len()) };
}

pub(super) fn now() -> Duration {
    Duration::try_from_secs_f64(milliseconds() / 1000.0).unwrap_or_default()
}
