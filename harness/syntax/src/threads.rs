//! Shares the reading, sorting and printing of large data among threads. No result depends on their number.

use std::cmp::Ordering;
use std::sync::mpsc::sync_channel;
use std::sync::{Mutex, PoisonError};
use std::thread::{Builder, available_parallelism, scope};

use itertools::Itertools;

use crate::STACK_BYTES;

/// Fewer cells or values aren't worth starting a thread for.
const LEAST_SHARE: usize = 1 << 14;

/// How many threads may work at once. By default, one for each core.
#[derive(Clone, Copy, Debug, Default)]
pub struct Threads(Option<usize>);

fn helper() -> Builder {
    Builder::new().stack_size(STACK_BYTES)
}

impl Threads {
    /// Allows at most `count` threads. A count of 0 is taken as 1.
    pub fn new(count: usize) -> Self {
        Self(Some(count.max(1)))
    }

    /// How many of them to use for so many pieces of work.
    pub(crate) fn for_pieces(self, pieces: usize) -> usize {
        // Asking for the cores reads files, which takes longer than most cases of a campaign do.
        let cores = || available_parallelism().map_or(1, usize::from);
        if pieces < 2 { 1 } else { self.0.unwrap_or_else(cores).min(pieces) }
    }

    /// Returns how many of `cells` cells each thread gets, in whole rows of `width`. Little data all goes to
    /// one thread.
    pub fn share(self, cells: usize, width: usize) -> usize {
        (cells / width).div_ceil(self.for_pieces(cells / LEAST_SHARE)).max(1) * width
    }

    /// Cuts `cells` into pieces of one [`share`](Self::share) each.
    pub fn shares<T>(self, cells: &[T], width: usize) -> std::slice::Chunks<'_, T> {
        cells.chunks(self.share(cells.len(), width))
    }

    /// Applies `work` to each of `items` in parallel, and returns the results in the order of the items.
    pub fn map<T: Send, R: Send>(
        self,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let items = items.into_iter().collect_vec();
        let helpers = self.for_pieces(items.len()) - 1;
        if helpers == 0 {
            return items.into_iter().map(work).collect();
        }
        let queue = Mutex::new(items.into_iter().enumerate());
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let drain = || std::iter::from_fn(next).map(|(number, item)| (number, work(item))).collect_vec();
        let mut results = scope(|scope| {
            // The others do the work of a thread that can't be started.
            let helpers = (0..helpers).filter_map(|_| helper().spawn_scoped(scope, drain).ok()).collect_vec();
            let mut results = drain();
            for helper in helpers {
                results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        results.sort_unstable_by_key(|(number, _)| *number);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// Hands so many results of `make` to `take`, in order. It holds only a few at a time.
    pub(crate) fn stream<R: Send, E>(
        self,
        count: usize,
        make: impl Fn(usize) -> R + Sync,
        take: impl FnMut(R) -> Result<(), E>,
    ) -> Result<(), E> {
        let (lanes, make) = (self.for_pieces(count), &make);
        if lanes == 1 {
            return (0..count).map(make).try_for_each(take);
        }
        scope(|scope| {
            let start = |lane| {
                let (sender, receiver) = sync_channel(2);
                let send = move || (lane..count).step_by(lanes).all(|i| sender.send(make(i)).is_ok());
                _ = helper().spawn_scoped(scope, send);
                receiver
            };
            let receivers = (0..lanes).map(start).collect_vec();
            (0..count).map(|i| receivers[i % lanes].recv().unwrap_or_else(|_| make(i))).try_for_each(take)
        })
    }

    pub(crate) fn sort_by<T: Send>(self, items: &mut [T], compare: impl Fn(&T, &T) -> Ordering + Sync) {
        let (count, mut pieces) = (self.for_pieces(items.len() / LEAST_SHARE), vec![items]);
        while pieces.len() < count {
            let halves = self.map(pieces, |piece| {
                piece.select_nth_unstable_by(piece.len() / 2, &compare);
                <[_; 2]>::from(piece.split_at_mut(piece.len() / 2))
            });
            pieces = halves.into_flattened();
        }
        self.map(pieces, |piece| piece.sort_unstable_by(&compare));
    }
}
