"""When to renew or inspect a part: the long-run cost of each interval, and the best one."""
