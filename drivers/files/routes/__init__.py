"""Route and channel files.

To read another XML format, write a function in `xml_routes` that returns its `RouteRows`, and list it in `_READERS`
there by the tag of its root. Any other format needs a branch in `is_route` and `read_routes` of `route_files`.
"""
