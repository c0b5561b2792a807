"""The server's speed, latency and endurance. It starts `lexparse serve` on loopback, under a 1 GB cap on its memory.

The client runs on the same machine, and takes its share of the cores. So each speed is given twice: by the clock,
and for a second of the server's own processor time.
"""

import argparse
import asyncio
import gzip
import json
import random
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

import httpx
import psutil
import uvloop

import lexparse
from benchmarks.common import print_table
from lexparse.server.limits import MAX_BYTES
from lexparse.tasks.answers.models import Models
from lexparse.tasks.answers.sentences import parse_question
from lexparse.tasks.answers.udpipe import process_question
from lexparse.util.parallel import core_count

STAGES = {"tokenizer": "", "tagger": "", "parser": ""}
HEALTH = b"GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n"
FORM = "application/x-www-form-urlencoded"


class Server(NamedTuple):
    process: psutil.Process
    port: int

    def seconds(self) -> float:
        return sum(self.process.cpu_times()[:2])

    def megabytes(self) -> float:
        return self.process.memory_info().rss / 1e6


class Connection:
    """A bare HTTP client. The usual ones cost more for a request than the server does."""

    def __init__(self, server: Server) -> None:
        self._port, self._streams = server.port, None

    async def send(self, request: bytes) -> None:
        self._streams = self._streams or await asyncio.open_connection("127.0.0.1", self._port, limit=1 << 22)
        self._streams[1].write(request)

    async def ask(self, request: bytes) -> tuple[int, bytes]:
        await self.send(request)
        reader = self._streams[0]
        head = await reader.readuntil(b"\r\n\r\n")
        if length := re.search(rb"content-length: (\d+)", head):
            body = await reader.readexactly(int(length[1]))
        else:
            # A streamed answer is dropped. Joining its many megabytes would hold up the requests that are timed.
            body = b""
            while size := int(await reader.readline(), 16):
                await reader.readexactly(size + 2)
            await reader.readline()
        if b"connection: close" in head:
            self.close()
        return int(head[9:12]), body

    def close(self) -> None:
        if self._streams:
            self._streams[1].close()
        self._streams = None


def post(path: str, body: bytes, content_type: str = FORM) -> bytes:
    head = f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: {content_type}\r\nContent-Length: {len(body)}"
    return head.encode() + b"\r\n\r\n" + body


def process_request(text: str) -> bytes:
    return post("/process", urlencode(STAGES | {"data": text}).encode())


def multipart(parameters: dict[str, str]) -> bytes:
    parts = [
        f'--=cut=\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n{value}\r\n'
        for name, value in parameters.items()
    ]
    return post("/process", "".join([*parts, "--=cut=--\r\n"]).encode(), 'multipart/form-data; boundary="=cut="')


async def timed(server: Server, requests: Sequence[bytes], connections: int) -> tuple[float, float]:
    """Send all the requests. Returns the seconds by the clock, and those of the server's processor time."""

    async def client(remaining: Iterator[bytes]) -> None:
        connection = Connection(server)
        for request in remaining:
            status, body = await connection.ask(request)
            assert status == 200, body
        connection.close()

    remaining, start, used = iter(requests), time.perf_counter(), server.seconds()
    await asyncio.gather(*(client(remaining) for _ in range(connections)))
    return time.perf_counter() - start, server.seconds() - used


def compared(
    name: str, amount: float, rounds: list[tuple[tuple[float, float], tuple[float, float]]]
) -> dict[str, object]:
    """Make a row of medians. Each round has the server's two times, and those of what it is held against."""
    return {
        "what": name,
        "a second": statistics.median(amount / ours[0] for ours, _ in rounds),
        "the other": statistics.median(amount / other[0] for _, other in rounds),
        "ratio by the clock": statistics.median(other[0] / ours[0] for ours, other in rounds),
        "ratio by processor time": statistics.median(other[1] / ours[1] for ours, other in rounds),
    }


async def short_speed(server: Server, sentences: list[str], count: int, connections: int) -> dict[str, object]:
    requests = list(islice(cycle(map(process_request, sentences)), count))
    rounds = [
        (await timed(server, requests, connections), await timed(server, [HEALTH] * count, connections))
        for _ in range(3)
    ]
    return compared(f"one-sentence requests on {connections} connections, against /health", count, rounds)


def ordinary_speed(server: Server, sentences: list[str], count: int) -> dict[str, object]:
    """Time a loop as a user's script has it, with one connection of `httpx`."""

    def timed_loop(send: Callable[[str], httpx.Response]) -> tuple[float, float]:
        start, used = time.perf_counter(), server.seconds()
        for sentence in islice(cycle(sentences), count):
            send(sentence).raise_for_status().json()
        return time.perf_counter() - start, server.seconds() - used

    with httpx.Client(base_url=f"http://127.0.0.1:{server.port}", trust_env=False) as client:
        sends = lambda text: client.post("/process", data=STAGES | {"data": text}), lambda _: client.get("/health")
        rounds = [(timed_loop(sends[0]), timed_loop(sends[1])) for _ in range(3)]
    return compared("one-sentence requests in a loop of httpx, against /health", count, rounds)


