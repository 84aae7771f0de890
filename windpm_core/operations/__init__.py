"""Carrying a campaign out at sea: dispatchers, the simulator, replays, and correcting a plan by simulation."""
