//! Finding an entry by the values of its loop variables.

use crate::model::layout::Names;

/// A point of a `linspace` may differ from its decimal spelling by this share, or from 0 by the second.
const SPELLING: [f64; 2] = [1e-12, 1e-15];

/// Each family's items in order of their indices, in that family's own stretch.
#[derive(Clone, Debug)]
pub(crate) struct Lookup(Vec<u32>);

impl Lookup {
    pub fn new(names: &Names) -> Self {
        let mut items: Vec<u32> = (0..names.items as u32).collect();
        for family in 0..names.families.len() {
            let index = |item: u32| names.get(item as usize).1.iter().map(|value| value + 0.0);
            items[names.items_of(family)].sort_by(|&a, &b| {
                let mut orders = index(a).zip(index(b)).map(|(a, b)| a.total_cmp(&b));
                orders.find(|order| order.is_ne()).unwrap_or(a.cmp(&b))
            });
        }
        Self(items)
    }

    /// The family's first item with this index.
    pub fn find(&self, names: &Names, family: usize, index: &[f64]) -> Option<usize> {
        let items = &self.0[names.items_of(family)];
        (names.families[family].counters() == index.len())
            .then(|| narrow(names, items, index, 0))?
    }
}

/// `items` agree in their first `known` values.
fn narrow(names: &Names, items: &[u32], index: &[f64], known: usize) -> Option<usize> {
    let Some(&wanted) = index.get(known) else {
        return items.iter().min().map(|&item| item as usize);
    };
    let value = |item: &u32| names.get(*item as usize).1[known] + 0.0;
    let reach = if wanted == 0.0 { SPELLING[1] } else { SPELLING[0] * wanted.abs().min(f64::MAX) };
    let mut rest =
        &items[items.partition_point(|item| value(item).total_cmp(&(wanted - reach)).is_lt())..];
    let mut found = None::<usize>;
    while let Some(near) = rest.first().map(value).filter(|&near| near <= wanted + reach) {
        let alike;
        (alike, rest) = rest.split_at(rest.partition_point(|item| value(item) == near));
        found = found.into_iter().chain(narrow(names, alike, index, known + 1)).min();
    }
    found
}
