"""Calls a controller with python-socketio, and prints what it got as JSON."""
import json
import queue
import sys

import socketio

url, transport = sys.argv[1:]
seen = {}


def connect(token):
    client = socketio.Client(reconnection=False)
    client.on("connect_error", lambda error: seen.update(refusal=error), namespace="/shop/7")
    try:
        client.connect(url, namespaces=["/shop/7"], transports=[transport], auth={"token": token})
    except socketio.exceptions.ConnectionError:
        pass
    return client


connect("wrong")
client = connect("right")
events = queue.Queue()
client.on("receipt", events.put, namespace="/shop/7")
client.on("confirm", lambda question: question + " yes", namespace="/shop/7")


def call(name, *args):
    return client.call(name, args, namespace="/shop/7", timeout=10)


seen["sum"] = call("add", 2, 3)
seen["text"] = call("buy", "語")
seen["event"] = events.get(timeout=10)
seen["callback"] = call("pair")
seen["bytes"] = list(call("reverse", bytes([0, 1, 255])))
seen["asked"] = call("ask")
seen["errors"] = [call("soldOut"), call("broken"), call("buy", 1), call("_secret")]
client.disconnect()

client = socketio.Client(reconnection=False)
client.connect(url, namespaces=["/rich"], transports=[transport])
seen["rich"] = client.call("get", namespace="/rich", timeout=10)
print(json.dumps(seen))
client.disconnect()
