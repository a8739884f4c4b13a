"""`fleet`, with its logs, and the register that turns them into due days."""
