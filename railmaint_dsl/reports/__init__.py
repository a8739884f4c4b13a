"""Results to documents and exports. Nothing here reads anything but the results."""
