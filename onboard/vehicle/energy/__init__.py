"""What the battery holds, what the boat uses, and turning for home in time. All but the meter run beside the tick."""
