"""The example week of the template, in the JSON form of the standard layout."""

from typing import Any

_PRODUCTS = "Plain", "Oat", "Chocolate", "Hazelnut"
_MINUTES = (0, 15, 20, 20), (30, 0, 20, 20), (60, 60, 0, 20), (120, 120, 90, 0)
_ORDERS = (
    ("A-101", "Hazelnut", 240, "2027-01-04", "Harbour Stores"),
    ("A-102", "Plain", 300, "2027-01-04", "North depot"),
    ("A-103", "Oat", 180, "2027-01-04 14:00", "Harbour Stores"),
    ("A-104", "Chocolate", 270, "2027-01-05", "Export"),
    ("A-105", "Plain", 210, "2027-01-05 12:00", "Export"),
    ("A-106", "Hazelnut", 150, "2027-01-06", "North depot"),
    ("A-107", "Oat", 330, "2027-01-06", "Stock"),
    ("A-108", "Chocolate", 120, "2027-01-05 10:00", "Harbour Stores"),
    ("A-109", "Plain", 360, "2027-01-06", "Stock"),
    ("A-110", "Chocolate", 240, "2027-01-06", "North depot"),
)


def example_week() -> dict[str, Any]:
    orders: list[dict[str, Any]] = [
        {
            "order": name,
            "product": product,
            "run_time": minutes,
            "due": due,
            "columns": {"Customer": customer},
        }
        for name, product, minutes, due, customer in _ORDERS
    ]
    orders[0] |= {"must_finish_by": None, "lateness_weight": None, "priority": None}
    orders[0] |= {"line": "Line 1", "status": "Running", "remaining": 90}
    orders[3] |= {"release": "2027-01-04 12:00"}
    orders[8] |= {"can_pause": False}
    rows = [
        {"from": name, "values": list(minutes)} for name, minutes in zip(_PRODUCTS, _MINUTES, strict=True)
    ]
    return {
        "layout": "standard",
        "settings": {"start": "2027-01-04 06:00", "shifts": "Mon-Fri 06:00-22:00", "lateness": "working"},
        "orders": orders,
        "lines": [
            {
                "line": "Line 1",
                "now_running": "Hazelnut",
                "clean_every": 960,
                "clean_time": 60,
                "since_clean": 150,
            },
            {
                "line": "Line 2",
                "now_running": "Plain",
                "shifts": "Mon-Fri 06:00-14:00",
                "cost_per_hour": None,
            },
        ],
        "changeovers": {"to": list(_PRODUCTS), "rows": rows},
        "downtime": [
            {"line": "Line 2", "from": "2027-01-05 08:00", "to": "2027-01-05 10:00", "reason": "Belt change"}
        ],
    }
