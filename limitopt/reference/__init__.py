"""Published collapse loads in closed form, each with the model that it belongs to.

    ref = reference.sawczuk_three_edges(a=6, b=4, mx=30, my=20)
    ref.load, limitopt.solve(ref.model).lower

Any consistent units will do. A model carries a unit load, so its collapse factor is the collapse
pressure or force. Arguments outside a formula's range raise `InputError`.
"""

from limitopt.reference.circles import exact_circle
from limitopt.reference.corners import kwiecinski_corner_fans, sawczuk_corner_levers
from limitopt.reference.designs import kwiecinski_grid_design
from limitopt.reference.exact import (
    exact_clamped_point_load,
    exact_square,
    exact_square_on_columns,
    exact_square_point_load,
    exact_strip,
    exact_twisted_square,
)
from limitopt.reference.grids import economic_orthotropy, kwiecinski_grid, kwiecinski_grid_on_edges
from limitopt.reference.nine_panels import kwiecinski_nine_panels
from limitopt.reference.polygon import kwiecinski_polygon
from limitopt.reference.published_result import Reference
from limitopt.reference.ranges import known_range
from limitopt.reference.rosman import rosman_combined, rosman_point_load, rosman_uniform
from limitopt.reference.sawczuk import (
    sawczuk_corner_column,
    sawczuk_edge_column,
    sawczuk_four_edges,
    sawczuk_three_edges,
    sawczuk_two_columns,
)
from limitopt.reference.trough import kwiecinski_trough

__all__ = [
    "Reference",
    "economic_orthotropy",
    "exact_circle",
    "exact_clamped_point_load",
    "exact_square",
    "exact_square_on_columns",
    "exact_square_point_load",
    "exact_strip",
    "exact_twisted_square",
    "known_range",
    "kwiecinski_corner_fans",
    "kwiecinski_grid",
    "kwiecinski_grid_design",
    "kwiecinski_grid_on_edges",
    "kwiecinski_nine_panels",
    "kwiecinski_polygon",
    "kwiecinski_trough",
    "rosman_combined",
    "rosman_point_load",
    "rosman_uniform",
    "sawczuk_corner_column",
    "sawczuk_corner_levers",
    "sawczuk_edge_column",
    "sawczuk_four_edges",
    "sawczuk_three_edges",
    "sawczuk_two_columns",
]
