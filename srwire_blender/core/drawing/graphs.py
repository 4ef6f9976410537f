"""What hangs together: connected parts, and edges that continue each other."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, dots, lengths, ratio

#: At a vertex with more edges than this, none continues another.
_MOST_EDGES = 8


def components(count: int, pairs: Array) -> Array:
    """For each of `count` nodes, the lowest node that links (n, 2) connect it with."""
    labels = np.arange(count)
    first, second = pairs.T
    while len(first):
        np.minimum.at(labels, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(further := labels[labels], labels):
            labels = further
        first, second = labels[first], labels[second]
        first, second = first[first != second], second[first != second]
    return labels


def runs(sizes: Array) -> tuple[Array, Array]:
    """For the members of consecutive runs: each one's run, and its place within that."""
    owners = np.arange(len(sizes)).repeat(sizes)
    return owners, np.arange(len(owners)) - (np.cumsum(sizes) - sizes).take(owners)


class Chains(NamedTuple):
    """Links, chain by chain, and how many each chain has."""

    order: Array
    sizes: Array


def follow(following: Array, starts: Array) -> Chains:
    """Chains from each link's successor, or −1. They begin at `starts`; the links that are left form loops."""
    onward = following.tolist()
    order: list[int] = []
    sizes = []
    for link in (*starts.tolist(), *range(len(onward))):
        if onward[link] == -2:
            continue
        before = len(order)
        while link >= 0 and (successor := onward[link]) != -2:
            order.append(link)
            onward[link], link = -2, successor
        sizes.append(len(order) - before)
    return Chains(np.array(order, np.intp), np.array(sizes, np.intp))


def _partners(vertices: Array, edges: Array, least_cosine: float) -> Array:
    """For each end 2e + side, the end of the edge that continues it best, if that agrees; else −1."""
    ends = edges.ravel()
    away = vertices[edges[:, ::-1].ravel()] - vertices[ends]
    away = ratio(away, lengths(away)[:, None])
    order = np.argsort(ends, kind="stable")
    is_plain = np.bincount(ends)[ends[order]] <= _MOST_EDGES
    best, partners = np.full(len(ends), least_cosine), np.full(len(ends), -1)
    for step in range(1, _MOST_EDGES):
        meeting = np.flatnonzero((ends[order[step:]] == ends[order[:-step]]) & is_plain[step:])
        first, second = order[meeting], order[meeting + step]
        cosines = -dots(away[first], away[second])
        for one, other in ((first, second), (second, first)):
            better = cosines > best[one]
            best[one[better]], partners[one[better]] = cosines[better], other[better]
    return np.where(partners[partners] == np.arange(len(ends)), partners, -1)


def chains_of(vertices: Array, edges: Array, sharpest: float) -> Chains:
    """Edges (E, 2) joined wherever they turn by less than an angle. Link 2e is edge e, and 2e + 1 its reverse."""
    partners = _partners(vertices, edges, np.cos(sharpest))
    onward = partners[np.arange(len(partners)) ^ 1].tolist()
    is_done = [False] * len(edges)
    order: list[int] = []
    sizes = []
    for link in (*np.flatnonzero(partners < 0).tolist(), *range(0, len(onward), 2)):
        before = len(order)
        while link >= 0 and not is_done[link >> 1]:
            is_done[link >> 1] = True
            order.append(link)
            link = onward[link]
        if len(order) > before:
            sizes.append(len(order) - before)
    return Chains(np.array(order, np.intp), np.array(sizes, np.intp))


def joined_rows(chains: Chains, sizes: Array) -> tuple[Array, Array]:
    """For edges that are lines of `sizes` points: the rows of those points along the chains, and each chain's count."""
    edge, is_reversed = np.divmod(chains.order, 2)
    is_later = runs(chains.sizes)[1] > 0  # Its first point is the last of the one before.
    counts = sizes[edge] - is_later
    link, place = runs(counts)
    place = place + is_later[link]
    place = np.where(is_reversed[link], sizes[edge][link] - 1 - place, place)
    starts = np.cumsum(chains.sizes) - chains.sizes
    return (np.cumsum(sizes) - sizes)[edge][link] + place, np.add.reduceat(counts, starts) if len(starts) else starts
