"""A made-up lake, and the sounder, sonde, battery and samplers of a boat that works on it."""
