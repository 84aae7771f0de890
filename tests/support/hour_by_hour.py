"""Drawn campaigns, and a plain simulator of the six rules that shares no code with the product."""

import math
from datetime import date, datetime, timedelta
from functools import cache

import numpy as np
import tomli_w

TURBINES = {"A": "1", "B": "1", "C": "2"}
HOUR = timedelta(hours=1)


@cache
def drawn_weather():
    """By hour of 2019 to 2022: the wind and the waves, in spells of a day or two."""
    hours = [datetime(2019, 1, 1) + HOUR * n for n in range(1461 * 24)]
    knots = np.random.default_rng(5).uniform([2, 0.3], [16, 2.2], (len(hours) // 30 + 2, 2))
    wind, waves = (np.interp(np.arange(len(hours)) / 30, np.arange(len(knots)), each).round(2) for each in knots.T)
    return dict(zip(hours, zip(wind.tolist(), waves.tolist(), strict=True), strict=True))


def write_weather(folder):
    rows = (f"{hour:%Y-%m-%d %H:%M},{wind},{wave}\n" for hour, (wind, wave) in drawn_weather().items())
    (folder / "weather.csv").write_text("time,wind_speed_ms,wave_height_m\n" + "".join(rows))
    (folder / "curve.csv").write_text("wind_speed_ms,power_mw\n0,0\n25,25\n")
    (folder / "layout.csv").write_text("turbine,string\n" + "".join(f"{t},{s}\n" for t, s in TURBINES.items()))


class DrawnCampaign:
    def __init__(self, seed, first_day, shift):
        rng = np.random.default_rng(seed)
        self.shift, self.hours = shift, (shift[1] - shift[0]) % 24 or 24
        next_year = first_day.replace(year=first_day.year + 1)
        self.days = [first_day + timedelta(n) for n in range((next_year - first_day).days)]
        # The work lies around the end of February, or at the end of the horizon.
        middle = next(n for n, day in enumerate(self.days) if (day.month, day.day) == (2, 25))
        self.origin = middle - 12 if seed % 2 else len(self.days) - 25

        def day(least, most):
            return self.days[min(self.origin + int(rng.integers(least, most)), len(self.days) - 1)]

        self.fleet = {
            "team": {"count": int(rng.integers(1, 4)), "from": day(0, 3), "to": day(22, 40)},
            "boat": {"count": 1, "serves": int(rng.integers(1, 4)), "from": day(0, 3), "to": day(22, 40)},
        }
        self.calendar = ("team", day(6, 9), day(9, 12), int(rng.integers(0, 3)))
        self.jobs = [
            {
                "job": f"j{n}",
                "turbine": rng.choice(list(TURBINES)).item(),
                "hours": int(rng.integers(1, 3 * self.hours)),
                "uses": rng.choice(["team", "team;boat", "boat"]).item(),
                "restart": rng.choice(["yes", "no"]).item(),
                "max_wave_m": rng.choice([1.3, 1.8]).item(),
                "release": day(0, 8) if rng.random() < 0.4 else "",
                "after": f"j{rng.integers(n)}" if n and rng.random() < 0.3 else "",
                "stops": "string=1" if rng.random() < 0.2 else "",
                "start": "",
            }
            for n in range(7)
        ]
        self.jobs[0] |= {"start": day(3, 5), "release": "", "uses": "boat"}

    def write(self, folder):
        rows = [self.jobs[0], *(job.values() for job in self.jobs)]
        (folder / "jobs.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        (folder / "calendar.csv").write_text("resource,from,to,count\n" + ",".join(map(str, self.calendar)))
        files = {
            "layout": "layout",
            "power_curve": "curve",
            "weather": "weather",
            "jobs": "jobs",
            "calendar": "calendar",
        }
        farm = {key: f"{name}.csv" for key, name in files.items()} | {
            "use": "site",
            "first_day": self.days[0],
            "shift": [f"{hour:02}:00" for hour in self.shift],
            "max_wind_ms": 13,
            "prices": 10,
            "resources": self.fleet,
        }
        (folder / "windpm.toml").write_text(tomli_w.dumps({"farm": farm, "objective": [{"use": "lost-revenue"}]}))
        return folder

    def weather(self, year, number, hour):
        """At some hours after the midnight of a planned day, in the season that begins in `year`."""
        number, hour = number + hour // 24, hour % 24
        if number == len(self.days):
            return drawn_weather()[self._in_season(year, self.days[-1]) + HOUR * (24 + hour)]
        return drawn_weather()[self._in_season(year, self.days[number]) + HOUR * hour]

    def _in_season(self, year, day):
        year += day.year - self.days[0].year
        return datetime(year, day.month, 28 if (day.month, day.day) == (2, 29) and year % 4 else day.day)

    def places(self, name, day):
        hire, (resource, first, last, count) = self.fleet[name], self.calendar
        usual = hire["count"] * (hire["from"] <= day <= hire["to"])
        return (count if name == resource and first <= day <= last else usual) * hire.get("serves", 1)

    def simulate(self, year, orders):
        """The shifts as (job, date), the MWh lost and the wasted trips. `orders` takes a day and the work so far."""
        shifts = [math.ceil(job["hours"] / self.hours) for job in self.jobs]
        worked, wasted = [[] for _ in self.jobs], 0
        for number, day in enumerate(self.days):
            free = {name: self.places(name, day) for name in self.fleet}
            if 0 <= (day - self.jobs[0]["start"]).days < shifts[0]:
                worked[0].append(number)
                free["boat"] -= 1
            for n in dict.fromkeys(n for n in orders(number, worked) if n):
                job, uses = self.jobs[n], self.jobs[n]["uses"].split(";")
                earlier = int(job["after"][1:]) if job["after"] else None
                waits = earlier is not None and (len(worked[earlier]) < shifts[earlier] or number in worked[earlier])
                if waits or len(worked[n]) == shifts[n] or day < (job["release"] or date.min):
                    continue
                if all(free[name] > 0 for name in uses):
                    free |= {name: free[name] - 1 for name in uses}
                    hours = (self.weather(year, number, self.shift[0] + hour) for hour in range(self.hours))
                    is_workable = all(wind <= 13 and wave <= job["max_wave_m"] for wind, wave in hours)
                    worked[n] += [number] * is_workable
                    wasted += not is_workable
        log = {(job["job"], self.days[number]) for job, own in zip(self.jobs, worked, strict=True) for number in own}
        return log, self._lost(year, worked, shifts), wasted

    def _lost(self, year, worked, shifts):
        off, end = set(), 24 * len(self.days)
        for job, own, needed in zip(self.jobs, worked, shifts, strict=True):
            hours = [24 * number + self.shift[0] + hour for number in own for hour in range(self.hours)]
            if hours and job["restart"] == "no":
                hours = range(hours[0], hours[-1] + 1 if len(own) == needed else end)
            turbines = {
                job["turbine"],
                *(name for name, string in TURBINES.items() if job["stops"] == f"string={string}"),
            }
            off |= {(turbine, hour) for turbine in turbines for hour in hours if hour < end}
        return sum(self.weather(year, 0, hour)[0] for _, hour in off)
