"""Reports of Veeder-Root tank gauges. `reports/` reads them, with no Django."""
