"""The model's equations as plain loops over x and b, with none of the product's code.

A case is a dict of plain lists: by turbine, by period, or by turbine and then period.
"""

PLAIN_COSTS = ("equipment", "infrastructure", "monitoring", "adjustment", "crm")


class Equations:
    """One plan's objectives, and for each family the amounts by which its inequalities fail, by where they do."""

    def __init__(self, case, outages):
        """`outages` are rows of turbine, first period and last period, all counted from 0."""
        self.case, self.I, self.T = case, range(case["turbines"]), range(case["periods"])
        self.x = [[int(any(j == i and s <= t <= e for j, s, e in outages)) for t in self.T] for i in self.I]
        self.b = [[int(any(j == i and s == t for j, s, _ in outages)) for t in self.T] for i in self.I]
        self.outages = outages
        self.first = [row.index(1) if 1 in row else None for row in self.b]
        self.LP = [
            min(row) if start is None else row[start] for row, start in zip(case["duration"], self.first, strict=True)
        ]
        power = case["power_mw"]
        self.E = [sum(power[i][t] for i in self.I) - case["demand_mw"][t] for t in self.T]
        self.e = [self.E[t] - sum(power[i][t] * self.x[i][t] for i in self.I) for t in self.T]

    def reliability(self):
        total = 0
        for t in self.T:
            ratio = max(self.e[t] / self.E[t], 0) if self.E[t] else int(self.e[t] == 0)
            total += ratio ** self.case["exponents"][t]
        return total / len(self.T)

    def ssr(self, normalise):
        return sum(e**2 for e in self.e) / (sum(gross**2 for gross in self.E) if normalise else 1)

    def cost(self, price):
        return sum(price(i, t) * self.x[i][t] for i in self.I for t in self.T)

    def cost_parts(self):
        c = self.case

        def manpower(i, t):
            return sum(c[f"wage_{by}"][t] * c[f"crew_{by}"][i] for by in ("vessel", "helicopter", "onshore"))

        def trips(i, t):
            return c["vessel_trip_cost"][i][t] * c["vessels"][i] + c["helicopter_trip_cost"][i][t] * c["helicopters"][i]

        # Equation (9) charges fixed / LP in each of an outage's LP periods, which is once for each outage.
        fixed = sum(c[f"{way}_fixed"] * c[f"{way}s"][i] for way in ("vessel", "helicopter") for i, _, _ in self.outages)
        plain = {part: self.cost(lambda i, t, part=part: c[f"{part}_cost"][i][t]) for part in PLAIN_COSTS}
        return {"manpower": self.cost(manpower), "transport": fixed + self.cost(trips)} | plain

    def changes(self):
        return sum(1 - self.b[i][start - 1] for i, start in enumerate(self.case["planned_start"]) if start)

    def excess(self, family):
        """By period for a limit, by turbine for a rule on one turbine, and by pair for priorities."""
        return [max(amount, 0) for amount in getattr(self, family.replace("-", "_"))()]

    def _over(self, use, status, ceiling):
        return [sum(use[i] * status[i][t] for i in self.I) - ceiling[t] for t in self.T]

    def supply_demand(self):
        return [self.case["margin"] * self.case["demand_mw"][t] - self.e[t] for t in self.T]

    def necessity(self):
        return [abs(sum(b) - 1) for b in self.b]

    def continuity(self):
        broken = []
        for i in self.I:
            x, b = [0, *self.x[i]], [0, *self.b[i]]
            steps = range(1, len(x))
            printed = sum(not (x[t] >= b[t] and x[t] - x[t - 1] <= b[t] and x[t] + x[t - 1] + b[t] <= 2) for t in steps)
            # Beyond the printed inequalities: work that resumes before it was done has paused.
            pauses = sum(x[t] > x[t - 1] and 0 < sum(x[:t]) < self.LP[i] for t in steps)
            broken.append(printed + pauses)
        return broken

    def duration(self):
        return [abs(sum(self.x[i]) - self.LP[i]) for i in self.I]

    def period(self):
        return self._over([1] * len(self.I), self.x, self.case["max_turbines"])

    def priority(self):
        def ended_before(i, t):
            return any(self.x[i][:t]) and not any(self.x[i][t:])

        return [sum(self.b[j][t] and not ended_before(i, t) for t in self.T) for i, j in self.case["pairs"]]

    def deadline(self):
        return [sum(x[last:]) if last else 0 for x, last in zip(self.x, self.case["deadline"], strict=True)]

    def release(self):
        return [sum(b[: first - 1]) if first else 0 for b, first in zip(self.b, self.case["release"], strict=True)]

    def weather(self):
        return [sum(x[t] * self.case["closed"][t] for t in self.T) for x in self.x]

    def manpower(self):
        c = self.case
        if "crew_profile" not in c:
            crews = [c["crew_vessel"][i] + c["crew_helicopter"][i] + c["crew_onshore"][i] for i in self.I]
            return self._over(crews, self.x, c["crew"])
        steps = [(i, k, people) for i in self.I for k, people in enumerate(c["crew_profile"][i])]
        return [sum(people * self.b[i][t - k] for i, k, people in steps if k <= t) - c["crew"][t] for t in self.T]

    def vehicle(self):
        c = self.case
        return [
            over for kind in ("vessels", "helicopters") for over in self._over(c[kind], self.x, c[f"{kind}_at_hand"])
        ]

    def greenhouse_gas(self):
        c, trips = self.case, []
        for i in self.I:
            by_vessel = c["vessel_rate"] * (c["person_kg"] * c["crew_vessel"][i] + c["equipment_vessel_kg"][i])
            by_air = c["helicopter_rate"] * (c["person_kg"] * c["crew_helicopter"][i] + c["equipment_helicopter_kg"][i])
            trips.append(2 * c["distance_km"][i] * (by_vessel + by_air))
        return self._over(trips, self.b, [c["limit_kg"]] * len(self.T))

    def _journeys(self, kind):
        back = [[self.b[i][t - self.LP[i] + 1] if t - self.LP[i] + 1 >= 0 else 0 for t in self.T] for i in self.I]
        moves = [[self.b[i][t] + back[i][t] for t in self.T] for i in self.I]
        return self._over(self.case[kind], moves, self.case[f"moving_{kind}"])

    def marine_ecosystem(self):
        return self._journeys("vessels")

    def bird_population(self):
        return self._journeys("helicopters")

    def exclusion(self):
        members = [[int(i in group) for i in self.I] for group, _ in self.case["groups"]]
        ceilings = [[at_most] * len(self.T) for _, at_most in self.case["groups"]]
        return [
            over for use, ceiling in zip(members, ceilings, strict=True) for over in self._over(use, self.x, ceiling)
        ]
