"""Every way in which one unit's baskets can be accepted, in independent pieces.

A unit has few orders, so with the rivals' responses known its best outcome can be enumerated.
"""

from collections.abc import Sequence
from math import gcd
from typing import NamedTuple

import numpy as np

from advisor.model.arrays import Ints
from advisor.model.order import Book

MOST_OUTCOMES, MOST_GROUPS, MOST_BLOCKS, MOST_MW = 200_000, 12, 62, 500


class Piece(NamedTuple):
    """Children that share slots or a group. For each outcome: the lots, MW and cost."""

    slots: list[int]
    children: list[int]
    lots: Ints
    sold: Ints
    cost: Ints


class Block(NamedTuple):
    """A parent or a loop. `windows` has a bit for each of its exclusive groups."""

    parents: list[int]
    windows: int
    cost: int
    pieces: list[Piece]


class Choices(NamedTuple):
    book: Book
    blocks: list[Block]
    lots: list[int]
    most_mw: int

    @property
    def most_cost(self) -> int:
        """No choice costs, or pays, more than this."""
        zero = [0] * len(self.book.grid.slots)
        return sum(abs(int(self.book.surplus(i, zero))) for i in range(len(self.lots)))


def choices_of(book: Book) -> Choices | None:
    """None unless the book is baskets: blocks that share a slot exclude each other."""
    orders, roots = book.orders, [i for i, parent in enumerate(book.parents) if parent is None]
    shaped = all(_is_basket_order(book, i) for i in range(len(orders)))
    windows = sorted({group for i in roots for group in orders[i].groups})
    nested = all(len({book.parents[i] for i in members}) == 1 for members in book.groups.values())
    if not (shaped and nested and roots) or len(windows) > MOST_GROUPS or len(roots) > MOST_BLOCKS:
        return None
    lots = [
        1 if order.parent is None else gcd(*(mw for _, mw in order.volumes)) for order in orders
    ]
    blocks: list[Block] = []
    known: dict[object, Piece] = {}
    for parents in (book.block(i) for i in roots if book.block(i)[0] == i):
        groups = [group for i in parents for group in orders[i].groups]
        pieces = _pieces(book, parents, lots, known)
        if pieces is None or len(set(groups)) < len(groups):
            return None
        cost = sum(-book.surplus(i, [0] * len(book.grid.slots)) for i in parents)
        bits = sum(1 << windows.index(group) for group in groups)
        block = Block(parents, bits, int(cost), pieces)
        if any(
            _slots(block) & _slots(other) and not block.windows & other.windows for other in blocks
        ):
            return None
        blocks.append(block)
    most = max((int(piece.sold.max()) for block in blocks for piece in block.pieces), default=0)
    return Choices(book, blocks, lots, most) if most <= MOST_MW else None


def _is_basket_order(book: Book, i: int) -> bool:
    """A sale that is a fill-or-kill parent, or a parent's curtailable child."""
    order, parent = book.orders[i], book.parents[i]
    if any(mw >= 0 for _, mw in order.volumes):
        return False
    if parent is None:
        return order.min_ratio == 1
    return order.min_ratio == 0 and book.parents[parent] is None and order.loop is None


def _slots(block: Block) -> set[int]:
    return {slot for piece in block.pieces for slot in piece.slots}


def _pieces(
    book: Book, parents: Sequence[int], lots: Sequence[int], known: dict[object, Piece]
) -> list[Piece] | None:
    base = book.supply([int(i in parents) for i in range(len(lots))])
    parts: list[tuple[set[int | str], list[int]]] = [
        ({slot}, []) for slot, mw in enumerate(base) if mw
    ]
    for child in (c for i in parents for c in book.children.get(i, ())):
        keys: set[int | str] = {*book.orders[child].slots, *book.orders[child].groups}
        touched = [part for part in parts if part[0] & keys]
        parts = [part for part in parts if part not in touched]
        parts.append(
            (keys.union(*(k for k, _ in touched)), [*(c for _, cs in touched for c in cs), child])
        )
    pieces = []
    for keys, children in parts:
        slots = sorted(key for key in keys if isinstance(key, int))
        firm = [int(base[slot]) for slot in slots]
        # Alternatives often repeat a piece, which is then enumerated, and later solved, once.
        offers = (book.orders[child] for child in children)
        shape = (*slots, *firm, *((o.price, o.volumes, bool(o.groups)) for o in offers))
        if (piece := known.get(shape) or _outcomes(book, slots, firm, children, lots)) is None:
            return None
        known[shape] = piece
        pieces.append(piece._replace(children=children))
    return pieces


def _outcomes(
    book: Book, slots: list[int], firm: list[int], children: list[int], lots: Sequence[int]
) -> Piece | None:
    if len({book.orders[child].groups for child in children} - {()}) > 1:
        return None
    taken, used = np.zeros((1, 0), np.int64), np.zeros(1)
    for child in children:
        share = bool(book.orders[child].groups) / lots[child]
        options = np.full(len(used), lots[child] + 1)
        if share:
            options = np.floor((1 - used) / share + 1e-9).astype(np.int64) + 1
        if options.sum() > MOST_OUTCOMES:
            return None
        more = np.arange(options.sum()) - np.repeat(options.cumsum() - options, options)
        taken = np.column_stack([np.repeat(taken, options, axis=0), more])
        used = np.repeat(used, options) + more * share
    each = [
        [-dict(book.orders[c].volumes).get(slot, 0) // lots[c] for slot in slots] for c in children
    ]
    costs = [-book.surplus(c, [0] * len(book.grid.slots)) // lots[c] for c in children]
    sold = taken @ np.array(each, np.int64).reshape(len(children), len(slots)) + firm
    return Piece(slots, children, taken, np.asfortranarray(sold), taken @ np.array(costs, np.int64))
