"""The Stock page, and a station's own. They read forecasts and change nothing."""
