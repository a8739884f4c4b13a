"""The functions that say when a component is renewed or inspected, and what that costs."""
