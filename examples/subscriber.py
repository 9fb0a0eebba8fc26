"""Print both risks each second. Run it beside the daemon: python subscriber.py tcp://127.0.0.1:5556"""

import json
import sys

import zmq

socket = zmq.Context().socket(zmq.SUB)
socket.subscribe("state")
socket.connect(sys.argv[1])
while True:
    if socket.poll(3000):
        state = json.loads(socket.recv_multipart()[1])
        print(state["time"], state["ukc"]["status"], state["capsize"]["status"], flush=True)
    else:
        print("no advice", flush=True)  # silence is not safety
