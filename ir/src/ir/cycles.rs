//! Finds the cycles of a graph, with Tarjan's algorithm on an explicit stack.

/// For each of `count` nodes, whether it can reach itself by the edges that `successors` gives.
pub fn on_cycles<I: Iterator<Item = usize>>(
    count: usize,
    successors: impl Fn(usize) -> I,
) -> Vec<bool> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    let mut cyclic = vec![false; count];
    // For a node in `open`, the lowest height in `open` that it is known to reach.
    let mut lowest = vec![UNSEEN; count];
    let (mut open, mut path) = (Vec::new(), Vec::new());
    for start in 0..count {
        let mut entering = (lowest[start] == UNSEEN).then_some(start);
        loop {
            if let Some(node) = entering.take() {
                open.push(node);
                lowest[node] = open.len();
                path.push((node, open.len(), successors(node)));
            }
            let Some((node, height, edges)) = path.last_mut() else { break };
            let (node, height) = (*node, *height);
            match edges.next() {
                Some(next) if lowest[next] == UNSEEN => entering = Some(next),
                Some(next) => {
                    cyclic[node] |= next == node;
                    lowest[node] = lowest[node].min(lowest[next]);
                }
                None => {
                    path.pop();
                    if lowest[node] == height {
                        let is_cycle = open.len() > height;
                        for member in open.drain(height - 1..) {
                            cyclic[member] |= is_cycle;
                            lowest[member] = DONE;
                        }
                    } else if let Some(&(parent, ..)) = path.last() {
                        lowest[parent] = lowest[parent].min(lowest[node]);
                    }
                }
            }
        }
    }
    cyclic
}

#[cfg(test)]
mod tests {
    #[test]
    fn marks_the_nodes_on_cycles_and_not_those_between_them() {
        let edges: [&[usize]; 7] = [&[1], &[2, 3], &[1], &[4], &[4, 5], &[], &[2]];
        let cyclic = super::on_cycles(edges.len(), |node| edges[node].iter().copied());
        assert_eq!(cyclic, [false, true, true, false, true, false, false]);
    }
}
