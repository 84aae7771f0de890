"""Reading weather forecasts, with the readers of past weather."""
