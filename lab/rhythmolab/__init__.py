"""Measures Rhythmoscope on labelled music, and trains its networks."""
