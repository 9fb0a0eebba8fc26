"""The nonlinear simulator of Jankowski and Laskowski, in deep water. Forces are per unit water density."""
