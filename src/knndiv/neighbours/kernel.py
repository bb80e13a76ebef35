"""The compiled search: rank the points of a ball in float32, and settle close calls in float64.

For each query:

1. Guess a ball from the distances to one "pilot" point of each leaf.
2. Measure every leaf whose bounding box the ball reaches, and list the points inside it.
3. Sort those by their float32 distance.
4. Sort again, in float64, each run of points that rounding could have misordered.
5. Give each subset its first members. If one is left short, start again with a larger ball.

Loops avoid branches that the processor cannot predict: they write, and then advance or not.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import njit
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from knndiv._jit import compile_cached
from knndiv.neighbours.lanes import (
    add_squared_gap,
    as_bits,
    greater,
    lanes_at_most,
    lanes_with_bit,
    lesser,
    load,
    minus,
    repeat,
    reverse,
    sort_bitonic_lanes,
    sort_lanes,
    store,
)
from knndiv.neighbours.layout import FLOAT32_EPSILON, LANES

# Queries that are measured together, since fetching a leaf takes longer than measuring it.
# `_measure` is written out for four.
SEATS = 4
LARGEST_KEY = 2**31 - 1

helper = njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)
# An unsigned index spares numba's test for a negative one.
unsigned: Any = np.uintp


@helper
def _sort(keys: Any, count: int) -> None:
    """Sort the vectors that hold the first `count` keys, by the bitonic network of Batcher."""
    for start in range(0, count, LANES):
        store(keys, start, sort_lanes(load(keys, start)))
    run = LANES
    while run < count:
        # Merge sorted runs in pairs. The first step meets the two runs back to back.
        step = run
        while step >= LANES:
            for second in range(step, count, LANES):
                if second & step:
                    first = second ^ (2 * run - LANES if step == run else step)
                    a, b = load(keys, first), load(keys, second)
                    b = reverse(b) if step == run else b
                    store(keys, first, lesser(a, b))
                    store(keys, second, reverse(greater(a, b)) if step == run else greater(a, b))
            step //= 2
        for start in range(0, count, LANES):
            store(keys, start, sort_bitonic_lanes(load(keys, start)))
        run *= 2


@helper
def _guess_ball(pilots: Any, centres: Any, seat: int, rank: int, least: Any) -> float:
    """A squared radius that holds `rank` of the pilots or a few more, or else infinity."""
    groups, d, _ = pilots.shape
    if rank > groups * LANES:
        return np.inf
    # Each lane keeps its nearest pilot. With lanes to spare, few of the nearest share one.
    vectors = min(2 * rank // LANES + 1, groups)
    for place in range(vectors):
        nearest = repeat(np.float32(np.inf))
        for group in range(place, groups, vectors):
            total = repeat(np.float32(0))
            for axis in range(d):
                column = load(pilots, (group * d + axis) * LANES)
                total = add_squared_gap(total, column, centres[axis, seat])
            nearest = lesser(total, nearest)
        store(least, place * LANES, as_bits(nearest))
    _sort(least, vectors * LANES)
    return float(np.int32(least[rank - 1]).view(np.float32))


@helper
def _margin(square: float, slack: float, d: int) -> float:
    """Float32 squared distances up to `square` are in their true order if this far apart."""
    return (np.sqrt(square) * (1 + (d + 8) * FLOAT32_EPSILON) + slack) ** 2 - square


@helper
def _list_near_leaves(lows: Any, highs: Any, centres: Any, limits: Any, near: Any) -> int:
    """Write to `near` the leaves whose box is within any seat's limit, and count them."""
    groups, d, _ = lows.shape
    count = 0
    for group in range(groups):
        mask = 0
        for seat in range(SEATS):
            total = repeat(np.float32(0))
            for axis in range(d):
                x, start = centres[axis, seat], (group * d + axis) * LANES
                nearest = lesser(greater(repeat(x), load(lows, start)), load(highs, start))
                total = add_squared_gap(total, nearest, x)
            mask |= lanes_at_most(total, limits[seat])
        while mask:
            near[unsigned(count)] = group * LANES + trailing_zeros(mask)
            count += 1
            mask &= mask - 1
    return count


