"""Follows the rest of a resumed tanker's day minute by minute, from a problem file and a plan file.

It is written from the wording of the file formats, and shares nothing with the solver. All times
must be whole numbers.
"""

import math


class OffenceError(Exception):
    pass


def offences(data, plan):
    """Return what is wrong with the hours of the tankers that go on after their begun trips."""
    found = []
    for vehicle in data["vehicles"]:
        trips = [trip for trip in plan["trips"] if trip["vehicle"] == vehicle["id"]]
        if any(trip.get("begun") for trip in trips) and not trips[-1].get("begun"):
            try:
                _Tachograph(data, vehicle, trips).follow()
            except OffenceError as offence:
                found.append(f"{vehicle['id']} {offence}")
    return found


def _require(holds, offence):
    if not holds:
        raise OffenceError(offence)


class _Tachograph:
    def __init__(self, data, vehicle, trips):
        _require("resumes" in vehicle, "goes on, though it has broken down")
        self.data, self.vehicle, self.trips = data, vehicle, trips
        self.records = {each["id"]: each for key in ("depots", "orders") for each in data[key]}
        facts = [trip for trip in data["begun_trips"] if trip["vehicle"] == vehicle["id"]]
        resumes, last = vehicle["resumes"], facts[-1]["stops"][-1]
        self.rule = {"minutes": math.inf} | vehicle.get("breaks", {})
        self.minute, self.began = resumes["at"], facts[0].get("sets_out", facts[0]["start"])
        self.here = resumes.get("site") or self.records[last["order"]]["station"]
        self.held_until = data["not_before"] if "site" in resumes else 0
        self.today, self.unbroken = resumes["driven"], resumes["driven_since_break"]
        self.spell = self.minute - resumes["rested_at"]
        self.still = 0 if "site" in resumes else self.minute - last["arrival"]
        breaks = (pause for trip in trips for pause in trip.get("breaks", []))
        self.breaks = {round(b["start"]): round(b["minutes"]) for b in breaks}

    def follow(self):
        vehicle = self.vehicle
        _require(len(self.trips) <= vehicle["max_trips"], "makes too many trips")
        for trip in (trip for trip in self.trips if not trip.get("begun")):
            depot = self.records[trip.get("loads_at", vehicle["depot"])]
            _require(trip["start"] >= self.data["not_before"], "loads in the past")
            self._call(depot["id"], trip["start"], depot["loading_minutes"])
            for stop in trip["stops"]:
                order = self.records[stop["order"]]
                self._call(order["station"], stop["start"], order["service_minutes"])
        self._drive_to(vehicle["depot"])
        _require(self.today <= vehicle.get("max_driving_minutes", math.inf), "drives too long")
        duty = self.minute - self.began
        _require(duty <= vehicle.get("max_duty_minutes", math.inf), "is on duty too long")
        _require(self.minute <= vehicle.get("shift", [0, math.inf])[1], "ends after its shift")

    def _call(self, site, start, minutes):
        self._drive_to(site)
        while self.minute < round(start):
            self._rest() or self._tick()
        _require(self.minute == round(start), f"is not free at {site} by {start}")
        for _ in range(minutes):
            _require(self.minute not in self.breaks, "has a break in its work")
            self._tick()

    def _drive_to(self, site):
        sites = self.data["travel"]["sites"]
        left = self.data["travel"]["minutes"][sites.index(self.here)][sites.index(site)]
        left, self.here = 0 if site == self.here else left, site
        while left:
            if not self._rest():
                drives = self.minute >= self.held_until
                self._tick(drives=drives)
                left -= drives

    def _rest(self):
        if not (minutes := self.breaks.pop(self.minute, 0)):
            return False
        if minutes < self.rule["minutes"]:
            for _ in range(minutes):
                self._tick()
        else:
            self.minute, self.still = self.minute + minutes, self.still + minutes
            self.unbroken = self.spell = 0
        return True

    def _tick(self, drives=False):
        rule = self.rule
        if rule.get("stops_count") and self.still >= rule["minutes"]:
            self.unbroken = 0
        self.minute, self.spell = self.minute + 1, self.spell + 1
        self.still = 0 if drives else self.still + 1
        self.today, self.unbroken = self.today + drives, self.unbroken + drives
        _require(self.spell <= rule.get("after_work", math.inf), "works with no break")
        is_fresh = self.unbroken <= rule.get("after_driving", math.inf)
        _require(is_fresh or not drives, "drives with no break")