def command_times(options: argparse.Namespace, text: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "text.txt")).write_text(text, "utf-8")
        command = [sys.executable, "-m", "lexparse", "parse", "--from", "text", *model_options(options), path]
        start, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([*command, "--no-progress"], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        return time.perf_counter() - start, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


async def long_speed(server: Server, options: argparse.Namespace, texts: list[str], words: int) -> dict[str, object]:
    """The command's start-up is not counted, since the server has started too."""
    requests, rounds = list(map(process_request, texts)), []
    for _ in range(3):
        whole, start_up = command_times(options, "\n\n".join(texts)), command_times(options, "Go.")
        command = whole[0] - start_up[0], whole[1] - start_up[1]
        rounds.append((await timed(server, requests, 2 * options.threads), command))
    return compared("words in 100 kB requests, against `lexparse parse` less its start-up", words, rounds)


async def latency(server: Server, sentences: list[str], text: str, repeats: int) -> dict[str, object]:
    """Time one-sentence requests, one after another, for as long as the largest requests run."""
    largest = multipart(STAGES | {"data": text.encode()[: MAX_BYTES - 400].decode(errors="ignore")})
    running, connection, times = asyncio.ensure_future(timed(server, [largest] * repeats, 1)), Connection(server), []
    for request in islice(cycle(map(process_request, sentences)), 100_000):
        start = time.perf_counter()
        assert (await connection.ask(request))[0] == 200
        times.append(1000 * (time.perf_counter() - start))
        if running.done():
            break
        await asyncio.sleep(0.005)
    await running
    connection.close()
    percentiles = statistics.quantiles(times, n=100, method="inclusive")
    return {
        "requests": len(times),
        "median ms": percentiles[49],
        "99% within, ms": percentiles[98],
        "longest ms": max(times),
    }


def good_requests(models: Models, sentences: list[str]) -> list[tuple[bytes, bytes]]:
    """Make requests of each kind, each with the answer that the library gives to it alone."""
    pairs = []
    for number, sentence in enumerate(sentences):
        text = " ".join(sentences[number : number + 60]) if number % 101 == 0 else sentence
        parameters, fields = STAGES | {"data": text}, {"texts": [text, sentences[0]], "confidence": number % 2 == 0}
        if number % 5 == 0:
            request = post("/parse", json.dumps(fields).encode(), "application/json")
        elif number % 5 == 1:
            request = multipart(parameters)
        elif number % 5 == 2:
            request = HEALTH.replace(b"/health", f"/process?{urlencode(parameters)}".encode())
        else:
            parameters = parameters if number % 5 == 3 else {"input": "horizontal", "tagger": "", "data": text}
            request = post("/process", urlencode(parameters).encode())
        question = process_question(models, parameters) if number % 5 else parse_question(models, fields)
        pairs.append((request, b"".join(question.answer())))
    return pairs


MALFORMED = [
    *(post("/process", body) for body in (b"tokenizer", b"tokenizer&data=%FF", b"parser&tagger&data=no+CoNLL-U")),
    *(post("/parse", body) for body in (b'{"text": "She rea', b'{"text": 1}')),
    post(
        "/process",
        b"--cut\r\nContent-Disposition: form-data; name=data\r\n\r\nShe",
        "multipart/form-data; boundary=cut",
    ),
    b"NOT HTTP\r\n\r\n",
]


async def endurance(server: Server, pairs: list[tuple[bytes, bytes]], count: int) -> dict[str, object]:
    """Send mixed requests on 64 connections, of which a tenth are malformed or cut off."""
    generator, outcomes, memory = random.Random(0), Counter(), []

    async def client(numbers: Iterator[int]) -> None:
        connection = Connection(server)
        for number in numbers:
            request, expected = generator.choice(pairs)
            if number % (count // 10) == 0:
                memory.append(server.megabytes())
            if number % 20 == 0:
                await connection.send(request[: generator.randrange(1, len(request) + 1)])
                connection.close()
                outcomes["cut off"] += 1
            elif number % 20 == 10:
                status, _ = await connection.ask(generator.choice(MALFORMED))
                outcomes[f"malformed, got {status}"] += 1
            else:
                outcomes["right" if await connection.ask(request) == (200, expected) else "WRONG"] += 1
        connection.close()

    numbers = iter(range(count))
    await asyncio.gather(*(client(numbers) for _ in range(64)))
    return {
        "WRONG": 0,
        **outcomes,
        "MB at each tenth": " ".join(f"{one:.0f}" for one in [*memory[1:], server.megabytes()]),
    }


async def overload(server: Server, texts: list[str], seconds: float) -> dict[str, object]:
    """Send ten times the size limit, and then 100 kB requests at twice the rate at which they are answered."""

    async def once(request: bytes) -> tuple[int, float]:
        connection, start = Connection(server), time.perf_counter()
        status, _ = await connection.ask(request)
        connection.close()
        return status, time.perf_counter() - start

    body = b"data=" + b"a" * 10 * MAX_BYTES
    unannounced = HEALTH.replace(b"GET /health", b"POST /process")[:-2] + b"Transfer-Encoding: chunked\r\n\r\n"
    large = [
        await once(post("/process", body)),
        await once(b"%b%x\r\n%b\r\n0\r\n\r\n" % (unannounced, len(body), body)),
    ]
    requests = list(map(process_request, texts))
    before = (await timed(server, requests, 8))[0] / len(requests)
    sent, peak, start = [], 0.0, time.perf_counter()
    for number, request in enumerate(islice(cycle(requests), max(240, round(2 * seconds / before)))):
        await asyncio.sleep(start + number * before / 2 - time.perf_counter())
        sent.append(asyncio.ensure_future(once(request)))
        peak = max(peak, server.megabytes())
    answers = await asyncio.gather(*sent)
    after = (await timed(server, requests, 8))[0] / len(requests)
    return {
        "40 MiB, declared and not": ", ".join(f"{status} in {1000 * taken:.0f} ms" for status, taken in large),
        "twice the load": ", ".join(
            f"{count} × {status}" for status, count in Counter(one for one, _ in answers).items()
        ),
        "slowest 503, ms": max((1000 * taken for status, taken in answers if status == 503), default=None),
        "most MB": peak,
        "speed afterwards": before / after,
    }


def model_options(options: argparse.Namespace) -> list[str]:
    return ["-m", options.model, "--threads", str(options.threads)]


def paragraphs_of(path: Path, size: int) -> list[str]:
    """Draw random paragraphs with about `size` characters in all from a text file, or a folder of them."""
    files = sorted(path.glob("*.txt*")) if path.is_dir() else [path]
    paragraphs = []
    for file in files:
        with (gzip.open if file.suffix == ".gz" else open)(file, "rt", encoding="utf-8") as stream:
            paragraphs += filter(str.strip, stream.read(2 * size // len(files)).split("\n\n"))
    random.Random(0).shuffle(paragraphs)
    return paragraphs


async def measure(server: Server, options: argparse.Namespace) -> None:
    scale = 1 if options.quick else 4
    text = "\n\n".join(paragraphs_of(options.raw, MAX_BYTES))
    text *= 1 + MAX_BYTES // len(text)
    texts = [text[start : start + 100_000] for start in range(0, scale * 1_000_000, 100_000)]
    parser = lexparse.load(options.model)
    found = parser(text[:200_000], only="tokens")
    sentences = [sentence.text for sentence in found]
    print(f"{options.threads} threads; a sentence has {statistics.mean(map(len, found)):.1f} words on average")
    await timed(server, [process_request(texts[0]), *map(process_request, sentences[:200])], 8)
    if "speed" in options.parts:
        words = sum(len(sentence) for one in texts for sentence in parser(one, only="tokens"))
        rows = [
            await short_speed(server, sentences, scale * 4000, 64),
            ordinary_speed(server, sentences, scale * 300),
            await long_speed(server, options, texts, words),
        ]
        print_table("Speed", rows)
    if "latency" in options.parts:
        print_table("One sentence, beside a request of 4 MiB", [await latency(server, sentences, text, scale)])
    if "endurance" in options.parts:
        pairs = good_requests(Models(options.model), sentences[:1000])
        print_table("Mixed requests", [await endurance(server, pairs, 10_000 if options.quick else 200_000)])
    if "overload" in options.parts:
        print_table("Too much", [await overload(server, texts, 2 * scale)])


def main() -> None:
    parts = ["speed", "latency", "endurance", "overload"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--raw", type=Path, default=Path("../shared/data/raw-en"), help="a text, or a folder of them")
    parser.add_argument("--model", default="starter")
    parser.add_argument("--threads", type=int, default=core_count())
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--quick", action="store_true", help="about a minute, with 10,000 mixed requests")
    options = parser.parse_args()
    command = [sys.executable, "-m", "lexparse", "serve", "--port", "0", *model_options(options)]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30)),
    ) as process:
        try:
            if not (address := re.search(r"http://127\.0\.0\.1:(\d+)/", line := process.stderr.readline())):
                raise SystemExit(line)
            uvloop.run(measure(Server(psutil.Process(process.pid), int(address[1])), options))
        finally:
            process.terminate()
            print(f"\nThe server's log after its start: {process.stderr.read() or 'empty'}")


if __name__ == "__main__":
    main()
