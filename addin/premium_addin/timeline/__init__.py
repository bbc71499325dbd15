"""Dates, periods and lags, in the Gregorian and the Solar Hijri calendar."""
