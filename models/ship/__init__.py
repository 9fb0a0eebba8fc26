"""Hull, hydrostatics, GZ, hydrodynamics and response surfaces."""
