"""`cycle`: which components to renew at which age of the vehicle."""
