"""Serial ports and sockets, which carry bytes whatever they mean.

To add a transport, write a function of the form `Transport` in `batches`, list it in `links`, and let `addresses`
read its URL.
"""
