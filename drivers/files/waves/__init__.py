"""Wave buoy and wave model files."""
