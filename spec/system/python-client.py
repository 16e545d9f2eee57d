"""Calls a controller with python-socketio, and prints what it got as JSON."""
import json
import os
import queue
import sys

import socketio

url, transport = sys.argv[1:]
seen = {}


def connect(namespace, auth=None):
    """Returns the client and its refusal, if there is one."""
    client = socketio.Client(reconnection=False)
    # It starts a thread for each message, so an attachment could overtake its packet.
    trigger = client.eio._trigger_event
    client.eio._trigger_event = lambda event, *args, run_async=False: trigger(event, *args)
    outcome = queue.Queue()
    client.on("connect", lambda: outcome.put(None), namespace=namespace)
    client.on("connect_error", outcome.put, namespace=namespace)
    # Its own wait gives up after a second.
    client.connect(url, namespaces=[namespace], transports=[transport], auth=auth, wait=False)
    return client, outcome.get(timeout=10)


client, seen["refusal"] = connect("/shop/7", {"token": "wrong"})
client.disconnect()

client, _ = connect("/shop/7", {"token": "right"})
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

client, _ = connect("/rich")
seen["rich"] = client.call("get", namespace="/rich", timeout=10)
print(json.dumps(seen), flush=True)
# A polling client that disconnects during a POST says no goodbye, and its thread waits for a ping.
os._exit(0)
