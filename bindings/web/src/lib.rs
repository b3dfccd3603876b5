//! The WebAssembly module behind the JavaScript in `../js`. It imports nothing, and answers one
//! request at a time: a JSON object, with arrays of bytes beside it.

mod abi;
mod message;
mod picture;
mod session;
mod spaces;
