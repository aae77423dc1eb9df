//! A search over intervals runs on samples of them, which is many times quicker. Those relax the model, so only the
//! optima that are below the best true one are solved in full.

use super::optima::Optima;
use super::{Scout, Search};
use crate::continuum::samples_around;
use crate::error::{Error, ErrorKind};
use crate::model::functions::Binding;
use crate::model::instance::Bind;
use crate::model::sampling::Sampling;
use crate::report::solution::Answer;
use crate::run::Settings;
use crate::run::journal::Journal;
use crate::solver::Solver;

/// So many for each unknown, and at least the second number.
const SAMPLES: [usize; 2] = [10, 48];
/// The search leaves this share of the time limit for the full solves.
const TIME_KEPT: f64 = 0.25;

impl Solver {
    pub(super) fn explore_samples(
        &self,
        bind: Bind,
        start: &[f64],
        settings: &Settings,
        first: Result<Answer, Error>,
        journal: &mut Journal,
    ) -> Result<Optima, Error> {
        let from = first.as_ref().map_or(start, |answer| &answer.x).to_vec();
        let (count, mut whole) = (
            SAMPLES[1].max(SAMPLES[0] * start.len()),
            Optima::new(if journal.maximize { -1.0 } else { 1.0 }),
        );
        whole.note(first)?;
        let scout =
            |start: &[f64]| Scout { start: start.to_vec(), iterations: self.max_iterations };
        let mut search = || {
            let sampling =
                Sampling::At(samples_around(bind, &from, count, self.resolution, settings)?);
            let sampled: Bind = &|binding| {
                Ok(bind(&Binding {
                    sampling: sampling.clone(),
                    is_forgiving: true,
                    ..binding.clone()
                })?
                .sampled())
            };
            let hurried =
                &Settings { deadline: settings.deadline.sooner_by(TIME_KEPT), ..*settings };
            let first = self.scout(sampled, &scout(&from), hurried);
            let rough = Search::new(self, sampled, start, hurried, first)
                .and_then(|search| search.explore(journal));
            let rough = match rough {
                // Samples can leave a way out that the intervals bar, and then only full solves will do.
                Err(error) if error.kind() == ErrorKind::Unbounded => return Ok(None),
                rough => rough?,
            };
            let mut hits = rough.census().hits;
            for optimum in &rough.all {
                if whole.is_beaten(optimum) {
                    break;
                }
                let ending = self.scout(bind, &scout(&optimum.x), settings);
                ending.iter().for_each(|answer| journal.counts.add(answer.counts));
                hits = if whole.note(ending)? == super::News::Best { optimum.hits } else { hits };
            }
            whole.of_samples = Some(crate::history::Census {
                hits,
                stray: whole.census().stray,
                ..rough.census()
            });
            Ok(Some(()))
        };
        match search().transpose() {
            Some(end) => whole.ended_by(end, settings.deadline),
            None => Search::new(self, bind, start, settings, whole.into_best())?.explore(journal),
        }
    }
}
