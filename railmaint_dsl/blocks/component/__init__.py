"""`component`: a part with a life, its costs, and the policy for renewing it."""
