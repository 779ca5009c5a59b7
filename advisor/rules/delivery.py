"""Whatever the auction accepts of a sheet, the unit must be able to deliver it.

Any outcome is a union of smallest outcomes: one order with its ancestors and its loop. Adding
volume never breaks a minimum, so checking those smallest outcomes checks them all.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from advisor.model.grid import Exact
from advisor.model.words import count, listed, plain, runs, spans
from advisor.rules.finding import Breach, Context, rule


def _peaks(context: Context, members: Sequence[int]) -> Iterator[tuple[int, int, Decimal]]:
    """For each slot: the last order in it, and the most MW that could be accepted there."""
    book = context.book
    by_slot: dict[int, dict[int, int]] = {}
    for i in members:
        for slot, mw in book.orders[i].volumes:
            by_slot.setdefault(slot, {})[i] = mw
    for slot, volumes in sorted(by_slot.items()):
        bought = book.most({i: mw for i, mw in volumes.items() if mw > 0})
        sold = book.most({i: -mw for i, mw in volumes.items() if mw < 0})
        yield slot, max(volumes), book.grid.mw(max(bought, sold))


def _smallest_outcomes(context: Context) -> Iterator[tuple[int, dict[int, Exact]]]:
    """For each of the unit's orders: the MW by slot when it is accepted as little as it can be.

    Its ancestors are accepted too, each at the highest MAR from itself down to the order.
    """
    book, mine = context.book, set(context.own_orders)
    whole_parent = context.venue.clearing.child_needs_full_parent
    # For a parent: the MW of its line by slot, under the ratio at which they are accepted.
    lines: dict[int | None, dict[Exact, Counter[int]]] = {}
    for i in book.with_ancestors(context.own_orders):
        if (block := book.block(i))[0] != i:
            continue
        least = max(book.orders[member].min_ratio for member in block)
        line: dict[Exact, Counter[int]] = defaultdict(Counter)
        for ratio, volumes in lines.get(book.parents[i], {}).items():
            line[1 if whole_parent else max(ratio, least)].update(volumes)
        for member in block:
            line[least].update({slot: abs(mw) for slot, mw in book.orders[member].volumes})
        sold: dict[int, Exact] = defaultdict(int)
        for ratio, volumes in line.items():
            for slot, mw in volumes.items():
                sold[slot] += mw * ratio or 1
        for member in block:
            if member in book.children:
                lines[member] = line
            if member in mine:
                yield member, sold


@rule("unit-size", "A unit offers no more of a product than the venue's limit in any period.")
def unit_size(context: Context) -> Iterator[Breach]:
    limit = context.venue.limits.unit_mw
    for members in context.units.values() if limit is not None else ():
        if over := [peak for peak in _peaks(context, members) if limit and peak[2] > limit]:
            slot, last, _ = over[0]
            found = (
                f"Up to {plain(max(mw for _, _, mw in over))} MW are offered in "
                f"{context.grid.say_slots(s for s, _, _ in over)}, over {limit} MW"
            )
            fix = "Offer less. If the unit is allowed more, raise unit_mw in a venue file."
            yield Breach(context.sheet.rows[last], slot, found, fix)


@rule("over-capacity", "The orders that could be accepted together fit the unit's capacity.")
def over_capacity(context: Context) -> Iterator[Breach]:
    for slot, last, mw in _peaks(context, context.own_orders):
        if context.asset and mw > (capacity := context.asset.capacity[slot]):
            found = (
                f"{plain(mw)} MW could be accepted in {context.grid.say_slots([slot])}, "
                f"and the unit has {plain(capacity)} MW"
            )
            product = context.grid.products[slot // context.grid.periods]
            fix = f"Offer {plain(mw - capacity)} MW less {f'of {product} ' * bool(product)}there."
            yield Breach(context.sheet.rows[last], slot, found, fix)
    yield from _over_shared_limits(context)


def _over_shared_limits(context: Context) -> Iterator[Breach]:
    book, mine, grid = context.book, set(context.own_orders), context.grid
    for products, limits in context.asset.shared if context.asset else ():
        for t, limit in enumerate(limits):
            sold = {i: mw for i, mw in book.sales_in(products, t).items() if i in mine}
            if len(products) > 1 and (peak := book.grid.mw(book.most(sold))) > limit:
                names = listed([grid.products[product] for product in products])
                found = f"{plain(peak)} MW of {names} could win in {grid.period_name} {t + 1}"
                fix = "Offer less, or make them substitutable children or alternative baskets."
                yield Breach(
                    context.sheet.rows[max(sold)],
                    "volume",
                    f"{found}; they share {plain(limit)} MW",
                    fix,
                )


@rule("below-min-mw", "No outcome has the unit on below its `min_mw`.")
def below_min_mw(context: Context) -> Iterator[Breach]:
    asset, grid = context.asset, context.book.grid
    if asset is None or not any(asset.min_mw):
        return
    for i, sold in _smallest_outcomes(context):
        row = context.sheet.rows[i]
        if low := sorted(t for t in row.volumes if grid.mw(sold[t]) < asset.min_mw[t]):
            least = plain(asset.min_mw[low[0]])
            found = (
                f"Order {row.id} could leave the unit at {grid.say_mw(sold[low[0]])} in "
                f"{grid.say_slots(low)}, below its minimum of {least} MW"
            )
            fix = f"Put at least {least} MW there in a fill-or-kill order: itself, or its parent."
            yield Breach(row, low[0], found, fix)


@rule("short-run", "No outcome has the unit on for less than its `min_run_periods`.")
def short_run(context: Context) -> Iterator[Breach]:
    least = context.asset.min_run if context.asset else 1
    if least == 1:
        return
    for i, sold in _smallest_outcomes(context):
        row = context.sheet.rows[i]
        periods, parent = context.grid.periods, context.book.parents[i]
        above = {
            slot % periods
            for slot in (() if parent is None else context.sheet.rows[parent].volumes)
        }
        for run in runs(slot % periods for slot in sold):
            own = [slot for slot in row.volumes if slot % periods in run]
            if len(run) < least and not {slot % periods for slot in own} <= above:
                found = (
                    f"Order {row.id} could have the unit on for {context.grid.period_name} "
                    f"{spans(run)} alone, and its shortest run is {count(least, 'period')}"
                )
                fix = f"Cover at least {least} adjacent periods with it, its parent or its loop."
                yield Breach(row, own[0], found, fix)


@rule("stored-energy", "Only storage buys, and no outcome overfills it or sells what it lacks.")
def stored_energy(context: Context) -> Iterator[Breach]:
    asset, book, members = context.asset, context.book, context.own_orders
    if asset is None or not context.venue.buy_blocks:
        return
    if asset.storage is None:
        for row in (context.sheet.rows[i] for i in members):
            if slots := [slot for slot, mw in row.volumes.items() if mw > 0]:
                fix = "Sales are negative. For storage, give the unit energy_mwh."
                yield Breach(row, slots[0], f"Order {row.id} buys, and the unit cannot", fix)
        return
    kept, mine = Fraction(asset.storage.efficiency), set(members)
    charge: dict[int, Exact] = {}
    for slot in sorted(book.sales):
        here = {i: mw for i, mw in book.sales[slot].items() if i in mine}
        if not here:
            continue
        for i, mw in here.items():
            charge[i] = charge.get(i, 0) - mw * book.grid.weights[slot] * (kept if mw < 0 else 1)
        fullest = book.most(charge) * book.grid.mwh_unit
        lacking = book.most({i: -energy for i, energy in charge.items()}) * book.grid.mwh_unit
        where = context.grid.say_slots([slot])
        if lacking > 0:
            found = f"By the end of {where}, {float(lacking):g} MWh could be sold but not stored"
            fix = "Put each sale in a loop with an earlier purchase that covers it and its losses."
        elif fullest > Fraction(asset.storage.energy_mwh):
            found = f"By the end of {where}, {float(fullest):g} MWh could be stored"
            fix = f"Keep it within {asset.storage.energy_mwh} MWh: buy less, or sell in between."
        else:
            continue
        yield Breach(context.sheet.rows[max(here)], slot, found, fix)
        return


RULES = (unit_size,)
UNIT_RULES = (over_capacity, below_min_mw, short_run, stored_energy)
