//! Strongly connected components, by Tarjan's algorithm with a stack of its own.
//!
//! petgraph's either recurse or allocate for each component, and neither can be interrupted.

use rulediff_api::Stop;

use super::budget::Budget;
use super::lists::Lists;

const NONE: u32 = u32::MAX;

/// For each of the `vertices`, its component, which is named by one of its members.
pub(super) fn strong_components(
    vertices: usize,
    edges: &[(u32, u32)],
    budget: &Budget,
) -> Result<Vec<u32>, Stop> {
    components_named_by(vertices, edges, budget, |member| member)
}

/// For each of the `vertices`, the number of its component. No edge leads to a higher number.
pub(super) fn ranked_components(
    vertices: usize,
    edges: &[(u32, u32)],
    budget: &Budget,
) -> Result<Vec<u32>, Stop> {
    let mut count = 0;
    components_named_by(vertices, edges, budget, |_| {
        count += 1;
        count - 1
    })
}

/// `name` is given a member of each component, after those of all components that it reaches.
fn components_named_by(
    vertices: usize,
    edges: &[(u32, u32)],
    budget: &Budget,
    mut name: impl FnMut(u32) -> u32,
) -> Result<Vec<u32>, Stop> {
    let successors = Lists::grouped(vertices, edges);
    let mut components = vec![NONE; vertices];
    // A vertex is numbered by its place in `open`. This is the least place that it is known to reach.
    let mut lowest = vec![NONE; vertices];
    let (mut open, mut path) = (Vec::new(), Vec::new());
    for root in 0..vertices {
        let mut unvisited = (lowest[root] == NONE).then_some(root);
        loop {
            budget.spend(1)?;
            if let Some(vertex) = unvisited.take() {
                lowest[vertex] = open.len() as u32;
                path.push((vertex, open.len(), successors[vertex].iter()));
                open.push(vertex);
            }
            let Some((vertex, place, rest)) = path.last_mut() else { break };
            let (vertex, place) = (*vertex, *place);
            match rest.next().map(|next| *next as usize) {
                Some(next) if lowest[next] == NONE => unvisited = Some(next),
                Some(next) if components[next] == NONE => lowest[vertex] = lowest[vertex].min(lowest[next]),
                Some(_) => {}
                None => {
                    path.pop();
                    if lowest[vertex] as usize == place {
                        let name = name(vertex as u32);
                        open.drain(place..).for_each(|member| components[member] = name);
                    } else if let Some((parent, ..)) = path.last() {
                        lowest[*parent] = lowest[*parent].min(lowest[vertex]);
                    }
                }
            }
        }
    }
    Ok(components)
}
