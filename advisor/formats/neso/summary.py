"""NESO's results summaries: one clearing price and volume for each product and EFA."""

from advisor.formats.layout import Layout

SUMMARY = Layout(
    "a NESO results summary",
    {
        "product": ("Service",),
        "day": ("EFA Date",),
        "period": ("EFA",),
        "volume": ("Cleared Volume",),
        "price": ("Clearing Price",),
    },
    required=("product", "day", "period", "volume", "price"),
)

EAC_SUMMARY = Layout(
    "a NESO results summary",
    {
        "product": ("auctionProduct",),
        "start": ("deliveryStart",),
        "end": ("deliveryEnd",),
        "volume": ("clearedVolume",),
        "price": ("clearingPrice",),
    },
    required=("product", "start", "end", "volume", "price"),
)
