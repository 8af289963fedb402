"""Spanning trees of a sparse graph: Held and Karp's ascent, Helsgaun's α-nearness, and greedy matching."""

from typing import Any

import numpy as np

from agents.arrays import Ints, Nodes, Nodes2, Reals, Reals2
from agents.kernels.core.jit import as_int, inline, kernel, routine

U: Any = np.uint64


@inline
def _root(parents: Nodes, number: int) -> int:
    while parents[U(number)] != number:
        parents[U(number)] = parents[U(parents[U(number)])]
        number = as_int(parents[U(number)])
    return number


@routine
def _one_tree(edges: Nodes2, costs: Reals, least: Reals, work: Nodes2, live: Nodes2, chosen: Nodes) -> None:
    """Mark in `chosen` a minimum spanning tree, by Borůvka's rounds, and the cheapest other edge."""
    parents, picks, roots, count, parts = work[0], work[1], work[2], len(edges), len(least)
    for number in range(parts):
        parents[number] = roots[number] = number
    for edge in range(count):
        live[edge, 0], live[edge, 1], live[edge, 2], chosen[edge] = edges[edge, 0], edges[edge, 1], edge, 0
    while count:
        for k in range(parts):
            least[U(roots[k])] = np.inf
        for k in range(count):
            price = costs[U(live[k, 2])]
            for side in range(2):
                part = U(live[k, side])
                picks[part] = k if price < least[part] else picks[part]
                least[part] = min(price, least[part])
        for k in range(parts):
            pick = U(picks[U(roots[k])])
            a, b = _root(parents, as_int(live[pick, 0])), _root(parents, as_int(live[pick, 1]))
            if a != b:
                parents[U(a)], chosen[U(live[pick, 2])] = b, 1
        before, parts = parts, 0
        for k in range(before):
            part = as_int(roots[k])
            parents[U(part)], roots[parts] = _root(parents, part), part
            parts += parents[U(part)] == part
        before, count = count, 0
        for k in range(before):
            a, b, edge = parents[U(live[k, 0])], parents[U(live[k, 1])], live[k, 2]
            live[count, 0], live[count, 1], live[count, 2] = a, b, edge
            count += a != b
    extra, price = 0, np.inf
    for edge in range(len(edges)):
        if costs[edge] < price and not chosen[edge]:
            extra, price = edge, costs[edge]
    chosen[extra] = 1


@kernel
def ascend(
    edges: Nodes2, lengths: Reals, steps: Reals, state: Reals2, costs: Reals, work: Nodes2, live: Nodes2, chosen: Nodes
) -> None:
    """Raise the penalties of nodes with more than two tree edges, and lower those of leaves, at each of `steps`.

    The graph must be connected. state: rows of tolls, each node's own scale, its momentum, and scratch.
    """
    penalties, scales, momentum, degrees = state[0], state[1], state[2], work[3]
    for step in steps:
        for edge in range(len(edges)):
            costs[edge] = lengths[edge] + penalties[U(edges[edge, 0])] + penalties[U(edges[edge, 1])]
        _one_tree(edges, costs, state[3], work, live, chosen)
        for number in range(len(penalties)):
            degrees[number] = -2
        for edge in range(len(edges)):
            if chosen[edge]:
                degrees[U(edges[edge, 0])] += 1
                degrees[U(edges[edge, 1])] += 1
        for number in range(len(penalties)):
            momentum[number] = 0.5 * degrees[number] + 0.5 * momentum[number]
            penalties[number] += step * scales[number] * momentum[number]


@kernel
def nearness(edges: Nodes2, costs: Reals, order: Ints, work: Nodes2, joined: Reals, out: Reals) -> None:
    """By how much the minimum spanning tree grows if it must have each edge. `order` sorts the edges by cost."""
    parents, sizes = work[0], work[1]
    for number in range(len(joined)):
        parents[number], sizes[number], joined[number] = number, 1, np.inf
    for edge in order:
        a, b, dearest = edges[edge, 0], edges[edge, 1], -np.inf
        while a != b and min(joined[a], joined[b]) < np.inf:  # the earlier join is the cheaper
            if joined[a] > joined[b] or (joined[a] == joined[b] and sizes[a] > sizes[b]):
                a, b = b, a
            dearest, a = joined[a], parents[a]
        out[edge] = costs[edge] - dearest if a == b else 0.0
        if a != b:
            a, b = (a, b) if sizes[a] < sizes[b] else (b, a)
            parents[a], joined[a], sizes[b] = b, costs[edge], sizes[a] + sizes[b]


@kernel
def match(edges: Nodes2, links: Nodes2, far_ends: Nodes) -> None:
    """Take each edge in turn that joins the ends of two different paths. A missing link is −1."""
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        if links[a, 1] < 0 and links[b, 1] < 0 and a != b and far_ends[a] != b:
            links[a, as_int(links[a, 0] >= 0)], links[b, as_int(links[b, 0] >= 0)] = b, a
            one, other = far_ends[a], far_ends[b]
            far_ends[one], far_ends[other] = other, one


@kernel
def follow(links: Nodes2, start: int, out: Nodes) -> None:
    """The nodes of the one path that `match` has left, from its end `start`."""
    previous = -1
    for place in range(len(out)):
        out[place] = start
        previous, start = start, as_int(links[start, 0] + links[start, 1] - previous)