@helper
def _measure(leaves: Any, near: Any, centres: Any, limits: Any, hits: Any) -> None:
    """Record, for each seat, the near leaves that have a point within its limit."""
    counts, hit_leaves, masks, squares = hits
    d, room = leaves.shape[1], hit_leaves.shape[1]
    for seat in range(SEATS):
        counts[seat] = 0
    for leaf in near:
        first = second = third = fourth = repeat(np.float32(0))
        for axis in range(d):
            column = load(leaves, (leaf * d + axis) * LANES)
            first = add_squared_gap(first, column, centres[axis, 0])
            second = add_squared_gap(second, column, centres[axis, 1])
            third = add_squared_gap(third, column, centres[axis, 2])
            fourth = add_squared_gap(fourth, column, centres[axis, 3])
        totals = first, second, third, fourth
        for seat in range(SEATS):
            count, mask = counts[seat], lanes_at_most(totals[seat], limits[seat])
            store(squares, (seat * room + count) * LANES, totals[seat])
            hit_leaves[seat, unsigned(count)], masks[seat, unsigned(count)] = leaf, mask
            counts[seat] = count + (mask != 0)


@helper
def _list_points(hits: Any, seat: int, rows: Any, pending: Any, found: Any) -> int:
    """Write the row and the squared distance of each point in a seat's ball, and count them."""
    counts, hit_leaves, masks, squares = hits
    found_rows, found_squares = found
    count, waiting = 0, counts[seat]
    for i in range(waiting):
        pending[i] = i
    # Each sweep takes one point from every leaf that has any left.
    while waiting:
        left = 0
        for i in range(waiting):
            hit = unsigned(pending[i])
            mask = masks[seat, hit]
            lane = trailing_zeros(mask)
            slot = hit_leaves[seat, hit] * LANES + lane
            found_rows[unsigned(count + i)] = rows[unsigned(slot)]
            found_squares[unsigned(count + i)] = squares[seat, hit, unsigned(lane)]
            masks[seat, hit] = mask = mask & (mask - 1)
            pending[unsigned(left)] = hit
            left += mask != 0
        count += waiting
        waiting = left
    return count


@helper
def _rank(
    found: Any, count: int, limit: float, slack: float, points: Any, query: Any, work: Any
) -> int:
    """Write the found rows to `ranked` in their true order, and return how many are certain."""
    found_rows, found_squares = found
    keys, ranked, exact_squares = work
    farthest_bits = np.int32(1 << 24)  # a tiny number, so that the scale is finite
    for i in range(count):
        farthest_bits = max(farthest_bits, np.float32(found_squares[i]).view(np.int32))
    farthest = float(np.int32(farthest_bits).view(np.float32))

    # A key is a squared distance in whole steps, above the point's place in the list.
    place_bits = 64 - leading_zeros(count)
    scale = ((LARGEST_KEY >> place_bits) - 1) / farthest
    for i in range(count):
        keys[i] = np.int32(found_squares[i] * scale) << place_bits | i
    store(keys, count, repeat(np.int32(LARGEST_KEY)))
    _sort(keys, count)
    for i in range(count):
        ranked[i] = found_rows[unsigned(keys[i] & ((1 << place_bits) - 1))]

    # Keys that are no further apart than this may be in the wrong order.
    margin = (_margin(farthest, slack, len(query)) * scale + 2) * (1 << place_bits)
    close = np.int32(min(margin, LARGEST_KEY))
    # A point at the rim might be behind one that was left outside.
    following = limit * scale * (1 << place_bits)
    while count and following - keys[count - 1] <= margin:
        count -= 1
        following = keys[count]

    stop = 0
    for start in range(0, count, LANES):
        mask = lanes_at_most(minus(load(keys, start + 1), load(keys, start)), close)
        while mask and start + trailing_zeros(mask) + 1 < count:
            first = start + trailing_zeros(mask)
            mask &= mask - 1
            if first >= stop:
                stop = first + 2
                while stop < count and keys[stop] - keys[stop - 1] <= close:
                    stop += 1
                _rank_exactly(points, query, ranked[first:stop], exact_squares)
    return count


@helper
def _rank_exactly(points: Any, query: Any, rows: Any, squares: Any) -> None:
    """Order rows by their float64 distance and then by their number, with Shell's sort (1959)."""
    for i in range(len(rows)):
        square = 0.0
        for axis in range(len(query)):
            gap = points[rows[i], axis] - query[axis]
            square += gap * gap
        squares[i] = square
    stride = len(rows)
    while stride > 1:
        stride = stride // 3 + 1
        for i in range(stride, len(rows)):
            square, row, j = squares[i], rows[i], i - stride
            while j >= 0 and (square < squares[j] or (square == squares[j] and row < rows[j])):
                squares[j + stride], rows[j + stride] = squares[j], rows[j]
                j -= stride
            squares[j + stride], rows[j + stride] = square, row


