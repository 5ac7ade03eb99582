"""The deliverables of a mission: tables, maps and the report."""
