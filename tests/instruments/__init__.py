"""Items for tests, with the figures of the heroin and paper studies."""

from datetime import date

from instruments import services

DAY = date(2025, 6, 1)
FLASK = {"type": "flask", "volume_mL": 50, "tolerance_mL": 0.06}
BALANCE = {"capacity_g": 220, "linearity_mg": 0.2}
STOCK = {"values": [{"value": 10, "plus_minus": 0.5, "unit": "mg/L", "k": 1.96}]}


def register_item(user, kind="glassware", code="F-1", figures=FLASK, **fields):
    """An item with a certificate for 2025, which is returned."""
    item = services.create_item(user=user, kind=kind, code=code, name=f"Item {code}", **fields)
    return services.add_certificate(
        user=user,
        item=item,
        issuer="Maker",
        number="C-25",
        valid_from=date(2025, 1, 1),
        valid_until=date(2025, 12, 31),
        figures=figures,
    )
