"""Print both risks each second. Run it beside the daemon: python subscriber.py tcp://127.0.0.1:5556"""

import json
import sys

import zmq

VALID_FOR_MS = 3000  # a state is out of date after this long

socket = zmq.Context().socket(zmq.SUB)
socket.subscribe("state")
socket.connect(sys.argv[1])
while True:
    if socket.poll(VALID_FOR_MS):
        topic, payload = socket.recv_multipart()
        state = json.loads(payload)
        print(state["time"], state["ukc"]["status"], state["capsize"]["status"], flush=True)
    else:
        print("no advice", flush=True)  # silence is not safety
