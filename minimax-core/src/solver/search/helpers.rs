//! Solving from several starts at once.
//!
//! A problem need not be `Sync`, so only its own thread may bind it. Helpers ask that thread for each binding, and
//! get it as a parcel. A model that holds the user's own code cannot be sent, and is solved where it is.

use super::Scout;
use crate::error::Error;
use crate::model::instance::Bind;
use crate::report::solution::Answer;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

type Ending = Result<Answer, Error>;
type Work<'w> = &'w (dyn Fn(Bind, &Scout) -> Ending + Sync);
/// Gives the endings in the order of the starts.
pub(super) type Run<'r> = &'r mut dyn FnMut(&[Scout]) -> Vec<Ending>;

#[cfg(not(feature = "parallel"))]
pub(super) fn with<T>(
    bind: Bind,
    _: Option<&Arc<AtomicBool>>,
    work: Work,
    search: impl FnOnce(Run) -> T,
) -> T {
    search(&mut |scouts| scouts.iter().map(|scout| work(bind, scout)).collect())
}

#[cfg(feature = "parallel")]
pub(super) use threads::with;

#[cfg(feature = "parallel")]
mod threads {
    use super::{Arc, AtomicBool, Bind, Ending, Error, Run, Scout, Work};
    use crate::clock::Watch;
    use crate::model::functions::Binding;
    use crate::model::instance::Parcel;
    use std::cell::Cell;
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
    use std::sync::Mutex;
    use std::sync::mpsc::{Receiver, Sender, channel};
    use std::time::{Duration, Instant};

    enum Message {
        /// The reply is dropped if the model cannot be sent.
        Bind(Box<Binding>, Sender<Result<Parcel, Error>>),
        /// With no ending, that has happened.
        Done(usize, std::thread::Result<Option<Box<Ending>>>),
    }

    pub(in super::super) fn with<T>(
        bind: Bind,
        flag: Option<&Arc<AtomicBool>>,
        work: Work,
        search: impl FnOnce(Run) -> T,
    ) -> T {
        let (jobs, queue) = channel();
        let (queue, count) = (&Mutex::new(queue), rayon::current_num_threads());
        // These are no tasks of rayon's pool, since they wait for a thread that may be its only one.
        std::thread::scope(move |scope| {
            let (post, messages) = channel();
            let hire = move |_: &usize| {
                let post = post.clone();
                let helper = move || help(queue, &post, flag, work);
                std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, helper).is_ok()
            };
            let (mut can_send, mut has_hired) = (count > 1 && crate::clock::EXISTS, false);
            search(&mut move |scouts| {
                if !has_hired {
                    let began = can_send.then(Instant::now);
                    let endings = scouts.iter().map(|scout| work(bind, scout)).collect();
                    if began
                        .is_some_and(|began| began.elapsed() > WORTH_SENDING * scouts.len() as u32)
                    {
                        (has_hired, can_send) = (true, (0..count).filter(&hire).count() > 0);
                    }
                    return endings;
                }
                let mut endings: Vec<Option<Ending>> = scouts.iter().map(|_| None).collect();
                let sent = scouts.iter().cloned().enumerate().filter(|_| can_send);
                let mut out = sent.filter_map(|job| jobs.send(job).ok()).count();
                while let Some(message) = (out > 0).then(|| messages.recv().ok()).flatten() {
                    match message {
                        Message::Bind(binding, reply) if can_send => {
                            match bind(&binding).map(|instance| instance.pack()).transpose() {
                                Some(parcel) => drop(reply.send(parcel)),
                                None => can_send = false,
                            }
                        }
                        Message::Bind(..) => {}
                        Message::Done(number, ending) => {
                            let ending = ending.unwrap_or_else(|panic| resume_unwind(panic));
                            (endings[number], out) = (ending.map(|ending| *ending), out - 1);
                        }
                    }
                }
                let finish = |(ending, scout): (Option<Ending>, _)| {
                    ending.unwrap_or_else(|| work(bind, scout))
                };
                endings.into_iter().zip(scouts).map(finish).collect()
            })
        })
    }

    /// A quicker start is done before another thread has woken for it. Where it runs changes no bit of it.
    const WORTH_SENDING: Duration = Duration::from_micros(250);
    /// As much as a main thread has.
    const STACK: usize = 8 << 20;

    fn help(
        queue: &Mutex<Receiver<(usize, Scout)>>,
        post: &Sender<Message>,
        flag: Option<&Arc<AtomicBool>>,
        work: Work,
    ) {
        let _watch = flag.map(Watch::new);
        let next = || queue.lock().ok()?.recv().ok();
        while let Some((number, scout)) = next() {
            let was_refused = Cell::new(false);
            let bind = |binding: &Binding| {
                let (reply, parcel) = channel();
                drop(post.send(Message::Bind(Box::new(binding.clone()), reply)));
                let parcel = parcel.recv().inspect_err(|_| was_refused.set(true));
                parcel.unwrap_or_else(|_| Err(Error::out_of_time())).map(|unpack| unpack())
            };
            let ending = catch_unwind(AssertUnwindSafe(|| Box::new(work(&bind, &scout))));
            drop(post.send(Message::Done(
                number,
                ending.map(|ending| (!was_refused.get()).then_some(ending)),
            )));
        }
    }
}
