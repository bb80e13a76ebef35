"""The compiled search: a float32 filter over leaves of points, then an exact float64 ranking.

It is one file because numba checks only the file of the cached function for changes.
"""

import heapq
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from knndiv.neighbours.compilation import compile_cached

LEAF_SIZE = 32
FLOAT32_EPSILON = 2.0**-23
# Insertion sort finishes the bucket sort unless a bucket holds more points than this.
CROWDED_BUCKET = 48

inlined = njit(inline="always", error_model="numpy")


@intrinsic
def _points_within(_context: Any, leaves: Any, leaf: Any, query: Any, limit: Any) -> Any:
    """A bit for each point of leaves[leaf] whose squared distance is at most `limit`.

    Written in LLVM's portable vector type, since numba cannot express a comparison into a bit
    mask, nor keep the 32 sums in registers.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(ir.FloatType(), LEAF_SIZE)

        def broadcast(value: Any) -> Any:
            first = builder.insert_element(vector(None), value, ir.IntType(32)(0))
            return builder.shuffle_vector(
                first, first, ir.VectorType(ir.IntType(32), LEAF_SIZE)(None)
            )

        columns = context.make_array(signature.args[0])(context, builder, args[0])
        centre = context.make_array(signature.args[2])(context, builder, args[2])
        first_column = builder.mul(args[1], centre.nitems)
        vectors = builder.bitcast(columns.data, vector.as_pointer())
        total = cgutils.alloca_once(builder, vector)
        builder.store(vector(None), total)
        with cgutils.for_range(builder, centre.nitems) as axis:
            column = builder.gep(vectors, [builder.add(first_column, axis.index)])
            coordinate = builder.load(builder.gep(centre.data, [axis.index]))
            gap = builder.fsub(builder.load(column, align=4), broadcast(coordinate))
            square = builder.fmul(gap, gap, flags=["contract"])
            builder.store(builder.fadd(builder.load(total), square, flags=["contract"]), total)
        inside = builder.fcmp_ordered("<=", builder.load(total), broadcast(args[3]))
        return builder.zext(builder.bitcast(inside, ir.IntType(LEAF_SIZE)), ir.IntType(64))

    return types.int64(leaves, types.intp, query, types.float32), generate


@inlined
def _measure_leaves(outlines: Any, query: Any, to_box: Any, to_pilot: Any) -> None:
    """Squared distances to each leaf's bounding box, and to one "pilot" point of each leaf."""
    to_box[:] = 0
    to_pilot[:] = 0
    for axis in range(len(query)):
        low, high, pilot = outlines[0, axis], outlines[1, axis], outlines[2, axis]
        x = query[axis]
        for leaf in range(len(to_box)):
            gap = max(max(low[leaf] - x, x - high[leaf]), np.float32(0))
            to_box[leaf] += gap * gap
        for leaf in range(len(to_pilot)):
            gap = pilot[leaf] - x
            to_pilot[leaf] += gap * gap


