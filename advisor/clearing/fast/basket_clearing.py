"""Clear a unit's baskets against the rivals' responses: the best choice, then prices and tags."""

from fractions import Fraction
from math import ceil

import numpy as np

from advisor.clearing.fast.basket_choices import Choices, Piece
from advisor.clearing.fast.responses import HIGHEST, IMPOSSIBLE, TOTAL, VALID, VALUE, Responses
from advisor.clearing.fast.results import UNSOLVED, Results
from advisor.clearing.pricing.base import no_loss_rows
from advisor.clearing.projection import nearest
from advisor.model.arrays import Floats, Ints
from advisor.model.auction import Auction, Outcome
from advisor.model.grid import Exact
from advisor.model.venue import Venue


def clear_baskets(
    choices: Choices, responses: Responses, unit_ranks: Ints, venue: Venue, out: Results
) -> None:
    """Fill `out`, which is by day alone. The rivals' tags are not counted."""
    auction, unit = Auction(venue, choices.book, ()), range(len(choices.book.orders))
    for day, ratios in enumerate(allocate_baskets(choices, responses, unit_ranks)):
        prices, valid = _prices(auction, ratios, responses.facts[day], responses.floors[day])
        out.record(day, auction, Outcome(tuple(ratios), tuple(prices)), [unit])
        if not valid:
            out.status[day] = UNSOLVED


def allocate_baskets(choices: Choices, responses: Responses, unit_ranks: Ints) -> list[list[Exact]]:
    """For each day, the ratios of the unit's orders that give the most welfare."""
    book, bonus = choices.book, responses.ranks - unit_ranks
    weights = np.array(book.grid.weights)
    solved: dict[int, tuple[Ints, Ints]] = {}
    # For each set of windows in use: the best gain by day, and the blocks that give it.
    best = {0: (np.zeros_like(bonus), np.zeros_like(bonus))}
    for n, block in enumerate(choices.blocks):
        gain = np.full_like(bonus, -block.cost * responses.scale)
        for piece in block.pieces:
            if id(piece.sold) not in solved:
                solved[id(piece.sold)] = _best_outcome(piece, responses, weights, bonus)
            gain = np.maximum(gain + solved[id(piece.sold)][0], IMPOSSIBLE)
        for used, (value, chosen) in list(best.items()):
            if not used & block.windows:
                unreached = np.full_like(bonus, 2 * IMPOSSIBLE), chosen
                old, kept = best.get(used | block.windows, unreached)
                better = value + gain > old
                improved = np.where(better, value + gain, old)
                best[used | block.windows] = improved, np.where(better, chosen | 1 << n, kept)
    values, picks = map(np.array, zip(*best.values(), strict=True))
    days = []
    for day, chosen in enumerate(picks[values.argmax(axis=0), np.arange(len(bonus))].tolist()):
        ratios: list[Exact] = [0] * len(book.orders)
        for block in (block for n, block in enumerate(choices.blocks) if chosen >> n & 1):
            for parent in block.parents:
                ratios[parent] = 1
            for piece in block.pieces:
                taken = piece.lots[solved[id(piece.sold)][1][day]].tolist()
                for child, lots in zip(piece.children, taken, strict=True):
                    whole = choices.lots[child]
                    ratios[child] = Fraction(lots, whole) if lots % whole else lots // whole
        days.append(ratios)
    return days


def _best_outcome(
    piece: Piece, responses: Responses, weights: Ints, bonus: Ints
) -> tuple[Ints, Ints]:
    """By day: the most that a piece adds to welfare, and the outcome that does it."""
    values = responses.facts[..., VALUE][:, piece.slots]
    mw = np.arange(values.shape[2])
    gains = values + bonus[:, None, None] * weights[piece.slots, None] * mw
    cost, found = piece.cost * responses.scale, []
    for tables in gains:
        total = sum(table[sold] for table, sold in zip(tables, piece.sold.T, strict=True)) - cost
        found.append((total[best := total.argmax()], best))
    gain, outcome = np.array(found, np.int64).T
    return gain, outcome


def _prices(
    auction: Auction, ratios: list[Exact], facts: Ints, floors: Floats
) -> tuple[list[Exact], bool]:
    """The least-cost prices, and whether they are valid."""
    book, sold = auction.book, [int(mw) for mw in auction.book.supply(ratios)]
    place = np.arange(len(sold)), sold
    _, totals, highs, valid = facts[place][:, [VALUE, TOTAL, HIGHEST, VALID]].T.tolist()
    lows = floors[place].tolist()
    prices: list[Exact] = [ceil(low) for low in lows]
    rows = list(no_loss_rows(auction, ratios).values())
    if binding := {slot for row in rows if row.shortfall(lows) > -1e-6 for slot in row.terms}:
        # Only the slots of orders that would otherwise lose money can leave their floors.
        while (
            more := {t for row in rows if binding & row.terms.keys() for t in row.terms} - binding
        ):
            binding |= more
        slots = sorted(binding)
        kept = [
            row._replace(terms={slots.index(t): a for t, a in row.terms.items()})
            for row in rows
            if binding & row.terms.keys()
        ]
        low = [Fraction(lows[t]).limit_denominator(10**4) for t in slots]
        cost = [totals[t] * book.grid.weights[t] for t in slots]
        exact = nearest([0] * len(slots), low, [highs[t] for t in slots], kept, cost)
        valid.append(exact is not None)
        for slot, price in zip(slots, exact or (), strict=False):
            prices[slot] = ceil(price)
    return prices, all(valid)
