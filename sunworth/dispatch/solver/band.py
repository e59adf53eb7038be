"""The LDLᵀ factor of A·D·Aᵀ, for a matrix whose rows link only nearby time steps.

Rows are eliminated step by step. At any moment only a few are in play, so they fit in a small dense
matrix, the front. A row that spans the year, such as a cap or the closing of a cyclic store, stays
in the front until its last step. A column that spans many steps, such as a size or a monthly peak,
would fill A·D·Aᵀ. It becomes an unknown of its own instead, which is the Schur complement:

    | A D Aᵀ    U   |
    |   Uᵀ    -1/Dᵤ |

The unknowns, called nodes, are the rows and then these columns.
"""

import numpy as np
from scipy import sparse

from sunworth.compiled import compiled
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.solver.presolve import Compressed, compressed
from sunworth.dispatch.solver.programme import Indices, Unsuited

_WIDEST_FRONT = 192
_MOST_ENTRIES_PER_NODE = 48
# Added to each pivot, so that rows which repeat each other do no harm.
_ABSOLUTE_SHIFT = 1e-12
_RELATIVE_SHIFT = 1e-15

Pattern = tuple[Indices, Indices, Indices]
"""The factor by column in the order of elimination: starts, nodes, and their slots in the front.

A column's first entry is its pivot.
"""


class Band:
    """`local` columns enter A·D·Aᵀ, and `spanning` ones are nodes. `row_step` orders the rows."""

    def __init__(
        self, local: sparse.csc_array, spanning: sparse.csc_array, row_step: Indices
    ) -> None:
        self._height = local.shape[0]
        ones = sparse.csc_array((np.ones(local.nnz), local.indices, local.indptr), local.shape)
        graph = sparse.csr_array(ones @ ones.T)
        turn = 2 * row_step.astype(np.int64)
        if spanning.shape[1]:
            graph = sparse.block_array([[graph, spanning], [spanning.T, None]], format="csr")
            last = np.maximum.reduceat(turn[spanning.indices], spanning.indptr[:-1])
            turn = np.concatenate([turn, last + 1])
        by_turn = np.argsort(turn, kind="stable")
        starts, nodes, slots, self._front = _eliminate(*compressed(graph)[:2], turn, by_turn)
        if self._front < 0:
            raise Unsuited("too many constraints link each time step to the others")
        self._pattern = (starts, nodes, slots)
        self._terms = _terms(self._pattern, compressed(local), compressed(spanning), self._height)
        self._values = np.empty(len(nodes))

    def factor(self, local_weights: Floats, spanning_weights: Floats) -> None:
        """Take the diagonals D and Dᵤ."""
        constants = np.append(-1 / spanning_weights, 1.0)
        _assemble(self._terms, local_weights, constants, self._values)
        _factor(self._pattern, self._values, self._front, self._height)

    def solve(self, vector: Floats) -> None:
        """Replace the right-hand side, one value per node, by the solution."""
        _substitute(self._pattern, self._values, vector)

    def inverse_form(self, columns: sparse.csr_array) -> Floats:
        """`columns.T @ inverse @ columns`, for columns with a row per node."""
        result = np.zeros((columns.shape[1], columns.shape[1]))
        _inverse_form(self._pattern, self._values, self._front, compressed(columns), result)
        return result


