"""Check a unit against a venue's day, and give it one figure for each slot."""

from decimal import Decimal

from advisor.model.asset import Asset, SharedLimit, Storage
from advisor.model.errors import InputError, Problem, did_you_mean
from advisor.model.grid import Grid
from advisor.model.schema import at, each_period
from advisor.model.unit import Unit
from advisor.model.venue import Venue
from advisor.model.words import plain

Figure = tuple[Decimal, ...] | Decimal
NOTHING = Decimal(0)


def lay_out(unit: Unit, venue: Venue, grid: Grid) -> Asset:
    """On a grid of several days, one day's figures repeat."""
    if problems := [*_misplaced_keys(unit, venue), *_unknown_products(unit, venue)]:
        raise InputError(*problems)

    # An hourly unit's figures hold for each quarter of the hour.
    finer = max((unit.stated_minutes(venue) or 0) // max(grid.minutes), 1)

    def spread(figure: Figure | None, *key: str) -> tuple[Decimal, ...]:
        if isinstance(figure, tuple) and len(figure) * finer == grid.day_periods:
            figure = tuple(value for value in figure for _ in range(finer))
        whole = isinstance(figure, tuple) and len(figure) == grid.periods
        try:
            values = each_period(
                NOTHING if figure is None else figure,
                grid.periods if whole else grid.day_periods,
                *key,
            )
        except InputError as error:
            problems.extend(problem for problem in error.problems if problem not in problems)
            values = (NOTHING,)
        return (values * grid.periods)[: grid.periods]

    capacity: list[tuple[Decimal, ...]] = []
    price: list[tuple[Decimal, ...]] = []
    for name in grid.products:
        if (offer := unit.products.get(name)) is not None:
            capacity.append(spread(offer.capacity_mw, "products", name, "capacity_mw"))
            price.append(spread(offer.price, "products", name, "price"))
        else:
            offered = not unit.products and name in ("", (unit.product or name).upper())
            capacity.append(spread(unit.capacity_mw if offered else None, "capacity_mw"))
            price.append(
                spread(unit.cycle_cost, "cycle_cost")
                if unit.price is None
                else spread(unit.price, "price")
            )
    shared = []
    for direction, names in venue.directions.items():
        key = f"{direction}_mw" if getattr(unit, f"{direction}_mw") is not None else "capacity_mw"
        if members := tuple(n for n, name in enumerate(grid.products) if name in names):
            largest = tuple(map(max, zip(*(capacity[n] for n in members), strict=True)))
            limit = largest if getattr(unit, key) is None else spread(getattr(unit, key), key)
            shared += [SharedLimit(members, limit)] * (len(grid.products) > 1)
            for n in members:
                capacity[n] = tuple(map(min, capacity[n], limit))
    storage = (
        Storage(unit.energy_mwh, unit.efficiency) if unit.energy_mwh and unit.efficiency else None
    )
    least = spread(unit.min_mw, "min_mw") * len(grid.products)
    asset = Asset(
        unit.name,
        grid,
        sum(capacity, ()),
        sum(price, ()),
        least,
        unit.min_run_periods * finer if unit.min_run_periods > 1 else 1,
        unit.start_cost,
        storage,
        tuple(shared),
    )
    if problems := problems or _contradictions(asset, venue):
        raise InputError(*problems)
    return asset


def _unknown_products(unit: Unit, venue: Venue) -> list[Problem]:
    named: dict[tuple[str, ...], str] = {("products", name): name for name in unit.products} or {
        ("product",): (unit.product or "").upper()
    }
    return [
        at(key, f"{venue.name} has no product '{name}'. {did_you_mean(name, venue.products)}")
        for key, name in named.items()
        if venue.products and name and name not in venue.products
    ]


def _misplaced_keys(unit: Unit, venue: Venue) -> list[Problem]:
    stores, several = unit.energy_mwh is not None, bool(unit.products)
    elsewhere = f"{venue.name} has no use for it; it is for day-ahead venues"
    checks = {
        "capacity_mw": (unit.capacity_mw is None and not several, "this key is required"),
        "price": (
            (unit.price is None and unit.cycle_cost is None) != several,
            "belongs under each of the products" if several else "this key is required",
        ),
        "products": (several and not venue.products, f"{venue.name} has one product to a sheet"),
        "product": (several and unit.product is not None, "give product or products, not both"),
        "low_mw": (unit.low_mw is not None and not several, "goes with products"),
        "high_mw": (unit.high_mw is not None and not several, "goes with products"),
        "cycle_cost": (
            unit.cycle_cost is not None and (unit.price is not None or not stores),
            "is for a unit with energy_mwh, in place of price",
        ),
        "efficiency": (stores == (unit.efficiency is None), "goes together with energy_mwh"),
        "energy_mwh": (stores and not venue.buy_blocks, f"{elsewhere}; reflect it in capacity_mw"),
        "start_cost": (
            bool(unit.start_cost) and (stores or venue.structures != "day-ahead"),
            "is not supported for storage" if stores else elsewhere,
        ),
        "min_mw": (stores and unit.min_mw != 0, "is not supported for storage"),
        "min_run_periods": (stores and unit.min_run_periods > 1, "is not supported for storage"),
    }
    return [at((key,), message) for key, (wrong, message) in checks.items() if wrong]


def _contradictions(asset: Asset, venue: Venue) -> list[Problem]:
    problems = []
    available = [slot for slot, mw in enumerate(asset.capacity) if mw]
    if asset.min_run > (day := asset.grid.day_periods):
        problems.append(
            at(("min_run_periods",), f"{asset.min_run} is more than the {day} periods of a day")
        )
    # A sheet in another product than the unit's is over capacity, which is the sheet's fault.
    if not available and not venue.products:
        problems.append(at(("capacity_mw",), "is 0 in every period, so there is nothing to offer"))
    if over := [slot for slot in available if asset.min_mw[slot] > asset.capacity[slot]]:
        least, most = plain(asset.min_mw[over[0]]), plain(asset.capacity[over[0]])
        where = asset.grid.say_slots(over)
        problems.append(at(("min_mw",), f"{least} MW is over the capacity of {most} MW in {where}"))
    for slot in available:
        # A unit that would pay more than a negative floor is offered at the floor.
        if asset.price[slot] > venue.max_price or asset.price[slot] < venue.min_price >= 0:
            bounds = f"{plain(venue.min_price)} to {plain(venue.max_price)}"
            outside = f"{asset.price[slot]} is outside {venue.name}'s range of {bounds}"
            return [*problems, at(("price",), outside)]
    return problems
