"""The look that plots and the live page share."""

COLOURS = {
    "floor": "#ffffff",
    "wall": "#3d4654",
    "unknown": "#d3d8df",
    "robot": "#1769d1",
    "route": "#6b7686",
    "horizon": "#e8710a",
    "ball": "#12a5a5",
    "scan": "#c2299b",
    "mover": "#f2cc7e",
    "track": "#7a3fc4",
    "keep_out": "#b3261e",
    "slow": "#a67c00",
    "goal": "#188a42",
    "alarm": "#d12f2f",
}

FORECAST_SECONDS = 3.0
"""How far ahead a forecast is drawn, in RViz too."""
