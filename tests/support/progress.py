"""A tiny campaign in steady, workable weather, for tests of its progress."""

from support.sites import site_farm

JOBS = """job,turbine,type,release,deadline,after,start
oil,A,service,,,,
paint,B,service,,2027-06-30,,
gear,A,exchange,2027-05-01,,,
test,A,service,,,gear,
grid,B,grid,,,,2027-06-10
"""
KEYS = {
    "jobs": "jobs.csv",
    "service_hours": None,
    "teams": None,
    "shift": ["07:00", "19:00"],
    "resources": {"team": {"count": 1, "from": "2027-04-01", "to": "2027-09-30", "day_rate": 100, "mobilisation": 7}},
    "job_types": {
        "service": {"hours": 36, "uses": ["team"], "restart": True},
        "exchange": {"hours": 48, "uses": ["team"]},
        "grid": {"hours": 36},
    },
}
FLEET_COST = 183 * 100 + 7


def campaign_farm(folder, **keys):
    """Services of three shifts with restart, an exchange of four without, and an appointment of three days."""
    return site_farm(folder, {"jobs.csv": JOBS}, **KEYS | keys)
