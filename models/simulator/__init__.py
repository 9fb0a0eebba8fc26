"""The nonlinear simulator of Jankowski and Laskowski, in deep water. Equation numbers are theirs.

Her own axes run forward, to port and up from G. A `load` is a force and its moment about G in those axes, as six
numbers. Masses and loads are per unit water density, so a mass is in m³.
"""
