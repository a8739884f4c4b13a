"""The functions that give a life."""
