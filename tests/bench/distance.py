"""A proxy on this machine, behind which a server seems to be across the internet."""

import asyncio
import contextlib
import threading
import time
from collections.abc import Iterator

ROUND_TRIP = 0.1
BYTES_A_SECOND = 50e6 / 8


class Line:
    """One direction of the link, which all connections share."""

    def __init__(self) -> None:
        self.free_at = 0.0

    async def carry(
        self, source: asyncio.StreamReader, sink: asyncio.StreamWriter, opens_at: float
    ) -> None:
        flying: asyncio.Queue[tuple[float, bytes]] = asyncio.Queue(maxsize=64)

        async def deliver() -> None:
            while (item := await flying.get())[1]:
                await asyncio.sleep(item[0] - time.monotonic())
                if not sink.is_closing():
                    sink.write(item[1])
            sink.close()

        delivery = asyncio.create_task(deliver())
        await asyncio.sleep(opens_at - time.monotonic())
        with contextlib.suppress(ConnectionError):
            while block := await source.read(1 << 14):
                self.free_at = max(self.free_at, time.monotonic()) + len(block) / BYTES_A_SECOND
                await flying.put((self.free_at + ROUND_TRIP / 2, block))
                # Connections take turns, as their packets would.
                await asyncio.sleep(self.free_at - time.monotonic() - ROUND_TRIP / 10)
        await flying.put((0, b""))
        await delivery


@contextlib.contextmanager
def far_from(port: int) -> Iterator[int]:
    """Gives the port that leads there. A new connection costs a round trip of its own."""
    up, down, loop = Line(), Line(), asyncio.new_event_loop()

    async def connect(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        opens_at = time.monotonic() + ROUND_TRIP
        answers, requests = await asyncio.open_connection("127.0.0.1", port)
        await asyncio.gather(up.carry(reader, requests, opens_at), down.carry(answers, writer, 0))

    server = loop.run_until_complete(asyncio.start_server(connect, "127.0.0.1", 0))
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield server.sockets[0].getsockname()[1]
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        server.close()
