"""Serial ports and sockets, which carry bytes whatever they mean."""
