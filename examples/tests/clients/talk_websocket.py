"""Joins standard input and output to an agent's WebSocket, with the websockets library.

Each line read is sent as a message. Each message is printed as a JSON string on one line.

Usage: talk_websocket.py PORT [CA_FILE]
"""

import json
import ssl
import sys
import threading

from websockets.sync.client import ClientConnection, connect

PATIENCE = 30.0


def send(socket: ClientConnection) -> None:
    for line in sys.stdin:
        socket.send(line.strip())
    socket.close()


def main() -> None:
    port = int(sys.argv[1])
    tls = ssl.create_default_context(cafile=sys.argv[2]) if sys.argv[2:] else None
    url = f"{'wss' if tls else 'ws'}://127.0.0.1:{port}/"
    with connect(url, ssl=tls, proxy=None, open_timeout=PATIENCE) as socket:
        if not socket.ping().wait(PATIENCE):
            sys.exit("no pong came")
        threading.Thread(target=send, args=[socket], daemon=True).start()
        # Any close but a clean one raises.
        for message in socket:
            print(json.dumps(message), flush=True)


if __name__ == "__main__":
    main()
