//! Work that mostly waits for a network, and so does not belong in the pool that has one thread for each core.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::limits;

/// The results are in the order of the items.
pub fn few_at_a_time<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    if items.len() < 2 {
        return items.iter().map(work).collect();
    }
    let next = AtomicUsize::new(0);
    let results: Vec<_> = items.iter().map(|_| Mutex::new(None)).collect();
    let worker = || {
        loop {
            let position = next.fetch_add(1, Ordering::Relaxed);
            let Some((item, Ok(mut result))) = items.get(position).map(|item| (item, results[position].lock())) else {
                break;
            };
            *result = Some(work(item));
        }
    };
    std::thread::scope(|scope| {
        // Where no thread can be had, this one does it all.
        for _ in 1..limits::DOWNLOADS_AT_ONCE.min(items.len()) {
            std::thread::Builder::new().spawn_scoped(scope, worker).ok();
        }
        worker();
    });
    results.into_iter().filter_map(|result| result.into_inner().ok()?).collect()
}
