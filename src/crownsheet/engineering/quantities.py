"""Bills of quantities. Totals, percentage lines and summaries are the engine's, for any kind with a `ledger`."""

from ..model.kind import POSITIVE, Column, Kind, label

# fmt: off
BILL_OF_QUANTITIES = Kind(
    "bill-of-quantities",
    "Bill of quantities",
    (
        label("item", "Item", "item number; s number; sl number; serial number; number; ref", optional=True),
        label("description", "Description", "description of items; particulars; item description; description of work"),
        label("unit", "Unit", "unit of measure; uom", optional=True),
        Column("quantity", "Quantity", headers="total quantity", trial=(1, 1e5)),
        Column("rate", "Rate", "money", headers="unit rate; unit price; unit cost", trial=(1, 1e4)),
        Column("route_length", "Route length", "km", possible=POSITIVE, trial=(1, 40), once=True),
        Column("amount", "Amount", "money", headers="total cost; total amount; total price; cost; total; extension",
               equation=lambda quantity, rate: quantity * rate, typed=True, unsafe="low", source="quantity × rate"),
        Column("cost_per_km", "Cost per km", "money", headers="cost per kilometer; cost per kilometre", optional=True,
               equation=lambda amount, route_length: amount / route_length, unsafe="low", source="amount / length"),
    ),
    filler="rs tk taka usd gbp eur inr estimated",
    by_hand=True,
    ledger="amount",
    limits=("Quantities, rates and lump sums are taken as given; measurement sheets are not checked.",
            "Totals and percentage lines are known by their words. A rate per 100 or per 1,000 is not understood."),
    example=[
        {"item": "1", "description": "Excavation", "unit": "m3", "quantity": 52000, "rate": 18.5},
        {"item": "2", "description": "Diaphragm wall", "unit": "m2", "quantity": 7400, "rate": 410},
        {"item": "3", "description": "Struts and wales", "unit": "t", "quantity": 310, "rate": 2650},
        {"description": "Subtotal, civil works"},
        {"item": "4", "description": "Contingency at 5%"},
        {"item": "5", "description": "Instrumentation, lump sum", "amount": 120000},
        {"description": "Total", "route_length": 0.25},
        {"description": "Cost per km"},
    ],
)
# fmt: on