@compiled(nogil=True)
def _eliminate(
    starts: Indices, neighbours: Indices, turn: Indices, by_turn: Indices
) -> tuple[Indices, Indices, Indices, int]:
    """The factor's pattern and the front's size, or -1 if the matrix is no band.

    Among the nodes of one turn, the one with the fewest neighbours goes first.
    """
    size = len(turn)
    room = _MOST_ENTRIES_PER_NODE * size + _WIDEST_FRONT**2
    column_starts = np.zeros(size + 1, np.uint32)
    nodes, slots = np.empty(room, np.uint32), np.empty(room, np.uint8)
    linked = np.zeros((_WIDEST_FRONT, _WIDEST_FRONT), np.bool_)
    degree, holder = np.zeros(_WIDEST_FRONT, np.int64), np.full(_WIDEST_FRONT, -1)
    slot_of, position = np.full(size, -1), np.full(size, -1)
    used, done, front = 0, 0, 0
    while done < size:
        now, end = turn[by_turn[done]], done
        while end < size and turn[by_turn[end]] == now:
            node = by_turn[end]
            end += 1
            for at in range(starts[node] - 1, starts[node + 1]):
                other = node if at < starts[node] else neighbours[at]
                if position[other] >= 0:
                    continue
                if slot_of[other] < 0:
                    slot = 0
                    while slot < _WIDEST_FRONT and holder[slot] >= 0:
                        slot += 1
                    if slot == _WIDEST_FRONT:
                        return column_starts, nodes, slots, -1
                    slot_of[other], holder[slot], front = slot, other, max(front, slot + 1)
                one, two = slot_of[node], slot_of[other]
                if one != two and not linked[one, two]:
                    linked[one, two] = linked[two, one] = True
                    degree[one] += 1
                    degree[two] += 1
        while done < end:
            pivot = -1
            for slot in range(front):
                is_due = holder[slot] >= 0 and turn[holder[slot]] == now
                if is_due and (pivot < 0 or degree[slot] < degree[pivot]):
                    pivot = slot
            if used + front > room:
                return column_starts, nodes, slots, -1
            first = used
            nodes[used], slots[used] = holder[pivot], pivot
            used += 1
            for slot in range(front):
                if linked[pivot, slot]:
                    linked[pivot, slot] = linked[slot, pivot] = False
                    degree[slot] -= 1
                    for at in range(first + 1, used):
                        if not linked[slot, slots[at]]:
                            linked[slot, slots[at]] = linked[slots[at], slot] = True
                            degree[slot] += 1
                            degree[slots[at]] += 1
                    nodes[used], slots[used] = holder[slot], slot
                    used += 1
            position[holder[pivot]] = done
            holder[pivot], degree[pivot] = -1, 0
            done += 1
            column_starts[done] = used
    return column_starts, nodes[:used].copy(), slots[:used].copy(), front


@compiled(nogil=True)
def _terms(
    pattern: Pattern, local: Compressed, spanning: Compressed, height: int
) -> tuple[Indices, Indices, Floats, int]:
    """Each product that adds to the matrix: its entry, its weight's index and its coefficient.

    The last value counts the terms of local columns, which come first.
    """
    starts, nodes, _ = pattern
    position = np.empty(len(starts) - 1, np.int64)
    for turn in range(len(position)):
        position[nodes[starts[turn]]] = turn

    def entry(one: "int | np.int64", two: "int | np.int64") -> int:
        if position[one] > position[two]:
            one, two = two, one
        at = np.int64(starts[position[one]])
        while nodes[at] != two:
            at += 1
        return int(at)

    local_count, width = 0, len(spanning[0]) - 1
    for column in range(len(local[0]) - 1):
        length = local[0][column + 1] - local[0][column]
        local_count += length * (length + 1) // 2
    total, count = local_count + width + len(spanning[1]), 0
    entries, weights = np.empty(total, np.uint32), np.empty(total, np.uint32)
    products = np.ones(total)
    for column in range(len(local[0]) - 1):
        for one in range(local[0][column], local[0][column + 1]):
            for two in range(local[0][column], one + 1):
                entries[count] = entry(np.int64(local[1][one]), np.int64(local[1][two]))
                weights[count], products[count] = column, local[2][one] * local[2][two]
                count += 1
    for column in range(width):
        entries[count], weights[count] = starts[position[height + column]], column
        count += 1
        for at in range(spanning[0][column], spanning[0][column + 1]):
            entries[count] = entry(np.int64(spanning[1][at]), height + column)
            weights[count], products[count] = width, spanning[2][at]
            count += 1
    return entries, weights, products, local_count


