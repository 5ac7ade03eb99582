"""The instruments and the samplers. They run in the tick, beside the autopilot's step, and hold it to their work."""
