"""Where each unit stands: its reliability, its readings, and how much use it has left."""