@helper
def _deal(ranked: Any, count: int, memberships: Any, wanted: Any, flags: Any, out: Any) -> bool:
    """Give each subset its first members among `count` ranked rows. False if one is left short."""
    for subset in range(len(wanted)):
        if subset % 32 == 0:
            for i in range(count):
                flags[i] = memberships[subset // 32, unsigned(ranked[i])]
            store(flags, count, repeat(np.int32(0)))
            store(flags, count + LANES, repeat(np.int32(0)))
        start, mask = -2 * LANES, 0
        for taken in range(wanted[subset]):
            while mask == 0:
                start += 2 * LANES
                if start >= count:
                    return False
                mask = lanes_with_bit(load(flags, start), subset % 32)
                mask |= lanes_with_bit(load(flags, start + LANES), subset % 32) << LANES
            out[unsigned(subset), unsigned(taken)] = ranked[unsigned(start + trailing_zeros(mask))]
            mask &= mask - 1
    return True


def _search(
    layout: Any, asked: Any, memberships: Any, wanted: Any, first_rank: int, out: Any
) -> None:
    """Fill out[query, subset] with row numbers. `NeighbourIndex` prepares the arguments."""
    points, rows, leaves, pilots, lows, highs = layout
    queries, rough_queries, slacks, query_order = asked
    (n, d), room = points.shape, len(pilots) * LANES + 1
    near, pending = np.empty(room, np.int64), np.empty(room, np.int64)
    seated, ranks = np.empty(SEATS, np.int64), np.empty(SEATS, np.int64)
    centres, limits = np.empty((d, SEATS), np.float32), np.empty(SEATS, np.float32)
    to_pilots = np.empty(room, np.int32)
    hits = (
        np.empty(SEATS, np.int64),
        np.empty((SEATS, room), np.int64),
        np.empty((SEATS, room), np.int64),
        np.empty((SEATS, room, LANES), np.float32),
    )
    found = np.empty(n, np.int32), np.empty(n, np.float32)
    keys, ranked = np.empty(n + 2 * LANES, np.int32), np.empty(n, np.int32)
    work = keys, ranked, np.empty(n, np.float64)

    # A query keeps its seat until it is answered. A rank of 0 marks a free seat.
    for seat in range(SEATS):
        ranks[seat] = 0
    called = answered = 0
    while answered < len(queries):
        for seat in range(SEATS):
            if ranks[seat] == 0 and called < len(queries):
                seated[seat], ranks[seat] = query_order[called], first_rank
                called += 1
            limits[seat] = -1
            if ranks[seat]:
                for axis in range(d):
                    centres[axis, seat] = rough_queries[seated[seat], axis]
                # The ranking inside the ball is exact, so a bad guess costs only time.
                guess = _guess_ball(pilots, centres, seat, ranks[seat], to_pilots)
                limits[seat] = guess + 3 * _margin(min(guess, 1e30), slacks[seated[seat]], d)
        near_count = _list_near_leaves(lows, highs, centres, limits, near)
        _measure(leaves, near[:near_count], centres, limits, hits)
        for seat in range(SEATS):
            if ranks[seat]:
                q = seated[seat]
                count = _list_points(hits, seat, rows, pending, found)
                count = _rank(
                    found, count, float(limits[seat]), slacks[q], points, queries[q], work
                )
                if _deal(ranked, count, memberships, wanted, keys, out[q]):
                    ranks[seat] = 0
                    answered += 1
                else:
                    ranks[seat] += ranks[seat] // 2 + 1


@cache
def compiled_search() -> Callable[..., None]:
    """`_search` in machine code."""
    layout = "Tuple((f8[:,::1], i4[::1], f4[:,:,::1], f4[:,:,::1], f4[:,:,::1], f4[:,:,::1]))"
    asked = "Tuple((f8[:,::1], f4[:,::1], f8[::1], intp[::1]))"
    return compile_cached(
        _search, f"void({layout}, {asked}, i4[:,::1], intp[::1], intp, i4[:,:,::1])"
    )
