"""RTK corrections: fetching them from an NTRIP caster, and writing them to the receiver. Start at relay.py."""