@inlined
def _threshold(values: Any, rank: int) -> float:
    """A number with `rank` of the non-negative values at or below it, or more if they tie."""
    if rank >= len(values):
        return np.inf
    # Non-negative floats sort as their bit patterns do, so bisection ends within 31 steps.
    bits = values.view(np.int32)
    low, high = 0, 0x7F800000
    while low < high:
        middle = np.int32((low + high) // 2)
        count = np.int32(0)
        for i in range(len(bits)):
            count = np.int32(count + np.int32(bits[i] <= middle))
        if count < rank:
            low = int(middle) + 1
        else:
            high = int(middle)
            if count == rank:
                break
    return float(np.int32(high).view(np.float32))


@inlined
def _widen(radius: float, slack: float, d: int) -> float:
    """A radius that covers `radius` whatever the rounding of a float32 distance."""
    return radius * (1 + (d + 8) * FLOAT32_EPSILON) + slack


@inlined
def _filter(leaves: Any, to_box: Any, query: Any, limit: Any, near: Any, found: Any) -> int:
    """Write the slots of the points within the float32 `limit` to `found`, and count them."""
    near_count = 0
    for leaf in range(len(to_box)):
        near[np.uintp(near_count)] = leaf
        near_count += to_box[leaf] <= limit
    # Empty masks are squeezed out without a branch, which could not be predicted.
    hits = 0
    for i in range(near_count):
        leaf = near[i]
        mask = _points_within(leaves, leaf, query, limit)
        near[np.uintp(hits)] = (leaf << LEAF_SIZE) | mask
        hits += mask != 0
    count = i = 0
    while i < hits:
        entry = near[np.uintp(i)]
        found[np.uintp(count)] = (entry >> LEAF_SIZE) * LEAF_SIZE + trailing_zeros(entry)
        count += 1
        entry &= entry - 1
        near[np.uintp(i)] = entry
        i += np.uint32(entry) == 0
    return count


@inlined
def _recheck(
    points: Any, rows: Any, query: Any, limit: float, found: Any, count: int, squares: Any
) -> int:
    """Keep the points within `limit` in float64, turning their slots into row numbers."""
    kept = 0
    for i in range(count):
        slot = np.uintp(found[i])
        square = 0.0
        for axis in range(len(query)):
            gap = points[slot, axis] - query[axis]
            square += gap * gap
        found[np.uintp(kept)] = rows[slot]
        squares[np.uintp(kept)] = square
        kept += square <= limit
    return kept


@inlined
def _rank(rows: Any, squares: Any, buckets: Any, starts: Any, ranked: Any, keys: Any) -> None:
    """Write `rows` to `ranked` in order of distance, then of row number."""
    count = len(rows)
    low, high = np.inf, 0.0
    for i in range(count):
        low, high = min(low, squares[i]), max(high, squares[i])
    stretch = 1 / (high - low + 1e-300)
    bucket_count = 2 * count
    for i in range(count):
        # Neighbours crowd towards the rim of the ball; the square spreads them out.
        buckets[i] = np.int32(((squares[i] - low) * stretch) ** 2 * bucket_count)
    starts[: bucket_count + 2] = 0
    for i in range(count):
        starts[np.uintp(buckets[i] + 1)] += 1
    total = fullest = 0
    for bucket in range(bucket_count + 2):
        fullest = max(fullest, starts[bucket])
        total += starts[bucket]
        starts[bucket] = total
    if fullest > CROWDED_BUCKET:
        _heap_rank(rows, squares, ranked)
        return
    for i in range(count):
        place = np.uintp(starts[np.uintp(buckets[i])])
        starts[np.uintp(buckets[i])] += 1
        ranked[place], keys[place] = rows[i], squares[i]
    for i in range(1, count):
        row, key, j = ranked[np.uintp(i)], keys[np.uintp(i)], i
        while j > 0 and _before(key, row, keys[np.uintp(j - 1)], ranked[np.uintp(j - 1)]):
            ranked[np.uintp(j)], keys[np.uintp(j)] = ranked[np.uintp(j - 1)], keys[np.uintp(j - 1)]
            j -= 1
        ranked[np.uintp(j)], keys[np.uintp(j)] = row, key


@inlined
def _before(square: float, row: int, other_square: float, other_row: int) -> bool:
    return square <= other_square and (square < other_square or row < other_row)


@njit
def _heap_rank(rows: Any, squares: Any, ranked: Any) -> None:
    """The ranking in n log n steps, however many distances tie."""
    heap = [(squares[i], rows[i]) for i in range(len(rows))]
    heapq.heapify(heap)
    for i in range(len(rows)):
        ranked[i] = heapq.heappop(heap)[1]


@inlined
def _deal(ranked: Any, members: Any, wanted: Any, out: Any) -> bool:
    """Give each subset its first members in the ranking. False if one is left short."""
    for subset in range(len(wanted)):
        taken, needed = 0, wanted[subset]
        for i in range(len(ranked)):
            if taken == needed:
                break
            row = ranked[i]
            out[subset, np.uintp(taken)] = row
            taken += members[subset, np.uintp(row)]
        if taken < needed:
            return False
    return True


def _search(
    leaves: Any,
    outlines: Any,
    points: Any,
    rows: Any,
    scale: float,
    rough_queries: Any,
    queries: Any,
    slacks: Any,
    query_order: Any,
    members: Any,
    wanted: Any,
    first_rank: int,
    out: Any,
) -> None:
    """Fill out[query, subset] with row numbers. `NeighbourIndex` prepares the arguments."""
    n, d = points.shape
    to_box, to_pilot = np.empty(len(leaves), np.float32), np.empty(len(leaves), np.float32)
    near = np.empty(len(leaves), np.int64)
    found, ranked, buckets = np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n, np.int32)
    starts = np.empty(2 * n + 2, np.int32)
    squares, keys = np.empty(n), np.empty(n)
    for q in query_order:
        rough, query, answer = rough_queries[q], queries[q], out[q]
        _measure_leaves(outlines, rough, to_box, to_pilot)
        rank = first_rank
        while True:
            # The radius is a guess. The ranking inside it is exact, so a bad guess costs only time.
            radius = _widen(np.sqrt(_threshold(to_pilot, rank)), slacks[q], d)
            rough_limit = np.float32(_widen(radius, slacks[q], d) ** 2)
            count = _filter(leaves, to_box, rough, rough_limit, near, found)
            count = _recheck(points, rows, query, (radius / scale) ** 2, found, count, squares)
            _rank(found[:count], squares, buckets, starts, ranked, keys)
            if _deal(ranked[:count], members, wanted, answer):
                break
            rank += rank // 2 + 1


@cache
def compiled_search() -> Callable[..., None]:
    """`_search` in machine code."""
    return compile_cached(
        _search,
        "void(f4[:,:,::1], f4[:,:,::1], f8[:,::1], i4[::1], f8, f4[:,::1], f8[:,::1], f8[::1],"
        " intp[::1], b1[:,::1], intp[::1], intp, i4[:,:,::1])",
    )
