"""`transport`: where to send wagons or parts."""