@compiled(nogil=True)
def _assemble(
    terms: tuple[Indices, Indices, Floats, int], local: Floats, constants: Floats, values: Floats
) -> None:
    entries, weights, products, local_count = terms
    values[:] = 0.0
    for at in range(local_count):
        values[entries[at]] += products[at] * local[weights[at]]
    for at in range(local_count, len(entries)):
        values[entries[np.uint64(at)]] += products[np.uint64(at)] * constants[weights[at]]


@compiled(error_model="numpy", nogil=True, fastmath={"contract"})
def _factor(pattern: Pattern, values: Floats, size: int, height: int) -> None:
    """Overwrite the matrix by L, with 1/D in place of the pivots."""
    starts, nodes, slots = pattern
    # Slots rise within a column, so the lower triangle holds every update.
    front, one = np.zeros((size, size)), np.uint32(1)
    for turn in range(len(starts) - 1):
        first, end = starts[turn], starts[turn + 1]
        own = slots[first]
        pivot = values[first] + front[own, own]
        front[own, own] = 0.0
        shift = _ABSOLUTE_SHIFT + _RELATIVE_SHIFT * abs(values[first])
        if nodes[first] < height:
            inverse = 1 / (max(pivot, 0.0) + shift)
        else:
            inverse = 1 / min(pivot, values[first])
        values[first] = inverse
        for at in range(first + one, end):
            slot = slots[at]
            high, low = max(slot, own), min(slot, own)
            value = values[at] + front[high, low]
            front[high, low] = 0.0
            values[at] = value * inverse
            for other in range(first + one, at + one):
                front[slot, slots[other]] -= value * values[other]


@compiled(nogil=True, fastmath={"contract"})
def _substitute(pattern: Pattern, values: Floats, vector: Floats) -> None:
    starts, nodes, _ = pattern
    one = np.uint32(1)
    for turn in range(len(starts) - 1):
        first = starts[turn]
        value = vector[nodes[first]]
        for at in range(first + one, starts[turn + 1]):
            vector[nodes[at]] -= values[at] * value
    for turn in range(len(starts) - 2, -1, -1):
        first = starts[turn]
        value = vector[nodes[first]] * values[first]
        for at in range(first + one, starts[turn + 1]):
            value -= values[at] * vector[nodes[at]]
        vector[nodes[first]] = value


@compiled(nogil=True, fastmath={"contract"})
def _inverse_form(
    pattern: Pattern, values: Floats, size: int, by_node: Compressed, result: Floats
) -> None:
    """Substitute forward for all columns at once, and sum up the products block by block."""
    starts, nodes, slots = pattern
    width, count = len(result), 0
    front = np.zeros((size, width))
    block, scaled = np.zeros((256, width)), np.zeros((256, width))
    reached = np.zeros(size, np.bool_)
    for turn in range(len(starts) - 1):
        first = np.int64(starts[turn])
        own, node = slots[first], np.int64(nodes[first])
        for at in range(by_node[0][node], by_node[0][node + 1]):
            front[own, by_node[1][at]] += by_node[2][at]
            reached[own] = True
        if not reached[own]:
            continue
        for column in range(width):
            # Numbers that fade over the year would become subnormal, which is very slow.
            value = front[own, column] if abs(front[own, column]) > 1e-60 else 0.0
            block[count, column], scaled[count, column] = value, value * values[first]
            front[own, column] = 0.0
        reached[own] = False
        for at in range(first + 1, np.int64(starts[turn + 1])):
            slot, factor = slots[at], values[at]
            reached[slot] = True
            for column in range(width):
                front[slot, column] -= factor * block[count, column]
        count += 1
        if count == len(block):
            result += block.T @ scaled
            count = 0
    scaled[count:] = 0.0
    result += block.T @ scaled
