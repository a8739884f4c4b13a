"""`assessment`: where each unit stands, from its readings."""
