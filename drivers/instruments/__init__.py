"""Sondes, probes and echo sounders. What they measure is logged and shown, and plays no part in steering."""
