def summary_lines(r):
    return []
