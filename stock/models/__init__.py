from stock.models.calendar import DayOff, SalesChange
from stock.models.forecasts import StoredForecast
from stock.models.readings import Flag, Reading, Ruling, Source
from stock.models.tanks import Tank

__all__ = ["DayOff", "Flag", "Reading", "Ruling", "SalesChange", "Source", "StoredForecast", "Tank"]
