//! A Treiber stack over a fixed pool of nodes, with a 16-bit tag in its head.
//!
//! The tag counts every change, so that a pop's CAS fails if the top node has left and come back
//! (ABA). A pop that is paused while the tag goes all the way round still installs a stale `next`.

use std::ffi::c_void;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU16, AtomicU32, AtomicU64};

const NODES: u16 = 8;

#[derive(Default)]
struct Node {
    next: AtomicU16,
    value: AtomicU64,
}

/// The tag is in the high half, and the number of the top node in the low half. Node 0 is none.
#[derive(Default)]
struct Head(AtomicU32);

fn successor(head: u32, top: u16) -> u32 {
    (head & 0xffff_0000).wrapping_add(1 << 16) | u32::from(top)
}

impl Head {
    fn push(&self, nodes: &[Node], node: u16) {
        let mut old = self.0.load(Relaxed);
        loop {
            nodes[usize::from(node)].next.store(old as u16, Relaxed);
            let new = successor(old, node);
            // This release pairs with the acquires in pop().
            match self.0.compare_exchange_weak(old, new, Release, Relaxed) {
                Ok(_) => return,
                Err(found) => old = found,
            }
        }
    }

    fn pop(&self, nodes: &[Node]) -> Option<u16> {
        let mut old = self.0.load(Acquire);
        while old as u16 != 0 {
            let top = old as u16;
            let new = successor(old, nodes[usize::from(top)].next.load(Relaxed));
            match self.0.compare_exchange_weak(old, new, Acquire, Acquire) {
                Ok(_) => return Some(top),
                Err(found) => old = found,
            }
        }
        None
    }
}

#[derive(Default)]
pub struct Stack {
    used: Head,
    spare: Head,
    nodes: [Node; NODES as usize + 1],
}

#[no_mangle]
pub extern "C" fn reusectl_stack_new(_config: *const c_void) -> Box<Stack> {
    let stack = Box::<Stack>::default();
    for node in 1..=NODES {
        stack.spare.push(&stack.nodes, node);
    }
    stack
}

#[no_mangle]
pub extern "C" fn reusectl_stack_put(stack: &Stack, _thread: u32, value: u64) -> bool {
    let Some(node) = stack.spare.pop(&stack.nodes) else {
        return false;
    };
    stack.nodes[usize::from(node)].value.store(value, Relaxed);
    stack.used.push(&stack.nodes, node);
    true
}

#[no_mangle]
pub extern "C" fn reusectl_stack_take(stack: &Stack, _thread: u32, value: &mut u64) -> bool {
    let Some(node) = stack.used.pop(&stack.nodes) else {
        return false;
    };
    *value = stack.nodes[usize::from(node)].value.load(Relaxed);
    stack.spare.push(&stack.nodes, node);
    true
}
