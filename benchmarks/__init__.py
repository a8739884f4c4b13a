"""Speed and plan quality. docs/benchmarks.md holds the current figures."""
