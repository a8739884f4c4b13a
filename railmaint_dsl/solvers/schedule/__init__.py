"""Depot schedules. `problem` states the task, `search` solves it and `checker` verifies it."""
