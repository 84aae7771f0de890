"""Carrying a plan out at sea: the simulator, and replays through past weather."""
